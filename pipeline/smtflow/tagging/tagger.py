"""Unsupervised part-of-speech tagging with a tag dictionary.

The method is that of Merialdo (1994, "Tagging English Text with a Probabilistic Model"). Plain EM gives probability to
many rare tag bigrams in order to explain common words. The ℓ0 prior on the transitions rewards a model for each bigram
that it does without (Vaswani 2014, "Smaller, Faster and Accurate Models for Statistical Machine Translation", chapter
3).

A word may have the tags that it has in a tagged corpus, or else those that its spelling suggests.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.core.progress import progress
from smtflow.core.ragged import offsets_of
from smtflow.core.resources import ordered_map
from smtflow.estimation.mstep import log_prior, maximize
from smtflow.estimation.settings import Prior
from smtflow.tagging.hmm import AllowedTags, TaggerParameters, add_expected_counts, viterbi_tags
from smtflow.tagging.settings import TagColumn, TagSettings
from smtflow.text.corpus import Sentences
from smtflow.text.formats.conllu import BLANK, parse_conllu, read_conllu
from smtflow.text.formats.plain import DEFAULT_READING, Reading, read_lines

MAX_TAGS = 5000

_LONGEST_ENDING = 3
_FEWEST_EXAMPLES = 10
_LEAST_SHARE_OF_LIKELIEST = 1 / 3


class TagDictionary:
    """The allowed tags of each word. It keeps only whether a word had a tag, not how often."""

    def __init__(self, tagged_words: Iterable[tuple[str, str]]) -> None:
        self._allowed: dict[str, set[str]] = defaultdict(set)
        for word, tag in tagged_words:
            self._allowed[word].add(tag)
        self.tags = sorted(set().union(*self._allowed.values()))
        self._by_signature: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        for word, tags in self._allowed.items():
            for signature in _signatures(word):
                self._by_signature[signature].update(tags)

    def __contains__(self, word: str) -> bool:
        return word in self._allowed

    def tags_of(self, word: str) -> list[str]:
        """For a new word, the tags of its lower-case form, or else the commonest tags of words that look like it."""
        if known := self._allowed.get(word) or self._allowed.get(word.lower()):
            return sorted(known)
        alike = (self._by_signature.get(signature, Counter()) for signature in _signatures(word))
        counts = next((counts for counts in alike if counts.total() >= _FEWEST_EXAMPLES), self._by_signature[()])
        least = _LEAST_SHARE_OF_LIKELIEST * max(counts.values())
        return sorted(tag for tag, count in counts.items() if count >= least)


def read_dictionary(paths: Sequence[StrPath], column: TagColumn, reading: Reading = DEFAULT_READING) -> TagDictionary:
    """The words and tags of CoNLL-U files."""
    words = (word for path in paths for sentence in read_conllu(path, reading) for word in sentence.words)
    dictionary = TagDictionary((word.form, tag) for word in words if (tag := getattr(word, column)) != BLANK)
    if not dictionary.tags:
        raise InputError(f"has no {column.upper()} tags; give a tagged file, or choose the other column", paths[0])
    if len(dictionary.tags) > MAX_TAGS:
        raise InputError(f"has more than the limit of {MAX_TAGS:,} different tags; use coarser ones", paths[0])
    return dictionary


def _signatures(word: str) -> list[tuple[str, ...]]:
    """A back-off chain: the word's shape with its last three, two and one letters, its shape alone, and nothing."""
    if any(map(str.isdigit, word)):
        shape = "number"
    elif not any(map(str.isalpha, word)):
        shape = "symbol"
    else:
        shape = "capital" if word[0].isupper() else "small"
    return [*((shape, word[-size:]) for size in range(min(_LONGEST_ENDING, len(word)), 0, -1)), (shape,), ()]


FLOOR = 1e-7

_BOUNDARY_WORD = 0


