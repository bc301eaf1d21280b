"""Lower-casing, truecasing and recasing.

A word's usual form is its commonest spelling where it doesn't start a sentence. Two decision lists add the context: one
knows the neighbours beside which a word has another form (`the Middle East`), and the other the punctuation after which
a sentence starts with a capital.
"""

import functools
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import regex

from smtflow.text.writing.decisions import Context, DecisionList, Template

_DOTLESS_I_LANGUAGES = frozenset(("tr", "az", "crh", "gag", "tt"))
_SENTENCE_END = regex.compile(r"[\p{Sentence_Terminal}\u037e][^,;]*$")
_LINE_START = "^"
_MAY_PRECEDE_SENTENCE = frozenset('.!?:"“„«»”‘¿¡•–—։。।') | {"..."}
_POSSIBLY_FIRST_WORD = re.compile(
    rf"(?<![^ \n])[\n{re.escape(''.join(sorted(_MAY_PRECEDE_SENTENCE)))}]++ (?:[^\w\s]++ )*+(\w\S*)"
)
_RAREST_OTHER_FORMS = 0.02
"""A word's contexts are learnt only if at least this share of its occurrences is not in its usual form."""
_MOST_CONTEXTS = 300_000
_START_LINES = 10_000
"""Enough to learn where sentences start, since there are few kinds of punctuation."""

# The fields of a context are the usual form, the word before and the word after.
_FORM_TEMPLATES = (Template((0, 1), 1), Template((0, 2), 1), Template((0, 1, 2), 1))
# The fields are the default, the last token of the punctuation before a word, all of it, and the word before that.
_START_TEMPLATES = (Template((0, 1), 2), Template((0, 2), 2), Template((2, 3), 3))
_CAPITAL, _NO_CAPITAL = "capital", ""


def lower_case(text: str, language: str) -> str:
    """Python alone would turn `İ` into two characters, and doesn't know that Turkish `I` is the capital of `ı`."""
    return (text.replace("I", "ı") if language in _DOTLESS_I_LANGUAGES else text).replace("İ", "i").lower()


def upper_case(text: str, language: str) -> str:
    if language == "el":  # words in capitals have no accents
        text = unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).replace("\u0301", ""))
    return (text.replace("i", "İ") if language in _DOTLESS_I_LANGUAGES else text).upper()


def capitalised(word: str, language: str) -> str:
    """The word as it starts a sentence. `iPhone` stays, and so does `ß`, which has no capital of one letter."""
    if not word.partition("-")[0].islower() or len(first := word[0].title()) > 1:
        return word
    if language in ("ha", "ff") and word[0] in "'’‘" and word[1:2] == "y":  # the two make one letter
        return f"{word[0]}Y{word[2:]}"
    if language == "nl" and word.startswith("ij"):
        return "IJ" + word[2:]
    return ("İ" if word[0] == "i" and language in _DOTLESS_I_LANGUAGES else first) + word[1:]


@dataclass(frozen=True)
class Casing:
    """How one language's training text uses capitals. The default knows no words, and capitalises sentences."""

    language: str = ""
    usual_forms: dict[str, str] = field(default_factory=dict)
    """Of each known word, by its lower case."""
    guessed: frozenset[str] = frozenset()
    """The known words that were seen only at the start of a sentence, so that their usual form is a guess."""
    forms_in_context: DecisionList = field(default_factory=lambda: DecisionList(_FORM_TEMPLATES))
    sentence_starts: DecisionList = field(default_factory=lambda: DecisionList(_START_TEMPLATES))

    def knows(self, word: str) -> bool:
        """Whether the training text shows how this lower-case word is written inside a sentence."""
        return word in self.usual_forms and word not in self.guessed

    def capitalised_positions(self, tokens: Sequence[str]) -> list[int]:
        """Which tokens start a sentence, and so get a capital."""
        contexts = _start_contexts(tokens, self.language)
        return [position for position, context in contexts if self.sentence_starts.decide(context) == _CAPITAL]

    def truecase(self, tokens: Sequence[str]) -> list[str]:
        """Give the first word of each sentence the form that it would have inside one."""
        cased = list(tokens)
        for position in self.capitalised_positions(tokens):
            if (word := lower_case(tokens[position], self.language)) in self.usual_forms:
                following = lower_case("".join(tokens[position + 1 : position + 2]), self.language)
                cased[position] = self.forms_in_context.decide((self.usual_forms[word], "", following))
        return cased

    def recase(self, words: Sequence[str]) -> list[str]:
        """The form that each lower-case word has beside its neighbours, without the capitals that start sentences."""
        usual = (self.usual_forms.get(word, word) for word in words)
        return list(map(self.forms_in_context.decide, zip(usual, ["", *words], [*words[1:], ""], strict=False)))

    @classmethod
    def learn(cls, language: str, blocks: Iterable[list[str]], sample: Sequence[str]) -> "Casing":
        """Learn the usual forms from all blocks of tokenized lines, and contexts from a shuffled sample of them."""
        inner, first = _count_forms(blocks)
        forms: dict[str, list[str]] = defaultdict(list)
        for form, _ in inner.most_common():
            forms[lower_case(form, language)].append(form)
        # A word seen only at the start keeps its capital only if it has others, as `NATO` and `E-Mail` do.
        guesses = {
            word: word if form[1:] == word[1:] else form
            for form, _ in reversed(first.most_common())
            if (word := lower_case(form, language)) not in forms
        }
        usual_forms = guesses | {word: found[0] for word, found in forms.items()}
        variable = {
            form: found[0]
            for found in forms.values()
            if len(found) > 1 and sum(inner[form] for form in found[1:]) >= _RAREST_OTHER_FORMS * inner[found[0]]
            for form in found
        }
        in_context = DecisionList.learn(_FORM_TEMPLATES, _form_examples(sample, variable, language))
        starts = DecisionList.learn(_START_TEMPLATES, _start_examples(sample[:_START_LINES], usual_forms, language))
        return cls(language, usual_forms, frozenset(guesses), in_context, starts)

    def to_record(self) -> dict[str, Any]:
        return {
            "usual_forms": [form for word, form in self.usual_forms.items() if word not in self.guessed],
            "guessed_forms": [form for word, form in self.usual_forms.items() if word in self.guessed],
            "forms_in_context": self.forms_in_context.to_record(),
            "sentence_starts": self.sentence_starts.to_record(),
        }

    @classmethod
    def from_record(cls, language: str, record: Mapping[str, Any]) -> "Casing":
        seen, guessed = (
            {lower_case(form, language): form for form in record[key]} for key in ("usual_forms", "guessed_forms")
        )
        in_context = DecisionList.from_record(_FORM_TEMPLATES, record["forms_in_context"])
        starts = DecisionList.from_record(_START_TEMPLATES, record["sentence_starts"])
        return cls(language, guessed | seen, frozenset(guessed), in_context, starts)


