"""Converting dependency parses to constituency trees.

Each word heads a phrase that is labelled with its dependency relation. The phrase holds the word under its
part-of-speech tag, and the phrases of its dependents: `(root (nsubj (PRON he)) (VERB left))`. In a non-projective
parse, a dependent that is separated from its head is attached to the nearest ancestor whose phrase it is adjacent to.
"""

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.conllu import BLANK, ConlluSentence, ConlluWord
from smtflow.text.trees.tree import CLOSE, MAX_DEPTH, OPEN, ROOT, Tree, as_leaf, too_deep


def phrase_tree(sentence: ConlluSentence, path: StrPath | None = None) -> Tree:
    """The constituency tree of a parsed sentence. `path` is for error messages."""
    words = sentence.words
    opened_before: list[list[str]] = [[] for _ in words]
    closed_after = [0] * len(words)
    for head, first, last in _phrases(sentence, path):
        opened_before[first].append(_label(words[head].relation.partition(":")[0], "dep"))
        closed_after[last] += 1
    tree, depth = [ROOT], 0
    for word, opened, closed in zip(words, opened_before, closed_after, strict=True):
        if depth + len(opened) >= MAX_DEPTH:
            raise too_deep(path, sentence.line)
        depth += len(opened) - closed
        tree += [*reversed(opened), _tag(word), *as_leaf(word.form).split(), CLOSE, *CLOSE * closed]
    return [*tree, CLOSE]


def _tag(word: ConlluWord) -> str:
    return _label(word.xpos if word.upos == BLANK else word.upos, "X")


def _label(name: str, default: str) -> str:
    return OPEN + (default if name == BLANK else "".join(as_leaf(name).split()))


def _phrases(sentence: ConlluSentence, path: StrPath | None) -> list[tuple[int, int, int]]:
    """Each word with the first and last word of its phrase, inner phrases first."""
    order = _heads_first(sentence, path)
    rank = {word: position for position, word in enumerate(order)}
    descendants = [0] * len(order)
    # For the first and the last word of each outermost finished phrase: its head, and its other end.
    phrase_at: dict[int, tuple[int, int]] = {}
    phrases = []
    for word in reversed(order):
        below = range(rank[word] + 1, rank[word] + 1 + descendants[word])
        first = last = word
        while first - 1 in phrase_at and rank[phrase_at[first - 1][0]] in below:
            first = phrase_at[first - 1][1]
        while last + 1 in phrase_at and rank[phrase_at[last + 1][0]] in below:
            last = phrase_at[last + 1][1]
        phrase_at[first], phrase_at[last] = (word, last), (word, first)
        phrases.append((word, first, last))
        if head := sentence.words[word].head:
            descendants[head - 1] += 1 + descendants[word]
    return phrases


def _heads_first(sentence: ConlluSentence, path: StrPath | None) -> list[int]:
    """The words in depth-first order, so that each is followed by all its descendants."""
    dependents: list[list[int]] = [[] for _ in range(len(sentence.words) + 1)]
    for position, word in enumerate(sentence.words):
        if word.head is None:
            raise InputError("this sentence has no heads; run the parser, not only the tagger", path, sentence.line)
        dependents[word.head].append(position)
    order, pending = [], dependents[0]
    while pending:
        order.append(pending.pop())
        pending += dependents[order[-1] + 1]
    if len(order) < len(sentence.words):
        raise InputError("the heads of this sentence form a cycle; parse it again", path, sentence.line)
    return order
