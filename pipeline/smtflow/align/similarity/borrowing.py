"""Word similarity with learnt trust: a word borrows links from its neighbours, as far as the bitext bears them out.

A word w has its own n(w) links, and α more from a prior. In the prior, the neighbour w' has the share

    P(w'|w) = θ(w, w')·r(w') / (1 + Σ θ·r)        r(w') = n(w') / (n(w') + 1)

and the rest goes to the unigram distribution, which is plain smoothing. So w borrows each link of w' with the weight
V(w, w') = α·P(w'|w) / n(w'), and the link counts C become (I + V) C (I + V')ᵀ, where V' is the other language's V.

The trust θ has one value for each grade of closeness in each language. It maximizes the likelihood of the rare words'
links under their priors. That is a held-out likelihood, because a word's own links are no part of its prior. Neighbours
that predict nothing get θ = 0, and only the smoothing is left.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.similarity.neighbours import Neighbours
from smtflow.align.ttable.sparse_rows import SparseRows, row_of_entries
from smtflow.align.ttable.translation_table import PairValues, PlainTranslationTable, Triples, concatenated, summed
from smtflow.estimation.settings import Prior
from smtflow.kernels.jit import kernel

_GRADES = (0.5, 0.75, 0.88, 0.95, 0.98)  # the quantiles of closeness that divide the grades
_RARE = 40  # trust is learnt from words with fewer links than this
_LIKELY_LINK = 0.3
_MOST_EXAMPLES = 3000
_TRUST_ROUNDS = 20
_LEAST_TRUST = 0.01  # random neighbours stay below this
_LEAST_SHARE = 0.003  # of a word's counts, own and borrowed. So frequent words borrow nothing
_LEAST_LENT_LINK = 0.1
_LEAST_BORROWED_LINK = 0.01
_UPDATES_PER_BORROWING = 2  # of the separate models, whose tables change slowly
_DISCOUNT = 0.2  # times α
_UNIGRAM_WEIGHT = 0.3
_UNIGRAM_WEIGHT_WITH_FERTILITY = 0.003  # with more, hill climbing has far more likely alignments to count


class Borrower:
    """The words of one language, with the weights V by which they borrow. All arrays have a row for each word."""

    def __init__(self, neighbours: Neighbours, k: int, alpha: float) -> None:
        """`neighbours` has a row for each word of the bitext, in the order of their ids."""
        own = np.arange(len(neighbours.words))[:, None]
        probabilities = np.where(neighbours.words == own, 0, neighbours.probabilities)
        # Against its first neighbour, which is usually itself, a word with no close neighbours has only distant ones.
        closeness = probabilities / np.maximum(neighbours.probabilities.max(1, keepdims=True, initial=0), 1e-30)
        nearest = np.argsort(-closeness, axis=1, kind="stable")[:, :k]
        self.words, closeness = (np.take_along_axis(each, nearest, 1) for each in (neighbours.words, closeness))
        self._exists, self.alpha = closeness > 0, alpha
        bounds = np.quantile(closeness[self._exists], _GRADES) if self._exists.any() else np.zeros(0)
        self._grades = np.searchsorted(bounds, closeness)
        self.weights = np.zeros(self.words.shape, np.float32)
        self.links = np.zeros(len(self.words))
        """n(w)."""
        self.trusted_share = 0.0
        """The neighbours' share of the prior, as a mean over the words."""

    def add_null(self) -> None:
        """Append a word that has no neighbours."""
        arrays = self.words, self._exists, self._grades, self.weights
        self.words, self._exists, self._grades, self.weights = (np.pad(each, ((0, 1), (0, 0))) for each in arrays)

    def totals(self) -> np.ndarray:
        """Each word's links, own and borrowed."""
        return self.links + (self.weights * self.links[self.words]).sum(axis=1)

    def learn(self, links: Triples, counts: PairValues, other: "Borrower", is_by_row: bool) -> None:
        """Set the weights. The rows of `links` are this language's words; `is_by_row` says if those of `counts` are."""
        examples = np.flatnonzero((links.values > _LIKELY_LINK) & (self.links < _RARE)[links.rows])
        examples = examples[:: len(examples) // _MOST_EXAMPLES + 1]
        words, partners = links.rows[examples], links.columns[examples]
        reliability = (self.links / (self.links + 1))[self.words] * self._exists
        lifts = self._lifts(words, partners, counts, other, is_by_row) * self._exists[words]
        in_grade = self._grades[words, :, None] == np.arange(len(_GRADES) + 1)
        lifts, masses = (np.einsum("wn,wng->wg", each, in_grade) for each in (lifts, reliability[words]))
        shares = fit_trust(lifts, masses, np.minimum(links.values[examples], 1))[self._grades] * reliability
        shares /= 1 + shares.sum(axis=1, keepdims=True)
        self.trusted_share = float(shares.sum() / max(len(shares), 1))
        shares[self.alpha * shares <= _LEAST_SHARE * (self.links + self.alpha)[:, None]] = 0
        self.weights = (self.alpha * shares / np.maximum(self.links, 1e-9)[self.words]).astype(np.float32)

    def borrow(self, counts: PairValues) -> Triples:
        """V·counts, without the smallest terms. `counts` has a row for each of this language's words."""
        largest = np.zeros(len(self.words), np.float32)
        np.maximum.at(largest, self.words.ravel(), self.weights.ravel())
        counts = counts.where(counts.values * largest[row_of_entries(counts.rows)] >= _LEAST_BORROWED_LINK)
        room = int(np.diff(counts.rows.offsets)[self.words[self.weights > 0]].sum()) + 1
        found = Triples(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.float32))
        size = _borrow(self.words, self.weights, counts, found)
        return Triples(*(column[:size] for column in found))

    def _lifts(
        self, words: np.ndarray, partners: np.ndarray, counts: PairValues, other: "Borrower", is_by_row: bool
    ) -> np.ndarray:
        """For each link and each neighbour w' of its word: r(w')·t(partner | w') / p(partner).

        What the partner borrows counts too. Otherwise `dog` would seem to tell nothing of `dogs`, since the two are
        translated by different forms of one word.
        """
        stand_ins = np.column_stack([partners, other.words[partners]])
        weights = np.column_stack([np.ones(len(partners), np.float32), other.weights[partners]])
        link, place = np.nonzero(weights)
        pairs = self.words[words[link]].ravel(), np.repeat(stand_ins[link, place], self.words.shape[1])
        found = counts.of(*(pairs if is_by_row else pairs[::-1])).reshape(len(link), self.words.shape[1])
        sums = np.add.reduceat(found * weights[link, place, None], np.flatnonzero(place == 0))
        frequencies = other.totals()[partners] / other.links.sum()
        return sums / (self.links[self.words[words]] + 1) / frequencies[:, None]


