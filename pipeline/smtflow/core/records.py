"""The kind and version that every stored file declares, and records: small JSON files that declare them."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_raw, write_text


class Format(NamedTuple):
    """What a file holds, as messages name it ("aligner"), and the newest version of its layout."""

    kind: str
    version: int

    def require(self, header: Mapping[str, Any], path: StrPath) -> None:
        """Refuse a file of another kind or of a newer version."""
        if header["kind"] != self.kind:
            raise InputError(f"holds a stored {header['kind']}; a stored {self.kind} is needed here", path)
        if header["version"] > self.version:
            newer = f"{self.kind} format {header['version']} is newer than this smtflow reads ({self.version})"
            raise InputError(f"{newer}; upgrade smtflow", path)


def damaged(path: StrPath, what: str) -> InputError:
    """The error for a stored file that can't be used. `what` says what is wrong with it."""
    return InputError(f"damaged ({what}); copy it again or rebuild it", path)


def write_record(path: StrPath, file_format: Format, record: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({**file_format._asdict(), **record}, indent=1) + "\n")


def read_record(path: StrPath, file_format: Format) -> dict[str, Any]:
    with open_raw(path) as file:
        try:
            record = json.load(file)
            file_format.require(record, path)
        except (ValueError, KeyError, TypeError):
            raise damaged(path, f"cut off, or not a stored {file_format.kind}") from None
    return record
