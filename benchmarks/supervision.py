"""What a dictionary and a few gold links add to the default aligner.

It learns from the sure gold links of the first pairs. AER is that of the even lines after them, on which no constant
was chosen either.
"""

from pathlib import Path
from typing import Any

import numpy as np

import smtflow
from harness import GOLD_CORPORA, argument_parser, print_table
from smtflow.align.io.gold import read_gold
from smtflow.align.links import links_from_pairs
from smtflow.metrics.alignment import score_links

GOLD_PAIRS = 50


def compare(corpus: str, dictionary: Path | None, data: Path, threads: int) -> list[object]:
    pairs, gold = GOLD_CORPORA[corpus].pairs(data), read_gold(GOLD_CORPORA[corpus].gold_file(data))
    held_out = np.arange(GOLD_PAIRS + 1, gold.sure.sentence_count, 2)

    def aer(**supervision: Any) -> float:
        aligner = smtflow.Aligner.train(pairs, threads=threads, **supervision)
        links = links_from_pairs(list(aligner.align_many((pairs[line] for line in held_out), threads=threads)))
        return score_links(gold.select(held_out), links)["aer"]

    known = [gold.sure.pairs_of(line) for line in range(GOLD_PAIRS)]
    return [corpus, aer(), aer(gold=known), aer(dictionary=dictionary) if dictionary else ""]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("corpora", nargs="+", metavar="CORPUS[=DICTIONARY]", help=", ".join(GOLD_CORPORA))
    options = parser.parse_args()
    named = (argument.partition("=") for argument in options.corpora)
    rows = [compare(corpus, Path(file) if file else None, options.data, options.threads) for corpus, _, file in named]
    print_table(["Corpus", "AER", f"With the links of {GOLD_PAIRS} pairs", "With the dictionary"], rows)


if __name__ == "__main__":
    main()