def fit_trust(lifts: np.ndarray, masses: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The θ that maximizes Σ weight·log((1 + lifts·θ) / (1 + masses·θ)) − Σ θ, by fixed-point iteration.

    Both matrices are links × grades. The last term keeps θ small where there are few links to judge by.
    """
    trust = np.full(lifts.shape[1], 0.05)
    for _ in range(_TRUST_ROUNDS):
        gains, costs = (np.einsum("l,lg", weights / (1 + (each * trust).sum(1)), each) for each in (lifts, masses))
        trust *= gains / (costs + 1)
    return np.where(trust < _LEAST_TRUST, 0, trust)


def borrowed_links(
    counts: PairValues, sums: tuple[np.ndarray, np.ndarray], sides: tuple[Borrower, Borrower]
) -> Triples:
    """Learn the trust anew, and give (I + V) C (I + V')ᵀ − C. `sums` and `sides` are for C's rows and its columns."""
    by_row, by_column = sides
    by_row.links, by_column.links = (each.astype(np.float64) for each in sums)
    counts, shape = counts.above(_LEAST_LENT_LINK), (len(by_row.words), len(by_column.words))
    links = counts.triples()
    by_row.learn(links, counts, by_column, is_by_row=True)
    by_column.learn(_swapped(links), counts, by_row, is_by_row=False)
    by_columns = _swapped(by_column.borrow(summed(_swapped(links), *shape[::-1])))
    return concatenated(by_columns, by_row.borrow(summed(concatenated(links, by_columns), *shape)))


def _swapped(triples: Triples) -> Triples:
    return Triples(triples.columns, triples.rows, triples.values)


@kernel
def _borrow(neighbours: np.ndarray, weights: np.ndarray, counts: PairValues, found: Triples) -> int:
    """Write the terms to `found`, and return their number."""
    size = 0
    for word in range(len(neighbours)):
        for place in range(neighbours.shape[1]):
            lender, weight = neighbours[word, place], weights[word, place]
            if weight > 0:
                for entry in range(counts.rows.offsets[lender], counts.rows.offsets[lender + 1]):
                    found.rows[size], found.columns[size] = word, counts.rows.words[entry]
                    found.values[size] = weight * counts.values[entry]
                    size += found.values[size] >= _LEAST_BORROWED_LINK
    return size


class _WordTerms(NamedTuple):
    """For each word of one language."""

    links: np.ndarray
    """n(w)."""
    scales: np.ndarray
    """1 / (n(w) + α)."""
    covered: np.ndarray
    """The share of those n(w) + α counts that are its own or borrowed."""


class BorrowingTable:
    """A `TranslationTable` for the separate models. With N links in all, b borrowed counts and a discount d,

        p(f|e) = p(f)·[N·(c²/(c + d) + b(e, f)) / ((n(e) + α)·(n(f) + α)) + u·(1 − covered(e)·covered(f))]

    The discount stands in for leaving a sentence pair's own links out, so that a rare word can't confirm them. The
    unigram's weight u is below 1, which makes the distribution deficient and the links better.
    """

    def __init__(self, rows: SparseRows, given: Borrower, generated: Borrower, first_fertility: float) -> None:
        """`first_fertility` is the number of iterations before Model 3 or 4, or infinity."""
        given.add_null()
        self._first_fertility = first_fertility
        self._rows, self._sides, self._plain = rows, (given, generated), PlainTranslationTable(rows)
        self.probabilities, self.lexicon = self._plain.probabilities.copy(), self._plain.probabilities
        self._borrowed, self._updates = PairValues.empty(len(given.words)), 0

    def update(self, counts: np.ndarray, prior: Prior, threads: int | None) -> None:
        self._plain.update(counts, None, threads)
        if prior is not None:
            # From its last estimate, the ℓ0 solver would keep the zeros that it chose while the counts were still flat.
            self._plain.update(counts, prior, threads)
        table, alpha = PairValues(self._rows, self.lexicon), self._sides[0].alpha
        sums = np.zeros(len(self._sides[0].words)), np.zeros(len(self._sides[1].words))
        room = int(counts.sum() / _LEAST_LENT_LINK) + 2
        large = PairValues(SparseRows(np.zeros_like(self._rows.offsets), np.empty(room, np.int32)), np.empty(room, "f"))
        size = _sum_and_prune(table, counts, *sums, large)
        self._sides[0].links, self._sides[1].links = sums
        self._updates += 1
        if self._updates % _UPDATES_PER_BORROWING == 0:
            large = PairValues(SparseRows(large.rows.offsets, large.rows.words[:size]), large.values[:size])
            self._borrowed = summed(borrowed_links(large, sums, self._sides), *map(len, sums))
        given, generated = (
            _WordTerms(side.links, scales := 1 / (side.links + alpha), np.minimum(side.totals() * scales, 1))
            for side in self._sides
        )
        unigram_weight = _UNIGRAM_WEIGHT if self._updates < self._first_fertility else _UNIGRAM_WEIGHT_WITH_FERTILITY
        _smooth(table, self._borrowed, given, generated, _DISCOUNT * alpha, unigram_weight, self.probabilities)


@kernel
def _sum_and_prune(
    table: PairValues, counts: np.ndarray, by_row: np.ndarray, by_column: np.ndarray, large: PairValues
) -> int:
    """Add up `counts`. Write the large entries of `table`, scaled to those sums, to `large`; return their number."""
    size = 0
    for row in range(len(by_row)):
        entries, total = range(np.uint64(table.rows.offsets[row]), np.uint64(table.rows.offsets[row + 1])), 0.0
        for entry in entries:
            total += counts[entry]
            by_column[np.uint32(table.rows.words[entry])] += counts[entry]
        for entry in entries:
            if total * table.values[entry] > _LEAST_LENT_LINK and size < len(large.values):
                large.rows.words[size], large.values[size] = table.rows.words[entry], total * table.values[entry]
                size += 1
        by_row[row], large.rows.offsets[row + 1] = total, size
    return size


@kernel
def _smooth(
    table: PairValues,
    borrowed: PairValues,
    given: _WordTerms,
    generated: _WordTerms,
    discount: float,
    unigram_weight: float,
    probabilities: np.ndarray,
) -> None:
    """Overwrites `probabilities`, which are indexed like `table`."""
    dense_row, unigram = np.zeros(len(generated.links), np.float32), unigram_weight / max(given.links.sum(), 1e-30)
    for row in range(len(given.links)):
        borrowed_entries = range(borrowed.rows.offsets[row], borrowed.rows.offsets[row + 1])
        for borrowed_entry in borrowed_entries:
            dense_row[borrowed.rows.words[borrowed_entry]] = borrowed.values[borrowed_entry]
        links, scale, covered = given.links[row], given.scales[row], given.covered[row]
        for entry in range(np.uint64(table.rows.offsets[row]), np.uint64(table.rows.offsets[row + 1])):
            word, own = np.uint32(table.rows.words[entry]), links * table.values[entry]
            seen = (own * own / (own + discount) + dense_row[word]) * scale * generated.scales[word]
            probabilities[entry] = generated.links[word] * (seen + unigram * (1 - covered * generated.covered[word]))
        for borrowed_entry in borrowed_entries:
            dense_row[borrowed.rows.words[borrowed_entry]] = 0