class Tagging(NamedTuple):
    tags: list[list[str]]
    objective: float
    """The text's log-likelihood plus the log prior."""

    def bigram_types(self) -> int:
        return len({bigram for tags in self.tags for bigram in pairwise(tags)})

    def accuracy(self, gold: Sequence[Sequence[str]]) -> float | None:
        """In percent of the words that have a gold tag, if any do."""
        right, known = self.right_and_known(gold).sum(axis=0).tolist()
        return 100 * right / known if known else None

    def right_and_known(self, gold: Sequence[Sequence[str]]) -> np.ndarray:
        """For each sentence, how many words have the right tag, and how many have a gold tag."""
        marks = (
            [tag == right for tag, right in zip(*sentences, strict=True) if right != BLANK]
            for sentences in zip(self.tags, gold, strict=True)
        )
        return np.array([(sum(words), len(words)) for words in marks], np.float64).reshape(-1, 2)


def tag_sentences(
    sentences: Sequence[Sequence[str]], dictionary: TagDictionary, settings: TagSettings, threads: int | None = None
) -> Tagging:
    """Train on `sentences` and tag them. Random restarts run in parallel."""
    if not any(sentences):
        return Tagging([[] for _ in sentences], 0.0)
    problem = TaggingProblem(sentences, dictionary)
    with progress("training the tagger", (settings.restarts + 1) * settings.iterations) as advance:

        def train(start: int) -> tuple[float, TaggerParameters]:
            model = problem.start(np.random.default_rng([settings.seed, start]) if start else None)
            for _ in range(settings.iterations):
                problem.maximize(problem.expect(model)[1], model, settings.prior)
                advance(1)
            return problem.expect(model)[0] + log_prior(model.transitions, settings.l0), model

        trained = ordered_map(train, range(settings.restarts + 1), threads)
        objective, model = max(trained, key=lambda result: result[0])
    tagged = iter(problem.decode(model))
    return Tagging([next(tagged) if words else [] for words in sentences], objective)


class TaggingProblem:
    """The non-empty sentences and their words' allowed tags as arrays, with the steps of EM over them."""

    def __init__(self, sentences: Sequence[Sequence[str]], dictionary: TagDictionary) -> None:
        word_ids: dict[str, int] = {}
        rows = [
            [_BOUNDARY_WORD, *(word_ids.setdefault(word, len(word_ids) + 1) for word in words), _BOUNDARY_WORD]
            for words in sentences
            if words
        ]
        allowed = [dictionary.tags_of(word) for word in word_ids]
        self.tags = sorted({tag for tags in allowed for tag in tags})
        tag_ids = {tag: number for number, tag in enumerate(self.tags)}
        tags_by_word = [[len(self.tags)], *([tag_ids[tag] for tag in tags] for tags in allowed)]
        self.text = Sentences(*_flattened(rows))
        self.allowed = AllowedTags(*reversed(_flattened(tags_by_word)))
        self._lattice_shape = (max(map(len, rows)), max(map(len, tags_by_word)))
        self._by_tag = np.argsort(self.allowed.tags, kind="stable")
        self._tag_offsets = offsets_of(np.bincount(self.allowed.tags))

    def start(self, random: np.random.Generator | None) -> TaggerParameters:
        """Uniform distributions, or random ones."""
        shapes = ((len(self.tags) + 1,) * 2, (len(self.allowed.tags),))
        counts = TaggerParameters(*(np.ones(shape) if random is None else random.random(shape) for shape in shapes))
        model = TaggerParameters(*map(np.ones, shapes))
        self.maximize(counts, model, None)
        return model

    def expect(self, model: TaggerParameters) -> tuple[float, TaggerParameters]:
        """The log-likelihood and the expected counts."""
        counts = TaggerParameters(*map(np.zeros_like, model))
        forward, backward = np.empty(self._lattice_shape), np.empty(self._lattice_shape)
        return add_expected_counts(self.text, self.allowed, model, counts, forward, backward), counts

    def maximize(self, counts: TaggerParameters, model: TaggerParameters, prior: Prior) -> None:
        """The M-step, which overwrites `model`. The prior applies to the transitions only."""
        rows = np.arange(0, model.transitions.size + 1, len(model.transitions))
        maximize(rows, counts.transitions.reshape(-1), model.transitions.reshape(-1), prior, FLOOR)
        emissions = model.emissions[self._by_tag]
        maximize(self._tag_offsets, counts.emissions[self._by_tag], emissions, None, FLOOR)
        model.emissions[self._by_tag] = emissions

    def decode(self, model: TaggerParameters) -> list[list[str]]:
        """The Viterbi tags of each non-empty sentence."""
        scores, backpointers = np.empty(self._lattice_shape), np.zeros(self._lattice_shape, np.int32)
        log_model = TaggerParameters(*map(np.log, model))
        tags = viterbi_tags(self.text, self.allowed, log_model, scores, backpointers).tolist()
        return [[self.tags[tag] for tag in tags[start + 1 : end - 1]] for start, end in pairwise(self.text.offsets)]


