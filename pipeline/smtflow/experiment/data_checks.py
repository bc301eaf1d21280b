"""Checks on an experiment's text: that its gold links fit the tokens, and that no held-out set is trained on."""

import itertools
from collections.abc import Mapping
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.text.formats.joining import sentence_key
from smtflow.text.formats.pairs import read_references
from smtflow.text.formats.plain import DEFAULT_READING, VERBATIM, Reading, read_lines

_DEV_SET = "the dev set"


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


def overlap_warnings(
    train: list[Path], monolingual: Mapping[Path, str], dev: list[Path], tests: Mapping[str, list[Path]]
) -> list[str]:
    """One for each dev or test set and each text that a system learns from, if they share sentences.

    A line counts if its source or any of its references is there, whatever its case and its spaces. `monolingual` gives
    each file's encoding, which is empty for UTF-8.
    """

    def keys_by_line(files: list[Path]) -> list[set[str]]:
        sides = [side for file in files for side in read_references(file)]
        return [keys for texts in zip(*sides, strict=False) if (keys := set(map(sentence_key, texts)) - {""})]

    held_out = {f"the test set '{name}'": keys_by_line(files) for name, files in tests.items()}
    held_out |= {_DEV_SET: keys_by_line(dev)} if dev else {}
    wanted = {key for lines in held_out.values() for keys in lines for key in keys}

    def found_in(files: list[Path], encoding: str = "") -> set[str]:
        lines = (line for file in files for line in read_lines(file, Reading(encoding or None)))
        return wanted.intersection(map(sentence_key, lines)) if wanted else set()

    found = {"the training data": found_in(train)}
    found |= {f"the monolingual text {file}": found_in([file], encoding) for file, encoding in monolingual.items()}
    found[_DEV_SET] = set().union(*held_out.get(_DEV_SET, []))
    warnings = []
    for (name, lines), (text, shared) in itertools.product(held_out.items(), found.items()):
        if name != text and (count := sum(not keys.isdisjoint(shared) for keys in lines)):
            warnings.append(f"{count} of the {len(lines)} sentences of {name} are also in {text}")
    return warnings
