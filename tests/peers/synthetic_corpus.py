"""Writes the synthetic text that the peers were run on: `python synthetic_corpus.py FOLDER`.

Both languages are invented, though the files end in .de and .en. The source puts adjectives after their noun and often
the verb last, and negates with two words. Some words are unaligned, some are translated by two, some are escaped as
Moses does it, and most are rare. A few links are dropped or wrong, so that one phrase pair has several alignments.
"""

import random
import sys
from pathlib import Path

TRAINING_PAIRS, TEST_PAIRS, SCORED_LINES = 220, 100, 40

Unit = tuple[list[str], list[str]]
"""Source words and target words, all aligned to each other. One side may be empty."""
Phrase = tuple[list[Unit], list[Unit]]
"""The same units in source order and in target order."""

rng = random.Random(1)


def invented_word(consonants: str, vowels: str) -> str:
    return "".join(rng.choice(consonants) + rng.choice(vowels) for _ in range(rng.randint(2, 3)))


def invented_lexicon(size: int) -> list[tuple[str, list[str]]]:
    """Source words with up to three translations, of which some are two words long."""
    targets = [invented_word("bdhlmnpsw", "aeio") for _ in range(size)]
    targets += [f"{rng.choice(targets)} {rng.choice(targets)}" for _ in range(size // 6)]
    return [(invented_word("fgkrtvzß", "auäö"), rng.sample(targets, rng.randint(1, 3))) for _ in range(size)]


NOUNS, VERBS, ADJECTIVES, PREPOSITIONS = map(invented_lexicon, (90, 25, 20, 5))


def zipf_choice(items: list):
    return rng.choices(items, [1 / rank**1.2 for rank in range(1, len(items) + 1)])[0]


def unit(source: str, target: str) -> Phrase:
    units = [(source.split(), target.split())]
    return units, units


def word(lexicon: list[tuple[str, list[str]]]) -> Phrase:
    source, targets = zipf_choice(lexicon)
    return unit(source, zipf_choice(targets))


def joined(parts: list[Phrase], source_order: list[int] | None = None) -> Phrase:
    """`parts` are in target order."""
    source = [each for index in source_order or range(len(parts)) for each in parts[index][0]]
    return source, [each for part in parts for each in part[1]]


def noun_phrase() -> Phrase:
    phrase = word(NOUNS)
    if rng.random() < 0.3:
        phrase = joined([word(ADJECTIVES), phrase], [1, 0])
    if rng.random() < 0.08:
        phrase = joined([word(NOUNS), unit("vo", "&apos;s"), phrase], [2, 1, 0])
    if rng.random() < 0.05:
        phrase = joined([unit("&quot;", "&quot;"), phrase, unit("&quot;", "&quot;")])
    if rng.random() < 0.5:
        phrase = joined([unit(*rng.choice([("", "ta"), ("ku", "ta"), ("ku", ""), ("ö", "an")])), phrase])
    if rng.random() < 0.05:
        phrase = joined([phrase, unit(*rng.choice([("&amp;", "&amp;"), ("&#124;", "or")])), word(NOUNS)])
    return phrase


def sentence_pair() -> tuple[str, str, str]:
    verb = word(VERBS)
    if rng.random() < 0.15:
        verb = joined([unit("nä", "no"), verb, unit("pu", "")])
    clause = joined([noun_phrase(), verb, noun_phrase()], [0, 2, 1] if rng.random() < 0.5 else None)
    if rng.random() < 0.4:
        clause = joined([clause, joined([word(PREPOSITIONS), noun_phrase()])], [1, 0] if rng.random() < 0.3 else None)
    sides = joined([clause, unit(".", ".")]) if rng.random() < 0.8 else clause
    words = [[(id(each), token) for each in units for token in each[side]] for side, units in enumerate(sides)]
    links = {
        (i, j)
        for i, (source_unit, _) in enumerate(words[0])
        for j, (target_unit, _) in enumerate(words[1])
        if rng.random() < (0.95 if source_unit == target_unit else 0.04 if abs(i - j) < 2 else 0)
    }
    source, target = (" ".join(token for _, token in side) for side in words)
    return source, target, " ".join(f"{i}-{j}" for i, j in sorted(links))


def raw_variant(line: str) -> str:
    """The sentence as another translator might write it, with capitals, numbers and unsplit punctuation."""
    words = [zipf_choice(NOUNS)[1][0] if rng.random() < 0.12 else each for each in line.split() if rng.random() < 0.93]
    words = [each.capitalize() if each.isalpha() and rng.random() < 0.1 else each for each in words]
    words.insert(len(words) // 2, rng.choice(["", "", "1,250.5", "(3-4)", "so-so,", "50%"]))
    text = " ".join(filter(None, words)).replace(" &apos;", "'").replace("&quot;", '"').replace(" .", ".")
    return text.replace("&amp;", "&").replace("&#124;", "|")


def write_lines(path: Path, lines) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def main(folder: Path) -> None:
    training, test = ([sentence_pair() for _ in range(count)] for count in (TRAINING_PAIRS, TEST_PAIRS))
    for column, ending in enumerate(("de", "en", "links")):
        write_lines(folder / f"corpus/train.{ending}", (pair[column] for pair in training))
    for column, ending in enumerate(("de", "en")):
        write_lines(folder / f"corpus/input.{ending}", (pair[column] for pair in test))
    for number in range(4):
        write_lines(folder / f"metrics/translation{number}.en", (raw_variant(pair[1]) for pair in test[:SCORED_LINES]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
