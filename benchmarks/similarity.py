"""Word similarity beside its control: alignment F1 with real neighbours, with shuffled ones and with none.

The defaults were chosen on the odd lines of the gold links, so F1 is that of the even lines. Neighbours come from the
bitext alone. The time is that of training and aligning with known neighbours, over the time without similarity.
"""

import time
from pathlib import Path

from harness import SMTFLOW, argument_parser, measure, plain_copy, print_table, work_folder
from smtflow.align.aligner import align_bitext
from smtflow.align.io.gold import read_gold
from smtflow.align.method import word_classes_for
from smtflow.align.settings import AlignSettings
from smtflow.align.similarity.settings import NeighbourSearch
from smtflow.align.similarity.sharing import find_neighbours
from smtflow.metrics.alignment import LinkF1
from smtflow.text.corpus import Bitext, read_bitext

FOLDERS = {"zh": "gold-zh", "cs": "czech", "fr": "hansards"}
SMALL = [f"{corpus}:{preset}" for corpus in ("cs:1300", "zh:2600", "fr:1300") for preset in ("ibm4", "hmm", "default")]
LARGE = ["zh:20664:hmm", "zh:20664:default", "zh:9450:ibm4", "cs:12500:ibm4", "cs:12500:default"]
MOST_ENCODED_PAIRS = 2600


def whole_side(data: Path, language: str, side: str, folder: Path) -> Path:
    """The Chinese pairs with gold links are followed by news."""
    if language != "zh":
        return data / FOLDERS[language] / f"train.{side}.gz"
    if not (path := folder / f"zh.{side}").exists():
        options = ["-l", side, "--lower", "--no-escape", *["--segmenter", "auto"] * (side == "zh")]
        measure([*SMTFLOW, "tokenize", data / "news-zh" / f"train.{side}.gz", *options, "-o", path])
        path.write_bytes((data / "gold-zh" / f"train.{side}").read_bytes() + path.read_bytes())
    return path


def neighbour_files(bitext: Bitext, stem: Path, encoder: bool, threads: int) -> tuple[Path, Path]:
    source, target = (Path(f"{stem}.{'encoder' if encoder else 'counts'}.{side}") for side in ("source", "target"))
    for corpus, path in zip(bitext, (source, target), strict=True):
        if not path.exists():
            find_neighbours(corpus, NeighbourSearch(encoder=encoder), threads=threads).save(path)
    return source, target


def compare(case: str, data: Path, folder: Path, threads: int) -> list[object]:
    language, pairs, preset = case.split(":")
    sides = (plain_copy(whole_side(data, language, s, folder), folder / s, int(pairs)) for s in (language, "en"))
    bitext = read_bitext(*sides)
    gold, plain = read_gold(data / FOLDERS[language] / "gold.txt", bitext), AlignSettings(preset=preset)
    classes = word_classes_for(bitext.select(bitext.trainable(plain.max_length)), plain, threads)

    def scored(similarity: dict | None, encoder: bool = False) -> tuple[float, float]:
        files = neighbour_files(bitext, folder / f"{language}{pairs}", encoder, threads)
        settings, start = AlignSettings(preset=preset, similarity=similarity), time.process_time()
        links = align_bitext(bitext, settings, threads, classes=classes, neighbours=files).links
        seconds = time.process_time() - start
        return LinkF1().score(LinkF1().statistics(gold, links)[1::2].sum(axis=0)), seconds

    control, _ = scored({"shuffle": True})  # first, so that no kernel is loaded while the others are timed
    (without, plain_seconds), (counted, seconds) = scored(None), scored({})
    encoded = scored({}, encoder=True)[0] if int(pairs) <= MOST_ENCODED_PAIRS else ""
    return [case, without, control, counted, encoded, f"{seconds / plain_seconds:.2f}"]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("cases", nargs="*", default=SMALL + LARGE, help="each as LANGUAGE:PAIRS:PRESET")
    parser.add_argument("--neighbours", type=Path, help="keep the similar words in this folder, and use any there")
    arguments = parser.parse_args()
    with work_folder() as temporary:
        folder = arguments.neighbours or temporary
        rows = (compare(case, arguments.data, folder, arguments.threads) for case in arguments.cases)
        print_table(["Case", "Without", "Shuffled", "Counts", "Encoder", "CPU time ratio"], rows)


if __name__ == "__main__":
    main()
