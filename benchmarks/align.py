"""Alignment quality, time and memory of the presets, beside whichever of fast_align, eflomal and MGIZA++ are on PATH.

Times are for both directions. Ours include symmetrization and the peers' don't. The default's constants were chosen on
the 1st, 3rd, 5th… gold pairs, so "held out" is the AER on the others.
"""

import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness import (
    GOLD_CORPORA,
    SMTFLOW,
    Cost,
    Outcome,
    argument_parser,
    have,
    measure,
    plain_copy,
    print_table,
    total,
    work_folder,
)
from smtflow.align.io.gold import read_gold
from smtflow.align.links import read_links, write_links
from smtflow.align.symmetrize import symmetrize
from smtflow.metrics.alignment import describe_links, score_links
from smtflow.text.corpus import read_bitext

PRESETS = ["default", "giza", "ibm4", "ibm4-l0", "hmm", "hmm-l0", "ibm1", "cla", "heuristic"]
GIZA_WORDS = 100


class Job(NamedTuple):
    source: Path
    target: Path
    links: Path
    threads: int


def smtflow(*arguments: str) -> Callable[[Job], Cost]:
    def run(job: Job) -> Cost:
        options = [*arguments, "--threads", job.threads, "-o", job.links]
        head = [plain_copy(side, side.with_suffix(".head"), 200) for side in (job.source, job.target)]
        measure([*SMTFLOW, "align", *head, *options])  # so that compiling isn't timed
        return measure([*SMTFLOW, "align", job.source, job.target, *options])

    return run


def intersect(job: Job) -> None:
    """The symmetrization that gives fast_align and eflomal their lowest AER."""
    write_links(
        job.links, symmetrize(*(read_links(job.links.with_suffix(end)) for end in (".fwd", ".rev")), "intersect")
    )


def fast_align(job: Job) -> Cost:
    joined = job.links.with_suffix(".pairs")
    pairs = zip(*(side.read_bytes().splitlines() for side in (job.source, job.target)), strict=True)
    joined.write_bytes(b"".join(b"%s ||| %s\n" % pair for pair in pairs))
    costs = [
        measure(["fast_align", "-i", joined, "-d", "-o", "-v", *flags], stdout=job.links.with_suffix(end))
        for flags, end in ((["-r"], ".fwd"), ([], ".rev"))
    ]
    intersect(job)
    return total(*costs)


def eflomal(*options: object) -> Callable[[Job], Cost]:
    def run(job: Job) -> Cost:
        outputs = ["-f", job.links.with_suffix(".rev"), "-r", job.links.with_suffix(".fwd"), "--overwrite"]
        cost = measure(["eflomal-align", "-s", job.source, "-t", job.target, *outputs, *options])
        intersect(job)
        return cost

    return run


def mgiza(job: Job) -> Cost:
    """Moses's steps 1 and 2 are timed: mkcls and MGIZA++. Step 3 is grow-diag-final-and."""
    with work_folder() as root:
        for side, language in ((job.source, "f"), (job.target, "e")):
            lines = (b" ".join(line.split()[:GIZA_WORDS]) + b"\n" for line in side.read_bytes().splitlines())
            (root / f"corpus.{language}").write_bytes(b"".join(lines))
        command = ["train-model.perl", "-root-dir", root, "-corpus", root / "corpus", "-f", "f", "-e", "e"]
        command += ["-external-bin-dir", Path(shutil.which("mgiza") or "").parent, "-mgiza", "-mgiza-cpus", job.threads]
        cost = measure([*command, "-last-step", 2], cwd=root)
        measure([*command, "-first-step", 3, "-last-step", 3, "-alignment", "grow-diag-final-and"], cwd=root)
        shutil.copy(root / "model" / "aligned.grow-diag-final-and", job.links)
    return cost


