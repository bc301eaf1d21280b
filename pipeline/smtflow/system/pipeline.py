"""The one way from raw text to its raw translation, which the Python API, the command and the server all take.

1. `sources` takes out a line's tags and tokenizes it, and `glossary` finds its terms.
2. `searching` runs the decoder, which must use those terms' translations.
3. The target language's text model restores case, spacing and protected spans.
4. `glossary` restores the terms' spelling, and `tag_projection` the tags.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from smtflow.core.files import StrPath
from smtflow.decode.loading import load_decoder
from smtflow.system.glossary import Glossary, find_terms, spell_terms, without_class_tokens
from smtflow.system.results import ConfidenceEstimator, ScoredText, Span, Translation, UnknownWord, WordLink
from smtflow.system.searching import SearchResult, SearchTask, SentenceSearch, best_choices
from smtflow.system.sources import PreparedSentence, SourceReader
from smtflow.system.stored import read_system
from smtflow.system.tag_projection import text_between_tokens
from smtflow.text.formats.plain import Reading
from smtflow.text.reserved import escape
from smtflow.text.restoring import OutputToken
from smtflow.text.streams import in_blocks
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.protection import CLASS_TOKENS

SearchFunction = Callable[[Sequence[SearchTask], int], list[list[SearchResult]]]

_LINE_END = re.compile(r"(\r?\n)")
_RESULTS_IN_BLOCK = 2000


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
    ) -> "Pipeline":
        """`moses` is a program that decodes in our place. Lines of more than `max_words` are decoded in parts."""
        system = read_system(folder)
        config, source, target = system.config, system.source, system.target
        glossaries = []
        if glossary is not None:
            reading = Reading(glossary.encoding, False, (source.language, target.language), glossary.columns)
            glossaries.append(Glossary.read(glossary.path, reading))
        decoder = load_decoder(config, threads, moses, target.as_raw_text)
        search = SentenceSearch(decoder, threads, min(max_words or decoder.max_words, decoder.max_words))
        return cls(SourceReader.of(system), target, search, ConfidenceEstimator(config), tuple(glossaries))

    @property
    def languages(self) -> tuple[str, str]:
        return self.source.text_model.language, self.target.language

    def with_glossary(self, glossary: Glossary) -> "Pipeline":
        """The same system with more terms, which win over those that it has."""
        return replace(self, glossaries=(glossary, *self.glossaries))

    def translate_markup(self, segments: Sequence[str]) -> list[str]:
        """A document's segments, one line each. Their tags are tags even to a system that takes `<b>` for a word."""
        blocks = (self.source.from_lines(block, is_markup=True) for block in in_blocks(segments))
        return self.translate_sentences(itertools.chain.from_iterable(blocks))

    def translate_texts(self, texts: Sequence[str]) -> list[str]:
        """Texts of any number of lines, whose line ends are kept. A tree system's texts are parses in brackets."""
        pieces = [self._lines_and_ends(text) for text in texts]
        lines = iter(self.translate_sentences(self._sentences_of(pieces)))
        return ["".join(next(lines) + end for _, end in own_pieces) for own_pieces in pieces]

    def describe_texts(self, texts: Sequence[str], alternatives: int) -> list[Translation]:
        """`translate_texts` with detailed results."""
        pieces = [self._lines_and_ends(text) for text in texts]
        lines = iter(self.describe_sentences(self._sentences_of(pieces), alternatives))
        return [_joined([(next(lines), end) for _, end in own_pieces], alternatives) for own_pieces in pieces]

    def translate_sentences(
        self, sentences: Iterable[PreparedSentence], first_line: int = 1, counts: Counter[str] | None = None
    ) -> list[str]:
        """The numbers of `tokens` and `unknown_tokens` are added to `counts`."""
        translations = []
        for task, (best, *_) in self._searched(sentences, 1, first_line):
            translations.append(self._restore(task, best).text)
            if counts is not None:
                counts.update(
                    tokens=len(task.sentence.line.tokens), unknown_tokens=len(self._unknown_tokens(task, best))
                )
        return translations

    def describe_sentences(
        self, sentences: Iterable[PreparedSentence], alternatives: int, first_line: int = 1
    ) -> list[Translation]:
        """`translate_sentences` with detailed results."""
        return list(itertools.starmap(self._describe, self._searched(sentences, 1 + alternatives, first_line)))

    def _lines_and_ends(self, text: str) -> list[tuple[str, str]]:
        if self.source.takes_trees:  # a parse may be spread over several lines
            return [(text, "")]
        pieces = _LINE_END.split(text)
        return list(zip(pieces[::2], [*pieces[1::2], ""], strict=True))

    def _sentences_of(self, pieces: list[list[tuple[str, str]]]) -> Iterator[PreparedSentence]:
        lines = (line for own_pieces in pieces for line, _ in own_pieces)
        if self.source.takes_trees:
            return map(self.source.from_brackets, lines)
        return (sentence for block in in_blocks(lines) for sentence in self.source.from_lines(block))

    def _searched(
        self, sentences: Iterable[PreparedSentence], nbest: int, first_line: int
    ) -> Iterator[tuple[SearchTask, list[SearchResult]]]:
        tasks = itertools.starmap(self._task_for, enumerate(sentences, first_line))
        for block in in_blocks(tasks, max(_RESULTS_IN_BLOCK // nbest, 1)):
            yield from zip(block, self.search(block, nbest), strict=True)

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
        line, words, origins, _ = task.sentence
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


def _distinct(alternatives: Iterable[ScoredText], best: str) -> tuple[ScoredText, ...]:
    """Different words from the decoder can give the same raw text."""
    by_text: dict[str, ScoredText] = {}
    for alternative in alternatives:
        by_text.setdefault(alternative.text, alternative)
    return tuple(alternative for text, alternative in by_text.items() if text != best)


def _joined(lines: list[tuple[Translation, str]], alternatives: int) -> Translation:
    """The result for a text, from that of each of its lines and the line's end."""
    if len(lines) == 1:
        return lines[0][0]
    source = text = ""
    alignment: list[WordLink] = []
    unknown: list[UnknownWord] = []
    for line, end in lines:
        alignment += [
            WordLink(_shifted(link.source, len(source)), _shifted(link.target, len(text))) for link in line.alignment
        ]
        unknown += [word._replace(span=_shifted(word.span, len(source))) for word in line.unknown_words]
        source, text = source + line.source + end, text + line.text + end
    lists = [
        [ScoredText(option + end, score) for option, score in [(line.text, line.score), *line.alternatives]]
        for line, end in lines
    ]
    choices = best_choices([[option.score for option in options] for options in lists], 1 + alternatives)
    chosen = ([options[rank] for options, rank in zip(lists, ranks, strict=True)] for ranks in choices)
    best, *others = (ScoredText("".join(o.text for o in each), sum(o.score for o in each)) for each in chosen)
    weights = [len(line.source.strip()) for line, _ in lines]
    weighted = sum(line.confidence * weight for (line, _), weight in zip(lines, weights, strict=True))
    confidence = weighted / sum(weights) if any(weights) else 1.0
    return Translation(source, text, best.score, confidence, tuple(alignment), tuple(unknown), tuple(others))


def _shifted(span: Span, offset: int) -> Span:
    return span[0] + offset, span[1] + offset
