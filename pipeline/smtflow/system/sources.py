"""The source side of translating and tuning: from a raw line or its parse to what the decoder reads."""

import difflib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smtflow.bilingual.morphology import load_morphology
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.system.stored import StoredSystem
from smtflow.text.formats.plain import Reading, read_lines
from smtflow.text.respelling import Respelling
from smtflow.text.restoring import SourceLine
from smtflow.text.streams import in_blocks
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.tags import Tag, blank_out, find_tags
from smtflow.text.training_text import prepared_tree
from smtflow.text.trees.tree import Tree, parse_penn, words_of
from smtflow.text.trees.treebank import checked_trees

_NATIVE_CODE_ELEMENTS = frozenset(("ph", "bpt", "ept", "it"))
"""In XLIFF 1.2 and TMX these enclose the original file's own markup, which is not text to translate."""


class PreparedSentence(NamedTuple):
    line: SourceLine
    words: list[str]
    """As the models know them: cased, escaped, and with unknown words respelt."""
    origins: list[int]
    """For each word, the index of the token of `line` that it stands for. A split compound gives several words."""
    parse: str | None = None
    """For a tree system, a tree in brackets whose leaves are `words`."""

    @property
    def decoder_input(self) -> str:
        return " ".join(self.words) if self.parse is None else self.parse


class SourceReader(NamedTuple):
    """Makes the sentences that one system's decoder reads."""

    text_model: TextModel
    takes_trees: bool
    morphology: Respelling | None = None

    @classmethod
    def of(cls, system: StoredSystem) -> "SourceReader":
        morphology = load_morphology(system.morphology) if system.morphology else None
        return cls(system.source, system.config.grammar == "tree", morphology)

    def from_lines(self, raw_lines: Sequence[str], is_markup: bool = False) -> list[PreparedSentence]:
        lines = analyze_lines(self.text_model, raw_lines, is_markup)
        return [PreparedSentence(line, *self.text_model.decoder_words(line, self.morphology)) for line in lines]

    def from_parse(self, tree: Tree, raw: str | None = None) -> PreparedSentence:
        """The leaves are the tokens. `raw` is the line that was parsed, which may have tags that the parse lacks."""
        line = self.text_model.analyze_tokens(words_of(tree))
        if raw is not None:
            line = _located_in(raw, line)
        if not self.takes_trees:
            return PreparedSentence(line, *self.text_model.decoder_words(line, self.morphology))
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
    tags = find_tags(raw)
    if tags_are_words and not any(tag.name and "=" in raw[tag.start : tag.end] for tag in tags):
        return []
    return _with_native_code_as_tags(tags)


def _with_native_code_as_tags(tags: list[Tag]) -> list[Tag]:
    """`<ph id="1">&lt;br&gt;</ph>` becomes one empty tag, with all that it encloses."""
    kept: dict[int, Tag] = {}
    end = 0
    for index, tag in enumerate(tags):
        if tag.start >= end:
            if tag.kind == "open" and tag.partner is not None and tag.name in _NATIVE_CODE_ELEMENTS:
                tag = Tag(tag.start, tags[tag.partner].end, tag.name, "empty")
            kept[index], end = tag, tag.end
    new_index = {index: position for position, index in enumerate(kept)}
    return [tag if tag.partner is None else tag._replace(partner=new_index[tag.partner]) for tag in kept.values()]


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
