"""Reading a YAML file so that each setting can be traced to its line."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import yaml

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.plain import VERBATIM, read_lines

_MAX_VALUES = 100_000
"""Aliases that refer to each other can spell out far more than the file holds."""
_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads `no` as false, but here it is Norwegian, and `2016-01-01` is the name of a file."""


_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag not in (f"{_TAG}bool", f"{_TAG}timestamp")]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(f"{_TAG}bool", re.compile("^(true|false)$", re.IGNORECASE), list("tTfF"))


class Document(NamedTuple):
    values: Any
    lines: dict[tuple[str, ...], int]
    """The line of each key, by the keys that lead to it."""


def document_of(values: Mapping[str, Any]) -> Document:
    """Settings that a program built or another YAML reader read, as `read_document` would have given them."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): plain(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [plain(inner) for inner in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    norwegian = {side: "no" for side in ("source", "target") if values.get(side) is False}
    return Document(plain(values) | norwegian, {})


def read_document(path: StrPath) -> Document:
    """Mapping keys are always strings, so that a test set may be called 2016. A repeated key is an error."""
    lines: dict[tuple[str, ...], int] = {}

    def build(node: yaml.Node, keys: tuple[str, ...], line: int) -> Any:
        lines[keys] = line
        if len(lines) > _MAX_VALUES:
            raise InputError(f"holds more than {_MAX_VALUES:,} values; use fewer aliases", path)
        if isinstance(node, yaml.SequenceNode):
            return [build(item, (*keys, str(i)), item.start_mark.line + 1) for i, item in enumerate(node.value)]
        if not isinstance(node, yaml.MappingNode):
            return loader.construct_object(node)
        merged, own = {}, {}
        for key, value in node.value:
            name, key_line = str(key.value), key.start_mark.line + 1
            if key.tag == f"{_TAG}merge" and isinstance(value, yaml.MappingNode):
                merged.update(build(value, keys, line))
            elif name in own:
                raise InputError(f"'{name}' is given twice; remove or rename one", path, key_line)
            else:
                own[name] = build(value, (*keys, name), key_line)
        return merged | own

    try:
        loader = _Loader("\n".join(read_lines(path, VERBATIM)))
        root = loader.get_single_node()
        return Document({} if root is None else build(root, (), 1), lines)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML ({error.problem}); check indentation and quotes", path, line) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("not valid YAML; look for control characters or an alias inside itself", path) from None
