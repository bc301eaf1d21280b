"""Translating text that has markup in it, whatever the document's format.

A format turns its document into passages: lists of text and of codes, which is XLIFF's word for what must come out
unchanged (tags, variables, line breaks). A passage is cut into sentences. The translator sees a sentence's codes as
short markers, `<g1>bold</g1>`, `<g2/>` and `{g3}`, and may move them. If it loses, repeats or crosses one, the text
between the codes is translated piece by piece instead, which reads worse but is always valid.

A message, as PO and XLIFF files hold them, is a string whose codes are found by `text.tokens.codes`.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import Any

import regex

from smtflow.core.progress import log
from smtflow.text.languages import language_code
from smtflow.text.tokens.codes import UNNUMBERED_DIRECTIVE, WORD_CHARACTER, CodeKind, CodeSpan, find_codes, is_intact
from smtflow.text.tokens.protection import Protector
from smtflow.text.tokens.segmenting import sentence_ends
from smtflow.text.tokens.tags import MAX_NESTING

Translate = Callable[[list[str]], list[str]]
"""Translates sentences, each a line that isn't empty and may hold tags and placeholders."""

MAX_SENTENCE_CHARACTERS = 600
"""Longer text without a sentence end, as in Thai, which marks none, is cut at a clause end or a space."""

_MARKERS = {"open": "<{}>", "close": "</{}>", "mark": "<{}/>", "word": "{{{}}}"}
_SOFT_HYPHEN = "\xad"
_WORD_START = regex.compile(rf"(?:(?=[\p{{L}}\p{{M}}]){WORD_CHARACTER})+")
_WORD_END = regex.compile(_WORD_START.pattern, regex.REVERSE)
_FORMULA_START = regex.compile(rf"{WORD_CHARACTER}*")
_FORMULA_END = regex.compile(rf"(?:{WORD_CHARACTER}|\(\w+\))+", regex.REVERSE)
_COLLAPSIBLE_SPACE = re.compile(r"[^\S\xa0\u202f\u3000]+")


@dataclass(frozen=True, eq=False)
class Code:
    kind: CodeKind
    original: Any
    """What the format needs to write the code again."""
    name: str = ""
    """What pairs a `close` with its `open`."""
    keeps_order: bool = False
    """Codes with this set must not change places among themselves, like `%s` and `%d`."""


Passage = list[str | Code]


def translate_passages(passages: Sequence[Passage], translate: Translate, language: str) -> list[Passage]:
    """Each passage with its text, which is in `language`, translated. Every code comes out once.

    A passage that the translator only copies is returned itself.
    """
    words = [_WholeWords(passage) for passage in passages]
    plans = [list(_plan(each.passage, language)) for each in words]
    sentences = [step for plan in plans for step in plan if isinstance(step, _Sentence)]
    translations = _translate_distinct((sentence.line for sentence in sentences), translate)
    results = {sentence: sentence.decode(translations[sentence.line]) for sentence in sentences}
    if failed := [sentence for sentence in sentences if results[sentence] is None]:
        log.info("%d of %d sentences were translated in pieces, to keep their codes valid", len(failed), len(sentences))
        pieces = (part for sentence in failed for part in sentence.parts if _has_letters([part]))
        translations = _translate_distinct((_one_line(str(piece)) for piece in pieces), translate)
        results |= {sentence: [_replace_text(part, translations) for part in sentence.parts] for sentence in failed}
    return [each.restored(_assemble(plan, results)) for each, plan in zip(words, plans, strict=True)]


def message_passage(
    text: str, language: str, directives: re.Pattern[str] | None = None, known: Sequence[CodeSpan] = ()
) -> Passage:
    """A message as a passage whose codes' originals are strings. The last two arguments are those of `find_codes`."""
    passage: Passage = []
    done = 0
    for start, end, kind, name in find_codes(text, Protector(language_code(language)), True, directives, known):
        original = text[start:end]
        keeps_order = bool(UNNUMBERED_DIRECTIVE.search(original))
        passage += text[done:start], Code("word" if kind == "address" else kind, original, name, keeps_order)
        done = end
    return [part for part in (*passage, text[done:]) if part]


def translate_messages(messages: Sequence[Passage], translate: Translate, language: str) -> list[Passage | None]:
    """Each message's translation, or None where even one in pieces has other codes than its source when read again."""
    protector = Protector(language_code(language))

    def attempt(passages: Sequence[Passage]) -> list[Passage | None]:
        pairs = zip(passages, translate_passages(passages, translate, language), strict=True)
        return [
            target if is_intact(as_text(source), as_text(target), protector, True) else None for source, target in pairs
        ]

    results = attempt(messages)
    broken = [index for index, result in enumerate(results) if result is None]
    pieces = [
        [replace(part, kind="break") if isinstance(part, Code) else part for part in messages[index]]
        for index in broken
    ]
    for index, result in zip(broken, attempt(pieces), strict=True):
        results[index] = result
    return results


