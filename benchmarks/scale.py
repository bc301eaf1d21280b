"""Time, memory and disk of training a phrase system, by corpus size, on a synthetic corpus.

Sentences are strings of stock phrases, drawn from an endless power law and made of words drawn from another. So the
vocabulary and the phrase table keep growing with the corpus, as those of real text do. A word has one translation, some
words are dropped, and some neighbours change places.
"""

import argparse
import json
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from harness import SMTFLOW, measure, print_table, work_folder

BLOCK_PAIRS = 10_000
HELD_OUT_PAIRS = 500
PHRASES_A_SENTENCE = (3, 9)
LONGEST_PHRASE = 3
SYLLABLES = {"src": [c + v for c in "kstvzhgj" for v in "aiuy"], "trg": [c + v for c in "bdflmnpr" for v in "aeio"]}
RULES = ("tokenize", "align", "symmetrize", "extract", "lm", "class_lm", "tune")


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


def run(pairs: int, threads: int) -> dict[str, tuple[float, float, float]]:
    """Seconds, peak memory and disk, in megabytes, of each stage."""
    with work_folder() as folder:
        write_corpus(pairs, folder)
        train, dev, test = ({"source": f"{part}.src", "target": f"{part}.trg"} for part in ("train", "dev", "test"))
        data = {"train": train, "dev": dev, "test": {"synthetic": test}}
        (folder / "config.yaml").write_text(json.dumps({"source": "src", "target": "trg", "data": data, "shards": 1}))
        command = [*SMTFLOW, "run", "config.yaml", "-o", "run", "--cores", threads]
        # One rule at a time, since Snakemake's own benchmarks only sample a job's memory.
        peaks = {rule: measure([*command, "--", "--until", rule], cwd=folder).peak_mb for rule in RULES}
        measure(command, cwd=folder)
        results = json.loads((folder / "run/results.json").read_text())
        words = (folder / "train.src").read_text().split()
        rules = results["systems"]["baseline"]["figures"]["rules"]
        print(f"{pairs:,} pairs: {len(words):,} source words of {len(set(words)):,} types; {rules:,} phrase pairs")

        def seconds_and_disk(pattern: str) -> tuple[float, float]:
            seconds = sum(step["seconds"] for step in results["stages"] if fnmatch(step["stage"], pattern))
            return seconds, sum(file.stat().st_size for file in folder.glob(f"run/steps/{pattern}-*/*")) / 2**20

        costs = {rule: (*seconds_and_disk(rule), peak) for rule, peak in peaks.items()}
        costs["all steps"] = (*seconds_and_disk("*"), max(peaks.values()))
    return {stage: (seconds, peak, disk) for stage, (seconds, disk, peak) in costs.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=2_300_000, help="compared with a tenth of it")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    run(5000, arguments.threads)  # compiles the kernels
    tenth, whole = (run(pairs, arguments.threads) for pairs in (arguments.pairs // 10, arguments.pairs))
    header = [f"{size}: {what}" for size in ("Tenth", "Whole") for what in ("seconds", "peak MB", "disk MB")]
    rows = [
        [stage, *(round(value) for value in (*tenth[stage], *whole[stage])), whole[stage][0] / tenth[stage][0]]
        for stage in whole
    ]
    print()
    print_table(["Stage", *header, "Time ratio"], rows)


if __name__ == "__main__":
    main()
