"""Raw text to BLEU for one phrase system: `smtflow run` with its defaults, beside the Moses recipe.

The recipe is that of Moses's manual: its tokenizer, lower case, pairs of up to 80 words, MGIZA++, grow-diag-final-and,
Good-Turing smoothing, lexicalized reordering, a 5-gram LM, filtered tables, and up to 8 rounds of batch MIRA.
"""

import json
import shutil
from pathlib import Path

import sacrebleu

from harness import SMTFLOW, Cost, Outcome, argument_parser, have, measure, plain_copy, print_table, total, work_folder

CORPORA = {"multi30k": ("de", True), "tanaka": ("ja", False), "hansards": ("fr", False)}
"""The source language of each, and whether its text is raw."""
PARTS = ("train", "dev", "test")
PEERS = (
    "moses",
    "mgiza",
    "lmplz",
    "train-model.perl",
    "mert-moses.pl",
    "filter-model-given-input.pl",
    "tokenizer.perl",
)


def copy_corpus(corpus: Path, source: str, folder: Path) -> None:
    for part in PARTS:
        for language in (source, "en"):
            path = corpus / f"{part}.{language}"
            plain_copy(path if path.exists() else path.with_name(f"{path.name}.gz"), folder / f"raw.{part}.{language}")


def warm_up(source: str, is_raw: bool, folder: Path) -> None:
    """Write the configuration and run it once, which compiles the kernels."""
    train, dev, test = ({"source": f"raw.{part}.{source}", "target": f"raw.{part}.en"} for part in PARTS)
    settings = {
        "source": source,
        "target": "en",
        "data": {"train": train, "dev": dev, "test": {"test": test}},
        "text": {"tokenize": is_raw},
        "score": {"metrics": ["bleu"]},
    }
    (folder / "config.yaml").write_text(json.dumps(settings))
    measure([*SMTFLOW, "run", "config.yaml", "-o", "warm-up"], cwd=folder)


def run_smtflow(source: str, is_raw: bool, threads: int, folder: Path) -> tuple[Cost, Path]:
    warm_up(source, is_raw, folder)
    cost = measure([*SMTFLOW, "run", "config.yaml", "-o", "run", "--cores", threads], cwd=folder)
    return cost, folder / "run/systems/baseline/test.test.txt"


def run_moses(source: str, is_raw: bool, threads: int, folder: Path) -> tuple[Cost, Path]:
    tokenize = f"tokenizer.perl -q -threads {threads} -l {{}}" if is_raw else "escape-special-chars.perl"
    detokenize = "detokenizer.perl -q -l en" if is_raw else "deescape-special-chars.perl"
    scripts = Path(str(shutil.which("tokenizer.perl"))).resolve().parent
    commands = [
        *(
            f"{scripts}/{tokenize.format(language)} < raw.{part}.{language}"
            f" | {scripts}/lowercase.perl > {part}.{language}"
            for part in PARTS
            for language in (source, "en")
        ),
        f"clean-corpus-n.perl train {source} en clean 1 80",
        "lmplz -o 5 -S 1G -T . < train.en > lm.arpa && build_binary lm.arpa lm.bin",
        f"train-model.perl -root-dir {folder}/moses -corpus {folder}/clean -f {source} -e en -lm 0:5:{folder}/lm.bin:8"
        " -alignment grow-diag-final-and -reordering msd-bidirectional-fe -score-options=--GoodTuring"
        f" -external-bin-dir {Path(str(shutil.which('mgiza'))).parent} -mgiza -mgiza-cpus {threads} -cores {threads}",
        f"mert-moses.pl {folder}/dev.{source} {folder}/dev.en {shutil.which('moses')} {folder}/moses/model/moses.ini"
        f" --working-dir {folder}/tuning --batch-mira --return-best-dev --maximum-iterations 8"
        f" --decoder-flags '-threads {threads} -v 0'",
        f"filter-model-given-input.pl {folder}/filtered tuning/moses.ini test.{source}",
        f"moses -f filtered/moses.ini -threads {threads} -v 0 < test.{source} | {scripts}/{detokenize} > moses.en",
    ]
    return total(*(measure(command, cwd=folder) for command in commands)), folder / "moses.en"


def compare(corpus: str, data: Path, threads: int) -> dict[str, Outcome]:
    source, is_raw = CORPORA[corpus]
    programs = {"smtflow": run_smtflow} | ({"Moses recipe": run_moses} if have(*PEERS) else {})
    rows, outcomes = [], {}
    with work_folder() as folder:
        copy_corpus(data / corpus, source, folder)
        references = [(folder / "raw.test.en").read_text().splitlines()]
        for name, run in programs.items():
            cost, output = run(source, is_raw, threads, folder)
            bleu = sacrebleu.corpus_bleu(output.read_text().splitlines(), references, lowercase=True, force=True)
            rows.append([name, f"{bleu.score:.2f}", cost.seconds, cost.cpu_seconds, round(cost.peak_mb)])
            outcomes[name] = Outcome(cost, f"BLEU {bleu.score:.2f}")
    print_table([f"Raw text to BLEU, {corpus}", "BLEU", "Seconds", "CPU seconds", "Peak MB"], rows)
    return outcomes


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpus", choices=list(CORPORA), default="multi30k")
    arguments = parser.parse_args()
    compare(arguments.corpus, arguments.data, arguments.threads)


if __name__ == "__main__":
    main()
