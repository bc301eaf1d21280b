"""How well a system keeps tags, follows a glossary and ranks its own translations, on a test set with a reference.

Tags and terms are measured on lines with inline markup. Where the source and the reference have the same tags in the
same order, each pair of tags marks a source phrase and its right translation. The short ones serve as terms.
"""

import argparse
import re
from collections import Counter, defaultdict
from pathlib import Path

from sacrebleu import sentence_chrf
from scipy.stats import spearmanr

import smtflow
from harness import print_table

TAG = re.compile(r"<(/?)([A-Za-z][\w:-]*)(?:\s[^<>]*?)?(/?)>")
INNERMOST_PAIR = re.compile(r"<(\w+)[^<>]*>([^<>]+)</\1>")
LONGEST_TERM_WORDS = 4


def tags_of(line: str) -> list[str]:
    return [match[0] for match in TAG.finditer(line)]


def without_tags(line: str) -> str:
    return " ".join(TAG.sub("", line).split())


def nesting_of(line: str) -> Counter[tuple[str, ...]]:
    """Each tag, together with the opening tags that enclose it."""
    paths: Counter[tuple[str, ...]] = Counter()
    enclosing: list[re.Match[str]] = []
    for tag in TAG.finditer(line):
        paths[(*(opening[0] for opening in enclosing), tag[0])] += 1
        if tag[1] and enclosing and enclosing[-1][2] == tag[2]:
            enclosing.pop()
        elif not tag[1] and not tag[3] and f"</{tag[2]}>" in line[tag.end() :]:
            enclosing.append(tag)
    return paths


def marked_phrases(line: str) -> list[str]:
    return [match[2].strip() for match in INNERMOST_PAIR.finditer(line)]


def marked_pairs(source: str, reference: str) -> list[tuple[str, str]]:
    """Only of lines where the order leaves no doubt about which phrase translates which."""
    sources, targets = marked_phrases(source), marked_phrases(reference)
    openings = [match[0].partition(">")[0] for match in INNERMOST_PAIR.finditer(source)]
    if tags_of(source) != tags_of(reference) or len(sources) != len(targets) or len(set(openings)) < len(openings):
        return []
    return list(zip(sources, targets, strict=True))


def bleu(translations: list[str], references: list[str]) -> str:
    plain = [list(map(without_tags, lines)) for lines in (translations, references)]
    return f"{smtflow.score(*plain, metrics=['bleu'])['bleu']['score']:.2f}"


def count_of(phrase: str, line: str) -> int:
    return len(re.findall(rf"(?<!\w){re.escape(phrase)}(?!\w)", line))


def share(hits: list[bool]) -> str:
    return f"{sum(hits)} of {len(hits)} ({sum(hits) / len(hits):.1%})"


def tag_rows(
    translator: smtflow.Translator, sources: list[str], references: list[str], outputs: list[str]
) -> list[tuple[str, str]]:
    tagged = [triple for triple in zip(sources, references, outputs, strict=True) if TAG.search(triple[0])]
    whole = [nesting_of(source) == nesting_of(output) for source, _, output in tagged]
    placed = [
        phrase in marked_phrases(output)
        for source, reference, output in tagged
        for _, phrase in marked_pairs(source, reference)
        if count_of(phrase, without_tags(output))
    ]
    never_tagged = translator.translate_many(map(without_tags, sources))
    return [
        ("Lines with every tag, nested as in the source", share(whole)),
        ("Tags exactly around the reference's phrase, where the translation has it", share(placed)),
        ("BLEU of the text between the tags", bleu(outputs, references)),
        ("BLEU when the source's tags are deleted first", bleu(never_tagged, references)),
    ]


def glossary_rows(
    translator: smtflow.Translator, sources: list[str], references: list[str], outputs: list[str]
) -> list[tuple[str, str]]:
    """Each line gets its own terms, so that they are right for it. Tags are deleted, so as not to mark the terms."""
    cases = []
    for source, reference, output in zip(sources, references, outputs, strict=True):
        terms = defaultdict(list)
        for term, form in marked_pairs(source, reference):
            if len(term.split()) <= LONGEST_TERM_WORDS and any(map(str.isalpha, term)):
                terms[term].append(form)
        if terms:
            cases.append((terms, reference, output, translator.translate(without_tags(source), glossary=terms)))
    all_terms, right, free, forced = map(list, zip(*cases, strict=True))
    rows = []
    for label, lines in (("without", free), ("with", forced)):
        found = [
            any(count_of(form, without_tags(line)) for form in forms)
            for terms, line in zip(all_terms, lines, strict=True)
            for forms in terms.values()
        ]
        rows.append((f"Terms spelt as in the glossary, {label} it", share(found)))
        rows.append((f"BLEU of the {len(lines)} lines with terms, {label} it", bleu(lines, right)))
    return rows


def confidence_rows(results: list[smtflow.Translation], references: list[str]) -> list[tuple[str, str]]:
    pairs = zip(results, references, strict=True)
    chrf = [sentence_chrf(without_tags(result.text), [without_tags(reference)]).score for result, reference in pairs]
    lengths = [max(len(without_tags(result.source).split()), 1) for result in results]
    rankings = {
        "the confidence": [result.confidence for result in results],
        "the model's score for a word": [
            result.score / length for result, length in zip(results, lengths, strict=True)
        ],
        "shortness": [-length for length in lengths],
    }
    rows = [(f"Spearman's ρ of chrF and {name}", f"{spearmanr(key, chrf)[0]:.2f}") for name, key in rankings.items()]
    ranked = [score for _, score in sorted(zip(rankings["the confidence"], chrf, strict=True), key=lambda p: p[0])]
    quarters = (ranked[len(ranked) * part // 4 : len(ranked) * (part + 1) // 4] for part in range(4))
    means = ", ".join(f"{sum(quarter) / len(quarter):.0f}" for quarter in quarters)
    return [*rows, ("Mean chrF of each quarter, from the least confident", means)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("system", "source", "reference"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    sources, references = (
        path.read_text(encoding="utf-8").removesuffix("\n").split("\n") for path in (options.source, options.reference)
    )
    translator = smtflow.Translator.load(options.system, threads=options.threads)
    results = translator.translate_many_detailed(sources, alternatives=0)
    rows, outputs = confidence_rows(results, references), [result.text for result in results]
    if any(map(marked_pairs, sources, references)):
        rows += tag_rows(translator, sources, references, outputs)
        rows += glossary_rows(translator, sources, references, outputs)
    print_table(["Measure", "Result"], rows)


if __name__ == "__main__":
    main()