def as_text(passage: Passage) -> str:
    """A passage whose codes' originals are strings."""
    return "".join(part if isinstance(part, str) else part.original for part in passage)


class _WholeWords:
    """A passage without tags inside its words, and the way back for its translation.

    A formula such as `H<sub>2</sub>O` becomes one code. Other tags move to the edges of their word.
    """

    def __init__(self, source: Passage) -> None:
        self._source = source
        self._formulas: dict[str | Code, Passage] = {}
        joined, self._after_initials = with_joined_words(self._with_formulas(_merged(source)))
        self.passage = _merged(joined)

    def restored(self, translation: Passage) -> Passage:
        if translation == self.passage:
            return self._source
        parts: Passage = []
        for part in translation:
            if part in self._after_initials and isinstance(text := parts[-1], str):
                initial = regex.match(r"\W*\X", text)[0]
                parts[-1:] = initial, part, text[len(initial) :]
            else:
                parts += self._formulas.get(part, [part])
        return _merged(parts)

    def _with_formulas(self, passage: Passage) -> Passage:
        parts: Passage = []
        for part in passage:
            parts.append(part)
            if isinstance(part, str) and len(parts) > 1 and parts[-2] in self._formulas:
                rest = _FORMULA_START.match(part)[0]
                self._formulas[parts[-2]].append(rest)
                parts[-1:] = filter(None, [part[len(rest) :]])
            match parts[-4:]:
                case [before, Code(kind="open") as opening, str(index), Code(kind="close") as closing]:
                    if opening.name == closing.name and before in self._formulas:
                        self._formulas[before] += parts[-3:]
                        del parts[-3:]
                    elif opening.name == closing.name and (symbol := _symbol_before(before, opening.name, index)):
                        formula = Code("word", None)
                        self._formulas[formula] = [symbol, *parts[-3:]]
                        parts[-4:] = str(before).removesuffix(symbol), formula
        return parts


def with_joined_words(passage: Passage) -> tuple[Passage, set[Code]]:
    """The part of a word that is outside a pair joins the part inside it. Also the codes that followed an initial."""
    parts, after_initials = list(passage), set[Code]()
    left, last_kind = None, None  # the last text, if only tags have followed it, and the kind of the first of them
    for index, part in enumerate(parts):
        if isinstance(part, Code):
            left, last_kind = None if part.kind in ("word", "break") else left, last_kind or part.kind
            continue
        head = None if left is None else _WORD_END.match(before := str(parts[left]))
        tail = head and _WORD_START.match(part)
        if left is not None and head and tail and not (head[0][-1].islower() and tail[0][0].isupper()):
            if last_kind == "open":
                parts[left], parts[index] = before[: head.start()], head[0] + part
            else:
                parts[left], parts[index] = before + tail[0], part[tail.end() :]
                if len(before) == 1 and isinstance(closing := parts[left + 1], Code) and closing.kind == "close":
                    after_initials.add(closing)  # a drop capital, or a shortcut key
        if parts[index]:
            left, last_kind = index, None
    return parts, after_initials


def _symbol_before(before: str | Code, tag: str, index: str) -> str:
    """What a subscript or exponent is attached to. After an ordinary word, a raised number is a footnote's."""
    symbol = _FORMULA_END.match(before) if isinstance(before, str) else None
    if symbol is None or not (tag in ("sub", "sup") or index.isdigit()):
        return ""
    is_word = len(symbol[0]) > 2 and symbol[0].isalpha() and symbol[0][1:].islower()
    return "" if is_word and tag != "sub" else symbol[0]


