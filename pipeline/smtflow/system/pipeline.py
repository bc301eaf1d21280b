"""The one way from raw text to its raw translation, which the Python API, the command and the server all take.

1. `sources` cuts a text into segments, takes out their tags and tokenizes them, and `glossary` finds their terms.
2. `searching` runs the decoder, which must use those terms' translations.
3. The target language's text model restores case, spacing and protected spans.
4. `glossary` restores the terms' spelling, and `tag_projection` the tags.
5. A translation with codes is read again. If they are broken, the text between them is translated piece by piece, and
   if that fails too, the source is kept.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.decode.loading import load_decoder
from smtflow.system.glossary import Glossary, find_terms, has_form, spell_terms, without_class_tokens
from smtflow.system.results import ConfidenceEstimator, ScoredText, Span, Translation, UnknownWord, WordLink
from smtflow.system.searching import PartSearch, SearchResult, SearchTask, SentenceSearch, SubwordSearch, best_choices
from smtflow.system.sources import PreparedSentence, Segment, SourceReader
from smtflow.system.stored import read_system
from smtflow.system.tag_projection import text_between_tokens
from smtflow.text.formats.plain import Reading
from smtflow.text.reserved import escape
from smtflow.text.restoring import OutputToken
from smtflow.text.streams import in_blocks
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.codes import WHY_UNTRANSLATED, has_branches, is_intact
from smtflow.text.tokens.protection import CLASS_TOKENS

SearchFunction = Callable[[Sequence[SearchTask], int], list[list[SearchResult]]]
_Plan = tuple[int, list[str | Segment]]
"""A text's number, and its segments with what stands between them."""

_RESULTS_IN_BLOCK = 2000
_SPARE_RESULTS = 200


class GlossaryFile(NamedTuple):
    path: StrPath
    columns: tuple[str, str] | None = None
    encoding: str | None = None


class _RestoredLine(NamedTuple):
    tokens: list[OutputToken]
    gaps: list[str]
    """The spaces and tags before each token, and after the last."""
    links: list[tuple[int, int]]
    """Pairs of an index in the source line's tokens and one in these."""

    @property
    def text(self) -> str:
        return "".join(gap + token.text for gap, token in zip(self.gaps, self.tokens, strict=False)) + self.gaps[-1]

    def spans(self) -> list[Span]:
        spans, end = [], 0
        for gap, token in zip(self.gaps, self.tokens, strict=False):
            start, end = end + len(gap), end + len(gap) + len(token.text)
            spans.append((start, end))
        return spans


