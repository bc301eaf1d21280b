"""Extraction and scoring beside steps 4 to 7 of Moses's train-model.perl: phrases on Hansards, Hiero on Multi30k.

Both read the same tokenized text and links, smooth by Good-Turing, and write compressed text tables. smtflow is also
timed writing only its store, which is all that an experiment needs.
"""

import gzip
import shutil
from pathlib import Path

from harness import SMTFLOW, Cost, Outcome, argument_parser, have, measure, plain_copy, print_table, work_folder

TASKS = {"phrase": ("hansards", "fr"), "hiero": ("multi30k", "de")}
MOSES_OPTIONS = {"phrase": "-reordering msd-bidirectional-fe", "hiero": "-hierarchical -glue-grammar"}
TABLES = {"phrase": "phrase-table.gz", "hiero": "rule-table.gz"}


def prepare(corpus: Path, language: str, lines: int | None, folder: Path) -> None:
    """Write corpus.f, corpus.e and aligned.links, under the names that Moses expects."""
    for side, code in (("f", language), ("e", "en")):
        text = plain_copy(corpus / f"train.{code}.gz", folder / f"corpus.{side}", lines)
        if corpus.name == "multi30k":
            measure([*SMTFLOW, "tokenize", text, "--language", code, "--lower", "-o", text])
        else:
            text.write_bytes(text.read_bytes().replace(b"|", b"&#124;").replace(b"[", b"&#91;"))
    measure([*SMTFLOW, "align", "corpus.f", "corpus.e", "--preset", "hmm", "-o", "aligned.links"], cwd=folder)


def run_smtflow(grammar: str, threads: int, folder: Path, *options: str) -> Cost:
    files = ["corpus.f", "corpus.e", "aligned.links", "-o", "smtflow"]
    return measure([*SMTFLOW, "extract", *files, "--grammar", grammar, "--threads", threads, *options], cwd=folder)


def run_moses(grammar: str, threads: int, folder: Path) -> Cost:
    files = "-root-dir moses -corpus corpus -f f -e e -alignment-file aligned -alignment links"
    steps = f"-first-step 4 -last-step 7 -score-options=--GoodTuring -cores {threads} -parallel -sort-buffer-size 1G"
    (folder / "moses/model").mkdir(parents=True)
    return measure(f"train-model.perl {files} {steps} {MOSES_OPTIONS[grammar]}", cwd=folder)


def count_rules(table: Path) -> int:
    with gzip.open(table) as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 24), b""))


def compare(grammar: str, data: Path, lines: int | None, threads: int) -> dict[str, Outcome]:
    name, language = TASKS[grammar]
    with work_folder() as folder:
        prepare(data / name, language, 100, folder)
        run_smtflow(grammar, threads, folder, "--moses")  # compiles the kernels
        shutil.rmtree(folder / "smtflow")
        prepare(data / name, language, lines, folder)
        store_only = run_smtflow(grammar, threads, folder)
        with_tables = run_smtflow(grammar, threads, folder, "--moses")
        rules = count_rules(folder / "smtflow" / TABLES[grammar])
        results = [("smtflow, store only", store_only, rules), ("smtflow --moses", with_tables, rules)]
        moses = run_moses(grammar, threads, folder) if have("train-model.perl") else None
        if moses:
            results.append(("train-model.perl", moses, count_rules(folder / "moses/model" / TABLES[grammar])))
    rows = [[program, f"{count:,}", *cost[:2], round(cost.peak_mb)] for program, cost, count in results]
    print_table([f"{grammar}, {name}", "Rules", "Seconds", "CPU seconds", "Peak MB"], rows)
    return {program: Outcome(cost, f"{count:,} rules") for program, cost, count in results}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--grammar", choices=list(TASKS), help="only this one")
    parser.add_argument("--lines", type=int, help="only the first pairs of each corpus")
    arguments = parser.parse_args()
    for grammar in [arguments.grammar] if arguments.grammar else TASKS:
        compare(grammar, arguments.data, arguments.lines, arguments.threads)


if __name__ == "__main__":
    main()
