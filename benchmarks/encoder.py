"""The aligner with a pretrained encoder: AER on the held-out half of the gold links, and speed beside SimAlign's.

Speed is that of a trained aligner on new text, with the same model and layer, and leaves out loading. SimAlign runs
its fastest method, argmax, and is compared only if it is installed.
"""

import importlib.util
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import smtflow
from harness import GOLD_CORPORA, argument_parser, print_table
from smtflow.align.aligner import TrainedAligner
from smtflow.align.io.gold import read_gold
from smtflow.align.links import links_from_pairs
from smtflow.align.settings import DEFAULT_ENCODER
from smtflow.metrics.alignment import score_links


def timed(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The result, seconds and CPU seconds."""
    start, cpu_start = time.perf_counter(), time.process_time()
    return work(), time.perf_counter() - start, time.process_time() - cpu_start


def simalign(model: str, layer: int, threads: int) -> Callable[[list], list]:
    import torch
    from simalign import SentenceAligner

    torch.set_num_threads(threads)
    aligner = SentenceAligner(model=model, token_type="bpe", matching_methods="a", layer=layer)
    return lambda pairs: [aligner.get_word_aligns(source.split(), target.split())["inter"] for source, target in pairs]


def compare(corpus: str, model: str, data: Path, threads: int, work: Path, most_timed: int) -> list[list]:
    pairs, gold = GOLD_CORPORA[corpus].pairs(data), read_gold(GOLD_CORPORA[corpus].gold_file(data))
    even_lines = np.arange(1, gold.sure.sentence_count, 2)[:most_timed]
    held_out = [pairs[line] for line in even_lines]
    smtflow.Aligner.train(pairs, threads=threads, encoder=model).save(work / "aligner")
    trained = TrainedAligner.load(work / "aligner")  # which has encoded nothing yet
    aligners = {"smtflow": lambda pairs: list(smtflow.Aligner(trained).align_many(pairs, threads=threads))}
    if importlib.util.find_spec("simalign"):
        aligners["SimAlign"] = simalign(model, trained.settings.encoder.layer, threads)
    rows = []
    for name, align in aligners.items():
        align(pairs[:1])
        links, seconds, cpu_seconds = timed(lambda align=align: align(held_out))
        scores = score_links(gold.select(even_lines), links_from_pairs(links))
        quality = [scores[measure] for measure in ("aer", "precision", "recall")]
        rows.append([corpus, name, *quality, len(held_out) / seconds, len(held_out) / cpu_seconds])
    return rows


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpora", nargs="+", choices=GOLD_CORPORA, default=["gold-ro", "gold-zh", "czech-1k"])
    parser.add_argument("--model", default=DEFAULT_ENCODER)
    parser.add_argument("--pairs", type=int, help="score and time only this many of the held-out pairs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        arguments = options.model, options.data, options.threads, Path(work), options.pairs
        rows = [row for corpus in options.corpora for row in compare(corpus, *arguments)]
    print_table(["Corpus", "Aligner", "AER", "Precision", "Recall", "Pairs a second", "Pairs a CPU second"], rows)


if __name__ == "__main__":
    main()
