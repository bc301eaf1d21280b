"""Small synthetic phrase systems, and a plain decoder that tries every derivation."""

import math
import random
from collections import defaultdict
from typing import NamedTuple

from smtflow.decode.config import new_config
from smtflow.decode.settings import SearchSettings
from smtflow.lm.estimation import estimate_lm
from smtflow.lm.settings import LmSettings

SOURCE_WORDS, TARGET_WORDS = "abcd", "uvwxyz"
NO_PRUNING = {"stack_size": 5000, "pop_limit": 20_000, "beam_threshold": 0}


class Pair(NamedTuple):
    target: tuple
    scores: list
    reordering: list
    links: list
    tables: tuple = (0,)
    """The numbers of the tables that its scores are from, four from each."""


def random_table(seed, reordering_count=6):
    """Each source phrase's translations. `d` has them only inside longer phrases."""
    rng = random.Random(seed)
    sources = [*"abc", *(" ".join(rng.choices(SOURCE_WORDS, k=rng.choice([2, 2, 3]))) for _ in range(8))]
    table = {}
    for source in (tuple(text.split()) for text in sources):
        targets = sorted({tuple(rng.choices(TARGET_WORDS, k=rng.randint(1, 3))) for _ in range(2)})
        table[source] = [
            Pair(
                target,
                [round(rng.uniform(0.05, 1), 4) for _ in range(4)],
                rng.choice(
                    [
                        ([0.6, 0.2, 0.2] * 3)[:reordering_count],
                        [round(rng.uniform(0.05, 1), 4) for _ in range(reordering_count)],
                    ]
                ),
                [(rng.randrange(len(source)), position) for position in range(len(target))],
            )
            for target in targets
        ]
    return table


def random_text(seed):
    rng = random.Random(seed)
    return [" ".join(rng.choices(TARGET_WORDS, [8, 5, 3, 2, 1, 1], k=rng.randint(1, 7))) for _ in range(60)]


def write_tables(phrases, reordering, table):
    rules, orders = [], []
    for source, pairs in sorted(table.items()):
        for pair in pairs:
            sides = f"{' '.join(source)} ||| {' '.join(pair.target)}"
            links = " ".join(f"{left}-{right}" for left, right in pair.links)
            rules.append(f"{sides} ||| {' '.join(map(str, pair.scores))} ||| {links} ||| 1 1 1 ||| |||\n")
            orders.append(f"{sides} ||| {' '.join(map(str, pair.reordering))}\n")
    phrases.write_text("".join(rules))
    reordering.write_text("".join(orders))
    return phrases, reordering


def write_system(folder, seed=0, orders=(3,), search=None, **options):
    """Write text tables and stored language models, and return their configuration."""
    write_tables(folder / "phrases", folder / "reordering", random_table(seed, options.get("reordering_count", 6)))
    models = [folder / f"{order}gram" for order in orders]
    for order, path in zip(orders, models, strict=True):
        (folder / "text").write_text("\n".join(random_text(seed + order)) + "\n")
        estimate_lm([folder / "text"], path, LmSettings(order=order), threads=1)
    settings = SearchSettings(**(search or {}))
    return new_config("phrase", folder / "phrases", models, settings, reordering=folder / "reordering", **options)


def every_derivation(table, words, settings):
    """Each derivation's words, links and features by name, but for those of language models."""
    for steps in every_order(table, words, settings):
        features, target, links = defaultdict(float), [], []
        last_start, last_end, last_reordering = 0, 0, [1] * 6
        for start, end, (pair, own_features) in steps:
            orientation = 0 if start == last_end else 1 if end == last_start else 2
            features["LexicalReordering0", orientation] += math.log(pair.reordering[orientation])
            features["LexicalReordering0", 3 + orientation] += math.log(last_reordering[3 + orientation])
            features["Distortion0", 0] -= abs(start - last_end)
            features["Jumps0", int(start < last_end)] -= abs(start - last_end)
            features["WordPenalty0", 0] -= len(pair.target)
            features["PhrasePenalty0", 0] += 1
            for column, score in enumerate(pair.scores):
                features[f"TranslationModel{pair.tables[column // 4]}", column % 4] += math.log(score)
            for key, value in own_features.items():
                features[key] += value
            links += [(start + left, len(target) + right) for left, right in pair.links]
            target += pair.target
            last_start, last_end, last_reordering = start, end, pair.reordering
        yield " ".join(target), sorted(links), features


def every_order(table, words, settings, covered=frozenset(), last_end=0):
    vacant = [position for position in range(len(words)) if position not in covered]
    if not vacant:
        yield []
    limit = math.inf if settings.distortion_limit < 0 else settings.distortion_limit
    for vacancies, start in enumerate(vacant):
        mvn, mvd = settings.max_vacancies, settings.max_vacancy_distance
        if (mvn is not None and vacancies > mvn) or (mvd is not None and start - vacant[0] > mvd):
            continue
        for end in range(start + 1, min(len(words), start + settings.max_phrase_length) + 1):
            can_return = start == vacant[0] or end - vacant[0] <= limit
            if covered.isdisjoint(range(start, end)) and abs(start - last_end) <= limit and can_return:
                options = list(_options(table, tuple(words[start:end]), settings))
                rests = every_order(table, words, settings, covered | set(range(start, end)), end) if options else []
                yield from ([(start, end, option), *rest] for rest in rests for option in options)


def _options(table, source, settings):
    for pair in table.get(source, []):
        shares = [
            (len(other), each.scores[0]) for other in table for each in table[other] if each.target == pair.target
        ]
        of_length = sum(share for length, share in shares if length == len(source))
        yield pair, {("PhraseFertility0", 0): math.log(of_length / sum(share for _, share in shares))}
    if len(source) == 1 and source not in table:
        copy = () if settings.drop_unknown else source
        yield Pair(copy, [], [1] * 8, [(0, 0)] * len(copy)), {("UnknownWordPenalty0", 0): -100}
    elif len(source) == 1 and "untranslated" in settings.extra_features:
        unlinked = [
            position not in dict(pair.links)
            for other, pairs in table.items()
            for pair in pairs
            for position, word in enumerate(other)
            if word == source[0]
        ]
        share = (sum(unlinked) + 1) / (len(unlinked) + 2)
        yield Pair((), [], [1] * 6, []), {("UntranslatedWords0", 0): -1, ("UntranslatedWords0", 1): math.log(share)}
