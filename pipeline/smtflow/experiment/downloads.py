"""Downloading data into a cache that all runs share, where each file is named by its SHA-256.

The name is all that the cache knows of a file, so it can be filled on another machine or by hand.
"""

import os
import re
import shutil
import time
import urllib.parse
from collections.abc import Callable
from pathlib import Path

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.files import atomic_path
from smtflow.core.progress import log, progress
from smtflow.experiment.runtime.step_record import checksum_of

_TIMEOUT_SECONDS = 60
_PAUSES_SECONDS = (1, 2, 4, 8)
"""Before each further attempt."""
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)


class _PassingFailure(Exception):
    """A failure that another attempt may not meet."""


def data_cache() -> Path:
    import platformdirs

    return Path(os.environ.get("SMTFLOW_DATA") or Path(platformdirs.user_cache_dir("smtflow")) / "data").absolute()


def download_name(url: str, sha256: str) -> str:
    """A file name that keeps the address's ending, which may tell the format: `download.php?f=x.tmx` ends in `.tmx`."""
    parts = urllib.parse.urlsplit(url)
    named = [value for _, value in urllib.parse.parse_qsl(parts.query) if re.search(r"\.[A-Za-z]\w{1,5}$", value)]
    is_script = bool(re.search(r"(^|/)[^./]*(\.(php|aspx?|cgi|jsp|pl|py))?$", parts.path))
    name = Path(named[0] if named and is_script else urllib.parse.unquote(parts.path)).name
    return f"{sha256[:12]}-{re.sub(r'[^A-Za-z0-9_.-]', '_', name)[-100:]}"


def fetch(url: str, sha256: str) -> Path:
    """The file in the cache, downloaded if it isn't there."""
    path = data_cache() / sha256
    if path.is_file():
        if (found := checksum_of(path)) != sha256:
            raise InputError(f"its SHA-256 is {found}; delete it, or replace it by a copy of {url}", path)
        return path
    log.info("downloading %s", url)
    for pause in (*_PAUSES_SECONDS, None):
        try:
            with atomic_path(path) as temporary:
                _transfer(url, temporary)
                if (found := checksum_of(temporary)) != sha256:
                    raise InputError(f"its SHA-256 is {found}, not {sha256}; check the address and the checksum", url)
            break
        except _PassingFailure as failure:
            if pause is None:
                raise _failed(url, str(failure), f"try again, or save a copy as {path}") from None
            log.info("%s; trying again in %d s", failure, pause)
            time.sleep(pause)
    return path


def copy_download(url: str, sha256: str, destination: Path) -> None:
    """A run folder gets its own copy, so that it stays whole when it is moved or the cache is emptied."""
    cached = fetch(url, sha256)
    with atomic_path(destination) as temporary:
        shutil.copyfile(cached, temporary)


def _failed(url: str, cause: str, remedy: str) -> SmtflowError:
    return SmtflowError(f"{url}: cannot be downloaded ({cause}); {remedy}")


def _transfer(url: str, path: Path) -> None:
    import requests
    import urllib3

    headers = {"Accept-Encoding": "identity"}  # the checksum is of the file's own bytes, also if that is a .gz
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS) as response:
            answer = f"the server answered {response.status_code} {response.reason}"
            if response.status_code in _PASSING_STATUSES:
                raise _PassingFailure(answer)
            if not response.ok:
                raise _failed(url, answer, "check the address")
            length = response.headers.get("Content-Length", "")
            _save(response.raw.read, int(length) if length.isdecimal() else None, path)
    except (urllib3.exceptions.ProtocolError, urllib3.exceptions.ReadTimeoutError):
        raise _PassingFailure(f"the transfer was cut after {path.stat().st_size:,} bytes") from None
    except requests.exceptions.SSLError as error:
        raise _failed(url, _first_cause(error), "name your site's certificates in REQUESTS_CA_BUNDLE") from None
    except (requests.ConnectionError, requests.Timeout, urllib3.exceptions.SSLError) as error:
        raise _PassingFailure(f"no connection: {_first_cause(error)}") from None
    except requests.RequestException as error:
        raise _failed(url, _first_cause(error), "check the address") from None


def _save(read: Callable[[int], bytes], length: int | None, path: Path) -> None:
    with progress("downloading", length) as advance, path.open("wb") as file:
        while block := read(1 << 16):
            file.write(block)
            advance(len(block))


def _first_cause(error: BaseException) -> str:
    """Such as `Name or service not known`, from under the layers of the HTTP library."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return str(getattr(error, "strerror", None) or error)
