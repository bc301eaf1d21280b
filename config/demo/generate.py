"""Writes the demo's synthetic corpus: two invented languages, and the true links between their words.

The source puts its verb last, adjectives after nouns and postpositions after their phrase; it inflects nouns and
adjectives for case and number, and has no articles. The target is subject-verb-object with articles and prepositions.
Words follow Zipf's law, so many are rare; some have two translations, and some translations have two words.

    python generate.py FOLDER
"""

import itertools
import random
import sys
from pathlib import Path
from typing import NamedTuple

SEED = 2012
SIZES = {"train": 2000, "dev": 200, "test": 300}
GOLD_LINES = 300
ENDINGS = {"subject": ("", "it"), "object": ("an", "un"), "oblique": ("el", "or")}


class Word(NamedTuple):
    text: str
    concept: int | None
    """Words of the two sides are linked if they stand for the same thing in the sentence."""


class Phrase(NamedTuple):
    source: list[Word]
    target: list[Word]


class Generator:
    def __init__(self) -> None:
        self.random = random.Random(SEED)
        self.used = {"ta", "o", "ne", "ha"}
        self.concepts = itertools.count()
        sizes = {"noun": 900, "verb": 250, "adjective": 200, "adposition": 8}
        self.lexicon = {kind: [self.new_entry() for _ in range(size)] for kind, size in sizes.items()}

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def new_word(self, consonants: str, vowels: str) -> str:
        while True:
            letters = (consonants, vowels) * (3 if self.chance(0.4) else 2)
            word = "".join(choices[int(self.random.random() * len(choices))] for choices in letters)
            if word not in self.used:
                self.used.add(word)
                return word

    def new_entry(self) -> tuple[str, list[str]]:
        """A source stem and its one or two translations."""
        translations = [
            " ".join(self.new_word("bdflmnprw", "aeio") for _ in range(2 if self.chance(0.08) else 1))
            for _ in range(2 if self.chance(0.25) else 1)
        ]
        return self.new_word("kstvzhgj", "aiuy")[:-1], translations

    def draw(self, kind: str, source_ending: str = "", target_ending: str = "") -> Phrase:
        entries = self.lexicon[kind]
        stem, translations = entries[int((len(entries) + 1) ** self.random.random()) - 1]
        translation = translations[-1 if self.chance(0.3) else 0] + target_ending
        concept = next(self.concepts)
        return Phrase([Word(stem + source_ending, concept)], [Word(word, concept) for word in translation.split()])

    def noun_phrase(self, case: str) -> Phrase:
        plural = self.chance(0.3)
        source, target = self.draw("noun", ENDINGS[case][plural], "s" if plural else "")
        while self.chance(0.3):
            adjective = self.draw("adjective", ENDINGS[case][plural])
            source, target = source + adjective.source, adjective.target + target
        if not plural or self.chance(0.5):
            target = [Word("ta" if plural or self.chance(0.8) else "o", None), *target]
        return Phrase(source, target)

    def clause(self) -> Phrase:
        source, target = self.noun_phrase("subject")
        past = self.chance(0.4)
        verb = self.draw("verb", "esh" if past else "em", "d" if past else "")
        target = target + verb.target
        if self.chance(0.8):
            thing = self.noun_phrase("object")
            source, target = source + thing.source, target + thing.target
        if self.chance(0.5):
            place, adposition = self.noun_phrase("oblique"), self.draw("adposition")
            source, target = source + place.source + adposition.source, target + adposition.target + place.target
        return Phrase(source + verb.source, target)

    def sentence(self) -> Phrase:
        source, target = self.clause()
        if self.chance(0.25):
            second, conjunction = self.clause(), next(self.concepts)
            source = [*source, Word("ha", conjunction), *second.source]
            target = [*target, Word("ne", conjunction), *second.target]
        stop = Word(".", next(self.concepts))
        return Phrase([*source, stop], [*target, stop])


def text_of(words: list[Word]) -> str:
    return " ".join(word.text for word in words)


def links_of(pair: Phrase) -> str:
    return " ".join(
        f"{i}-{j}"
        for i, source in enumerate(pair.source)
        for j, target in enumerate(pair.target)
        if source.concept == target.concept
    )


def write_corpus(folder: Path) -> None:
    generator = Generator()
    for name, size in SIZES.items():
        pairs = [generator.sentence() for _ in range(size)]
        (folder / f"{name}.src").write_text("".join(text_of(pair.source) + "\n" for pair in pairs))
        (folder / f"{name}.trg").write_text("".join(text_of(pair.target) + "\n" for pair in pairs))
        if name == "train":
            (folder / "true.links").write_text("".join(links_of(pair) + "\n" for pair in pairs[:GOLD_LINES]))


if __name__ == "__main__":
    write_corpus(Path(sys.argv[1]))
