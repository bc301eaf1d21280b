"""`smtflow init`: a configuration to start from, which runs as it is if it is given a corpus."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.experiment.bundled import CONFIGURATIONS
from smtflow.text.formats.joining import sentence_key
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import Reading

_LARGEST_HELD_OUT_SET = 1000
_PAIRS_FOR_EACH_HELD_OUT = 10
_ENOUGH_PAIRS = 100 * _LARGEST_HELD_OUT_SET

_FOR_A_CORPUS = """\
# An smtflow experiment. Run it with:  smtflow run config.yaml -o run
# Paths are relative to this file. `smtflow settings` lists all that can be set.
source: {source}  # the language translated from
target: {target}

data:
  train: {corpus}  # several corpora can be listed
  split: {{dev: {held_out}, test: {held_out}}}  # pairs held out from train, to tune on and to test on
  # monolingual: {{target: more.txt}}  # more text for the language model

text:
  tokenize: true  # false if the text is already tokenized
  case: lower  # or truecase, or keep
  encoding: {encoding}  # for files that aren't UTF-8

systems:  # the first is the baseline
  default: {{}}
  # giza: {{align: {{preset: giza}}}}
  # hiero: {{grammar: hiero}}
"""


def write_template(folder: Path, files: Sequence[Path], reading: Reading) -> Path:
    """`files` are a corpus's two sides or the one file that holds both. Without any, the user fills in names."""
    path = folder / "config.yaml"
    if path.exists():
        raise InputError("already exists; remove it, or name another folder", path)
    if len(files) > 2:
        raise InputError("give one file that holds both sides, or two; list more corpora under train afterwards")
    if files:
        write_text(path, _for_corpus(folder, files, reading))
    elif reading.languages or reading.columns:
        raise InputError("--languages and --columns describe a corpus; name its file after the folder")
    else:
        write_text(path, (CONFIGURATIONS / "template.yaml").read_text(encoding="utf-8"))
    return path


def _for_corpus(folder: Path, files: Sequence[Path], reading: Reading) -> str:
    if reading.languages is None:
        raise InputError("name the corpus's languages, the source first, as in --languages de,en")
    if reading.columns and len(files) == 2:
        raise InputError("--columns picks from one file that holds both sides; leave it out, or give one file")
    paths = [os.path.relpath(file.parent.resolve() / file.name, folder.resolve()) for file in files]
    corpus: dict[str, object] = {"file": paths[0]} if len(paths) == 1 else {"source": paths[0], "target": paths[1]}
    values = {
        "source": reading.languages[0],
        "target": reading.languages[1],
        "corpus": corpus | ({"columns": reading.columns} if reading.columns else {}),
        "held_out": _held_out_size(files, reading),
        "encoding": reading.encoding,
    }
    # JSON is YAML, and quotes whatever a file or column may be called.
    return _FOR_A_CORPUS.format_map({name: json.dumps(value, ensure_ascii=False) for name, value in values.items()})


def _held_out_size(files: Sequence[Path], reading: Reading) -> int:
    """A tenth of the distinct pairs, up to the usual size. Reading them all also finds what is wrong with the files."""
    sources: set[object] = set()
    targets: set[object] = set()
    for pairs in read_pairs(files[0], files[1] if len(files) == 2 else None, reading):
        for source, target in zip(pairs.source, pairs.target, strict=True) if len(sources) < _ENOUGH_PAIRS else ():
            if source.strip() and target.strip():
                sources.add(sentence_key(source))
                targets.add(sentence_key(target))
    distinct = min(len(sources), len(targets))
    if distinct < 4:
        raise InputError(f"has {distinct} distinct pairs, too few to train, tune and test on; give more", files[0])
    return min(_LARGEST_HELD_OUT_SET, max(1, distinct // _PAIRS_FOR_EACH_HELD_OUT))
