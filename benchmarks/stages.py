"""Inside the heavy stages: the gain from a second thread, and how far the hottest kernels are from their limits.

Stages are timed in this process, without start-up, but with all their serial parts. A stage's serial share is the
part of its CPU time that the main thread spends, since threads can't divide that work.
"""

import cProfile
import pstats
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import decode
from harness import argument_parser, print_table, work_folder
from lm import blas_rate
from smtflow.align.aligner import align_bitext
from smtflow.align.default.side import LEVELS
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.cells import prefetch_ahead
from smtflow.align.ttable.cooccurrence import CooccurrenceTable
from smtflow.core.resources import DEFAULT_MEMORY_MB, ordered_map
from smtflow.decode.loading import load_decoder
from smtflow.grammar.build import build_grammar
from smtflow.grammar.settings import GrammarSettings
from smtflow.kernels.jit import kernel
from smtflow.lm.estimation import estimate_lm
from smtflow.lm.neural import train_neural_lm
from smtflow.lm.ngram import load_lm
from smtflow.lm.settings import LmSettings, NeuralLmSettings
from smtflow.text.corpus import Bitext, read_bitext

Work = Callable[[int], object]
"""Takes the number of threads."""

HMM, EMISSIONS = "align.models.forward_backward._forward_backward", "align.default.emissions._fill_emissions"
CLIMBING, PHRASE_SEARCH = "align.models.hill_climbing._search_pairs", "decode.phrase.stack_decoding.decode_sentence"


def heavy_stages(data: Path, hansards: Bitext, folder: Path) -> dict[str, Work]:
    decode.prepare_text(data / "multi30k", None, folder)
    test, links = (folder / "test.de").read_text().splitlines(), align_bitext(hansards, AlignSettings()).links
    network = NeuralLmSettings(network={"epochs": 1})

    def searching(grammar: str) -> Work:
        decode.prepare_system(grammar, folder)
        decoder = load_decoder(folder / grammar / "tuned.ini")
        prepared = decoder.prepare(test)
        return lambda threads: decoder.search(prepared, threads=threads)

    return {
        "Default aligner": lambda threads: align_bitext(hansards, AlignSettings(), threads),
        "`giza` preset": lambda threads: align_bitext(hansards, AlignSettings(preset="giza"), threads),
        "Phrase extraction": lambda threads: build_grammar(hansards, [links], GrammarSettings(), folder / "r", threads),
        "5-gram model": lambda threads: estimate_lm(
            [data / "hansards/train.en.gz"], folder / "lm", LmSettings(), threads
        ),
        "Network training": lambda threads: train_neural_lm(hansards.target.first(50_000), network, threads),
        "Phrase search": searching("phrase"),
        "Hiero search": searching("hiero"),
    }


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


@kernel
def gather(table: np.ndarray, slots: np.ndarray) -> float:
    total = np.float32(0)
    for cell in range(len(slots)):
        prefetch_ahead(table, slots, cell)
        total += table[np.uint32(slots[cell]), 0]
    return total


def print_scaling(stages: dict[str, Work], threads: int) -> None:
    values = np.random.default_rng(0).random(100_000)
    control = {"Control: independent sorts": lambda n: list(ordered_map(lambda _: np.sort(values)[0], range(2000), n))}
    rows = []
    for name, work in (stages | control).items():
        work(threads)  # compiles
        alone, in_main, in_all = seconds_of(work, 1), time.thread_time(), time.process_time()
        together = seconds_of(work, threads)
        serial_share = (time.thread_time() - in_main) / (time.process_time() - in_all)
        rows.append([name, alone, together, f"{alone / together:.2f}×", f"{serial_share:.0%}"])
    print_table(["Stage", "Seconds on one thread", f"On {threads}", "Gain", "Serial share"], rows)


def profile(work: Work) -> dict[str, tuple[int, float]]:
    """The calls and seconds of each of the package's functions, on one thread."""
    profiler = cProfile.Profile()
    profiler.runcall(work, 1)
    return {
        f"{path.rpartition('smtflow/')[2].removesuffix('.py').replace('/', '.')}.{name}": (calls, seconds)
        for (path, _, name), (_, calls, seconds, *_) in pstats.Stats(profiler).stats.items()
    }


def print_limits(stages: dict[str, Work], hansards: Bitext, folder: Path) -> None:
    default, giza, search = (profile(stages[name]) for name in ("Default aligner", "`giza` preset", "Phrase search"))
    table = CooccurrenceTable(hansards.select(hansards.trainable(AlignSettings().max_length)), DEFAULT_MEMORY_MB)
    chunks, rate = list(table.chunks()), blas_rate(1)[0]
    sources, targets = (side.lengths.astype(float) for side in table.bitext)
    both_ways = ((sources, targets), (targets, sources))

    # Forward, backward and jump counts are each a product of a vector and a matrix for every word.
    hmm = np.mean([np.sum(6 * words * (given + 1) ** 2) for words, given in both_ways]) / rate
    # Once round the best alignment, with a ratio of four probabilities for each move and each swap.
    climbing = np.mean([np.sum(4 * (words * given + words * (words - 1) / 2)) for words, given in both_ways]) / rate
    evidence = np.ones((len(table), LEVELS + 1), np.float32)
    gathering = min(seconds_of(lambda: [gather(evidence, chunk.slots) for chunk in chunks]) for _ in range(3))
    model = load_lm(folder / "lm.arpa")
    text = model.encode((folder / "test.en").read_text().splitlines())
    look_up = min(seconds_of(model.word_scores, text) for _ in range(3)) / len(text.ids)
    pops = (
        len((folder / "test.de").read_text().split())
        * load_decoder(folder / "phrase/tuned.ini").config.search.pop_limit
    )
    limits = [
        (CLIMBING, giza, "Arithmetic for one neighbourhood", climbing * giza[CLIMBING][0] / len(chunks)),
        (HMM, giza, "Arithmetic", hmm * giza[HMM][0] / len(chunks)),
        (EMISSIONS, default, "Fetching each cell's counts", gathering * default[EMISSIONS][0] / len(chunks)),
        (PHRASE_SEARCH, search, "One n-gram look-up for each pop", pops * look_up),
    ]
    rows = []
    for name, found, what, limit in limits:
        seconds, whole = found[name][1], sum(spent for _, spent in found.values())
        rows.append([f"`{name}`", f"{seconds / whole:.0%}", seconds, what, f"{limit:.2f}", f"{seconds / limit:.0f}×"])
    print(
        f"Arithmetic at BLAS's {rate / 1e9:.0f} GFLOPS on one thread; an n-gram look-up takes {look_up * 1e9:.0f} ns.\n"
    )
    print_table(["Kernel", "Share of its stage", "Seconds", "Limit set by", "Seconds at the limit", "Distance"], rows)


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    hansards = read_bitext(*(arguments.data / f"hansards/train.{language}.gz" for language in ("fr", "en")))
    with work_folder() as folder:
        stages = heavy_stages(arguments.data, hansards, folder)
        print_scaling(stages, arguments.threads)
        print_limits(stages, hansards, folder)


if __name__ == "__main__":
    main()
