"""XLIFF 1.2 and 2: each segment without a translation gets a `<target>`, in a state that asks for review."""

import copy
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from lxml import etree

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.system.documents.passages import Code, Passage, Translate, as_text, message_passage, translate_messages
from smtflow.text.formats.markup import PAIRED_CODES, STANDALONE_CODES, check_xml
from smtflow.text.formats.xliff import REVIEW_STATE, REVIEW_SUBSTATE, UNTRANSLATED_STATES, declared_languages
from smtflow.text.languages import can_serve, language_tag
from smtflow.text.tokens.codes import UNNUMBERED_DIRECTIVE, WHY_UNTRANSLATED, CodeKind, CodeSpan

Element = Any

_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_OPENING_CODES = {"bpt": "ept", "bx": "ex", "sc": "ec", "sm": "em"}
"""Empty or opaque elements that stand for the start of a span, and those that stand for its end."""
_SPANS = "g", "pc", "mrk"
"""Elements whose content is text. That of the others is the original file's own code."""
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_HTML_TAG = re.compile(r"\s*<(?P<closes>/)?(?P<name>[A-Za-z][\w:-]*+)(?:\s[^<>]*)?(?<!/)>\s*")
_ANGULAR_TAG = re.compile(r"(?:START|(?P<closes>CLOSE))_(?P<name>\w+?)(?:_\d+)?")
_STAND_INS = range(0x40000, 0xE0000)
"""Unicode has no characters here. One of these stands for each element in the text of a message."""
_STAND_IN = re.compile(f"([{chr(_STAND_INS[0])}-{chr(_STAND_INS[-1])}])")


class _Inline(NamedTuple):
    """An element of the source, whole, or the start or end of one whose content is text; or text that must stay."""

    part: Literal["whole", "start", "end", "text"]
    content: Any
    kind: CodeKind
    name: str = ""
    keeps_order: bool = False


class _Source(NamedTuple):
    source: Element
    """A `<source>` or `<seg-source>`, or one `<mrk>` of that if others have been translated."""
    content: list[str | _Inline]

    def passage(self, language: str) -> Passage:
        """One message, since an ICU argument or a Markdown link may reach across elements."""
        text, known = "", list[CodeSpan]()
        for index, part in enumerate(self.content):
            if isinstance(part, _Inline):
                known.append(CodeSpan(len(text), len(text) + 1, part.kind, part.name))
            text += part if isinstance(part, str) else chr(_STAND_INS[index])
        return [
            replace(part, keeps_order=True) if isinstance(part, Code) and self._keeps_order(part.original) else part
            for part in message_passage(text, language, known=known)
        ]

    def parts_of(self, text: str) -> list[str | _Inline]:
        pieces = enumerate(_STAND_IN.split(text))
        return [self.content[_STAND_INS.index(ord(piece))] if index % 2 else piece for index, piece in pieces]

    def _keeps_order(self, code: str) -> bool:
        return any(isinstance(part, _Inline) and part.keeps_order for part in self.parts_of(code))


def translate_xliff(text: str, translate: Translate, languages: tuple[str, str], path: StrPath) -> bytes:
    check_xml([text], path)
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, strip_cdata=False, huge_tree=True)
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:  # such as an undeclared prefix
        raise InputError(f"not well-formed XML ({error.msg}); mend it or export it again", path) from None
    if _name(root) != "xliff":
        raise InputError(f"is not XLIFF: it starts with <{_name(root)}>; choose another --format", path)
    segments = [segment for unit in _units_to_translate(root, languages, path) for segment in _segments(unit, path)]
    passages = [segment.passage(languages[0]) for segment in segments]
    translations = translate_messages(passages, translate, languages[0])
    for segment, translation in zip(segments, translations, strict=True):
        target = _new_target(segment.source)
        _fill(target, segment.content if translation is None else segment.parts_of(as_text(translation)))
        _mark(target, is_translated=translation is not None)
        if translation is None:
            line = segment.source.sourceline
            log.warning("%s, line %s: a segment keeps its source, since %s", path, line, WHY_UNTRANSLATED)
    log.info("%s: translated %d segments and marked them for review", path, len(segments) - translations.count(None))
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root.getroottree(), encoding="utf-8") + b"\n"


