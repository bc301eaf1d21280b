# Each target sets up what it needs in .venv. Python 3.11 or later is all that must be there.
PYTHON ?= python3
OUTPUT ?= results/demo
RESULTS ?= results
PAPERS := l0 l0-french word-similarity combined-alignments thesis simple-aligners
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c envs/constraints.txt
LOWEST := .venv-lowest
LOWEST_EXTRAS ?= dev
LIBRARY_TESTS := tests/core tests/kernels tests/text tests/metrics tests/report tests/system tests/experiment \
	tests/release tests/align/test_encoder.py tests/decode/test_pretrained_lm.py tests/workflow/test_released_run.py

# Without bytecode files, each job of a run would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: encoder demo test rule-outputs test-slow test-lowest lint format docs results
.DELETE_ON_ERROR:

demo: .venv/installed
	$(BIN)/smtflow run -o "$(OUTPUT)"

# PyTorch is large, so `make test` skips the encoder's tests until this has been run.
encoder: .venv/installed-dev
	$(INSTALL) -e '.[encoder]'

test: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

test-slow: .venv/installed-dev
	$(BIN)/pytest -m slow

# Installs each library at the lower bound that pyproject.toml declares. LOWEST_EXTRAS=dev,encoder adds PyTorch.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^dev =/p' pyproject.toml | grep -v '^dev =' | grep -oE '"[^"]+>=[0-9.]+' \
		| sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --prefer-binary -c $(LOWEST)/constraints.txt -e '.[$(LOWEST_EXTRAS)]'
	$(LOWEST)/bin/pytest $(LIBRARY_TESTS)

rule-outputs: .venv/installed-dev
	SMTFLOW_RECORD_OUTPUTS=1 NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/workflow -k "its_version or trees_hiero or a_grid"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/mypy

format: .venv/installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow

docs: .venv/installed
	$(BIN)/smtflow settings -o docs/settings.md
	$(BIN)/smtflow settings --json -o config/schema.json

results: encoder
	for name in $(PAPERS); do $(BIN)/smtflow run config/$$name.yaml -o "$(RESULTS)/$$name" || exit; done
	$(BIN)/smtflow report $(PAPERS:%="$(RESULTS)/%/results.json") --claims > "$(RESULTS)/claims.md"
	{ sed '/^## /,$$d' docs/results.md; cat "$(RESULTS)/claims.md"; } > "$(RESULTS)/results.md"
	mv "$(RESULTS)/results.md" docs/results.md

.venv/installed: pyproject.toml envs/constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=…")'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	@touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) -e '.[dev]'
	@touch $@
