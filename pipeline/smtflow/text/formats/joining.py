"""Joining corpora of any format into two plain files, and holding out dev and test sets from them.

Held-out pairs are those whose source sentences have the smallest seeded hashes. That is a uniform sample of the
distinct sentences which needs memory only for the sample, and which barely changes when the corpus grows or is
reordered.
"""

import hashlib
import heapq
import html
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_output, plain_suffix, scratch_folder, write_text
from smtflow.core.progress import log
from smtflow.text.formats.pairs import CorpusFiles, read_pairs, read_side
from smtflow.text.formats.plain import Reading
from smtflow.text.formats.recognition import RecognisedFile

_MAX_HELD_OUT_WORDS = 200
_MAX_HELD_OUT_CHARACTERS = 2000
_MAX_LENGTH_RATIO = 5


class HoldOutRequest(NamedTuple):
    """What to take out of the training data."""

    hold_out: Mapping[str, int]
    """The number of pairs in each held-out set, by its name."""
    exclude: Sequence[StrPath] = ()
    """Files of sentences that must be neither in the training data nor in a held-out set."""
    keep_first: int = 0
    """This many lines at the start stay where they are, since gold links refer to them by position."""
    seed: int = 0


class _Pair(NamedTuple):
    line: int
    source: str
    target: str
    tokenized: bool


class _Run(NamedTuple):
    """Consecutive lines that come from one corpus."""

    lines: int
    tokenized: bool


def join_corpora(
    corpora: Sequence[CorpusFiles],
    source_output: StrPath,
    target_output: StrPath,
    reading: Reading,
    split: HoldOutRequest | None = None,
    sizes_output: StrPath | None = None,
) -> list[tuple[int, int]]:
    """Write the corpora, in order, as two UTF-8 files, with each held-out set beside them in NAME.{source,target}.

    Returns the ranges of output lines that come from tokenized corpora, counted from 1 and inclusive.
    `sizes_output` gets a line for each corpus, with the number of pairs that were written of it.
    """
    with open_output(source_output) as sources, open_output(target_output) as targets:
        if split is None or not (split.hold_out or split.exclude):
            runs = [_copy_corpus(corpus, reading, sources, targets) for corpus in corpora]
        else:
            excluded = _read_excluded(split.exclude, reading)
            with scratch_folder(source_output) as scratch:
                joined = _JoinedCorpus(corpora, reading, scratch)
                held_out = _choose_held_out(joined, split, excluded)
                unwanted = excluded | {key for pairs in held_out.values() for pair in pairs for key in _keys(pair)}
                runs = _write_training(joined, unwanted, split, sources, targets)
            for name, pairs in held_out.items():
                folder = Path(source_output).parent
                write_text(folder / f"{name}.source", "".join(f"{pair.source}\n" for pair in pairs))
                write_text(folder / f"{name}.target", "".join(f"{pair.target}\n" for pair in pairs))
    if sizes_output:
        write_text(sizes_output, "".join(f"{run.lines}\n" for run in runs))
    return _tokenized_ranges(runs)


def sentence_key(sentence: str) -> str:
    """What is left of a sentence without case, spacing or Moses's escapes, so that raw and tokenized copies match."""
    if "&" in sentence:
        sentence = html.unescape(sentence)
    key = "".join(sentence.split()).casefold()
    if key.isascii():
        return key
    # Turkish pairs I with ı and İ with i, and other languages I with i, so all four count as one letter.
    return unicodedata.normalize("NFKC", key).replace("i\u0307", "i").replace("ı", "i")


def _keys(pair: _Pair) -> tuple[str, str]:
    return sentence_key(pair.source), sentence_key(pair.target)


def _copy_corpus(corpus: CorpusFiles, reading: Reading, sources: BinaryIO, targets: BinaryIO) -> _Run:
    lines, has_pair = 0, False
    for pairs in corpus.pairs(reading):
        sources.write("\n".join([*pairs.source, ""]).encode())
        targets.write("\n".join([*pairs.target, ""]).encode())
        lines += len(pairs.source)
        has_pair = has_pair or any(s.strip() and t.strip() for s, t in zip(pairs.source, pairs.target, strict=True))
    if not has_pair:
        raise InputError(f"no line has text both here and in {corpus.target}; check the two files", corpus.source)
    log.info("%s: %s pairs", corpus.source, f"{lines:,}")
    return _Run(lines, corpus.tokenized)


class _JoinedCorpus:
    """All corpora, copied to scratch files so that they can be read several times even if one came from a pipe."""

    def __init__(self, corpora: Sequence[CorpusFiles], reading: Reading, folder: Path) -> None:
        self._source, self._target = folder / "source", folder / "target"
        with self._source.open("wb") as sources, self._target.open("wb") as targets:
            self.runs = [_copy_corpus(corpus, reading, sources, targets) for corpus in corpora]

    def __iter__(self) -> Iterator[_Pair]:
        with (
            self._source.open(encoding="utf-8", newline="\n") as sources,
            self._target.open(encoding="utf-8", newline="\n") as targets,
        ):
            lines = enumerate(zip(sources, targets, strict=True), 1)
            for run in self.runs:
                for line, (source, target) in islice(lines, run.lines):
                    yield _Pair(line, source[:-1], target[:-1], run.tokenized)


