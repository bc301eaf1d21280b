"""Statistical machine translation from raw parallel text to a significance table.

The names in `__all__` are the whole public Python interface; everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from smtflow.core.errors import InputError, SmtflowError

if TYPE_CHECKING:
    from smtflow import plugin
    from smtflow.align.api import Aligner
    from smtflow.experiment.api import run
    from smtflow.experiment.bundled import SNAKEFILE
    from smtflow.metrics.api import score
    from smtflow.system.results import Translation
    from smtflow.system.translator import Translator
    from smtflow.text.filters import detokenize, tokenize

__all__ = [
    "SNAKEFILE",
    "Aligner",
    "InputError",
    "SmtflowError",
    "Translation",
    "Translator",
    "__version__",
    "detokenize",
    "plugin",
    "run",
    "score",
    "tokenize",
]
__version__ = "0.3.0"

# These are imported on first use, since that takes a second, which `smtflow --help` must not pay.
_MODULE_OF = {
    "SNAKEFILE": "smtflow.experiment.bundled",
    "Aligner": "smtflow.align.api",
    "Translation": "smtflow.system.results",
    "Translator": "smtflow.system.translator",
    "detokenize": "smtflow.text.filters",
    "run": "smtflow.experiment.api",
    "score": "smtflow.metrics.api",
    "tokenize": "smtflow.text.filters",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name == "plugin":
            return importlib.import_module("smtflow.plugin")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'smtflow' has no attribute '{name}'")
        return getattr(importlib.import_module(_MODULE_OF[name]), name)
