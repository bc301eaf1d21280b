import ast
import graphlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import smtflow

PACKAGE = Path(smtflow.__file__).parent
STAGES = [
    *("core", "kernels", "text", "estimation", "classes", "neural", "lm", "align", "tagging", "grammar"),
    *("bilingual", "decode", "metrics", "tune", "report", "system", "experiment", "cli"),
]


def test_every_folder_has_a_place_in_the_order():
    assert sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py")) == sorted(STAGES)


@pytest.mark.parametrize("stage", STAGES[:-1])
def test_a_stage_imports_only_earlier_ones(stage):
    later = tuple(f"smtflow.{name}." for name in STAGES[STAGES.index(stage) + 1 :])
    wrong = [
        f"{path.name}: {name}"
        for path in (PACKAGE / stage).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
        if (name := f"{getattr(node, 'module', '')}.{alias.name}.".lstrip(".")).startswith(later)
    ]
    assert wrong == []


def imported_modules(path):
    """All that a module imports of the package, late imports too, but not those that only annotations need."""
    tree = ast.parse(path.read_text())
    tree.body = [node for node in tree.body if not (isinstance(node, ast.If) and "TYPE_CH" in ast.dump(node.test))]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None)
            yield from (f"{module}.{alias.name}" if module else alias.name for alias in node.names)
            yield module


def test_no_modules_import_each_other_in_a_circle():
    paths = [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("__")]
    graph = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): imported_modules(path) for path in paths}
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, with the circle


def test_help_imports_nothing_heavy():
    program = "import sys; from smtflow.cli.main import build_app; build_app(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"numpy", "numba", "pydantic", "snakemake", "rich"}.intersection(modules) == set()


def test_planning_imports_no_compiler():
    program = "import sys, smtflow.experiment.runtime.snakefile; print(*sys.modules)"
    assert "numba" not in subprocess.check_output([sys.executable, "-c", program], text=True).split()


def test_a_class_name_means_one_thing():
    modules = [path for path in PACKAGE.rglob("*.py") if path.name != "eflomal_module.py"]  # it has eflomal's names
    bodies = (ast.parse(path.read_text()).body for path in modules)
    names = Counter(node.name.lstrip("_") for body in bodies for node in body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