def _read_excluded(paths: Iterable[StrPath], reading: Reading) -> set[str]:
    return {sentence_key(sentence) for path in paths for sentence in _sentences_in(path, reading)} - {""}


def _sentences_in(path: StrPath, reading: Reading) -> list[str]:
    """The sentences of a file that holds either one side or both."""
    if Path(path).is_file():  # a pipe can't be read twice
        try:
            return [text for pairs in read_pairs(path, None, reading) for text in pairs.source + pairs.target]
        except InputError:
            may_be_one_side = RecognisedFile(path, reading).kind in ("lines", "wmt-sgml", "wmt-xml")
            if not may_be_one_side or plain_suffix(path) in (".csv", ".tsv"):
                raise
    return [line for block in read_side(path, reading) for line in block.lines()]


def _choose_held_out(joined: _JoinedCorpus, split: HoldOutRequest, excluded: set[str]) -> dict[str, list[_Pair]]:
    """Each held-out set's pairs, in corpus order. No two of all these pairs share a sentence."""
    wanted = sum(split.hold_out.values())
    if wanted == 0:
        return {}
    forbidden = excluded | {key for pair in islice(joined, split.keep_first) for key in _keys(pair)}
    tokenized = all(run.tokenized for run in joined.runs)
    salt = f"{split.seed} "

    def rank(pair: _Pair) -> bytes:
        return hashlib.blake2b((salt + sentence_key(pair.source)).encode(), digest_size=8).digest()

    pool_size = 4 * wanted + 1000
    while True:
        pool = heapq.nsmallest(pool_size, (pair for pair in joined if pair.tokenized == tokenized), key=rank)
        chosen = list(islice(_distinct_test_pairs(pool, forbidden), wanted))
        if len(chosen) == wanted:
            break
        if len(pool) < pool_size:
            kind = "pairs" if tokenized or not any(run.tokenized for run in joined.runs) else "raw pairs"
            problem = f"cannot hold out {wanted:,} pairs: the corpus has only {len(chosen):,} distinct, usable {kind}"
            raise InputError(f"{problem}; hold out fewer, or add text")
        pool_size *= 8
    remaining = iter(chosen)
    return {name: sorted(islice(remaining, count)) for name, count in split.hold_out.items()}


def _distinct_test_pairs(pool: list[_Pair], forbidden: set[str]) -> Iterator[_Pair]:
    """The usable pairs that share no sentence with an earlier one. Untranslated pairs come last."""
    seen = set(forbidden)
    for pair in sorted(filter(_is_usable_for_testing, pool), key=lambda pair: len(set(_keys(pair))) == 1):
        if seen.isdisjoint(keys := _keys(pair)):
            seen.update(keys)
            yield pair


def _is_usable_for_testing(pair: _Pair) -> bool:
    """Both sides have a letter, neither is a whole page, and their lengths could be those of a translation."""
    sides = pair.source.strip(), pair.target.strip()
    for side in sides:
        too_long = len(side) > _MAX_HELD_OUT_CHARACTERS or len(side.split()) > _MAX_HELD_OUT_WORDS
        if too_long or not any(map(str.isalpha, side)):
            return False
    # Chinese is short in characters and Burmese is long in bytes, so a pair passes if either measure is plausible.
    measures = [len(side) for side in sides], [len(side.encode()) for side in sides]
    return any(max(lengths) <= _MAX_LENGTH_RATIO * min(lengths) for lengths in measures)


def _write_training(
    joined: _JoinedCorpus, unwanted: set[str], split: HoldOutRequest, sources: BinaryIO, targets: BinaryIO
) -> list[_Run]:
    """Write the pairs that have no sentence whose key is `unwanted`."""
    pairs, runs, has_pair = iter(joined), [], False
    for run in joined.runs:
        kept = 0
        for pair in islice(pairs, run.lines):
            keys = _keys(pair)
            if pair.line <= split.keep_first or unwanted.isdisjoint(keys):
                sources.write(f"{pair.source}\n".encode())
                targets.write(f"{pair.target}\n".encode())
                kept, has_pair = kept + 1, has_pair or all(keys)
        runs.append(run._replace(lines=kept))
    if not has_pair:
        raise InputError("no pair is left for training; hold out or exclude fewer, or add text")
    held_out, training = sum(split.hold_out.values()), sum(run.lines for run in runs)
    removed = sum(run.lines for run in joined.runs) - training - held_out
    counts = f"{training:,} pairs for training, {held_out:,} held out"
    log.info("%s, and %s left out for sharing a held-out or excluded sentence", counts, f"{removed:,}")
    return runs


def _tokenized_ranges(runs: Iterable[_Run]) -> list[tuple[int, int]]:
    ranges: list[tuple[int, int]] = []
    end = 0
    for run in runs:
        first, end = end + 1, end + run.lines
        if run.tokenized and run.lines:
            if ranges and ranges[-1][1] == first - 1:
                first = ranges.pop()[0]
            ranges.append((first, end))
    return ranges
