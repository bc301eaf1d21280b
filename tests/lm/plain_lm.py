"""Language models as dictionaries, written straight from the definitions, to check the kernels against."""

import math
from collections import Counter, defaultdict


def parse_arpa(text):
    """{n-gram: (log10 probability, log10 back-off)}"""
    rows = (line.split("\t") for line in text.splitlines() if "\t" in line)
    return {tuple(row[1].split()): (float(row[0]), float(row[2]) if len(row) > 2 else 0.0) for row in rows}


def format_arpa(model):
    orders = range(1, max(map(len, model)) + 1)
    lines = ["\\data\\", *(f"ngram {n}={sum(len(ngram) == n for ngram in model)}" for n in orders)]
    for n in orders:
        lines += ["", f"\\{n}-grams:"]
        for ngram, (score, backoff) in model.items():
            if len(ngram) == n:
                lines.append(f"{score}\t{' '.join(ngram)}" + (f"\t{backoff}" if backoff else ""))
    return "\n".join([*lines, "", "\\end\\", ""])


def score(model, sentence):
    """The natural log probability of a sentence, by the definition of backing off."""
    longest_context = max(map(len, model)) - 1
    words = ["<s>", *(word if (word,) in model else "<unk>" for word in sentence), "</s>"]
    total = 0.0
    for position in range(1, len(words)):
        ngram = tuple(words[max(0, position - longest_context) : position + 1])
        while ngram not in model:
            total += model.get(ngram[:-1], (0, 0))[1]
            ngram = ngram[1:]
        total += model[ngram][0]
    return total * math.log(10)


def kneser_ney(sentences, order, prune=(0,), vocabulary=None):
    raw, occurrences = Counter(), Counter()
    for sentence in sentences:
        words = ("<s>", *sentence, "</s>")
        raw.update(words[max(0, end - order) : end] for end in range(2, len(words) + 1))
        occurrences.update(words[start:end] for end in range(len(words) + 1) for start in range(end))
    counts = Counter(raw)
    for n in range(order, 1, -1):
        counts.update([ngram[1:] for ngram in counts if len(ngram) == n])
    counts["<unk>",] = 0
    discounts = {n: _discounts(Counter(c for g, c in counts.items() if len(g) == n)) for n in range(1, order + 1)}
    kept = {ngram for ngram in counts if occurrences[ngram] > prune[min(len(ngram), len(prune)) - 1]}
    if vocabulary:
        kept = {ngram for ngram in kept if set(ngram) <= {*vocabulary, "<s>", "</s>"}} | {(w,) for w in vocabulary}
    kept |= {("<unk>",), ("</s>",)}
    totals, taken = Counter(), defaultdict(float)
    for ngram, count in counts.items():
        totals[ngram[:-1]] += count
        taken[ngram[:-1]] += discounts[len(ngram)][min(count, 3)] if ngram in kept else count
    probabilities = {(): 1 / sum(len(ngram) == 1 for ngram in kept), ("<s>",): 1}
    for ngram in sorted(kept, key=len):
        discounted = counts[ngram] - discounts[len(ngram)][min(counts[ngram], 3)]
        probabilities[ngram] = (discounted + taken[ngram[:-1]] * probabilities[ngram[1:]]) / totals[ngram[:-1]]
    return {
        ngram: (math.log10(probability), math.log10(taken[ngram] / totals[ngram]) if totals[ngram] else 0.0)
        for ngram, probability in probabilities.items()
        if ngram
    }


def _discounts(seen):
    if seen[1] and seen[2] and seen[3]:
        ratio = seen[1] / (seen[1] + 2 * seen[2])
        found = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
        if min(found) > 0:
            return [0, *found]
    return [0, 0.5, 1, 1.5]
