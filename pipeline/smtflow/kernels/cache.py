"""Choosing the folder in which a module's compiled kernels are cached.

Numba notices an edit to a kernel's own file, but not to a helper or a constant that it imports. So a module's folder
is named after a hash of the module and of all that it imports from the package. It lies in a folder for the CPU, the
library versions and the compiler's settings, so that the nodes of a cluster can share one cache.
"""

import functools
import hashlib
import os
import re
import sys
import tempfile
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np
import platformdirs

_SOURCE_ROOT = Path(__file__).parents[2]
# `core` comes before `kernels` in the package's order, so it holds no compiled code.
_PACKAGE_IMPORT = re.compile(rb"^from (smtflow(?!\.core\b)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_COMPILER_VARIABLES = ("NUMBA_BOUNDSCHECK", "NUMBA_OPT", "NUMBA_DEBUGINFO")


@functools.cache
def module_cache_folder(module: Path, public: bool) -> Path:
    """The folder for the kernels of a source file. `public` says that they are compiled without `numba_internals`."""
    return _build_folder(public) / f"{module.parent.name}.{module.stem}-{_source_digest(module)}"


@functools.cache
def _build_folder(public: bool) -> Path:
    """A folder in the first writable of $SMTFLOW_CACHE, the user's cache folder and a private temporary one."""
    build = (
        sys.implementation.cache_tag,
        numba.__version__,
        np.__version__,
        llvmlite.binding.get_host_cpu_name(),
        _cpu_features(),
        *map(os.environ.get, _COMPILER_VARIABLES),
        None if public else hashlib.sha256(Path(__file__).with_name("numba_internals.py").read_bytes()).hexdigest(),
    )
    name = "kernels-" + hashlib.sha256(repr(build).encode()).hexdigest()[:12]
    for root in map(Path, filter(None, (os.environ.get("SMTFLOW_CACHE"), platformdirs.user_cache_dir("smtflow")))):
        if _is_writable(root / name):
            return root / name
    if hasattr(os, "getuid"):
        # Cached kernels are code, so a folder that somebody else made in a shared place is not used.
        fallback = Path(tempfile.gettempdir()) / f"smtflow-{os.getuid()}"
        if _is_writable(fallback) and fallback.lstat().st_uid == os.getuid():
            return fallback / name
    return Path(tempfile.mkdtemp(prefix="smtflow-"))


def _cpu_features() -> str:
    try:
        return llvmlite.binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM can't list them for some ARM processors
        return ""


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@functools.cache
def _source_and_imports(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    imported = []
    for module, names in _PACKAGE_IMPORT.findall(source):
        base = _SOURCE_ROOT.joinpath(*module.decode().split("."))
        candidates = [base / name.decode() for name in re.findall(rb"\w+", names)] if base.is_dir() else [base]
        imported += [file for candidate in candidates if (file := candidate.with_suffix(".py")).is_file()]
    return source, imported


def _source_digest(path: Path) -> str:
    """A hash of a module and, transitively, of the package's modules that it imports at its top level."""
    reached, seen = [path], {path}
    digest = hashlib.sha256()
    for module in reached:
        source, imported = _source_and_imports(module)
        digest.update(source)
        reached += [file for file in dict.fromkeys(imported) if file not in seen]
        seen.update(imported)
    return digest.hexdigest()[:16]