@dataclass(frozen=True)
class Pipeline:
    """A loaded system. Nothing in it changes, so threads may share it."""

    source: SourceReader
    target: TextModel
    search: SearchFunction
    confidence: ConfidenceEstimator
    glossaries: tuple[Glossary, ...] = ()
    """Where two have the same term, the first one's translation is used."""

    @classmethod
    def load(
        cls,
        folder: Path,
        glossary: GlossaryFile | None = None,
        *,
        threads: int | None = None,
        moses: str | None = None,
        max_words: int | None = None,
        tokenized: bool = False,
        batching: Callable[[PartSearch], PartSearch] | None = None,
    ) -> "Pipeline":
        """`moses` is a program that decodes in our place. Lines of more than `max_words` are decoded in parts."""
        system = read_system(folder).for_tokenized_text() if tokenized else read_system(folder)
        config, source, target = system.config, system.source, system.target
        glossaries = []
        if glossary is not None:
            reading = Reading(glossary.encoding, False, (source.language, target.language), glossary.columns)
            glossaries.append(Glossary.read(glossary.path, reading))
        decoder = load_decoder(config, threads, moses, target.as_raw_text)
        plain = SentenceSearch(decoder, threads, min(max_words or decoder.max_words, decoder.max_words))
        plain = replace(plain, batched=batching(plain.search_parts)) if batching else plain
        subwords = source.subwords, target.subwords
        search: SearchFunction = SubwordSearch(plain, *subwords) if any(subwords) else plain
        return cls(SourceReader.of(system), target, search, ConfidenceEstimator(config), tuple(glossaries))

    @property
    def languages(self) -> tuple[str, str]:
        return self.source.text_model.language, self.target.language

    def with_glossary(self, glossary: Glossary) -> "Pipeline":
        """The same system with more terms, which win over those that it has."""
        return replace(self, glossaries=(glossary, *self.glossaries))

    def translate_markup(self, segments: Sequence[str]) -> list[str]:
        """A document's segments, one line each. Their tags are tags even to a system that takes `<b>` for a word."""
        return [result.text for result in self.describe_texts(segments, None, is_markup=True)]

    def translate_texts(self, texts: Sequence[str]) -> list[str]:
        """Texts of any number of lines, whose line ends are kept. A tree system's texts are parses in brackets."""
        return [result.text for result in self.describe_texts(texts, None)]

    def describe_texts(
        self,
        texts: Sequence[str],
        alternatives: int | None,
        first_line: int = 1,
        counts: Counter[str] | None = None,
        is_markup: bool = False,
    ) -> list[Translation]:
        """`translate_texts` with detailed results. The other arguments are those of `describe_sentences`."""
        if self.source.takes_trees:
            parses = map(self.source.from_brackets, texts)
            return self.describe_sentences(enumerate(parses, first_line), alternatives, counts)
        plans = list(enumerate(map(self.source.segments_of, texts), first_line))
        segments = _segments_in(plans)
        results = self._describe_segments(segments, alternatives, counts, is_markup)
        results = [self._with_intact_alternatives(result) for result in results]
        if broken := [index for index, result in enumerate(results) if not self._is_intact(result.source, result.text)]:
            pieces = [(segments[index][0], segments[index][1].in_pieces()) for index in broken]
            retried = _assembled(pieces, self._describe_segments(_segments_in(pieces), alternatives), alternatives)
            for index, result in zip(broken, retried, strict=True):
                results[index] = self._checked(result, segments[index][0])
        return [
            self._checked(result, number) if has_branches(result.source) else result
            for number, result in enumerate(_assembled(plans, results, alternatives), first_line)
        ]

    def describe_sentences(
        self,
        sentences: Iterable[tuple[int, PreparedSentence]],
        alternatives: int | None,
        counts: Counter[str] | None = None,
    ) -> list[Translation]:
        """Translate sentences, each given with its line's number. If `alternatives` is None, results have no details.

        The numbers of `tokens` and `unknown_tokens` are added to `counts`.
        """
        translations = []
        for task, results in self._searched(sentences, 1 + (alternatives or 0)):
            line, best = task.sentence.line, results[0]
            if alternatives is None:
                translations.append(Translation(line.raw, self._restore(task, best).text, best.score, 0.0, (), (), ()))
            else:
                translations.append(self._describe(task, results))
            if counts is not None:
                counts.update(tokens=len(line.tokens), unknown_tokens=len(self._unknown_tokens(task, best)))
        return translations

    def _describe_segments(
        self,
        segments: list[tuple[int, Segment]],
        alternatives: int | None,
        counts: Counter[str] | None = None,
        is_markup: bool = False,
    ) -> list[Translation]:
        joined = [segment if is_markup else segment.with_whole_words() for _, segment in segments]
        blocks = (self.source.from_segments(block, is_markup) for block in in_blocks(joined))
        numbered = zip((number for number, _ in segments), itertools.chain.from_iterable(blocks), strict=True)
        results = self.describe_sentences(numbered, alternatives, counts)
        return list(map(_as_written, results, joined, (segment for _, segment in segments)))

    def _is_intact(self, source: str, translation: str) -> bool:
        return not self.source.text_model.handles_markup or is_intact(source, translation, self.source.protector)

    def _with_intact_alternatives(self, result: Translation) -> Translation:
        intact = (other for other in result.alternatives if self._is_intact(result.source, other.text))
        return replace(result, alternatives=tuple(intact))

    def _checked(self, result: Translation, number: int) -> Translation:
        """The result, or else its source, with a confidence of 0."""
        if self._is_intact(result.source, result.text):
            return self._with_intact_alternatives(result)
        log.warning("line %d is left untranslated, since %s: %s", number, WHY_UNTRANSLATED, result.source[:60])
        return Translation(result.source, result.source, result.score, 0.0, (), result.unknown_words, ())

    def _searched(
        self, sentences: Iterable[tuple[int, PreparedSentence]], nbest: int
    ) -> Iterator[tuple[SearchTask, list[SearchResult]]]:
        tasks = itertools.starmap(self._task_for, sentences)
        for block in in_blocks(tasks, max(_RESULTS_IN_BLOCK // nbest, 1)):
            for task, results in zip(block, self.search(block, nbest), strict=True):
                yield self._without_forbidden_terms(task, results, nbest)

    def _without_forbidden_terms(
        self, task: SearchTask, results: list[SearchResult], nbest: int
    ) -> tuple[SearchTask, list[SearchResult]]:
        """The best translations that have none. Failing that, the terms in question are copied from the source."""
        line, _, origins, *_ = task.sentence
        bans = [glossary.forbidden for glossary in self.glossaries if glossary.forbidden]
        forced = {index for term in task.terms for index in term.tokens}
        banned = [
            term for term in (find_terms(line, bans, self.target) if bans else []) if forced.isdisjoint(term.tokens)
        ]

        def is_allowed(result: SearchResult) -> bool:
            links = [(origins[word], position) for word, position in result.links] if banned else []
            return not any(has_form(term, result.words, links) for term in banned)

        def keeps_terms(result: SearchResult) -> bool:
            """The easiest way around a forbidden word is to leave the term out."""
            linked = {origins[word] for word, _ in result.links}
            return not any(linked.isdisjoint(term.tokens) for term in banned)

        if all(map(is_allowed, results)):
            return task, results
        if allowed := [
            result
            for result in self.search([task], nbest + _SPARE_RESULTS)[0]
            if is_allowed(result) and keeps_terms(result)
        ]:
            return task, allowed[:nbest]
        terms = [line.raw[line.spans[term.tokens[0]][0] : line.spans[term.tokens[-1]][1]] for term in banned]
        log.warning("line %d: '%s' is copied, for lack of a translation that isn't forbidden", task.number, terms[0])
        copying = replace(self, glossaries=(*self.glossaries, Glossary(zip(terms, terms, strict=True))))
        task = copying._task_for(task.number, task.sentence)
        return task, self.search([task], nbest)[0]

    def _task_for(self, number: int, sentence: PreparedSentence) -> SearchTask:
        terms = find_terms(sentence.line, self.glossaries, self.target) if self.glossaries else []
        if terms:
            line = without_class_tokens(sentence.line, (index for term in terms for index in term.tokens))
            sentence = sentence._replace(line=line)
        return SearchTask(sentence, terms, number)

    def _restore(self, task: SearchTask, result: SearchResult) -> _RestoredLine:
        line, origins = task.sentence.line, task.sentence.origins
        links = [(origins[word], position) for word, position in result.links]
        tokens = self.target.restore_tokens(" ".join(result.words), line, links)
        if task.terms:
            tokens = spell_terms(tokens, result.words, links, task.terms)
        token_links = _token_links(links, tokens, line.tokens)
        return _RestoredLine(tokens, text_between_tokens(line, tokens, token_links), token_links)

    def _describe(self, task: SearchTask, results: list[SearchResult]) -> Translation:
        line, best = task.sentence.line, results[0]
        restored = self._restore(task, best)
        text, target_spans = restored.text, restored.spans()
        unknown = self._unknown_tokens(task, best)
        others = (ScoredText(self._restore(task, result).text, result.score) for result in results[1:])
        return Translation(
            line.raw,
            text,
            best.score,
            self.confidence.estimate(line, best, unknown),
            tuple(WordLink(line.spans[source], target_spans[target]) for source, target in sorted(set(restored.links))),
            tuple(UnknownWord(line.written(index), line.spans[index]) for index in unknown),
            _distinct(others, text),
        )

    def _unknown_tokens(self, task: SearchTask, result: SearchResult) -> list[int]:
        """The tokens that were copied, dropped or respelt, other than protected spans and terms."""
        line, words, origins, *_ = task.sentence
        as_written = escape(" ".join(line.words)).split()
        unknown = {origins[word] for word in result.unknown}
        unknown.update(origin for word, origin in zip(words, origins, strict=True) if word != as_written[origin])
        unknown.difference_update(index for term in task.terms for index in term.tokens)
        return sorted(index for index in unknown if line.tokens[index] not in CLASS_TOKENS)


def _token_links(
    links: list[tuple[int, int]], tokens: list[OutputToken], source_tokens: list[str]
) -> list[tuple[int, int]]:
    """Links to the decoder's words as links to `tokens`. A protected span is linked to its own copy alone."""
    index_at = {token.position: index for index, token in enumerate(tokens) if token.source is None}
    copies = [(token.source, index) for index, token in enumerate(tokens) if token.source is not None]
    return copies + [
        (source, index_at[position])
        for source, position in links
        if position in index_at and source_tokens[source] not in CLASS_TOKENS
    ]


def _as_written(result: Translation, translated: Segment, written: Segment) -> Translation:
    """The result for a segment whose tags were moved, with the source and its spans as the user wrote them."""
    if translated.text == written.text:
        return result
    place = dict(zip(translated.untagged_positions(), written.untagged_positions(), strict=True))

    def moved(span: Span) -> Span:
        return place[span[0]], place[span[1] - 1] + 1

    alignment = tuple(link._replace(source=moved(link.source)) for link in result.alignment)
    unknown = tuple(word._replace(span=moved(word.span)) for word in result.unknown_words)
    return replace(result, source=written.text, alignment=alignment, unknown_words=unknown)


def _distinct(alternatives: Iterable[ScoredText], best: str) -> tuple[ScoredText, ...]:
    """Different words from the decoder can give the same raw text."""
    by_text: dict[str, ScoredText] = {}
    for alternative in alternatives:
        by_text.setdefault(alternative.text, alternative)
    return tuple(alternative for text, alternative in by_text.items() if text != best)


def _segments_in(plans: Sequence[_Plan]) -> list[tuple[int, Segment]]:
    return [(number, piece) for number, pieces in plans for piece in pieces if isinstance(piece, Segment)]


def _assembled(plans: Sequence[_Plan], results: Iterable[Translation], alternatives: int | None) -> list[Translation]:
    """The result for each text, from those for all their segments."""
    remaining = iter(results)

    def result_for(piece: str | Segment) -> Translation:
        return next(remaining) if isinstance(piece, Segment) else Translation(piece, piece, 0.0, 1.0, (), (), ())

    return [_joined(list(map(result_for, pieces)), alternatives or 0) for _, pieces in plans]


def _joined(lines: list[Translation], alternatives: int) -> Translation:
    if len(lines) == 1:
        return lines[0]
    source = text = ""
    alignment: list[WordLink] = []
    unknown: list[UnknownWord] = []
    for line in lines:
        alignment += [
            WordLink(_shifted(link.source, len(source)), _shifted(link.target, len(text))) for link in line.alignment
        ]
        unknown += [word._replace(span=_shifted(word.span, len(source))) for word in line.unknown_words]
        source += line.source
        text += line.text
    lists = [[ScoredText(line.text, line.score), *line.alternatives] for line in lines]
    choices = best_choices([[option.score for option in options] for options in lists], 1 + alternatives)
    chosen = ([options[rank] for options, rank in zip(lists, ranks, strict=True)] for ranks in choices)
    best, *others = (ScoredText("".join(o.text for o in each), sum(o.score for o in each)) for each in chosen)
    weights = [len(line.source.strip()) * bool(line.score) for line in lines]  # what wasn't decoded has no score
    weighted = sum(line.confidence * weight for line, weight in zip(lines, weights, strict=True))
    confidence = weighted / sum(weights) if any(weights) else 1.0
    return Translation(source, text, best.score, confidence, tuple(alignment), tuple(unknown), tuple(others))


def _shifted(span: Span, offset: int) -> Span:
    return span[0] + offset, span[1] + offset