def _name(element: Element) -> str:
    """Without its namespace. A comment has none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _in_namespace_of(element: Element, name: str) -> str:
    return element.tag.removesuffix(_name(element)) + name


def _units_to_translate(root: Element, languages: tuple[str, str], path: StrPath) -> Iterator[Element]:
    """The units in the system's languages. Where no target language is declared, the system's is."""
    is_version_2 = root.get("version", "1").startswith("2") or "srcLang" in root.attrib
    parts = [root] if is_version_2 else root.findall(_in_namespace_of(root, "file"))
    skipped = []
    for part in parts:
        labels = declared_languages(part.attrib)
        if not all(can_serve(label or ours, ours) for label, ours in zip(labels, languages, strict=True)):
            skipped.append(f"from {labels[0] or 'any language'} into {labels[1] or 'any language'}")
            continue
        if not labels[1]:
            part.set("trgLang" if is_version_2 else "target-language", language_tag(languages[1]))
        yield from list(part.iter(_in_namespace_of(root, "unit" if is_version_2 else "trans-unit")))
    if skipped:
        problem = f"is to be translated {skipped[0]}, but the system translates {languages[0]} into {languages[1]}"
        if len(skipped) == len(parts):
            raise InputError(f"{problem}; use another system, or correct the file's languages", path)
        log.warning("%s: a <file> %s, so it is left as it is", path, problem)


def _inherited(element: Element, attribute: str) -> str | None:
    return next(filter(None, (each.get(attribute) for each in (element, *element.iterancestors()))), None)


def _segments(unit: Element, path: StrPath) -> Iterator[_Source]:
    """Those of a unit that lack a translation."""
    if unit.get("approved") == "yes":
        return
    reader = _ContentReader(unit)
    for source in _sources(unit):
        reader.has_text = reader.is_translated
        content = list(reader.content_of(source))
        if len(content) > len(_STAND_INS):
            raise InputError(
                f"a segment is over the limit of {len(_STAND_INS):,} parts; split it", path, unit.sourceline
            )
        if reader.has_text and _needs_target(source):
            yield _Source(source, content)


def _sources(unit: Element) -> list[Element]:
    if _name(unit) == "unit":
        return unit.findall(f"*/{_in_namespace_of(unit, 'source')}")
    segmented, target = (unit.find(_in_namespace_of(unit, name)) for name in ("seg-source", "target"))
    if segmented is None:
        return unit.findall(_in_namespace_of(unit, "source"))[:1]
    is_begun = target is not None and _segment_marks(target) and _text_of(target) not in ("", _text_of(segmented))
    return _segment_marks(segmented) if is_begun else [segmented]


def _segment_marks(parent: Element) -> list[Element]:
    return parent.findall(f".//{_in_namespace_of(parent, 'mrk')}[@mtype='seg']")


def _holder_of(element: Element) -> Element:
    """The element that has a `<source>` and its `<target>`."""
    return next(each for each in element.iterancestors() if _name(each) not in (*_SPANS, "seg-source", "target"))


def _target_of(source: Element) -> Element | None:
    holder = _holder_of(source)
    target = holder.find(_in_namespace_of(holder, "target"))
    if _name(source) != "mrk":
        return target
    marks = target.iter(source.tag)
    return next((mark for mark in marks if (mark.get("mtype"), mark.get("mid")) == ("seg", source.get("mid"))), None)


def _text_of(element: Element) -> str:
    """Without codes and white space."""
    inner = ((_text_of(child) if _name(child) in _SPANS else "") + (child.tail or "") for child in element)
    return "".join(((element.text or "") + "".join(inner)).split())


def _needs_target(source: Element) -> bool:
    """Some tools fill a new unit's target with a copy of its source, or of its codes, which is no translation."""
    if _name(_holder_of(source)) not in ("segment", "trans-unit") or not (len(source) or _text_of(source)):
        return False
    if (target := _target_of(source)) is None:
        return True
    text, state = _text_of(target), _inherited(target, "state")
    if state in ("final", "signed-off", "reviewed"):
        return False
    is_empty = not text and bool(_text_of(source) or not len(target))
    return is_empty or (state in (None, *UNTRANSLATED_STATES) and text == _text_of(source))


