"""Decorators that add your own function to smtflow under a name, which settings and commands can then use.

Each returns the function unchanged. `depends` lists data files that the function reads, relative to its own file, so
that an experiment runs its steps again when they change. docs/plugins.md has an example of each.
"""

import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.registry import Plugin, register

__all__ = ["aligner", "filter", "metric", "reranker", "rule_feature"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def aligner(name: str, *, depends: Iterable[StrPath] = ()) -> Callable[[_Function], _Function]:
    """`function(pairs)` gets all sentence pairs, each as two lists of tokens, and gives each pair's links.

    A link is a source and a target position, counted from 0. Use it as `align: {method: NAME}`.
    """
    return _decorator("aligner", name, depends)


def rule_feature(name: str, *, depends: Iterable[StrPath] = ()) -> Callable[[_Function], _Function]:
    """`function(source, target)` gets a rule's two lists of tokens, and returns a number, which tuning weighs.

    Use it as `search: {extra_features: [NAME]}`.
    """
    return _decorator("rule feature", name, depends)


def reranker(name: str, *, depends: Iterable[StrPath] = ()) -> Callable[[_Function], _Function]:
    """`function(source, translations)` gets a raw sentence and its candidates, and gives a number for each.

    Tuning weighs that number. Use it as `rerank: [NAME]`.
    """
    return _decorator("reranker", name, depends)


def metric(
    name: str, *, lower_is_better: bool = False, depends: Iterable[StrPath] = ()
) -> Callable[[_Function], _Function]:
    """`function(sources, translations, references)` gets raw lines, and gives a score for each line.

    `references` has a list for each line. The mean is tested like BLEU. Use it as `score: {metrics: [NAME]}`.
    """
    return _decorator("metric", name, depends, lower_is_better)


def filter(name: str, *, depends: Iterable[StrPath] = ()) -> Callable[[_Function], _Function]:
    """`function(source, target)` gets a raw pair, and returns whether to train on it. Use it as `filters: [NAME]`."""
    return _decorator("filter", name, depends)


def _decorator(
    kind: str, name: str, depends: Iterable[StrPath], lower_is_better: bool = False
) -> Callable[[_Function], _Function]:
    caller = sys._getframe(2)
    file, line = Path(caller.f_code.co_filename).resolve(), caller.f_lineno
    if not (isinstance(name, str) and re.fullmatch(r"\w[\w.+-]{0,79}", name)):
        example = f'@smtflow.plugin.{kind.replace(" ", "_")}("mine")'
        raise InputError(f"a {kind} needs a name of letters, digits and . _ + -; write it like {example}", file, line)
    paths = tuple(file.parent / path for path in ([depends] if isinstance(depends, str | Path) else depends))

    def decorate(function: _Function) -> _Function:
        register(Plugin(kind, name, function, file, line, paths, lower_is_better))
        return function

    return decorate
