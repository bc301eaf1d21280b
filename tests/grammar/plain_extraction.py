"""Extraction and scoring straight from their definitions, slowly, for tiny corpora."""

import itertools
from collections import Counter, defaultdict
from fractions import Fraction


def phrase_pairs(source, target, links, max_length):
    def spans(words):
        return [range(i, j) for i, j in itertools.combinations(range(len(words) + 1), 2) if j - i <= max_length]

    return [
        (f, e)
        for f in spans(source)
        for e in spans(target)
        if any(i in f for i, _ in links) and all((i in f) == (j in e) for i, j in links)
    ]


def orientations(source, target, links, pair):
    """0 monotone, 1 swap, 2 discontinuous; towards the previous phrase and the next."""
    f, e = pair
    corners = {*links, (-1, -1), (len(source), len(target))}
    before = (f.start - 1, e.start - 1) in corners, (f.stop, e.start - 1) in corners
    after = (f.stop, e.stop) in corners, (f.start - 1, e.stop) in corners
    return [{(True, False): 0, (False, True): 1}.get(aligned, 2) for aligned in (before, after)]


def nonterminal_choices(pair, pairs, links, settings):
    f, e = pair
    subphrases = [(g, h) for g, h in pairs if {*g} <= {*f} and {*h} <= {*e} and len(g) >= settings.min_gap_words]
    for count in range(3):
        for replaced in itertools.permutations(subphrases, count):
            if count == 2 and (replaced[0][0].stop >= replaced[1][0].start or {*replaced[0][1]} & {*replaced[1][1]}):
                continue
            words = {*f}.difference(*(g for g, _ in replaced))
            if len(words) + count <= settings.max_source_symbols and any(i in words for i, _ in links):
                yield replaced


def rule_of(source, target, links, pair, replaced):
    """The sides as `listed` gives them, and the links."""
    sides, places = [], []
    for side, words in enumerate((source, target)):
        names = {
            subphrase[side].start: f"[{number}]" if side else "[X]" for number, subphrase in enumerate(replaced, 1)
        }
        kept = [i for i in pair[side] if not any(i in subphrase[side][1:] for subphrase in replaced)]
        sides.append(" ".join(names.get(i, words[i]) for i in kept))
        places.append({position: place for place, position in enumerate(kept)})
    outside = [(i, j) for i, j in links if i in pair[0] and not any(i in g for g, _ in replaced)]
    all_links = outside + [(g.start, h.start) for g, h in replaced]
    return tuple(sides), tuple(sorted((places[0][i], places[1][j]) for i, j in all_links))


def count_rules(corpus, settings):
    """For each rule, the counts of its alignments, and of its (direction, orientation)."""
    by_links, by_orientation = defaultdict(Counter), defaultdict(Counter)
    is_hiero = settings.grammar == "hiero"
    for source, target, links in corpus:
        pairs = phrase_pairs(source, target, links, settings.max_span if is_hiero else settings.max_phrase_length)
        for pair in pairs:
            choices = list(nonterminal_choices(pair, pairs, links, settings)) if is_hiero else [()]
            for replaced in choices:
                sides, rule_links = rule_of(source, target, links, pair, replaced)
                by_links[sides][rule_links] += Fraction(1, len(choices))
                by_orientation[sides].update(enumerate(orientations(source, target, links, pair)))
    return by_links, by_orientation


def word_translations(corpus):
    """w(word|given) as {(given, word): w} for the source words, and for the target words. NULL is None."""
    pairs = Counter()
    for source, target, links in corpus:
        pairs.update((source[i], target[j]) for i, j in links)
        pairs.update((word, None) for i, word in enumerate(source) if all(i != aligned for aligned, _ in links))
        pairs.update((None, word) for j, word in enumerate(target) if all(j != aligned for _, aligned in links))
    tables = []
    for counts in ({(e, f): count for (f, e), count in pairs.items()}, pairs):
        totals = Counter(given for given, _ in Counter(counts).elements())
        tables.append({key: count / totals[key[0]] for key, count in counts.items()})
    return tables


def lexical_weight(table, sides, links, side):
    words, others = sides[side].split(), sides[1 - side].split()
    weight = 1
    for position, word in enumerate(words):
        if not word.startswith("["):
            given = [others[link[1 - side]] for link in links if link[side] == position] or [None]
            weight *= sum(table[other, word] for other in given) / len(given)
    return weight
