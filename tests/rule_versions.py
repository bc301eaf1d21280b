"""A rule's results may change only together with its version, or users' run folders would keep the old ones.

The workflow's tests pass their runs to `check_rule_versions`, which compares each step's outputs with those that are
recorded in `tests/workflow/outputs/`. `make rule-outputs` records them again, unless a version must be raised first.
"""

import hashlib
import json
import os
import re
from collections import Counter
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pytest

from smtflow.core.records import Format
from smtflow.core.storage import is_stored, load_arrays
from smtflow.experiment.plan import Plan
from smtflow.experiment.resources import RULES
from smtflow.experiment.runtime.step_record import RECORD

RECORDED = Path(__file__).parent / "workflow/outputs"
_DECIMAL = re.compile(r"-?\d+\.\d+(?:e[-+]?\d+)?|-?\d+e[-+]\d+")
_OF_THIS_RUN = re.compile(r'-[0-9a-f]{10}\b|"\w*seconds": [\d.e-]+|(?<![\w.])/[\w /.-]+/')


def this_processor():
    """The kernels' cache is named after all that the last digits of a real number depend on."""
    from smtflow.kernels import jit

    return jit.module_cache_folder(Path(jit.__file__), public=False).parent.name


def fingerprint(folder):
    """A hash of a step's outputs; for other processors, one without the real numbers, and the sum of their logs."""
    whole, outline, total = hashlib.sha256(), hashlib.sha256(), 0.0
    for file in sorted(path for path in folder.iterdir() if path.is_file() and path.name != RECORD):
        if is_stored(file):
            kind = json.loads(re.findall(rb'"kind": ("[^"]*")', file.read_bytes())[0])
            arrays = load_arrays(file, Format(kind, 1000)).arrays
            whole.update(b"".join(array.tobytes() for array in arrays.values()))
            outline.update(repr([(name, array.shape) for name, array in arrays.items()]).encode())
            reals = [array.ravel() for array in arrays.values() if array.dtype.kind == "f"]
        else:
            text = _OF_THIS_RUN.sub("", file.read_text("utf-8"))
            whole.update(text.encode())
            outline.update(_DECIMAL.sub("", text).encode())
            reals = [np.array(_DECIMAL.findall(text), float)]
        total += sum(np.log1p(np.abs(part[np.isfinite(part)], dtype=float)).sum() for part in reals)
    return whole.hexdigest()[:12], outline.hexdigest()[:12], round(float(total), 3)


def outputs_of(run):
    """By a name that outlives each step's key: its rule's version, its fingerprint, and the steps that it reads."""
    names, seen, outputs = {}, Counter(), {}
    for step in Plan.load(run / "plan.json").steps_of_results():
        title = f"{step.rule} {step.subject}".strip()
        seen[title] += 1
        names[step.folder] = name = title + f" ({seen[title]})" * (seen[title] > 1)
        if (run / step.folder).is_dir():
            read = {names.get(str(Path(file).parent)) for file in step.files} - {None}
            outputs[name] = RULES[step.rule].version, *fingerprint(run / step.folder), read
    return outputs


def changes(recorded, outputs):
    """The steps whose outputs differ from the record, and those of them for which nothing accounts for that."""
    changed, unexplained, is_exact = set(), [], recorded.get("processor") == this_processor()
    for name, (version, whole, outline, total, read) in outputs.items():
        before = recorded.get(name)
        if before != [version, whole if is_exact else ANY, outline, pytest.approx(total, rel=1e-3, abs=0.01)]:
            if before and before[0] == version and not read & changed:
                unexplained.append(name)
            changed.add(name)
    return changed, unexplained


def check_rule_versions(run, name):
    path, outputs = RECORDED / f"{name}.json", outputs_of(run)
    changed, unexplained = changes(json.loads(path.read_text()) if path.exists() else {}, outputs)
    assert not unexplained, (
        f"the outputs of {unexplained} have changed; raise their rules' versions in experiment/resources.py and run "
        f"`make rule-outputs`. If only the test's experiment has changed, delete {path.name} first"
    )
    if os.environ.get("SMTFLOW_RECORD_OUTPUTS"):
        record = {"processor": this_processor(), **{step: found[:4] for step, found in outputs.items()}}
        lines = (f" {json.dumps(step)}: {json.dumps(found)}" for step, found in record.items())
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    else:
        assert not changed, "some steps are new or have a new version; run `make rule-outputs`"
