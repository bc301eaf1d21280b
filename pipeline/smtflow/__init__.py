"""Statistical machine translation from raw parallel text to a significance table.

The names in `__all__` are the whole public Python interface; everything else may change.
"""

from typing import TYPE_CHECKING, Any

from smtflow.core.errors import InputError, SmtflowError

if TYPE_CHECKING:
    from smtflow.align.api import Aligner

__all__ = ["Aligner", "InputError", "SmtflowError", "__version__"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # Importing the aligner takes a second, which `smtflow --help` must not pay.
    if name == "Aligner":
        from smtflow.align.api import Aligner

        return Aligner
    raise AttributeError(f"module 'smtflow' has no attribute '{name}'")