class _Sentence:
    """A sentence whose `open` and `close` codes are well nested, and the line that stands for it."""

    def __init__(self, parts: Passage) -> None:
        self.parts = parts
        text = "".join(part for part in parts if isinstance(part, str))
        prefix = next(prefix for prefix in ("g" * n for n in count(1)) if not re.search(rf"[<{{]/?{prefix}\d", text))
        self._marker = re.compile(rf"(</?{prefix}\d+/?>|\{{{prefix}\d+\}})")
        self._codes: dict[str, Passage] = {}
        self.line = _one_line("".join(self._encode(prefix)))

    def _encode(self, prefix: str) -> Iterator[str]:
        partners, position = _partners(self.parts), 0
        names: dict[int, str] = {}
        while position < len(self.parts):
            part, end = self.parts[position], position + 1
            if isinstance(part, str):
                yield part
            else:
                name, kind = f"{prefix}{len(self._codes) + 1}", part.kind
                if kind == "open" and not _has_letters(self.parts[position : partners[position]]):
                    # A link around a number or a variable has no word to follow, so it moves as one piece.
                    end = partners[position] + 1
                    kind = "word" if any(map(_is_visible, self.parts[position:end])) else "mark"
                if kind == "open":
                    names[partners[position]] = name
                marker = _MARKERS[kind].format(names.get(position, name))
                self._codes[marker] = self.parts[position:end]
                yield marker
            position = end

    def decode(self, translation: str) -> Passage | None:
        """The translation with codes for its markers, or None if it isn't valid."""
        if translation == self.line:
            return self.parts
        pieces = self._marker.split(_one_line(translation))
        if Counter(pieces[1::2]) != Counter(self._codes.keys()) or not "".join(pieces[::2]).strip():
            return None
        passage = [part for piece in pieces if piece for part in self._codes.get(piece, [piece])]
        return passage if _structure(passage) == _structure(self.parts) and not self._has_empty_pair(pieces) else None

    @staticmethod
    def _has_empty_pair(pieces: list[str]) -> bool:
        """A link without its words would vanish from the page."""
        between = zip(pieces[1::2], pieces[2::2], pieces[3::2], strict=False)
        return any(not text.strip() and closing == f"</{opening[1:]}" for opening, text, closing in between)


def _structure(parts: Passage) -> tuple[set[tuple[Code | None, Code, Code]], list[Code]] | None:
    """What a translation must keep: each pair with the pair around it, and the order of the codes that keep theirs."""
    codes = [part for part in parts if isinstance(part, Code)]
    pairs: set[tuple[Code | None, Code, Code]] = set()
    enclosing: list[Code] = []
    for code in codes:
        if code.kind == "open":
            enclosing.append(code)
        elif code.kind == "close":
            if not enclosing:
                return None
            opening = enclosing.pop()
            pairs.add((enclosing[-1] if enclosing else None, opening, code))
    return pairs, [code for code in codes if code.keeps_order]


def _plan(passage: Passage, language: str) -> Iterator["str | Code | _Sentence"]:
    """The passage as sentences to translate, and what stands between them."""
    for run in _split_at(passage, _positions(passage, "break") | _between_labels(passage)):
        for sentence in _cut_into_sentences(run, language):
            unpaired = _positions(sentence, "open", "close") - _partners(sentence).keys()
            for parts in _split_at(sentence, unpaired):
                yield from _without_edges(parts)


def _between_labels(parts: Passage) -> set[int]:
    """The tags in `<span>File</span><span>Edit</span>`. Only a style keeps such words apart, as in a row of tabs."""
    positions = set()
    for index in _positions(parts, "close") - {0}:
        match parts[index - 1 : index + 3]:
            case [str(before), closing, Code(kind="open") as opening, str(after)]:
                if (
                    isinstance(closing, Code)
                    and closing.name == opening.name
                    and before[-1].islower()
                    and after[0].isupper()
                ):
                    positions |= {index, index + 1}
    return positions


def _positions(parts: Passage, *kinds: CodeKind) -> set[int]:
    return {index for index, part in enumerate(parts) if isinstance(part, Code) and part.kind in kinds}


def _split_at(parts: Passage, positions: set[int]) -> Iterator[Passage]:
    """The runs between the codes at these positions, and each such code as a run of its own."""
    start = 0
    for index in sorted(positions):
        yield from (parts[start:index], [parts[index]])
        start = index + 1
    yield parts[start:]


def _cut_into_sentences(parts: Passage, language: str) -> Iterator[Passage]:
    """Closing codes and footnote numbers right after a sentence's end belong to it."""
    if not _has_letters(parts):
        yield parts
        return
    attached = _positions(parts, "close") | _footnotes(parts)
    shown = ["" if index in attached else _shown_to_splitter(part) for index, part in enumerate(parts)]
    ends = sentence_ends("".join(shown), language, MAX_SENTENCE_CHARACTERS)[::-1]
    sentence: Passage = []
    position = 0
    for index, (part, text) in enumerate(zip(parts, shown, strict=True)):
        start = 0
        while ends and ends[-1] < position + max(len(text), 1) and index not in attached:
            cut = max(ends.pop() - position, 0)
            if isinstance(part, str):
                sentence.append(part[start:cut])
                start = cut
            yield sentence
            sentence = []
        sentence.append(part[start:] if isinstance(part, str) else part)
        position += len(text)
    yield sentence


