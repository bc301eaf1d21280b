"""Language models on Hansards: estimation beside KenLM, look-up times, and the rate of training beside BLAS's."""

import re
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from harness import SMTFLOW, Outcome, argument_parser, have, measure, plain_copy, print_table, total, work_folder
from smtflow.kernels.jit import kernel
from smtflow.lm import neural_query
from smtflow.lm.neural import NeuralModel
from smtflow.lm.ngram import load_lm
from smtflow.neural.examples import choose_words, examples_of
from smtflow.neural.nce import NoiseDistribution
from smtflow.neural.settings import NetworkSettings
from smtflow.neural.training import NOISE_SAMPLES, plan_training, train_network
from smtflow.text.corpus import Corpus, Sentences, read_corpus
from smtflow.text.reserved import MARKERS
from smtflow.text.vocabulary import Vocabulary

THESIS = NetworkSettings(embedding=150, hidden=(750, 150))
NETWORKS = [
    ("LM, default", 4, 0, NetworkSettings()),
    ("LM, thesis", 4, 0, THESIS),
    ("similarity", 5, 5, NetworkSettings()),
]
SAMPLE = 200_000
"""The examples that each network is trained on, once, at the sizes that the whole text calls for."""


def timed(work: Callable[[], object]) -> np.ndarray:
    """Seconds and CPU seconds."""
    before = np.array([time.perf_counter(), time.process_time()])
    work()
    return np.array([time.perf_counter(), time.process_time()]) - before


def compare_estimation(text: Path, folder: Path, threads: int) -> dict[str, Outcome]:
    measure([*SMTFLOW, "lm", plain_copy(text, folder / "few", 100), "-o", "few.arpa"], cwd=folder)  # compiles
    command = [*SMTFLOW, "lm", text, "--threads", threads, "--stored", "model"]
    costs = {
        "smtflow lm --stored": measure(command, cwd=folder),
        "the same in 100 MB": measure([*command, "--memory-mb", 100], cwd=folder),
        "smtflow lm --stored, and ARPA": measure([*command, "-o", "model.arpa"], cwd=folder),
    }
    arpa_files = dict.fromkeys(costs, folder / "model.arpa") | {"lmplz and build_binary": folder / "kenlm.arpa"}
    if have("lmplz", "build_binary"):
        estimation = measure(["lmplz", "-o", 5, "-S", "1G", "-T", folder], text, folder / "kenlm.arpa")
        binarizing = measure(["build_binary", "kenlm.arpa", "kenlm.binary"], cwd=folder)
        costs["lmplz and build_binary"] = total(estimation, binarizing)
    rows = [[name, cost.seconds, cost.cpu_seconds, round(cost.peak_mb)] for name, cost in costs.items()]
    print_table(["5-gram estimation", "Seconds", "CPU seconds", "Peak MB"], rows)
    return {name: Outcome(cost, f"{count_ngrams(arpa_files[name]):,} n-grams") for name, cost in costs.items()}


def count_ngrams(arpa: Path) -> int:
    with arpa.open("rb") as file:
        return sum(map(int, re.findall(rb"ngram \d+=(\d+)", file.read(1000))))


def blas_rate(threads: int) -> np.ndarray:
    """Operations a second and a CPU second, on large `float32` matrices."""
    matrix = np.ones((2048, 2048), np.float32)
    with threadpool_limits(threads, "blas"):
        return 2 * len(matrix) ** 3 / np.min([timed(lambda: matrix @ matrix) for _ in range(5)], axis=0)


def train_samples(corpus: Corpus, threads: int) -> dict[str, NeuralModel]:
    """Print how fast each network trains, and return the language models."""
    kept, ids = choose_words(corpus.word_counts(), NetworkSettings().vocabulary)
    vocabulary = Vocabulary([*MARKERS, *(corpus.vocabulary.words[word] for word in kept)])
    sentences = Sentences(ids[corpus.sentences.ids], corpus.sentences.offsets)
    counts = np.bincount(sentences.ids) + 0.01
    noise_words = len(NoiseDistribution(counts / counts.sum(), NOISE_SAMPLES).draw(np.random.default_rng(0)).words)
    rows, models, limit = [], {}, blas_rate(threads)
    for name, before, after, settings in NETWORKS:
        examples = examples_of(sentences, before, after)
        plan = plan_training(examples, len(vocabulary), settings)._replace(epochs=1)
        sample, trained = examples.select(slice(SAMPLE)), []
        seconds = timed(lambda: trained.append(train_network(sample, plan, threads)))  # noqa: B023
        _, context, embedding, first, second = plan.sizes
        rate = len(sample) * 6 * (context * embedding * first + first * second + second * noise_words) / seconds
        shares = [f"{share:.0%}" for share in rate / limit]
        rows.append([name, f"{embedding}, {first}, {second}", round(len(sample) / seconds[0]), rate[0] / 1e9, *shares])
        if not after:
            models[name] = NeuralModel(vocabulary, trained[0], 1)
    header = ["Network", "Widths", "Examples a second", "GFLOPS", f"Of BLAS's {limit[0] / 1e9:.0f}", "By CPU time"]
    print_table(header, rows)
    return models


@kernel
def look_up(scorer: neural_query.NeuralScorer, words: np.ndarray, cached: bool) -> float:
    state, total = scorer.begin_state, 0.0
    for word in words:
        if not cached:
            scorer.cached_states[0] = scorer.cached_scores[0].state = neural_query.UNUSED
        score, state = neural_query.score_word(scorer, state, word)
        total += score
    return total


def time_look_ups(test: Corpus, ngram_path: Path, networks: dict[str, NeuralModel]) -> None:
    def nanoseconds(words: np.ndarray, work: Callable[..., object], *arguments: object) -> int:
        return round(1e9 * min(timed(lambda: work(*arguments))[1] for _ in range(3)) / len(words))

    ngram = load_lm(ngram_path)
    sentences = ngram.encode(test)
    rows = [["5-gram", "", nanoseconds(ngram.word_scores(sentences), ngram.word_scores, sentences)]]
    for name, model in networks.items():
        scorer, words = model.scorer(), model.encode(test).ids
        forgetful = scorer._replace(cached_states=scorer.cached_states[:1], cached_scores=scorer.cached_scores[:1])
        uncached = nanoseconds(words, look_up, forgetful, words, False)
        rows.append([name, uncached, nanoseconds(words, look_up, scorer, words, True)])
    print_table(["Look-up of test words", "Uncached, ns", "Seen before, ns"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--full", action="store_true", help="also train the default neural LM to its end (minutes)")
    arguments = parser.parse_args()
    with work_folder() as folder:
        text = plain_copy(arguments.data / "hansards/train.en.gz", folder / "train")
        test = arguments.data / "hansards/test.en"
        compare_estimation(text, folder, arguments.threads)
        measure([*SMTFLOW, "neural-lm", "few", "-o", "network"], cwd=folder)  # compiles
        time_look_ups(read_corpus(test), folder / "model", train_samples(read_corpus(text), arguments.threads))
        if arguments.full:
            cost = measure([*SMTFLOW, "neural-lm", text, "-o", "network", "--threads", arguments.threads], cwd=folder)
            print_table(["Training", "Seconds", "CPU seconds", "Peak MB"], [["smtflow neural-lm", *cost]])
            models = ["--lm", "model", "--neural-lm", "network"]
            measure([*SMTFLOW, "perplexity", test, *models], stdout=folder / "perplexities", cwd=folder)
            print((folder / "perplexities").read_text())


if __name__ == "__main__":
    main()
