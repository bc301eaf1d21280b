"""What the use of Numba's private classes gains: compiling, starting and running, with and without them."""

import os
from pathlib import Path

from harness import SMTFLOW, argument_parser, measure, plain_copy, print_table, work_folder

STAGES = {
    "align": "align de en -o links",
    "lm": "lm en -o lm.arpa",
    "extract": "extract de en links --lm lm.arpa -o .",
    "decode": "decode -f decoder.ini -i test -o out",
}
TINY, PAIRS, TEST_SENTENCES = 20, 10_000, 100


def cpu_seconds(corpus: Path, pairs: int, sentences: int, folder: Path) -> list[float]:
    """Of each stage, on one thread."""
    for language in ("de", "en"):
        plain_copy(corpus / f"train.{language}.gz", folder / language, pairs)
    plain_copy(corpus / "test.de.gz", folder / "test", sentences)
    commands = ([*SMTFLOW, *command.split(), "--threads", 1] for command in STAGES.values())
    return [measure(command, cwd=folder).cpu_seconds for command in commands]


def main() -> None:
    corpus = argument_parser(__doc__).parse_args().data / "multi30k"
    rows = []
    for interface in ("private", "public"):
        with work_folder() as folder:
            os.environ.update(SMTFLOW_CACHE=str(folder / "cache"), SMTFLOW_PUBLIC_NUMBA=str(int(interface == "public")))
            rows.append([f"First run, {TINY} pairs", interface, *cpu_seconds(corpus, TINY, 1, folder)])
            rows.append([f"Later run, {TINY} pairs", interface, *cpu_seconds(corpus, TINY, 1, folder)])
            rows.append([f"Later run, {PAIRS:,} pairs", interface, *cpu_seconds(corpus, PAIRS, TEST_SENTENCES, folder)])
    print_table(["CPU seconds", "Numba's interface", *STAGES], sorted(rows, key=lambda row: row[0]))


if __name__ == "__main__":
    main()
