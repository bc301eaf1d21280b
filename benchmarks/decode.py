"""Decoding beside Moses and Moses2: a de→en test set, with tuned phrase and Hiero systems that all of them can read.

All decoders read the same moses.ini, ARPA file and text tables, which are filtered for the test set, and have the same
limits. A command's load time is that of translating one word; sentences a second leave it out.

For phrases, smtflow and Moses2 then also read their own binary models, unfiltered, as they would in production.
"""

import re
from pathlib import Path
from statistics import fmean

import sacrebleu
from xopen import xopen

from harness import SMTFLOW, Cost, Outcome, argument_parser, have, measure, plain_copy, print_table, work_folder
from smtflow.decode.moses.ini import read_config, write_config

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
            text = plain_copy(next(corpus.glob(f"{name}*")), folder / name, sentences if part == "test" else None)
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


def prepare_binary_models(folder: Path) -> None:
    """Write smtflow.ini and moses2.ini: the same phrase system, with all its rules, in each program's own formats."""
    measure([*SMTFLOW, "convert-lm", "lm.arpa", "-o", "lm.store"], cwd=folder)
    options = ["--lm", "lm.arpa", "--moses", "-o", "whole"]
    measure([*SMTFLOW, "extract", "train.de", "train.en", "links", *options], cwd=folder)
    ours = read_config(folder / "phrase/tuned.ini")
    write_config(ours, folder / "smtflow.ini")
    (folder / "smtflow.ini").write_text((folder / "smtflow.ini").read_text().replace("lm.arpa", "lm.store"))
    rules, orientations = (next(folder.glob(f"whole/{name}-table*")) for name in ("phrase", "reordering"))
    with xopen(rules) as rule_lines, xopen(orientations) as reordering_lines, (folder / "joined").open("w") as joined:
        for rule, reordering in zip(rule_lines, reordering_lines, strict=True):
            fields = [field.strip() for field in rule.split("|||")][:5]
            print(*fields, "", f"{{{{LexRO {reordering.split('|||')[2].strip()}}}}}", sep=" ||| ", file=joined)
    scores = ["--num-scores", len(fields[2].split()), "--num-lex-scores", 6, "--log-prob"]
    measure(["CreateProbingPT", "--input-pt", "joined", "--output-dir", "probing", *scores], cwd=folder)
    measure(["build_binary", "lm.arpa", "lm.bin"], cwd=folder)
    ini = (folder / "phrase/moses.ini").read_text().replace("lm.arpa", "lm.bin")
    ini = re.sub(r"PhraseDictionaryMemory(.*)path=\S+", rf"ProbingPT\1path={folder}/probing", ini)
    (folder / "moses2.ini").write_text(re.sub(r"(LexicalReordering .*)path=\S+", r"\1property-index=0", ini))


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
    runs = {name: (name, folder / grammar / "moses.ini") for name in ("smtflow", *filter(have, PEERS[grammar]))}
    if grammar == "phrase" and (folder / "moses2.ini").exists():
        runs |= {f"{name}, binary models": (name, folder / f"{name}.ini") for name in ("smtflow", "moses2")}
    references = (folder / "test.en").read_text("utf-8").splitlines()
    rows, outcomes = [], {}
    for name, (program, ini) in runs.items():
        flags = ["-f", ini, "-threads", threads, *limits.split()]
        decode(program, flags, folder / "word")  # compiles the kernels, and reads the files into the system's cache
        load = decode(program, flags, folder / "word")[0].seconds
        cost, scores, translations = decode(program, flags, folder / "test.de")
        bleu = sacrebleu.corpus_bleu(translations, [references], tokenize="none", force=True).score
        speed = [cost.seconds, cost.cpu_seconds, load, round(len(scores) / max(cost.seconds - load, 0.01))]
        rows.append([name, *speed, f"{fmean(scores):.4f}", f"{bleu:.2f}", round(cost.peak_mb)])
        outcomes[name] = Outcome(cost, f"score {fmean(scores):.4f}")
    header = ["Seconds", "CPU seconds", "Load seconds", "Sentences a second", "Mean score", "BLEU", "Peak MB"]
    print_table([title, *header], rows)
    return outcomes


def compare(
    searches: list[str], corpus: Path, sentences: int | None, threads: int, keep: Path | None = None
) -> dict[str, dict[str, Outcome]]:
    """By search, then by program."""
    with work_folder(keep) as folder:
        prepare_text(corpus, sentences, folder)
        for grammar in {SEARCHES[search][0] for search in searches}:
            prepare_system(grammar, folder)
            if grammar == "phrase" and have("moses2", "CreateProbingPT", "build_binary"):
                prepare_binary_models(folder)
        return {search: compare_search(search, threads, folder) for search in searches}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--search", choices=list(SEARCHES), nargs="+", default=list(SEARCHES), help="only these")
    parser.add_argument("--sentences", type=int, help="only the first sentences of the test set")
    parser.add_argument("--corpus", choices=["news-de", "multi30k"], default="news-de")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the models")
    arguments = parser.parse_args()
    compare(arguments.search, arguments.data / arguments.corpus, arguments.sentences, arguments.threads, arguments.keep)


if __name__ == "__main__":
    main()
