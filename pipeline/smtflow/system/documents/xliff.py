"""XLIFF 1.2 and 2: each segment without a translation gets a `<target>`, in a state that asks for review."""

import copy
import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from lxml import etree

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.system.documents.messages import UNNUMBERED_DIRECTIVE, message_passage
from smtflow.system.documents.passages import Code, Passage, Translate, translate_passages
from smtflow.text.formats.markup import PAIRED_CODES, check_xml
from smtflow.text.formats.xliff import REVIEW_STATE, REVIEW_SUBSTATE, UNTRANSLATED_STATES, declared_languages
from smtflow.text.languages import language_code, language_tag

Element = Any

_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_OPENING_CODES = {"bpt": "ept", "bx": "ex", "sc": "ec", "sm": "em"}
"""Empty or opaque elements that stand for the start of a span, and those that stand for its end."""
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class _Inline(NamedTuple):
    """A code's original: an element of the source, whole, or the start or end of one whose content is translated."""

    part: Literal["whole", "start", "end"]
    element: Element


def translate_xliff(text: str, translate: Translate, languages: tuple[str, str], path: StrPath) -> bytes:
    check_xml([text], path)
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, strip_cdata=False, huge_tree=True)
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:  # such as an undeclared prefix
        raise InputError(f"not well-formed XML ({error.msg}); mend it or export it again", path) from None
    if _name(root) != "xliff":
        raise InputError(f"is not XLIFF: it starts with <{_name(root)}>; choose another --format", path)
    sources, passages = [], []
    for unit in _units_to_translate(root, languages, path):
        protected: set[str] = set()
        for source in _sources(unit):
            passage = list(_content(source, languages[0], protected))
            if _needs_target(source) and _may_be_translated(unit):
                sources.append(source)
                passages.append(passage)
    for source, translation in zip(sources, translate_passages(passages, translate, languages[0]), strict=True):
        _fill(_new_target(source), translation)
    log.info("%s: translated %d segments and marked them for review", path, len(sources))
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
        if any(
            label and language_code(label) != language_code(ours) for label, ours in zip(labels, languages, strict=True)
        ):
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


def _may_be_translated(unit: Element) -> bool:
    choices = (element.get("translate") for element in (unit, *unit.iterancestors()))
    return next(filter(None, choices), "yes") != "no" and unit.get("approved") != "yes"


def _sources(unit: Element) -> list[Element]:
    """The elements whose translations are the unit's targets."""
    if _name(unit) == "unit":
        return unit.findall(f"*/{_in_namespace_of(unit, 'source')}")
    return (unit.findall(_in_namespace_of(unit, "seg-source")) or unit.findall(_in_namespace_of(unit, "source")))[:1]


def _needs_target(source: Element) -> bool:
    """Some tools fill a new unit's target with a copy of its source, which is no translation."""
    holder = source.getparent()
    if _name(holder) not in ("segment", "trans-unit") or not (len(source) or (source.text or "").strip()):
        return False
    target = holder.find(_in_namespace_of(holder, "target"))
    if target is None:
        return True
    text, state = "".join(target.itertext()).strip(), target.get("state") or holder.get("state")
    if state in ("final", "signed-off", "reviewed"):
        return False
    return not text or (state in UNTRANSLATED_STATES and text == "".join(source.itertext()).strip())


def _content(element: Element, language: str, protected: set[str]) -> Iterator[str | Code]:
    """An element's content as a passage. `protected` holds the open `<sm translate="no"/>` of XLIFF 2, by id."""
    yield from _text(element.text, element, language, protected)
    for child in element:
        name, keeps_order = _name(child), child.get("canReorder") in ("no", "firstNo")
        if name in ("g", "pc", "mrk") and child.get("mtype") != "protected" and child.get("translate") != "no":
            is_segment = child.get("mtype") == "seg"
            yield Code("break" if is_segment else "open", _Inline("start", child), "element", keeps_order)
            yield from _content(child, language, protected)
            yield Code("break" if is_segment else "close", _Inline("end", child), "element")
        else:
            if name == "sm" and child.get("translate") == "no":
                protected.add(child.get("id"))
            protected.discard(child.get("startRef") if name == "em" else None)
            yield _opaque_code(child, keeps_order)
        yield from _text(child.tail, element, language, protected)


def _text(text: str | None, parent: Element, language: str, protected: set[str]) -> Passage:
    if not text or protected:
        return [Code("word", text)] if text else []
    choices = (element.get(_XML_SPACE) for element in (parent, *parent.iterancestors()))
    if next(filter(None, choices), "default") != "preserve":  # then a line break and its indent are the XML's layout
        text = re.sub(r"(?<=\S) *\n[ \t]+(?=\S)", " ", text)
    return message_passage(text, language)


def _opaque_code(element: Element, keeps_order: bool) -> Code:
    name, original = _name(element), _Inline("whole", element)
    pair = element.get("startRef") or element.get("rid") or element.get("id")
    if name in _OPENING_CODES:
        return Code("open", original, f"{_OPENING_CODES[name]} {pair}", keeps_order)
    if name in _OPENING_CODES.values():
        return Code("close", original, f"{name} {pair}", keeps_order)
    if name in PAIRED_CODES or element.get("ctype") == "lb" or element.get("subType") == "xlf:lb":
        return Code("break", original)
    # A code may hold a printf directive, and then its place among the others matters.
    code = f"{element.text or ''}{element.get('equiv-text', '')}{element.get('equiv', '')}{element.get('disp', '')}"
    return Code("word" if name else "mark", original, keeps_order=keeps_order or bool(UNNUMBERED_DIRECTIVE.match(code)))


def _new_target(source: Element) -> Element:
    """An empty `<target>` after `source`, laid out like it and marked for review."""
    holder = source.getparent()
    target = holder.find(_in_namespace_of(holder, "target"))
    if target is None:
        target = etree.SubElement(holder, _in_namespace_of(holder, "target"))
        before = holder.text if source.getprevious() is None else source.getprevious().tail
        source.addnext(target)
        target.tail, source.tail = source.tail or target.tail, before
        if _XML_SPACE in source.attrib and _name(holder) == "segment":
            target.set(_XML_SPACE, source.get(_XML_SPACE))
    target.text, target[:] = None, []
    if _name(holder) == "segment":
        holder.attrib.update({"state": "translated", "subState": REVIEW_SUBSTATE})
    else:
        target.attrib.update({"state": REVIEW_STATE, "state-qualifier": "mt-suggestion"})
    return target


def _fill(target: Element, translation: Passage) -> None:
    parent = target
    for part in translation:
        original = part.original if isinstance(part, Code) else _NOT_XML.sub("", part)
        if isinstance(original, str):
            if len(parent):
                parent[-1].tail = (parent[-1].tail or "") + original
            else:
                parent.text = (parent.text or "") + original
        elif original.part == "start":
            parent = etree.SubElement(parent, original.element.tag, original.element.attrib)
        elif original.part == "end":
            parent = parent.getparent()
        else:
            parent.append(copy.deepcopy(original.element))
            parent[-1].tail = None
