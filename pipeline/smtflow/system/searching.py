"""Running the decoder on source sentences so that every one of them gets a translation.

Each sentence of a line is decoded on its own, and one that is too long in parts. A part that the decoder refuses all
the same is copied. So no line of the input can end a long run, or fail the others of its batch.
"""

import bisect
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smtflow.core.progress import log
from smtflow.decode.constraints import ForcedTranslation
from smtflow.decode.decoder import Decoder, DecoderInput, SentenceError
from smtflow.system.glossary import TermMatch
from smtflow.system.sources import PreparedSentence
from smtflow.text.restoring import SourceLine
from smtflow.text.subwords import Subwords, join_pieces
from smtflow.text.trees.tree import bracketed, flat_tree

_SENTENCE_ENDS = frozenset(".!?…。！？।॥؟۔።։")
_WORDS_IN_FORCED_CUT = 100


class SearchTask(NamedTuple):
    sentence: PreparedSentence
    terms: Sequence[TermMatch]
    number: int
    """Its line in the input, counted from 1, for warnings."""


class SearchResult(NamedTuple):
    """One translation of a sentence, as the decoder wrote it."""

    words: list[str]
    links: list[tuple[int, int]]
    """Pairs of an index in the sentence's `words` and one in these."""
    unknown: list[int]
    """The sentence's words that were copied or dropped because no rule translates them."""
    score: float
    features: np.ndarray
    """The values of the decoder's tunable features."""


class SentencePart(NamedTuple):
    """What is decoded in one piece: a sentence, or some of a long one."""

    task: SearchTask
    words: range

    @property
    def terms(self) -> Sequence[TermMatch]:
        def first_word(term: TermMatch) -> int:
            return _words_of(term, self.task.sentence).start

        start, stop = (
            bisect.bisect_left(self.task.terms, edge, key=first_word) for edge in (self.words.start, self.words.stop)
        )
        return self.task.terms[start:stop]

    @property
    def decoder_input(self) -> str:
        sentence = self.task.sentence
        if len(self.words) == len(sentence.words):
            return DecoderInput.of(sentence.decoder_input, sentence.line)
        words = sentence.words[self.words.start : self.words.stop]
        tokens = slice(sentence.origins[self.words.start], sentence.origins[self.words.stop - 1] + 1)
        text = " ".join(words) if sentence.parse is None else bracketed(flat_tree(words))
        return DecoderInput.of(text, _part_of(sentence.line, tokens))


def _part_of(line: SourceLine, tokens: slice) -> SourceLine:
    """These tokens as a line of their own, which is what a reranker sees of them."""
    start, end = line.spans[tokens][0][0], line.spans[tokens][-1][1]
    spans = [(first - start, last - start) for first, last in line.spans[tokens]]
    return SourceLine(line.raw[start:end], line.tokens[tokens], spans, [], line.words[tokens], language=line.language)


PartSearch = Callable[[list[SentencePart], int], list[list[SearchResult]]]