def _flattened(rows: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([value for row in rows for value in row], np.int32), offsets_of(list(map(len, rows)))


_COLUMN_NUMBERS = {"upos": 3, "xpos": 4}


class TaggedText(NamedTuple):
    sentences: list[list[str]]
    gold: list[list[str]]
    """Each word's known tag, or BLANK."""
    conllu_lines: list[str] | None
    """The file as it was, if it was CoNLL-U."""

    @property
    def has_gold_tags(self) -> bool:
        return any(tag != BLANK for tags in self.gold for tag in tags)


def read_document(path: StrPath, column: TagColumn, reading: Reading = DEFAULT_READING) -> TaggedText:
    """CoNLL-U is recognised by its name, or by a first word in ten columns."""
    lines = list(read_lines(path, reading))
    first = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    if plain_suffix(path) != ".conllu" and not (first.startswith("1") and first.count("\t") == 9):
        sentences = [line.split() for line in lines]
        return TaggedText(sentences, [[BLANK] * len(words) for words in sentences], None)
    parsed = [sentence.words for sentence in parse_conllu(lines, path)]
    gold = [[getattr(word, column) for word in words] for words in parsed]
    return TaggedText([[word.form for word in words] for words in parsed], gold, lines)


def with_gold(document: TaggedText, path: StrPath, column: TagColumn, reading: Reading = DEFAULT_READING) -> TaggedText:
    """The document with the tags of a CoNLL-U file that has the same words."""
    gold: list[list[str]] = [[] for _ in document.sentences]
    numbers = (number for number, words in enumerate(document.sentences) if words)
    for number, sentence in zip_longest(numbers, read_conllu(path, reading)):
        if number is None or sentence is None:
            raise InputError(f"has {'more' if sentence else 'fewer'} sentences than the text; give its gold tags", path)
        if [word.form for word in sentence.words] != document.sentences[number]:
            message = f"the words differ from those of the text's line {number + 1}; tag the CoNLL-U file itself"
            raise InputError(message, path, sentence.line)
        gold[number] = [getattr(word, column) for word in sentence.words]
    return document._replace(gold=gold)


def format_conllu(document: TaggedText, tags: list[list[str]], column: TagColumn) -> Iterator[str]:
    """Lines of CoNLL-U with `tags` in their column. All else that the input held is kept."""
    remaining = (tag for sentence in tags for tag in sentence)
    for line in document.conllu_lines or _untagged_lines(document.sentences):
        columns = line.strip().split("\t" if "\t" in line else None)
        if columns and columns[0].strip().isdigit():
            columns[_COLUMN_NUMBERS[column]] = next(remaining)
            line = "\t".join(columns)
        yield line


def _untagged_lines(sentences: list[list[str]]) -> Iterator[str]:
    for number, words in enumerate(sentences, 1):
        if words:
            yield from (f"# sent_id = {number}", f"# text = {' '.join(words)}")
            yield from ("\t".join([str(place), word, *[BLANK] * 8]) for place, word in enumerate(words, 1))
            yield ""
