"""Writes the synthetic text that the release's files were trained on, into the working folder.

It is the demo's pair of invented languages with a small lexicon, made to look raw: with capitals, names, attached
punctuation, and the kinds of word that a later tokenizer might split differently.
"""

import runpy
from pathlib import Path

DEMO = runpy.run_path(str(Path(__file__).parents[2] / "config" / "demo" / "generate.py"))
SIZES = {"train": 150, "dev": 12, "test": 14}
LEXICON_SIZES = {"noun": 14, "verb": 6, "adjective": 5, "adposition": 2}
OPENINGS = [
    ("EU:n", "Unio's"),
    ("İzmir IŞIK", "Zemir McRafe"),
    ("l’ázu", "don’t"),
    ("https://example.org/ki?a=1", "webo"),
    ("%(tik)s", "namo"),
    ("E-Kasi & Zu", "E-Mabo & Pe"),
    ("3,5 % [x] |", "3.5% [y] |"),
]


def raw_pair(number, pair):
    source, target = (DEMO["text_of"](side[:-1]) for side in pair)
    source, target = source.replace(" ha ", ", ha "), target.replace(" ne ", ", ne ")
    if number % 2:
        before_source, before_target = OPENINGS[number // 2 % len(OPENINGS)]
        source, target = f"{before_source} {source}", f"{before_target} {target}"
    else:
        source, target = source.capitalize(), target.capitalize()
    stop = "?" if number % 5 == 0 else "."
    return (f'"{source}{stop}"', f'"{target}{stop}"') if number % 6 == 0 else (source + stop, target + stop)


def unsegmented(words, codes):
    """Two Han characters for each word, and no spaces."""
    numbers = (codes.setdefault(word.text, len(codes)) for word in words[:-1])
    return "".join(chr(0x4E00 + number) + chr(0x5B50 + number % 3) for number in numbers) + "。"


def main():
    generator, codes = DEMO["Generator"](), {}
    generator.lexicon = {kind: entries[: LEXICON_SIZES[kind]] for kind, entries in generator.lexicon.items()}
    for name, size in SIZES.items():
        pairs = [generator.sentence() for _ in range(size)]
        source, target = zip(*(raw_pair(number, pair) for number, pair in enumerate(pairs)), strict=True)
        sides = {"src": source, "trg": target, "han": [unsegmented(pair.source, codes) for pair in pairs]}
        for suffix, lines in sides.items():
            Path(f"{name}.{suffix}").write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


if __name__ == "__main__":
    main()