# Each aligner, and the programs that it needs.
ALIGNERS = {
    **{preset: (smtflow("--preset", preset), []) for preset in PRESETS},
    "encoder": (smtflow("--encoder", "default"), []),
    "fast_align": (fast_align, ["fast_align"]),
    "eflomal": (eflomal(), ["eflomal-align"]),
    "eflomal-stems": (eflomal("--source-prefix", 4, "--target-prefix", 4), ["eflomal-align"]),
    "mgiza": (mgiza, ["train-model.perl", "mgiza", "mkcls"]),
}


def compare(corpus: str, aligners: list[str], data: Path, threads: int) -> dict[str, Outcome]:
    """Run those of the aligners that are installed, and print their table."""
    os.environ["OMP_NUM_THREADS"] = str(threads)
    with work_folder() as work:
        return _compare_in(work, corpus, [name for name in aligners if have(*ALIGNERS[name][1])], data, threads)


def _compare_in(work: Path, corpus: str, aligners: list[str], data: Path, threads: int) -> dict[str, Outcome]:
    source, target = GOLD_CORPORA[corpus].copy_sides(data, work)
    job, bitext = Job(source, target, work / "links", threads), read_bitext(source, target)
    gold = read_gold(GOLD_CORPORA[corpus].gold_file(data), bitext)
    held_out = np.arange(1, gold.sure.sentence_count, 2)
    rows, outcomes = [], {}
    for name in aligners:
        print(f"{corpus}: {name}", file=sys.stderr)
        cost = ALIGNERS[name][0](job)
        links = read_links(job.links, bitext)
        found = describe_links(links, bitext, gold)
        outcomes[name] = Outcome(cost, f"AER {found['aer']:.1f}")
        quality = [found["aer"], score_links(gold.select(held_out), links.select(held_out))["aer"]]
        quality += [found["precision"], found["recall"], found["f1"]]
        sparsity = [f"{found['word_translations']:,}", f"{found['singleton_fertility']:.2f}"]
        rows.append([name, *quality, *sparsity, cost.seconds, cost.cpu_seconds, round(cost.peak_mb)])
    header = ["AER", "AER, held out", "Precision", "Recall", "F1", "Word translations", "Singleton fertility"]
    print_table([corpus, *header, "Seconds", "CPU seconds", "Peak MB"], rows)
    return outcomes


def compare_costs(aligners: list[str], data: Path, threads: int) -> None:
    """Time and memory on Europarl's long sentences, which have no gold links, and on a tenth of them."""
    os.environ["OMP_NUM_THREADS"], rows = str(threads), []
    with work_folder() as work:
        sides = [work / language for language in ("fr", "en")]
        for side in sides:
            raw = data / "europarl" / f"train.{side.name}.xz"
            measure([*SMTFLOW, "tokenize", raw, "-l", side.name, "--lower", "-o", side])
        pair_count = sides[0].read_bytes().count(b"\n")
        for lines in (pair_count // 10, pair_count):
            source, target = (plain_copy(side, side.with_name(f"{side.name}-{lines}"), lines) for side in sides)
            for name in (name for name in aligners if have(*ALIGNERS[name][1])):
                cost = ALIGNERS[name][0](Job(source, target, work / "links", threads))
                rows.append([f"{lines:,}", name, cost.seconds, cost.cpu_seconds, round(cost.peak_mb)])
    print_table(["Pairs of europarl", "Aligner", "Seconds", "CPU seconds", "Peak MB"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpora", nargs="+", choices=[*GOLD_CORPORA, "europarl"], default=list(GOLD_CORPORA)[:-1])
    parser.add_argument("--aligners", nargs="+", choices=ALIGNERS, default=list(ALIGNERS))
    options = parser.parse_args()
    for corpus in options.corpora:
        if corpus == "europarl":
            compare_costs(options.aligners, options.data, options.threads)
        else:
            compare(corpus, options.aligners, options.data, options.threads)


if __name__ == "__main__":
    main()
