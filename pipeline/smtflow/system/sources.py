"""The source side of translating and tuning: from a raw text or its parse to what the decoder reads."""

import bisect
import difflib
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smtflow.bilingual.morphology import load_morphology
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.system.documents.passages import Code, Passage, with_joined_words
from smtflow.system.stored import StoredSystem
from smtflow.text.formats.plain import Reading, read_lines
from smtflow.text.languages import language_code
from smtflow.text.respelling import ExceptListed, Respelling
from smtflow.text.restoring import SourceLine
from smtflow.text.streams import in_blocks
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.codes import CodeSpan, as_protected, as_tags, find_codes, find_tag_codes, with_masks
from smtflow.text.tokens.protection import CLASS_TOKENS, Protector
from smtflow.text.tokens.segmenting import sentence_ends
from smtflow.text.tokens.tags import Tag, blank_out, find_tags
from smtflow.text.training_text import prepared_tree
from smtflow.text.trees.tree import Tree, parse_penn, words_of
from smtflow.text.trees.treebank import checked_trees

_LINE_END = re.compile(r"\r?\n")
_LINE_EDGES = "", "\n", "\r\n"


class Segment(NamedTuple):
    """A stretch of a text, without line ends or other breaks, that is translated on its own."""

    text: str
    codes: list[CodeSpan]

    def in_pieces(self) -> list["str | Segment"]:
        """The text between the codes, so that they keep their places. That reads worse, but breaks none of them."""
        return _cut_at_breaks(self.text, [code._replace(kind="break") for code in self.codes])

    def with_whole_words(self) -> "Segment":
        """With the tags inside a word moved to its edge, so that `<b>S</b>ave` is read as `<b>Save</b>`."""
        passage: Passage = []
        done = 0
        for code in self.codes:
            markup = self.text[code.start : code.end]
            is_unseen = code.kind in ("open", "close") or code.name == "wbr"
            passage += self.text[done : code.start], Code(code.kind if is_unseen else "word", (markup, code))
            done = code.end
        text, codes = "", []
        for part in with_joined_words([part for part in (*passage, self.text[done:]) if part])[0]:
            if isinstance(part, Code):
                part, code = part.original
                codes.append(code._replace(start=len(text), end=len(text) + len(part)))
            text += part
        return Segment(text, codes)

    def untagged_positions(self) -> list[int]:
        in_tags = {position for tag in as_tags(self.codes) for position in range(tag.start, tag.end)}
        return [position for position in range(len(self.text)) if position not in in_tags]


class PreparedSentence(NamedTuple):
    line: SourceLine
    words: list[str]
    """As the models know them: cased, escaped, and with unknown words respelt."""
    origins: list[int]
    """For each word, the index of the token of `line` that it stands for. A split compound gives several words."""
    parse: str | None = None
    """For a tree system, a tree in brackets whose leaves are `words`."""
    sentence_starts: Sequence[int] = ()
    """In a line of several sentences, the index in `words` of the start of each but the first."""

    @property
    def decoder_input(self) -> str:
        return " ".join(self.words) if self.parse is None else self.parse


class SourceReader(NamedTuple):
    """Makes the sentences that one system's decoder reads."""

    text_model: TextModel
    takes_trees: bool
    respelling: Respelling | None = None

    @classmethod
    def of(cls, system: StoredSystem) -> "SourceReader":
        respelling: Respelling = load_morphology(system.morphology) if system.morphology else system.source.respeller
        if listed := system.listed_words():
            respelling = ExceptListed(respelling, listed)
        return cls(system.source, system.config.grammar == "tree", respelling)

    @property
    def protector(self) -> Protector:
        """With today's rules, whenever the system was trained: a placeholder must survive any system."""
        return Protector(language_code(self.text_model.language), self.text_model.settings.protect)

    def segments_of(self, text: str) -> list[str | Segment]:
        """A text as the segments to translate, and what stands between them."""
        if self.text_model.handles_markup:
            return _cut_at_breaks(text, find_codes(text, self.protector))
        return _cut_at_breaks(text, [CodeSpan(*match.span(), "break") for match in _LINE_END.finditer(text)])

    def from_segments(self, segments: Sequence[Segment], is_markup: bool = False) -> list[PreparedSentence]:
        texts = [segment.text for segment in segments]
        if not self.text_model.handles_markup:
            return self.from_lines(texts, is_markup)
        tags, protected = [as_tags(each.codes) for each in segments], [as_protected(each.codes) for each in segments]
        return list(map(self._from_line, self.text_model.analyze(texts, tags, protected)))

    def from_lines(self, raw_lines: Sequence[str], is_markup: bool = False) -> list[PreparedSentence]:
        return list(map(self._from_line, analyze_lines(self.text_model, raw_lines, is_markup)))

    def _from_line(self, line: SourceLine) -> PreparedSentence:
        words, origins = self.text_model.decoder_words(line, self.respelling)
        starts = _sentence_starts(line) if self.text_model.settings.tokenize else []
        return PreparedSentence(line, words, origins, None, [bisect.bisect_left(origins, start) for start in starts])

    def from_parse(self, tree: Tree, raw: str | None = None) -> PreparedSentence:
        """The leaves are the tokens. `raw` is the line that was parsed, which may have tags that the parse lacks."""
        line = self.text_model.analyze_tokens(words_of(tree))
        if raw is not None:
            line = _located_in(raw, line)
        if not self.takes_trees:
            return PreparedSentence(line, *self.text_model.decoder_words(line, self.respelling))
        words = self.text_model.case_and_escape(line.tokenized).split()
        return PreparedSentence(line, words, list(range(len(words))), prepared_tree(self.text_model, tree))

    def from_brackets(self, text: str) -> PreparedSentence:
        """One parse in Penn brackets, or none for an empty sentence."""
        trees = [tree for tree, _ in parse_penn(text.split("\n"), blank_is_tree=False)]
        if len(trees) > 1:
            raise InputError(f"a text holds {len(trees)} parses; give a tree system one in each text")
        return self.from_parse(trees[0] if trees else [])

    def from_parsed_file(self, path: StrPath, parses: StrPath, reading: Reading) -> Iterator[PreparedSentence]:
        """Each line of `path`, with its parse from the file `parses`."""

        def words_if_parse_failed(raw: str) -> list[str]:
            (line,) = analyze_lines(self.text_model, [raw])
            return [word for index in range(len(line.tokens)) for word in line.written(index).split()]

        trees = checked_trees(parses, path, reading, words_if_parse_failed)
        return map(self.from_parse, trees, read_lines(path, reading))


