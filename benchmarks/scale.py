"""Time, memory and disk of training a phrase system, by corpus size, on a synthetic corpus.

Sentences are strings of stock phrases, drawn from an endless power law and made of words drawn from another. So the
vocabulary and the phrase table keep growing with the corpus, as those of real text do. A word has one translation, some
words are dropped, and some neighbours change places.

To see whether a memory cap is enough, start it under one: `systemd-run --user --scope -p MemoryMax=4G python …`.
"""

import argparse
import json
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from harness import SMTFLOW, measure, megabytes_in, print_table, work_folder

BLOCK_PAIRS = 10_000
HELD_OUT_PAIRS = 500
PHRASES_A_SENTENCE = (3, 9)
LONGEST_PHRASE = 3
SYLLABLES = {"src": [c + v for c in "kstvzhgj" for v in "aiuy"], "trg": [c + v for c in "bdflmnpr" for v in "aeio"]}
RULES = ("tokenize", "align", "distortion_limit", "symmetrize", "score_links", "lexical_weights", "extract", "osm")
RULES += ("word_order", "morphology", "lm", "class_lm", "tune")


def hashed_uniform(numbers: np.ndarray) -> np.ndarray:
    """A fixed number in (0, 1] for each integer."""
    bits = numbers.astype(np.uint64)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(multiplier)
    return ((bits >> np.uint64(11)) + 1) / 2.0**53


def power_law(uniform: np.ndarray, head: float, tail: float) -> np.ndarray:
    """Ranks with P(rank > r) = (1 + r / head) ** -tail."""
    return np.minimum(head * (uniform ** (-1 / tail) - 1), 2.0**50).astype(np.int64)


def spell(word: int, language: str) -> str:
    syllables = SYLLABLES[language]
    return (spell(word // len(syllables), language) if word >= len(syllables) else "") + syllables[
        word % len(syllables)
    ]


def as_lines(words: np.ndarray, sentence: np.ndarray, count: int, language: str) -> str:
    types, positions = np.unique(words, return_inverse=True)
    tokens = np.array([spell(word, language) for word in types.tolist()], object)[positions]
    return "".join(" ".join(line) + " .\n" for line in np.split(tokens, np.searchsorted(sentence, range(1, count))))


def generate_block(seed: int, count: int) -> dict[str, str]:
    random = np.random.default_rng(seed)
    sentence = np.repeat(np.arange(count), random.integers(*PHRASES_A_SENTENCE, count))
    phrases = power_law(1 - random.random(len(sentence)), head=50, tail=0.25)
    lengths = np.ceil(hashed_uniform(~phrases) * LONGEST_PHRASE).astype(np.int64)
    place = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    slots, sentence = np.repeat(phrases, lengths) * LONGEST_PHRASE + place, np.repeat(sentence, lengths)
    words = power_law(hashed_uniform(slots), head=60, tail=0.6)
    jumps = (words % 5 == 0) & (np.diff(sentence, append=count) == 0)
    order = np.argsort(np.arange(len(words)) + 1.5 * jumps)
    order = order[words[order] % 16 != 3]
    return {
        "src": as_lines(words, sentence, count, "src"),
        "trg": as_lines(words[order], sentence[order], count, "trg"),
    }


def write_corpus(pairs: int, folder: Path) -> None:
    for seed, (part, size) in enumerate((("dev", HELD_OUT_PAIRS), ("test", HELD_OUT_PAIRS), ("train", pairs))):
        with (folder / f"{part}.src").open("w") as source, (folder / f"{part}.trg").open("w") as target:
            for done in range(0, size, BLOCK_PAIRS):
                block = generate_block(seed + done, min(BLOCK_PAIRS, size - done))
                source.write(block["src"])
                target.write(block["trg"])


def run(pairs: int, memory_mb: int, threads: int, folder: Path) -> None:
    """Print the seconds, peak memory and disk of each stage."""
    write_corpus(pairs, folder)
    train, dev, test = ({"source": f"{part}.src", "target": f"{part}.trg"} for part in ("train", "dev", "test"))
    settings = {"source": "src", "target": "trg", "text": {"tokenize": False}, "shards": 1, "memory_mb": memory_mb}
    data = {"train": train, "dev": dev, "test": {"synthetic": test}}
    (folder / "config.yaml").write_text(json.dumps(settings | {"data": data}))
    command = [*SMTFLOW, "run", "config.yaml", "-o", "run", "--cores", threads]
    # One rule at a time, since Snakemake's own benchmarks only sample a job's memory.
    peaks = {rule: measure([*command, "--", "--until", rule], cwd=folder).peak_mb for rule in RULES}
    measure(command, cwd=folder)
    results = json.loads((folder / "run/results.json").read_text())
    print(f"{pairs:,} pairs give {results['systems']['baseline']['figures']['rules']:,} phrase pairs\n")

    def row(name: str, pattern: str, peak: float) -> list[object]:
        seconds = sum(step["seconds"] for step in results["stages"] if fnmatch(step["stage"], pattern))
        return [name, round(seconds), round(peak), sum(map(megabytes_in, folder.glob(f"run/steps/{pattern}-*")))]

    rows = [*(row(rule, rule, peak) for rule, peak in peaks.items()), row("All steps", "*", max(peaks.values()))]
    print_table(["Stage", "Seconds", "Peak MB", "Disk MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--memory-mb", type=int, default=3000)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the runs")
    options = parser.parse_args()
    for pairs in options.pairs:
        with work_folder(options.keep and options.keep / str(pairs)) as folder:
            run(pairs, options.memory_mb, options.threads, folder)


if __name__ == "__main__":
    main()
