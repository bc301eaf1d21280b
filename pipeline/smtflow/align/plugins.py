"""A user's functions as an aligner and as a filter of sentence pairs, with checks of what they give."""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from smtflow.align.links import Links, links_from_pairs
from smtflow.align.method import WORST_SCORE, Alignment, Linker, TrainingTask
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.registry import Plugin
from smtflow.core.storage import Stored
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.reserved import unescape
from smtflow.text.vocabulary import Vocabulary


def plugin_linker(plugin: Plugin) -> type[Linker]:
    """A plugin's aligner keeps nothing between calls, and its links stand for both directions."""

    class PluginLinker(Linker):
        @classmethod
        def train(cls, task: TrainingTask) -> Linker:
            return cls()

        @classmethod
        def from_stored(
            cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
        ) -> Linker:
            return cls()

        def diagnostics(self) -> dict[str, Any]:
            return {}

        def to_arrays(self) -> dict[str, np.ndarray]:
            return {}

        def translations(self, direction: Direction) -> PairValues:
            raise plugin.error("has no translation table; count one from its links with `smtflow lexicon`")

        def link(self, bitext: Bitext, settings: AlignSettings, threads: int | None) -> Iterator[Alignment]:
            links = _links_by(plugin, bitext)
            yield Alignment(links, links, links, np.full((links.sentence_count, 2), WORST_SCORE))

    return PluginLinker


def _links_by(plugin: Plugin, bitext: Bitext) -> Links:
    def tokens(corpus: Corpus) -> Iterator[list[str]]:
        spelt = {word: unescape(word) for word in corpus.vocabulary.words}
        return ([spelt[word] for word in corpus.words_of(line)] for line in range(len(corpus)))

    pairs = list(zip(*map(tokens, bitext), strict=True))
    found = plugin.results(len(pairs), "sentence pair", pairs)
    lengths = zip(bitext.source.lengths.tolist(), bitext.target.lengths.tolist(), strict=True)
    for line, (source_length, target_length) in enumerate(lengths):
        with plugin.running():  # they may come from a generator
            given = list(found[line]) if isinstance(found[line], Iterable) else found[line]
        try:
            found[line] = {(operator.index(source), operator.index(target)) for source, target in given}
        except (TypeError, ValueError):
            raise plugin.error(
                f"gave {repr(given)[:60]} for line {line + 1}, but must give a list like [(0, 1)]"
            ) from None
        for source, target in found[line]:
            if not (0 <= source < source_length and 0 <= target < target_length):
                sizes = f"which has {source_length} and {target_length} tokens; count positions from 0"
                raise plugin.error(f"gave the link ({source}, {target}) for line {line + 1}, {sizes}")
    return links_from_pairs(found)


def plugin_filter(plugin: Plugin) -> Callable[..., list[str | None]]:
    """A plugin's filter judges one pair at a time, and the reason for dropping one is its name."""

    def judge(sources: list[str], targets: list[str], threads: int | None = None) -> list[str | None]:
        with plugin.running():
            verdicts = list(map(plugin.function, sources, targets))
            reasons = [None if verdict else plugin.name for verdict in verdicts]
        if verdicts and all(verdict is None for verdict in verdicts):
            raise plugin.error("returns nothing for any pair; return True for those to train on")
        return reasons

    return judge