def _shown_to_splitter(part: str | Code) -> str:
    """A variable looks like a name, and a line break in the markup's source like a space."""
    if isinstance(part, str):
        return part.replace("\r", " ").replace("\n", " ")
    return "Xx" if part.kind == "word" else ""


def _footnotes(parts: Passage) -> set[int]:
    """The positions in pairs that have no letters and follow a full stop, like `.<sup>1</sup>`."""
    positions: set[int] = set()
    for start, end in sorted(_partners(parts).items()):
        before = parts[start - 1] if 0 < start < end else ""
        follows_stop = before.endswith((".", "!", "?", "。")) if isinstance(before, str) else start - 1 in positions
        if follows_stop and not _has_letters(parts[start:end]):
            positions.update(range(start, end + 1))
    return positions


def _partners(parts: Passage) -> dict[int, int]:
    """For each code of a well-nested pair, the index of the other. A pair around a stray code doesn't count,
    nor does one around pairs that lie too deep."""
    partners: dict[int, int] = {}
    unclosed: list[tuple[int, str]] = []
    for index, part in enumerate(parts):
        if isinstance(part, Code) and part.kind == "open":
            unclosed.append((index, part.name))
            del unclosed[:-MAX_NESTING]
        elif isinstance(part, Code) and part.kind == "close":
            if unclosed and unclosed[-1][1] == part.name:
                opening = unclosed.pop()[0]
                partners[opening], partners[index] = index, opening
            else:
                unclosed.clear()
    return partners


def _without_edges(parts: Passage) -> Iterator["str | Code | _Sentence"]:
    """The translator needn't see white space and marks at a sentence's ends, nor a pair that encloses all of it."""
    if not _has_letters(parts):
        yield from parts
        return
    parts = [piece for part in _merged(parts) for piece in _apart_from_edge_space(part)]
    partners, first, last = _partners(parts), 0, len(parts) - 1
    while True:
        if _is_edge(parts[first]):
            first += 1
        elif _is_edge(parts[last]):
            last -= 1
        elif partners.get(first) == last:
            first, last = first + 1, last - 1
        else:
            break
    yield from (*parts[:first], _Sentence(_merged(parts[first : last + 1])), *parts[last + 1 :])


def _merged(parts: Passage) -> Passage:
    """With neighbouring texts joined."""
    merged: Passage = []
    for is_text, group in groupby(filter(None, parts), key=lambda part: isinstance(part, str)):
        run = list(group)
        merged += ["".join(map(str, run))] if is_text else run
    return merged


def _apart_from_edge_space(part: str | Code) -> Passage:
    return list(filter(None, part.partition(part.strip()))) if isinstance(part, str) and part.strip() else [part]


def _is_edge(part: str | Code) -> bool:
    return part.isspace() if isinstance(part, str) else part.kind == "mark"


def _is_visible(part: str | Code) -> bool:
    return bool(part.strip()) if isinstance(part, str) else part.kind == "word"


def _has_letters(parts: Iterable[str | Code]) -> bool:
    return any(isinstance(part, str) and any(map(str.isalpha, part)) for part in parts)


def _one_line(text: str) -> str:
    return _COLLAPSIBLE_SPACE.sub(" ", text.replace(_SOFT_HYPHEN, "")).strip()


def _translate_distinct(lines: Iterable[str], translate: Translate) -> dict[str, str]:
    distinct = list(dict.fromkeys(lines))
    return dict(zip(distinct, translate(distinct) if distinct else [], strict=True))


def _replace_text(part: str | Code, translations: dict[str, str]) -> str | Code:
    """A piece's translation within the piece's own white space. A piece that was translated as nothing stays."""
    if isinstance(part, str) and (translation := _one_line(translations.get(_one_line(part), ""))):
        return part.replace(part.strip(), translation, 1)
    return part


def _assemble(plan: list["str | Code | _Sentence"], results: dict["_Sentence", Passage | None]) -> Passage:
    """Put the translations in place. Chinese has no space after a full stop, so its translation may need one."""
    passage: Passage = []
    needs_space = False
    for step in plan:
        if not isinstance(step, _Sentence):
            needs_space = needs_space and not (step if isinstance(step, str) else step.kind in ("break", "word"))
            passage.append(step)
            continue
        translation = results[step] or step.parts
        passage += [" ", *translation] if needs_space else translation
        needs_space = _ends_in_wide_punctuation(step.parts) and not _ends_in_wide_punctuation(translation)
    return _merged(passage)


def _ends_in_wide_punctuation(parts: Passage) -> bool:
    text = "".join(part for part in parts if isinstance(part, str)).rstrip("”’\"')")
    return bool(text) and not text[-1].isalnum() and unicodedata.east_asian_width(text[-1]) in "WF"