@dataclass(frozen=True)
class SentenceSearch:
    """A decoder, called with tasks and the length of their n-best lists. Any number of threads may call it at once."""

    decoder: Decoder
    threads: int | None
    max_words: int
    """A line with more words is decoded in parts."""
    batched: PartSearch | None = None
    """What a server puts in the place of `search_parts`."""

    def __call__(self, tasks: Sequence[SearchTask], nbest: int) -> list[list[SearchResult]]:
        """For each task, at least one result, and the best first."""
        parts = [self._parts_of(task) for task in tasks]
        found = iter((self.batched or self.search_parts)(list(itertools.chain.from_iterable(parts)), nbest))
        return [_joined_lists([next(found) for _ in own_parts], nbest) for own_parts in parts]

    def _parts_of(self, task: SearchTask) -> list[SentencePart]:
        length = len(task.sentence.words)
        if length > self.decoder.max_words:
            limit = f"{self.decoder.max_words:,} words"
            log.warning("line %d is longer than the limit of %s, so it is translated in parts", task.number, limit)
        cuts = {0, *task.sentence.sentence_starts}
        for sentence in sentence_ranges(task.sentence.words) if length > self.max_words else ():
            step = len(sentence) if len(sentence) <= self.max_words else min(self.max_words, _WORDS_IN_FORCED_CUT)
            cuts.update(sentence[::step])
        for term in task.terms:
            words = _words_of(term, task.sentence)
            cuts.difference_update(words[1:])
            if len(words) > self.decoder.config.search.max_phrase_length:  # no rule may cover it
                cuts.update({words.start, words.stop} - {length})
        return [SentencePart(task, range(start, end)) for start, end in itertools.pairwise([*sorted(cuts), length])]

    def search_parts(self, parts: list[SentencePart], nbest: int) -> list[list[SearchResult]]:
        results = {index: [term] for index, part in enumerate(parts) if (term := self._as_long_term(part))}
        waiting = [index for index in range(len(parts)) if index not in results]
        while waiting:
            try:
                results.update(zip(waiting, self._decode([parts[index] for index in waiting], nbest), strict=True))
                break
            except SentenceError as error:
                refused = waiting.pop(error.sentence)
                log.warning("line %d is left untranslated: %s", parts[refused].task.number, error.message)
                results[refused] = [self._copy_of(parts[refused])]
        return [results[index] for index in range(len(parts))]

    def _decode(self, parts: list[SentencePart], nbest: int) -> list[list[SearchResult]]:
        constraints = [self._constraints_on(part) for part in parts]
        sentences = [part.decoder_input for part in parts]
        prepared = self.decoder.prepare(sentences, self.threads, constraints if any(constraints) else None)
        lists = self.decoder.search(prepared, nbest=nbest, distinct=True, threads=self.threads, links=True)
        assert lists.links is not None
        texts, scores, results = lists.texts(), lists.scores.tolist(), []
        rows = itertools.starmap(range, itertools.pairwise(lists.offsets.tolist()))
        for part, own_rows, without_rules in zip(parts, rows, self.decoder.unknown_words(prepared), strict=True):
            first, own_results = part.words.start, []
            for row in own_rows:
                links = lists.links.pairs_of(row)
                # A word with no rule of its own may still have been translated as part of a phrase.
                translated = {source for source, _ in links} if len(without_rules) else set()
                if translated and lists.copied is not None:
                    translated -= {source for source, _ in lists.copied.pairs_of(row)}
                unknown = [first + int(source) for source in without_rules if source not in translated]
                links = [(first + source, target) for source, target in links]
                own_results.append(SearchResult(texts[row].split(), links, unknown, scores[row], lists.features[row]))
            results.append(own_results)
        return results

    def _constraints_on(self, part: SentencePart) -> list[ForcedTranslation]:
        constraints = []
        for term in part.terms:
            words = _words_of(term, part.task.sentence)
            forms = tuple(dict.fromkeys(" ".join(form.words) for form in term.forms))
            constraints.append(ForcedTranslation(words.start - part.words.start, words.stop - part.words.start, forms))
        return constraints

    def _as_long_term(self, part: SentencePart) -> SearchResult | None:
        """A term that is too long for the decoder is a part of its own, and takes its first form."""
        terms = part.terms if len(part.words) > self.decoder.config.search.max_phrase_length else ()
        if len(terms) != 1 or _words_of(terms[0], part.task.sentence) != part.words:
            return None
        words = terms[0].forms[0].words
        links = [(source, target) for source in part.words for target in range(len(words))]
        return self._copy_of(part)._replace(words=words, links=links, unknown=[])

    def _copy_of(self, part: SentencePart) -> SearchResult:
        words = part.task.sentence.words[part.words.start : part.words.stop]
        links = [(source, target) for target, source in enumerate(part.words)]
        return SearchResult(words, links, list(part.words), 0.0, np.zeros(len(self.decoder.feature_names), np.float32))