def _cut_at_breaks(text: str, codes: Sequence[CodeSpan]) -> list[str | Segment]:
    """White space beside a break stays as it is, and so does a stretch of codes without any letters between them."""
    pieces: list[str | Segment] = []
    start, before, inner = 0, "", list[CodeSpan]()
    for code in (*codes, CodeSpan(len(text), len(text), "break")):
        if code.kind != "break":
            inner.append(code)
            continue
        stretch, after = text[start : code.start], text[code.start : code.end]
        first = start if before in _LINE_EDGES else code.start - len(stretch.lstrip())
        last = code.start if after in _LINE_EDGES else start + len(stretch.rstrip())
        shifted = [each._replace(start=each.start - first, end=each.end - first) for each in inner]
        is_plain_line = before in _LINE_EDGES and after in _LINE_EDGES and not inner
        if is_plain_line or any(map(str.isalpha, with_masks(text[first:last], shifted))):
            pieces += text[start:first], Segment(text[first:last], shifted), text[last : code.end]
        else:
            pieces.append(text[start : code.end])
        start, before, inner = code.end, after, []
    return [piece for piece in pieces if piece]


def _sentence_starts(line: SourceLine) -> list[int]:
    """The tokens that start a sentence, other than the first. To the splitter, a protected span looks like a name."""
    if all(token[-1].isalnum() or token == "," for token in line.tokens[:-1]):
        return []
    shown = ("Xx" if token in CLASS_TOKENS else token for token in line.tokens)
    pieces = [" " * bool(gap) + token for gap, token in zip(line.gaps(), shown, strict=True)]
    token_at = {end: index for index, end in enumerate(itertools.accumulate(map(len, pieces[:-1])), 1)}
    starts = (token_at[end] for end in sentence_ends("".join(pieces), line.language) if end in token_at)
    # Only the stops of scripts such as Chinese need no space after them. `For...Next` is one name.
    return [start for start in starts if pieces[start].startswith(" ") or not pieces[start - 1].isascii()]


def analyze_lines(text_model: TextModel, raw_lines: Sequence[str], is_markup: bool = False) -> list[SourceLine]:
    """Tokenize lines without their tags.

    To a system that was trained with tags as words, such as one for tokenized text, `<b>` stays a word. Its lines lose
    their tags only if one has attributes, which no word can have, or if they are known to be markup.
    """
    tags_are_words = not (is_markup or text_model.handles_markup)
    return text_model.analyze(raw_lines, [_tags_of(raw, tags_are_words) for raw in raw_lines])


def prepared_reference(text_model: TextModel, lines: list[str]) -> list[str]:
    """A raw reference translation as the decoder would write it."""
    blocks = (analyze_lines(text_model, block) for block in in_blocks(lines))
    return [text_model.case_and_escape(line.tokenized) for block in blocks for line in block]


def _tags_of(raw: str, tags_are_words: bool) -> list[Tag]:
    if tags_are_words and not any(tag.name and "=" in raw[tag.start : tag.end] for tag in find_tags(raw)):
        return []
    return as_tags(find_tag_codes(raw))


def _located_in(raw: str, leaves: SourceLine) -> SourceLine:
    """The leaves of a parse with their spans in the line that was parsed, though parsers respell quotes and dashes."""
    parse_has_tags = leaves.raw.count("<") >= raw.count("<")
    tags = [] if parse_has_tags else _tags_of(raw, tags_are_words=False)
    places = [match.start() for match in re.finditer(r"\S", blank_out(raw, tags))]
    in_raw = _matching_characters("".join(leaves.raw.split()), "".join(raw[place] for place in places))
    spans, done, end = [], 0, 0
    for leaf in leaves.raw.split():
        matched = [places[index] for index in in_raw[done : done + len(leaf)] if index is not None]
        start, end = (matched[0], matched[-1] + 1) if matched else (end, end)
        spans.append((start, end))
        done += len(leaf)
    return leaves._replace(raw=raw, spans=spans, tags=tags)


def _matching_characters(respelt: str, original: str) -> Sequence[int | None]:
    """For each character of `respelt`, the index of the one in `original` that it stands for, if there is one."""
    if respelt == original:
        return range(len(original))
    matches: list[int | None] = []
    for _, start, end, first, last in difflib.SequenceMatcher(None, respelt, original, autojunk=False).get_opcodes():
        matches += [min(first + offset, last - 1) if first < last else None for offset in range(end - start)]
    return matches
