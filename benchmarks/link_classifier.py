"""Fit the default weights of the aligner's link classifier, and measure what they give.

Only the odd lines of the gold links are fitted on, and AER is that of the even lines. "Unseen" is the AER of weights
that were fitted without any gold links of that language pair, which is what a user's own languages can expect.
Corpora of several sizes and both encoders are pooled, since one set of weights must serve them all.
"""

import json
import pickle
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness import GOLD_CORPORA, argument_parser, print_table, work_folder
from smtflow.align.aligner import train_aligner
from smtflow.align.default import classifier
from smtflow.align.default.classifier import SHAPE, LinkClassifier, LinkExamples
from smtflow.align.default.link_features import FEATURES, Candidates
from smtflow.align.io.gold import read_gold
from smtflow.align.settings import DEFAULT_ENCODER, AlignSettings
from smtflow.text.corpus import read_bitext

MBERT = "google-bert/bert-base-multilingual-cased"
FILES = {GOLD_CORPORA[name].language: GOLD_CORPORA[name] for name in ("gold-ro", "gold-zh", "czech", "hansards")}
STEPS, RATE, PENALTY = 3000, 0.02, 3e-4


class Corpus(NamedTuple):
    language: str
    pairs: int
    encoder: str | None = None
    encoded: int | None = None
    """The pairs encoded for training. The gold pairs are always encoded for the classifier."""


CORPORA = {
    "plain": [
        *(Corpus("ro", 248), Corpus("zh", 450), Corpus("cs", 400), Corpus("cs", 1250), Corpus("cs", 12_500)),
        *(Corpus("fr", 447), Corpus("fr", 10_447), Corpus("fr", 100_000)),
    ],
    "encoder": [
        *(Corpus(*each, name) for name in (DEFAULT_ENCODER, MBERT) for each in (("ro", 248), ("zh", 450), ("fr", 447))),
        *(Corpus("cs", 300, name) for name in (DEFAULT_ENCODER, MBERT)),
        Corpus("cs", 12_500, DEFAULT_ENCODER, 500),
        Corpus("fr", 10_447, DEFAULT_ENCODER, 500),
    ],
}


class Half(NamedTuple):
    examples: LinkExamples
    sure_links: int
    """Also those that are no candidates."""


def halves_of(corpus: Corpus, data: Path, threads: int) -> list[Half]:
    with work_folder() as work:
        bitext = read_bitext(*FILES[corpus.language].copy_sides(data, work)).first(corpus.pairs)
    gold = read_gold(FILES[corpus.language].gold_file(data))
    encoder = corpus.encoder and {"model": corpus.encoder, "max_pairs": corpus.encoded}
    settings = AlignSettings(encoder=encoder, link_classifier=False)
    linker, halves = train_aligner(bitext, settings, threads)[0].linker, []
    for first in (0, 1):
        lines = np.arange(first, min(gold.sure.sentence_count, corpus.pairs), 2)
        examples = linker.examples(bitext.select(lines), gold.select(lines), bool(encoder), threads)
        halves.append(Half(examples, len(gold.sure.select(lines).source)))
    return halves


def fit_network(sets: dict[Corpus, list[Half]]) -> np.ndarray:
    """Each language pair weighs the same."""
    parts = [halves[0].examples for halves in sets.values()]
    languages = [corpus.language for corpus in sets]
    sizes = [len(part.labels) for part in parts]
    weights = np.repeat([1 / size / languages.count(name) for size, name in zip(sizes, languages, strict=True)], sizes)
    examples = LinkExamples(*map(np.concatenate, zip(*parts, strict=True)))
    start = np.random.default_rng(0).normal(0, 0.2, SHAPE)
    start[:-3][~examples.features.any(axis=0)] = start[-3] = start[-1] = 0
    return classifier.fit(examples, weights, start, np.zeros(SHAPE), PENALTY, STEPS, RATE)


def aer(half: Half, probabilities: np.ndarray) -> float:
    labels = half.examples.labels[probabilities > AlignSettings().threshold]
    return 100 * (1 - ((labels == 1).sum() + (labels > 0).sum()) / (len(labels) + half.sure_links))


def aer_of_network(half: Half, network: np.ndarray) -> float:
    candidates = Candidates(np.zeros(0), np.zeros(0), half.examples.features)
    return aer(half, LinkClassifier(np.stack([classifier.untied(network)] * 2)).probabilities(candidates, np.zeros(0)))


def report(sets: dict[Corpus, list[Half]], network: np.ndarray) -> None:
    unseen = {name: fit_network({c: halves for c, halves in sets.items() if c.language != name}) for name in FILES}
    posteriors, rows = [FEATURES.index(f"{side} posterior") for side in ("source", "target")], []
    for corpus, (_, even) in sets.items():
        without = aer(even, even.examples.features[:, posteriors].mean(axis=1))
        scores = without, aer_of_network(even, network), aer_of_network(even, unseen[corpus.language])
        rows.append([corpus.language, f"{corpus.pairs:,}", (corpus.encoder or "").rpartition("/")[2], *scores])
    print_table(["Language", "Pairs", "Encoder", "Mean posterior", "Classifier", "Unseen"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--networks", nargs="+", choices=CORPORA, default=list(CORPORA))
    parser.add_argument("--cache", type=Path, help="a folder that keeps the examples between runs")
    parser.add_argument("--write", action="store_true", help="replace the weights in the package")
    options = parser.parse_args()
    for name in options.networks:
        cache = options.cache and options.cache / f"{name}.pickle"
        if cache and cache.exists():
            sets = pickle.loads(cache.read_bytes())
        else:
            sets = {corpus: halves_of(corpus, options.data, options.threads) for corpus in CORPORA[name]}
            if cache:
                cache.write_bytes(pickle.dumps(sets))
        network = fit_network(sets)
        if options.write:
            networks = json.loads(classifier.WEIGHTS_FILE.read_text(encoding="utf-8"))
            rows = network.astype(float).round(3).tolist()
            networks[name] = dict(zip([*FEATURES, "bias", "output", "output bias"], rows, strict=True))
            text = re.sub(r"\[[^]]*]", lambda row: "".join(row[0].split()), json.dumps(networks, indent=1))
            classifier.WEIGHTS_FILE.write_text(text + "\n", encoding="utf-8")
        report(sets, network)


if __name__ == "__main__":
    main()