@dataclass(frozen=True)
class SubwordSearch:
    """The search of a system with subwords. Its callers see whole words on both sides."""

    search: SentenceSearch
    source: Subwords | None
    target: Subwords | None

    def __call__(self, tasks: Sequence[SearchTask], nbest: int) -> list[list[SearchResult]]:
        split = [self._split(task) for task in tasks]
        lists = self.search([task for task, _ in split], nbest)
        return [[_in_words(each, word_of) for each in found] for (_, word_of), found in zip(split, lists, strict=True)]

    def _split(self, task: SearchTask) -> tuple[SearchTask, list[int]]:
        """The task in pieces, and the index of each piece's word."""
        sentence, terms = task.sentence, task.terms
        pieces = [self.source.pieces_of(word) if self.source else (word,) for word in sentence.words]
        word_of = [index for index, own in enumerate(pieces) for _ in own]
        origins = [sentence.origins[index] for index in word_of]
        if target := self.target:
            forms = ([form._replace(words=target.split(form.words)) for form in term.forms] for term in terms)
            terms = [term._replace(forms=own) for term, own in zip(terms, forms, strict=True)]
        starts = [bisect.bisect_left(word_of, word) for word in sentence.sentence_starts]
        words = list(itertools.chain.from_iterable(pieces))
        sentence = sentence._replace(words=words, origins=origins, sentence_starts=starts)
        return task._replace(sentence=sentence, terms=terms), word_of


def _in_words(result: SearchResult, source_word_of: list[int]) -> SearchResult:
    words, word_of = join_pieces(result.words)
    links = dict.fromkeys((source_word_of[source], word_of[target]) for source, target in result.links)
    unknown = dict.fromkeys(source_word_of[piece] for piece in result.unknown)
    return result._replace(words=words, links=list(links), unknown=list(unknown))


def sentence_ranges(words: Sequence[str]) -> list[range]:
    """The sentences of a tokenized line. The tokenizer has left the stop of an abbreviation attached to it."""
    ends = (
        position
        for position in range(1, len(words))
        if words[position - 1] in _SENTENCE_ENDS and words[position] not in _SENTENCE_ENDS
    )
    return [range(start, end) for start, end in itertools.pairwise([0, *ends, len(words)])]


def _words_of(term: TermMatch, sentence: PreparedSentence) -> range:
    origins = sentence.origins
    return range(bisect.bisect_left(origins, term.tokens.start), bisect.bisect_left(origins, term.tokens.stop))


def best_choices(scores: Sequence[Sequence[float]], count: int) -> list[list[int]]:
    """Ways to choose one translation from each part's n-best list: all the best, then those with one part changed."""
    losses = sorted(
        (own[0] - score, part, rank) for part, own in enumerate(scores) for rank, score in enumerate(own) if rank
    )
    changes = [(0, 0), *((part, rank) for _, part, rank in losses[: count - 1])]
    return [[rank * (part == changed) for part in range(len(scores))] for changed, rank in changes]


def _joined_lists(lists: list[list[SearchResult]], nbest: int) -> list[SearchResult]:
    if len(lists) == 1:
        return lists[0]
    choices = best_choices([[result.score for result in results] for results in lists], nbest)
    return [_joined([results[rank] for results, rank in zip(lists, ranks, strict=True)]) for ranks in choices]


def _joined(parts: list[SearchResult]) -> SearchResult:
    words: list[str] = []
    links: list[tuple[int, int]] = []
    for part in parts:
        links += [(source, len(words) + target) for source, target in part.links]
        words += part.words
    unknown = [word for part in parts for word in part.unknown]
    features = np.sum([part.features for part in parts], axis=0)
    return SearchResult(words, links, unknown, sum(part.score for part in parts), features)
