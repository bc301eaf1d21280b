"""What a dictionary and a few gold links add to the default aligner.

It learns from the gold links of the first pairs. AER is that of the even lines after them, on which no constant
was chosen either.
"""

from pathlib import Path

import numpy as np

from harness import GOLD_CORPORA, argument_parser, print_table, work_folder
from smtflow.align.aligner import train_aligner
from smtflow.align.io.gold import GoldLinks, read_gold
from smtflow.align.settings import AlignSettings
from smtflow.metrics.alignment import score_links
from smtflow.text.corpus import read_bitext

GOLD_PAIRS = 50


def compare(corpus: str, dictionary: Path | None, data: Path, threads: int) -> list[object]:
    with work_folder() as work:
        bitext = read_bitext(*GOLD_CORPORA[corpus].copy_sides(data, work))
    gold = read_gold(GOLD_CORPORA[corpus].gold_file(data))
    held_out = np.arange(GOLD_PAIRS + 1, gold.sure.sentence_count, 2)

    def aer(settings: AlignSettings, known: GoldLinks | None = None) -> float:
        aligner, _ = train_aligner(bitext, settings, threads, gold=known)
        return score_links(gold.select(held_out), aligner.align_bitext(bitext.select(held_out), threads).links)["aer"]

    with_dictionary = aer(AlignSettings(dictionary=str(dictionary))) if dictionary else ""
    return [corpus, aer(AlignSettings()), aer(AlignSettings(), gold.select(np.arange(GOLD_PAIRS))), with_dictionary]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("corpora", nargs="+", metavar="CORPUS[=DICTIONARY]", help=", ".join(GOLD_CORPORA))
    options = parser.parse_args()
    named = (argument.partition("=") for argument in options.corpora)
    rows = [compare(corpus, Path(file) if file else None, options.data, options.threads) for corpus, _, file in named]
    print_table(["Corpus", "AER", f"With the links of {GOLD_PAIRS} pairs", "With the dictionary"], rows)


if __name__ == "__main__":
    main()
