"""`smtflow.Translator`, the public Python interface to a finished system."""

import re
from collections.abc import Iterable
from numbers import Integral
from os import PathLike
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.system.glossary import Glossary, Terms
from smtflow.system.pipeline import GlossaryFile, Pipeline
from smtflow.system.results import ScoredText, Translation

MAX_NBEST = 10_000
_SURROGATE = re.compile("[\ud800-\udfff]")


class Translator:
    """A system that translates raw text, from `load`. Any number of threads may use one at once.

    A text may have tags, placeholders and line breaks, which are all kept. A tree system's texts are parses in Penn
    brackets. Each method's `glossary` holds terms for that call alone, which win over those given to `load`.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    @classmethod
    def load(
        cls,
        path: StrPath,
        *,
        glossary: StrPath | Terms | None = None,
        columns: tuple[str, str] | None = None,
        threads: int | None = None,
    ) -> "Translator":
        """Open `RUN/systems/NAME`, or a folder that `smtflow export` wrote.

        `glossary` is a table or TBX file of terms, or a mapping from each term to its translation or to a list of
        allowed forms. `columns` names the table's two columns where it has more. By default all cores are used.
        """
        if threads is not None:
            _require_count("threads", threads, 1, 1024)
        if isinstance(glossary, str | PathLike):
            return cls(Pipeline.load(Path(path), GlossaryFile(glossary, columns), threads=threads))
        return cls(_with_terms(Pipeline.load(Path(path), threads=threads), glossary))

    @property
    def languages(self) -> tuple[str, str]:
        """The source and the target language, as the system's configuration named them."""
        return self._pipeline.languages

    def translate(self, text: str, *, glossary: Terms | None = None) -> str:
        """The best translation."""
        return self.translate_many([text], glossary=glossary)[0]

    def translate_many(self, texts: Iterable[str], *, glossary: Terms | None = None) -> list[str]:
        """`translate` for each text, several times faster."""
        return _with_terms(self._pipeline, glossary).translate_texts(_checked_texts(texts))

    def translate_detailed(self, text: str, *, alternatives: int = 3, glossary: Terms | None = None) -> Translation:
        """The best translation with its word alignment, unknown words, confidence and up to so many alternatives."""
        return self.translate_many_detailed([text], alternatives=alternatives, glossary=glossary)[0]

    def translate_many_detailed(
        self, texts: Iterable[str], *, alternatives: int = 3, glossary: Terms | None = None
    ) -> list[Translation]:
        """`translate_detailed` for each text, several times faster."""
        _require_count("alternatives", alternatives, 0, MAX_NBEST - 1)
        return _with_terms(self._pipeline, glossary).describe_texts(_checked_texts(texts), alternatives)

    def nbest(self, text: str, n: int, *, glossary: Terms | None = None) -> list[ScoredText]:
        """Up to `n` different translations with their scores, the best first."""
        _require_count("n", n, 1, MAX_NBEST)
        best = self.translate_detailed(text, alternatives=n - 1, glossary=glossary)
        return [ScoredText(best.text, best.score), *best.alternatives]


def _with_terms(pipeline: Pipeline, terms: Terms | None) -> Pipeline:
    return pipeline if terms is None else pipeline.with_glossary(Glossary.from_terms(terms))


def _checked_texts(texts: Iterable[str]) -> list[str]:
    if isinstance(texts, str):
        raise InputError("expected several texts, not one string; put it in a list")
    checked = list(texts)
    for number, text in enumerate(checked, 1):
        if not isinstance(text, str):
            raise InputError(f'text {number} is {repr(text)[:60]}, not a string; give "" for a missing text')
        if _SURROGATE.search(text):
            raise InputError(f"text {number} holds a lone surrogate; decode it with the right encoding")
    return checked


def _require_count(name: str, value: int, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{name} cannot be {value!r}; give a whole number from {least} to {most:,}")
