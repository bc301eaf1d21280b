"""Unsupervised tagging by EM and with the ℓ0 prior, as chapter 3 of Vaswani's thesis compares them.

α and β are chosen by accuracy on the English dev file, for each tag set, and then used unchanged on the English test
file and on Italian. A language's dictionary holds the tags that each word has anywhere in that language's files.
"""

import itertools
import time
from pathlib import Path

from harness import argument_parser, print_table
from smtflow.core.resources import ordered_map
from smtflow.estimation.settings import L0Settings
from smtflow.tagging.settings import THESIS_PRIOR, TagColumn, TagSettings
from smtflow.tagging.tagger import read_dictionary, read_document, tag_sentences

ENGLISH_DEV, ENGLISH_TEST, ITALIAN = "english-ewt-dev", "english-ewt-test", "italian-partut"
DICTIONARIES = {ENGLISH_DEV: [ENGLISH_DEV, ENGLISH_TEST], ENGLISH_TEST: [ENGLISH_DEV, ENGLISH_TEST], ITALIAN: [ITALIAN]}
ALPHAS = (10, 20, 40, 80, 120, 160)
BETAS = (0.25, 0.075, 0.05, 0.025, 0.0075, 0.0025)


class Experiment:
    def __init__(self, folder: Path, name: str, column: TagColumn) -> None:
        self.document = read_document(folder / f"{name}.conllu.gz", column)
        self.dictionary = read_dictionary([folder / f"{part}.conllu.gz" for part in DICTIONARIES[name]], column)

    def run(self, prior: L0Settings | None, restarts: int = 0, threads: int = 1) -> tuple[float | None, int, float]:
        """Accuracy, tag bigrams and seconds."""
        started = time.perf_counter()
        settings = TagSettings(l0=prior, restarts=restarts)
        tagging = tag_sentences(self.document.sentences, self.dictionary, settings, threads)
        return tagging.accuracy(self.document.gold), tagging.bigram_types(), time.perf_counter() - started


def choose_prior(dev: Experiment, threads: int) -> L0Settings:
    priors = [L0Settings(alpha=alpha, beta=beta) for alpha, beta in itertools.product(ALPHAS, BETAS)]
    accuracies = dict(zip(priors, ordered_map(lambda prior: dev.run(prior)[0] or 0.0, priors, threads), strict=True))
    rows = [[alpha, *(accuracies[L0Settings(alpha=alpha, beta=beta)] for beta in BETAS)] for alpha in ALPHAS]
    print_table(["α \\ β", *map(str, BETAS)], rows)
    return max(priors, key=accuracies.__getitem__)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--restarts", type=int, default=20)
    arguments = parser.parse_args()
    folder, rows = arguments.data / "tagging", []
    for column in ("xpos", "upos"):
        print(f"Accuracy on {ENGLISH_DEV}, {column.upper()}\n")
        chosen = choose_prior(Experiment(folder, ENGLISH_DEV, column), arguments.threads)
        for name in (ENGLISH_TEST, ITALIAN):
            experiment = Experiment(folder, name, column)
            methods = [
                (None, 0),
                (None, arguments.restarts),
                (THESIS_PRIOR, 0),
                (chosen, 0),
                (chosen, arguments.restarts),
            ]
            for prior, restarts in dict.fromkeys(methods):
                method = "EM" if prior is None else f"ℓ0, α = {prior.alpha:g}, β = {prior.beta:g}"
                accuracy, bigrams, seconds = experiment.run(prior, restarts, arguments.threads)
                rows.append([name, column.upper(), method, restarts, f"{accuracy:.2f}", bigrams, f"{seconds:.2f}"])
    print_table(["Text", "Tags", "Method", "Restarts", "Accuracy", "Tag bigrams", "Seconds"], rows)


if __name__ == "__main__":
    main()