def _count_forms(blocks: Iterable[list[str]]) -> tuple[Counter[str], Counter[str]]:
    """How often each form occurs inside a sentence, and where a sentence may start."""
    everywhere: Counter[str] = Counter()
    first: Counter[str] = Counter()
    for lines in blocks:
        text = "\n " + " \n ".join(lines)
        everywhere.update(text.split())
        first.update(_POSSIBLY_FIRST_WORD.findall(text))
    # A word that starts in lower case shows its form wherever it stands.
    first = Counter({form: count for form, count in first.items() if not form[0].islower()})
    return everywhere - first, first


def _form_examples(lines: Iterable[str], usual: Mapping[str, str], language: str) -> Counter[tuple[Context, str]]:
    """The contexts of the forms in `usual`, which maps each to its word's usual form."""
    examples: Counter[tuple[Context, str]] = Counter()
    for line in lines:
        tokens = line.split()
        positions = [position for position, token in enumerate(tokens) if token in usual and position]
        if positions and not _is_headline(tokens):
            words = [*lower_case(line, language).split(), ""]
            examples.update(
                ((usual[tokens[position]], words[position - 1], words[position + 1]), tokens[position])
                for position in positions
                if tokens[position - 1] not in _MAY_PRECEDE_SENTENCE
            )
        if len(examples) > _MOST_CONTEXTS:
            break
    return examples


def _is_headline(tokens: list[str]) -> bool:
    return len(tokens) > 3 and tokens[-1] != "." and 4 * sum(map(str.islower, tokens)) < len(tokens)


def _start_examples(lines: Iterable[str], usual: Mapping[str, str], language: str) -> Counter[tuple[Context, str]]:
    """Only words that are usually in lower case show whether a sentence starts."""
    examples: Counter[tuple[Context, str]] = Counter()
    for line in lines:
        tokens = line.split()
        for position, context in _start_contexts(tokens, language):
            word = lower_case(tokens[position], language)
            if usual.get(word) == word and word[0].islower():
                examples[context, _NO_CAPITAL if tokens[position][0].islower() else _CAPITAL] += 1
    return examples


def _start_contexts(tokens: Sequence[str], language: str) -> Iterator[tuple[int, Context]]:
    """Each word that starts the line or follows punctuation, by position, with its context."""
    punctuation, previous = [_LINE_START], ""
    for position, token in enumerate(tokens):
        if not token.isalpha() and _is_punctuation(token):
            punctuation.append(token)
            continue
        if punctuation and punctuation != [","]:
            run = " ".join(punctuation)
            word_before = "0" if previous.isdigit() else lower_case(previous, language)
            yield position, (_default_after(run), punctuation[-1], run, word_before)
        punctuation, previous = [], token


@functools.lru_cache(1 << 12)
def _is_punctuation(token: str) -> bool:
    return not any(map(str.isalnum, token))


@functools.lru_cache(1 << 12)
def _default_after(punctuation: str) -> str:
    ends_sentence = _SENTENCE_END.search(re.sub(r"\.\.+", "", punctuation))
    return _CAPITAL if punctuation.startswith(_LINE_START) or ends_sentence else _NO_CAPITAL
