"""The tags that each word may have: those that it has in a tagged corpus, or else a guess from its spelling."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.tagging.settings import TagColumn
from smtflow.text.formats.conllu import BLANK, read_conllu
from smtflow.text.formats.plain import DEFAULT_READING, Reading

MAX_TAGS = 5000

_LONGEST_ENDING = 3
_FEWEST_EXAMPLES = 10
_LEAST_SHARE_OF_LIKELIEST = 1 / 3


class TagDictionary:
    """The allowed tags of each word. It keeps only whether a word had a tag, not how often."""

    def __init__(self, tagged_words: Iterable[tuple[str, str]]) -> None:
        self._allowed: dict[str, set[str]] = defaultdict(set)
        for word, tag in tagged_words:
            self._allowed[word].add(tag)
        self.tags = sorted(set().union(*self._allowed.values()))
        self._by_signature: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        for word, tags in self._allowed.items():
            for signature in _signatures(word):
                self._by_signature[signature].update(tags)

    def __contains__(self, word: str) -> bool:
        return word in self._allowed

    def tags_of(self, word: str) -> list[str]:
        """For a new word, the tags of its lower-case form, or else the commonest tags of words that look like it."""
        if known := self._allowed.get(word) or self._allowed.get(word.lower()):
            return sorted(known)
        alike = (self._by_signature.get(signature, Counter()) for signature in _signatures(word))
        counts = next((counts for counts in alike if counts.total() >= _FEWEST_EXAMPLES), self._by_signature[()])
        least = _LEAST_SHARE_OF_LIKELIEST * max(counts.values())
        return sorted(tag for tag, count in counts.items() if count >= least)


def read_dictionary(paths: Sequence[StrPath], column: TagColumn, reading: Reading = DEFAULT_READING) -> TagDictionary:
    """The words and tags of CoNLL-U files."""
    words = (word for path in paths for sentence in read_conllu(path, reading) for word in sentence.words)
    dictionary = TagDictionary((word.form, tag) for word in words if (tag := getattr(word, column)) != BLANK)
    if not dictionary.tags:
        raise InputError(f"has no {column.upper()} tags; give a tagged file, or choose the other column", paths[0])
    if len(dictionary.tags) > MAX_TAGS:
        raise InputError(f"has more than the limit of {MAX_TAGS:,} different tags; use coarser ones", paths[0])
    return dictionary


def _signatures(word: str) -> list[tuple[str, ...]]:
    """A back-off chain: the word's shape with its last three, two and one letters, its shape alone, and nothing."""
    if any(map(str.isdigit, word)):
        shape = "number"
    elif not any(map(str.isalpha, word)):
        shape = "symbol"
    else:
        shape = "capital" if word[0].isupper() else "small"
    return [*((shape, word[-size:]) for size in range(min(_LONGEST_ENDING, len(word)), 0, -1)), (shape,), ()]
