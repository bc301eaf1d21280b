"""Which code a plugin is made of, so that an edit to it gives new keys to just the steps that use that plugin.

It is made of its file without the other plugins there, and of the user's modules that the file imports. Comments and
layout are no part of it.
"""

import ast
import hashlib
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from smtflow.core.registry import ENTRY_POINTS, Plugin, loaded_files


def source_files(plugin: Plugin) -> tuple[Path | None, list[Path]]:
    """The file that a job must be given, unless the plugin is installed, and all the files of its code."""
    for named, plugins in loaded_files.items():
        if any(plugin is other for other in plugins):
            return named, _with_imported(named, named.parent)
    package = plugin.function.__module__.partition(".")[0]
    if not any(entry.module.partition(".")[0] == package for entry in metadata.entry_points(group=ENTRY_POINTS)):
        raise plugin.error("is unknown to the experiment's jobs; name its file under `plugins`")
    folders = getattr(sys.modules[package], "__path__", [])
    return None, sorted(file for folder in folders for file in Path(folder).rglob("*.py")) or [plugin.file]


def _with_imported(file: Path, folder: Path) -> list[Path]:
    """The modules and whole packages in `folder` that the file imports, anywhere in it and through one another."""
    files = [file]
    for path in files:
        for name in sorted(set(_imported_names(path)) - {"smtflow"}):
            is_package = (folder / name).is_dir()
            found = sorted((folder / name).rglob("*.py")) if is_package else sorted(folder.glob(f"{name}.py"))
            files += [module for module in found if module not in files]
    return files


def _imported_names(file: Path) -> Iterator[str]:
    for node in ast.walk(_parsed(file) or ast.Module([], [])):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _parsed(file: Path) -> ast.Module | None:
    """None for a module that can't be run, which matters only if it is."""
    try:
        return ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return None


def code_checksum(file: Path, plugin: Plugin) -> str:
    """Of the file's code, without other plugins' functions that nothing here calls."""
    if (module := _parsed(file)) is None:
        return ""
    others = (other for plugins in loaded_files.values() for other in plugins if other is not plugin)
    lines = {
        other.line for other in others if other.file == file == plugin.file and other.function is not plugin.function
    }
    unused = [
        node
        for node in module.body
        if isinstance(node, ast.FunctionDef)
        and node.decorator_list
        and all(each.lineno in lines for each in node.decorator_list)
    ]
    while True:
        kept = [node for node in module.body if node not in unused]
        names = {inner.id for node in kept for inner in ast.walk(node) if isinstance(inner, ast.Name)}
        if not any(node.name in names for node in unused):
            return hashlib.sha256("\n".join(map(ast.unparse, kept)).encode()).hexdigest()
        unused = [node for node in unused if node.name not in names]
