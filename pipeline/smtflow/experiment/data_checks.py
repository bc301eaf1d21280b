"""Checks on an experiment's text: that its gold links fit the tokens, and that its test sets are not trained on."""

import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.text.formats.plain import DEFAULT_READING, VERBATIM, read_lines


def check_gold_links(
    gold: Path, raw: tuple[Path, Path], prepared: tuple[Path, Path], one_based: bool, swapped: bool
) -> None:
    """The links must fit the words as they stand in the raw files, and preparing the text must keep those words."""
    from smtflow.align.io.gold import read_gold
    from smtflow.text.corpus import Bitext, Corpus

    count = read_gold(gold, None, one_based, swapped).sure.sentence_count
    sides = []
    for raw_path, prepared_path in zip(raw, prepared, strict=True):
        lines = list(itertools.islice(read_lines(raw_path, DEFAULT_READING), count))
        for number, (line, tokens) in enumerate(zip(lines, read_lines(prepared_path, VERBATIM), strict=False), 1):
            if len(line.split()) != len(tokens.split()):
                problem = f"tokenizing changes its words, so the links in {gold} would no longer fit"
                remedy = "mark the corpus `tokenized: true`, or set text.tokenize to false"
                raise InputError(f"{problem}; {remedy}", raw_path, number)
        sides.append(Corpus.from_lines(lines))
    read_gold(gold, Bitext(*sides), one_based, swapped)


def overlap_warnings(train: Path, tests: Mapping[str, Path]) -> list[str]:
    """One for each test set that has source sentences of the training text."""

    def sentences(path: Path) -> Iterator[str]:
        return filter(None, (" ".join(line.split()) for line in read_lines(path, DEFAULT_READING)))

    tested = {name: list(sentences(path)) for name, path in tests.items()}
    in_training = set().union(*tested.values()).intersection(sentences(train)) if tests else set()
    counts = {name: sum(sentence in in_training for sentence in lines) for name, lines in tested.items()}
    return [
        f"{count} of the {len(tested[name])} sentences of the test set '{name}' are also in the training data"
        for name, count in counts.items()
        if count
    ]
