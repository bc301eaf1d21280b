"""Aligning raw text: it is tokenized first, and a saved aligner remembers how."""

import functools
import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from smtflow.core.progress import log
from smtflow.core.settings import Settings
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.pairs import Pairs

if TYPE_CHECKING:
    from smtflow.text.filters import TextFilter

_LINES_TO_JUDGE = 1000
_UNKNOWN_LANGUAGE = "und"

WordSplitter = Literal["icu", "jieba", "characters"]


class Tokenization(Settings):
    """For the source and for the target."""

    languages: tuple[str, str]
    segmenters: tuple[WordSplitter | None, WordSplitter | None]
    """None for text that has spaces between its words."""

    @classmethod
    def choose(cls, sample: Pairs, languages: tuple[str, str] | None) -> "Tokenization":
        from smtflow.text.languages import language_code, warn_if_unknown
        from smtflow.text.tokens.segmenting import choose_segmenter, is_unsegmented

        for language in languages or ():
            warn_if_unknown(language)
        codes = [language_code(name) for name in languages] if languages else [_UNKNOWN_LANGUAGE] * 2
        segmenters = [
            choose_segmenter("auto", code) if is_unsegmented(lines[:_LINES_TO_JUDGE], code) else None
            for lines, code in zip((sample.source, sample.target), codes, strict=True)
        ]
        return cls.model_validate({"languages": codes, "segmenters": segmenters})

    def tokenize(self, side: int, lines: list[str]) -> list[str]:
        """Side 0 is the source. Case is kept, and nothing is escaped."""
        return list(_text_filter(self.languages[side], self.segmenters[side]).tokenize(lines, False))

    def apply(self, pairs: Pairs) -> Pairs:
        return pairs._replace(source=self.tokenize(0, pairs.source), target=self.tokenize(1, pairs.target))


@functools.cache
def _text_filter(language: str, segmenter: str | None) -> "TextFilter":
    from smtflow.text.filters import TextFilter

    return TextFilter(language, segmenter)


def tokenized_bitext(blocks: Iterable[Pairs], languages: tuple[str, str] | None) -> tuple[Bitext, Tokenization]:
    remaining = iter(blocks)
    sample = Pairs([], [], 1)
    while len(sample.source) < _LINES_TO_JUDGE and (block := next(remaining, None)):
        sample = Pairs(sample.source + block.source, sample.target + block.target, 1)
    tokenization, sources, targets = Tokenization.choose(sample, languages), [], []
    for pairs in map(tokenization.apply, itertools.chain([sample], remaining)):
        sources += pairs.source
        targets += pairs.target
    return Bitext(Corpus.from_lines(sources), Corpus.from_lines(targets)), tokenization


def warn_if_unsegmented(bitext: Bitext, remedy: str) -> None:
    """Raw Chinese, Japanese or Thai would be aligned clause by clause."""
    for name, corpus in zip(("source", "target"), bitext, strict=True):
        lines = [" ".join(corpus.words_of(line)) for line in range(min(len(corpus), _LINES_TO_JUDGE // 5))]
        # Those scripts start at U+0E00, and most text is spared the import.
        if any(max(line, default="") >= "\u0e00" for line in lines):
            from smtflow.text.tokens.segmenting import is_unsegmented

            if is_unsegmented(lines):
                log.warning("the %s has no spaces between its words, so clauses are taken for words; %s", name, remedy)
