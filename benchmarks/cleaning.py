"""How many planted faults `smtflow clean` finds, and how many of the other pairs it drops.

In the first 4,000 pairs of each corpus (its training text, then its dev and test sets), 5% of the pairs are spoilt, in
equal numbers: one side is a copy of the other, is in a third language, is cut to 30 to 70% of its words, or is that of
a random pair. The other pairs have faults of their own, so not every one of them that is dropped is a loss.

    python benchmarks/cleaning.py --data FOLDER [--corpora hausa,fon] [--seed 1]
"""

import random
from pathlib import Path
from typing import NamedTuple

from xopen import xopen

from harness import SMTFLOW, argument_parser, measure, print_table, work_folder

PAIRS, SHARE = 4000, 0.05
FAULTS = ("copy", "wrong language", "cut off", "misaligned")


class NewsCorpus(NamedTuple):
    folder: str
    languages: tuple[str, str]
    third: str
    """The corpus whose target side gives the wrong language."""
    skipped: int = 0

    def pairs(self, data: Path) -> list[list[str]]:
        sides = []
        for language in self.languages:
            files = [next((data / self.folder).glob(f"{part}.{language}*")) for part in ("train", "dev", "test")]
            sides.append(b"".join(xopen(file, "rb").read() for file in files).decode().split("\n")[:-1])
        return list(map(list, zip(*sides, strict=True)))[self.skipped :][:PAIRS]


CORPORA = {
    "hausa": NewsCorpus("mafand/en-hau", ("en", "hau"), "setswana"),
    "fon": NewsCorpus("mafand/fr-fon", ("fr", "fon"), "hausa"),
    "setswana": NewsCorpus("mafand/en-tsn", ("en", "tsn"), "hausa"),
    "setswana-in-step": NewsCorpus("mafand/en-tsn", ("en", "tsn"), "hausa", skipped=900),
    "finnish": NewsCorpus("news-fi", ("en", "fi"), "german"),
    "german": NewsCorpus("news-de", ("en", "de"), "finnish"),
    "chinese": NewsCorpus("news-zh", ("zh", "en"), "german"),
}


def plant(pairs: list[list[str]], foreign: list[str], chance: random.Random) -> dict[int, str]:
    """Spoil some pairs in place, and return each one's fault by its line."""
    planted, original = {}, [list(pair) for pair in pairs]
    for number, row in enumerate(chance.sample(range(len(pairs)), int(SHARE * len(pairs)))):
        fault, side = FAULTS[number % len(FAULTS)], int(chance.random() < 0.75)
        words = original[row][side].split()
        units, space = (words, " ") if len(words) > 3 else (list(original[row][side]), "")
        pairs[row][side] = {
            "copy": original[row][1 - side],
            "wrong language": chance.choice(foreign),
            "cut off": space.join(units[: max(1, round(len(units) * chance.uniform(0.3, 0.7)))]),
            "misaligned": chance.choice(original)[side],
        }[fault]
        planted[row + 1] = fault
    return planted


def row_for(name: str, data: Path, seed: int, threads: int) -> list[object]:
    corpus = CORPORA[name]
    pairs = corpus.pairs(data)
    planted = plant(pairs, [target for _, target in CORPORA[corpus.third].pairs(data)], random.Random(seed))
    with work_folder() as work:
        for side, lines in zip("st", zip(*pairs, strict=True), strict=True):
            (work / side).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        outputs = ["--source-output", "kept.s", "--target-output", "kept.t", "--rejected", "rejected"]
        cost = measure([*SMTFLOW, "clean", "s", "t", *outputs, "--threads", threads], cwd=work)
        rows = (line.split("\t") for line in (work / "rejected").read_text("utf-8").split("\n")[:-1])
        dropped = {int(line): reason for line, reason, *_ in rows}
    found = planted.keys() & dropped.keys()
    by_fault = [100 * sum(planted[line] == fault for line in found) * len(FAULTS) / len(planted) for fault in FAULTS]
    lost = 100 * (len(dropped) - len(found)) / (len(pairs) - len(planted))
    right_reason = 100 * sum(planted[line] == dropped[line] for line in found) / len(found)
    return [name, 100 * len(found) / len(planted), lost, *by_fault, right_reason, cost.cpu_seconds]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpora", default=",".join(CORPORA))
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rows = [row_for(name, arguments.data, arguments.seed, arguments.threads) for name in arguments.corpora.split(",")]
    print_table(["Corpus", "Found %", "Others dropped %", *FAULTS, "Right reason %", "CPU s"], rows)


if __name__ == "__main__":
    main()