class _ContentReader:
    """Reads a unit's sources in order, since a span of `<sm translate="no"/>` may reach from one into the next."""

    def __init__(self, unit: Element) -> None:
        self._original_data = {data.get("id"): data.text for data in unit.iter(_in_namespace_of(unit, "data"))}
        self._choices: dict[object, bool] = {unit: _inherited(unit, "translate") != "no"}
        """Whether to translate, by each open span that says so. The last one holds."""
        self._closed_tags = {tag["name"] for code in unit.iter() if (tag := self._tag_in(code)) and tag["closes"]}
        self.has_text = False

    @property
    def is_translated(self) -> bool:
        return next(reversed(self._choices.values()))

    def content_of(self, element: Element) -> Iterator[str | _Inline]:
        yield from self._text(element.text, element)
        for child in element:
            name, span = _name(child), child.get("id") if _name(child) == "sm" else child
            choice = "no" if child.get("mtype") == "protected" else child.get("translate")
            if choice and name in (*_SPANS, "sm"):
                self._choices[span] = choice != "no"
            if name in _SPANS:
                is_segment, keeps_order = child.get("mtype") == "seg", child.get("canReorder") in ("no", "firstNo")
                yield _Inline("start", child, "break" if is_segment else "open", "element", keeps_order)
                yield from self.content_of(child)
                yield _Inline("end", child, "break" if is_segment else "close", "element")
            else:
                yield self._code(child)
            self._choices.pop(child.get("startRef") if name == "em" else child, None)
            yield from self._text(child.tail, element)

    def _text(self, text: str | None, parent: Element) -> Iterator[str | _Inline]:
        if text and text.strip() and (not self.is_translated or _STAND_IN.search(text)):
            before, kept, after = text.partition(text.strip())
            yield from (before, _Inline("text", kept, "word"), after)
        elif text:
            self.has_text |= self.is_translated
            is_layout = _inherited(parent, _XML_SPACE) != "preserve"  # a line break and its indent are then the XML's
            yield re.sub(r"(?<=\S) *\n[ \t]+(?=\S)", " ", text) if is_layout else text

    def _code(self, element: Element) -> _Inline:
        """What an element stands for tells how it may move: as half of a pair, not at all, or in order, like `%s`."""
        name, pair = _name(element), element.get("startRef") or element.get("rid") or element.get("id")
        keeps_order = element.get("canReorder") in ("no", "firstNo")
        keeps_order |= any(map(UNNUMBERED_DIRECTIVE.search, self._spellings(element)))
        kind: CodeKind = "word" if name else "mark"
        if name in _OPENING_CODES:
            kind, pair = "open", f"{_OPENING_CODES[name]} {pair}"
        elif name in _OPENING_CODES.values():
            kind, pair = "close", f"{name} {pair}"
        elif name in PAIRED_CODES or element.get("ctype") == "lb" or element.get("subType") == "xlf:lb":
            kind = "break"
        elif (tag := self._tag_in(element)) and tag["name"] in self._closed_tags:
            kind, pair = "close" if tag["closes"] else "open", tag["name"]
        return _Inline("whole", element, kind, pair or "", keeps_order)

    def _spellings(self, code: Element) -> list[str]:
        """What the file says of the original code."""
        attributes = map(code.get, ("equiv-text", "equiv", "disp", "id"))
        return list(filter(None, (code.text, self._original_data.get(code.get("dataRef")), *attributes)))

    def _tag_in(self, code: Element) -> re.Match[str] | None:
        """The tag that a standalone code stands for. Angular, for one, writes both halves of a pair as `<x/>`."""
        spellings = self._spellings(code) if _name(code) in STANDALONE_CODES else []
        tags = (pattern.fullmatch(spelling) for pattern in (_ANGULAR_TAG, _HTML_TAG) for spelling in spellings)
        return next(filter(None, tags), None)


def _new_target(source: Element) -> Element:
    """An empty element for the translation. A new `<target>` follows its source, and is laid out like it."""
    holder, target = _holder_of(source), _target_of(source)
    if target is None and _name(source) == "mrk":
        target = etree.SubElement(holder.find(_in_namespace_of(holder, "target")), source.tag, source.attrib)
    elif target is None:
        target = etree.SubElement(holder, _in_namespace_of(holder, "target"))
        before = holder.text if source.getprevious() is None else source.getprevious().tail
        source.addnext(target)
        target.tail, source.tail = source.tail or target.tail, before
        if _XML_SPACE in source.attrib and _name(holder) == "segment":
            target.set(_XML_SPACE, source.get(_XML_SPACE))
    target.text, target[:] = None, []
    return target


def _mark(target: Element, is_translated: bool) -> None:
    """Ask for a review, or for a translation."""
    holder = _holder_of(target)
    if _name(holder) == "segment":
        states = ("translated", REVIEW_SUBSTATE) if is_translated else ("initial", "smtflow:untranslated")
        holder.attrib.update(zip(("state", "subState"), states, strict=True))
    else:
        states = (REVIEW_STATE, "mt-suggestion") if is_translated else ("needs-translation", "rejected-inaccurate")
        whole = holder.find(_in_namespace_of(holder, "target"))
        whole.attrib.update(zip(("state", "state-qualifier"), states, strict=True))


def _fill(target: Element, content: list[str | _Inline]) -> None:
    parent, last = target, None
    for part in content:
        if isinstance(part, str) or part.part == "text":
            text = _NOT_XML.sub("", part if isinstance(part, str) else part.content)
            if last is None:
                parent.text = (parent.text or "") + text
            else:
                last.tail = (last.tail or "") + text
        elif part.part == "start":
            parent, last = etree.SubElement(parent, part.content.tag, part.content.attrib), None
        elif part.part == "end":
            parent, last = parent.getparent(), parent
        else:
            parent.append(last := copy.deepcopy(part.content))
            last.tail = None
