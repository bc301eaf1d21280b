"""Word similarity on Hansards: alignment F1 with and without it, by word frequency, and what it costs.

The bitext is the first 10,447 pairs, or an eighth of them. Similar words are learnt from all of Hansards.
"""

from pathlib import Path

from harness import SMTFLOW, argument_parser, measure, plain_copy, print_table, work_folder
from smtflow.align.io.gold import read_gold
from smtflow.align.links import read_links
from smtflow.metrics.alignment import describe_links
from smtflow.text.corpus import read_bitext

LANGUAGES = ("fr", "en")
PAIRS = (10_447 // 8, 10_447)
PRESETS = ("ibm4", "default")


def learn_neighbours(corpus: Path, paths: list[Path], threads: int) -> None:
    rows = []
    for language, path in zip(LANGUAGES, paths, strict=True):
        if not path.exists():
            command = [*SMTFLOW, "similarity", corpus / f"train.{language}.gz", "-o", path, "--threads", threads]
            rows.append([language, *measure(command)])
    if rows:
        print_table(["Finding similar words", "Seconds", "CPU seconds", "Peak MB"], rows)


def compare(corpus: Path, neighbours: list[Path], folder: Path, threads: int) -> None:
    similarity = ["--source-neighbours", neighbours[0], "--target-neighbours", neighbours[1]]
    for pairs in PAIRS:
        rows = []
        sides = [plain_copy(corpus / f"train.{language}.gz", folder / language, pairs) for language in LANGUAGES]
        bitext = read_bitext(*sides)
        gold = read_gold(corpus / "gold.txt", bitext)
        for preset in PRESETS:
            command = [*SMTFLOW, "align", *sides, "--preset", preset, "--threads", threads, "-o", folder / "links"]
            if pairs == PAIRS[0]:
                measure([*command, *similarity])  # compiles the kernels
            for name, options in ((preset, []), (f"{preset} + similarity", similarity)):
                cost = measure([*command, *options])
                found = describe_links(read_links(folder / "links", bitext), bitext, gold)
                bins = [f"{entry['least']}–{entry['most'] or ''}" for entry in found["f1_by_frequency"]]
                by_frequency = [entry["f1"] for entry in found["f1_by_frequency"]]
                rows.append([name, cost.seconds, cost.cpu_seconds, found["aer"], found["f1"], *by_frequency])
        print_table([f"{pairs:,} pairs", "Seconds", "CPU seconds", "AER", "F1", *bins], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "--neighbours", type=Path, help="keep the similar words in this folder, and use any that are there"
    )
    arguments = parser.parse_args()
    with work_folder() as folder:
        neighbours = [(arguments.neighbours or folder) / f"hansards.{language}.similar" for language in LANGUAGES]
        learn_neighbours(arguments.data / "hansards", neighbours, arguments.threads)
        compare(arguments.data / "hansards", neighbours, folder, arguments.threads)


if __name__ == "__main__":
    main()
