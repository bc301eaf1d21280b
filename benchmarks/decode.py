"""Decoding beside Moses and Moses2: the Multi30k de→en test set, with tuned phrase and Hiero systems.

All decoders read the same moses.ini, ARPA file and text tables, which are filtered for the test set, and have the same
limits. A command's load time is that of translating one word; sentences a second leave it out.
"""

from pathlib import Path
from statistics import fmean

import sacrebleu

from harness import SMTFLOW, Cost, Outcome, argument_parser, have, measure, plain_copy, print_table, work_folder
from smtflow.decode.moses.ini_reading import read_config
from smtflow.decode.moses.ini_writing import write_config

SEARCHES = {
    "stack": ("phrase", "Phrases, stacks of 200", "-search-algorithm 0 -stack 200"),
    "cube1000": ("phrase", "Phrases, pop limit 1,000", "-search-algorithm 1 -cube-pruning-pop-limit 1000"),
    "cube400": ("phrase", "Phrases, pop limit 400", "-search-algorithm 1 -cube-pruning-pop-limit 400"),
    "hiero": ("hiero", "Hiero, pop limit 1,000", "-cube-pruning-pop-limit 1000"),
}
PEERS = {"phrase": ("moses", "moses2"), "hiero": ("moses",)}  # Moses2 reads hierarchical rules only as binary tables


def prepare_text(corpus: Path, sentences: int | None, folder: Path) -> None:
    for part in ("train", "dev", "test"):
        for language in ("de", "en"):
            name = f"{part}.{language}"
            text = plain_copy(corpus / f"{name}.gz", folder / name, sentences if part == "test" else None)
            measure([*SMTFLOW, "tokenize", text, "--language", language, "--lower", "-o", text])
    (folder / "word").write_text("ein\n")
    measure([*SMTFLOW, "align", "train.de", "train.en", "--preset", "hmm", "-o", "links"], cwd=folder)
    measure([*SMTFLOW, "lm", "train.en", "--order", "5", "-o", "lm.arpa"], cwd=folder)


def prepare_system(grammar: str, folder: Path) -> None:
    """Write GRAMMAR/moses.ini with tuned weights."""
    options = ["--grammar", grammar, "--lm", "lm.arpa", "--moses", "--only-for", "test.de", "-o", grammar]
    measure([*SMTFLOW, "extract", "train.de", "train.en", "links", *options], cwd=folder)
    tuned, ini = folder / grammar / "tuned.ini", folder / grammar / "moses.ini"
    measure([*SMTFLOW, "tune", "dev.de", "--ref", "dev.en", "-f", f"{grammar}/decoder.ini", "-o", tuned], cwd=folder)
    write_config(read_config(ini).with_weights(read_config(tuned).layout.weights), ini)


def decode(program: str, flags: list[object], text: Path) -> tuple[Cost, list[float], list[str]]:
    """The cost of translating `text`, and each sentence's model score and translation."""
    output = text.with_name("output")
    if program == "smtflow":
        cost = measure([*SMTFLOW, "decode", *flags, "-n-best-list", "-", 1], stdin=text, stdout=output)
        fields = [line.split("|||") for line in output.read_text("utf-8").splitlines()]
        return cost, [float(each[3]) for each in fields], [each[1].strip() for each in fields]
    # An n-best list would slow the peers down.
    cost = measure([program, *flags, "-output-hypo-score"], stdin=text, stdout=output)
    fields = [line.split() for line in output.read_text("utf-8").splitlines()]
    return cost, [float(each[0]) for each in fields], [" ".join(each[1:]) for each in fields]


def compare_search(search: str, threads: int, folder: Path) -> dict[str, Outcome]:
    grammar, title, limits = SEARCHES[search]
    flags = ["-f", folder / grammar / "moses.ini", "-threads", threads, *limits.split()]
    references = (folder / "test.en").read_text("utf-8").splitlines()
    decode("smtflow", flags, folder / "word")  # compiles the kernels
    rows, outcomes = [], {}
    for program in ("smtflow", *filter(have, PEERS[grammar])):
        load = decode(program, flags, folder / "word")[0].seconds
        cost, scores, translations = decode(program, flags, folder / "test.de")
        bleu = sacrebleu.corpus_bleu(translations, [references], tokenize="none", force=True).score
        speed = [cost.seconds, cost.cpu_seconds, load, round(len(scores) / max(cost.seconds - load, 0.01))]
        rows.append([program, *speed, f"{fmean(scores):.4f}", f"{bleu:.2f}", round(cost.peak_mb)])
        outcomes[program] = Outcome(cost, f"score {fmean(scores):.4f}")
    header = ["Seconds", "CPU seconds", "Load seconds", "Sentences a second", "Mean score", "BLEU", "Peak MB"]
    print_table([title, *header], rows)
    return outcomes


def compare(searches: list[str], data: Path, sentences: int | None, threads: int) -> dict[str, dict[str, Outcome]]:
    """By search, then by program."""
    with work_folder() as folder:
        prepare_text(data / "multi30k", sentences, folder)
        for grammar in {SEARCHES[search][0] for search in searches}:
            prepare_system(grammar, folder)
        return {search: compare_search(search, threads, folder) for search in searches}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--search", choices=list(SEARCHES), nargs="+", default=list(SEARCHES), help="only these")
    parser.add_argument("--sentences", type=int, help="only the first sentences of the test set")
    arguments = parser.parse_args()
    compare(arguments.search, arguments.data, arguments.sentences, arguments.threads)


if __name__ == "__main__":
    main()
