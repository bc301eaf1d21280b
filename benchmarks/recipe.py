"""Raw text to BLEU for one phrase system: `smtflow run` with a preset, beside the Moses recipe.

The recipe is that of Moses's manual: its tokenizer, lower case, pairs of up to 80 words, MGIZA++, grow-diag-final-and,
Good-Turing smoothing, lexicalized reordering, a 5-gram LM, filtered tables, and up to 8 rounds of batch MIRA. It
searches by cube pruning, as we do.
"""

import json
import shutil
import sys
from pathlib import Path

import sacrebleu

from harness import (
    SMTFLOW,
    Cost,
    Outcome,
    argument_parser,
    have,
    measure,
    megabytes_in,
    plain_copy,
    print_table,
    total,
    work_folder,
)

CORPORA = {
    "multi30k": ("de", True),
    "tanaka": ("ja", False),
    "hansards": ("fr", False),
    "news-de": ("de", True),
    "news-fi": ("fi", True),
    "news-zh": ("zh", True),
    "europarl": ("fr", True),
}
"""The source language of each, and whether its text is raw."""
CUBE_PRUNING = "-search-algorithm 1 -cube-pruning-pop-limit 400"
WARM_UP_LINES = {"train": 2000, "dev": 100, "test": 100}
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


def copy_corpus(corpus: Path, source: str, folder: Path, lines: dict[str, int] | None = None) -> None:
    """`lines` limits some of the parts."""
    for part in PARTS:
        for language in (source, "en"):
            path = next(corpus.glob(f"{part}.{language}*"))
            plain_copy(path, folder / f"raw.{part}.{language}", (lines or {}).get(part))


def run_smtflow(source: str, is_raw: bool, preset: str, threads: int, folder: Path) -> Cost:
    """The run's folder, and its system, are named after the preset."""
    train, dev, test = ({"source": f"raw.{part}.{source}", "target": f"raw.{part}.en"} for part in PARTS)
    settings = {
        "source": source,
        "target": "en",
        "data": {"train": train, "dev": dev, "test": {"test": test}},
        "text": {"tokenize": is_raw},
        "score": {"metrics": ["bleu"]},
        "systems": {preset: {"preset": preset}},
    }
    (folder / "config.yaml").write_text(json.dumps(settings))
    return measure([*SMTFLOW, "run", "config.yaml", "-o", preset, "--cores", threads], cwd=folder)


def warm_up(corpus: str, presets: list[str], data: Path, threads: int) -> None:
    """Compile the kernels."""
    with work_folder() as folder:
        copy_corpus(data / corpus, CORPORA[corpus][0], folder, WARM_UP_LINES)
        for preset in presets:
            run_smtflow(*CORPORA[corpus], preset, threads, folder)


def run_moses(source: str, is_raw: bool, threads: int, folder: Path) -> Cost:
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
        f" --decoder-flags '-threads {threads} -v 0 {CUBE_PRUNING}'",
        f"filter-model-given-input.pl {folder}/filtered tuning/moses.ini test.{source}",
        f"moses -f filtered/moses.ini -threads {threads} -v 0 {CUBE_PRUNING} < test.{source}"
        f" | {scripts}/{detokenize} > moses.en",
    ]
    return total(*(measure(command, cwd=folder) for command in commands))


def compare(
    corpus: str, presets: list[str], data: Path, threads: int, folder: Path, tenth: bool = False
) -> dict[str, Outcome]:
    """By preset, and then for the Moses recipe."""
    source, is_raw = CORPORA[corpus]
    copy_corpus(data / corpus, source, folder)
    if tenth:
        copy_corpus(data / corpus, source, folder, {"train": (folder / "raw.train.en").read_bytes().count(b"\n") // 10})
    references = [(folder / "raw.test.en").read_text("utf-8").splitlines()]
    rows, outcomes = [], {}

    def note(name: str, cost: Cost, output: Path, models: Path) -> None:
        lines = output.read_text("utf-8").splitlines()
        bleu = sacrebleu.corpus_bleu(lines, references, lowercase=True, force=True)
        quality = f"{bleu.score:.2f}", f"{bleu.ratio:.3f}"
        rows.append([name, *quality, cost.seconds, cost.cpu_seconds, round(cost.peak_mb), megabytes_in(models)])
        outcomes[name] = Outcome(cost, f"BLEU {bleu.score:.2f}")

    for preset in presets:
        print(f"{corpus}: {preset}", file=sys.stderr)
        cost = run_smtflow(source, is_raw, preset, threads, folder)
        note(preset, cost, folder / preset / "systems" / preset / "test.test.txt", folder / preset)
    if have(*PEERS):
        note("Moses recipe", run_moses(source, is_raw, threads, folder), folder / "moses.en", folder / "moses")
    title = f"a tenth of {corpus}" if tenth else corpus
    print_table([title, "BLEU", "Length", "Seconds", "CPU seconds", "Peak MB", "Disk MB"], rows)
    return outcomes


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpus", choices=list(CORPORA), nargs="+", default=["news-de"])
    parser.add_argument("--presets", choices=["classic", "default", "best"], nargs="+", default=["default"])
    parser.add_argument("--tenth", action="store_true", help="train on the first tenth of the pairs")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the runs")
    options = parser.parse_args()
    warm_up(options.corpus[0], options.presets, options.data, options.threads)
    for corpus in options.corpus:
        with work_folder(options.keep and options.keep / corpus) as folder:
            compare(corpus, options.presets, options.data, options.threads, folder, options.tenth)


if __name__ == "__main__":
    main()
