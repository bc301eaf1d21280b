"""WMT's test sets: SGML, with a file for each side (until 2020, and NIST's), and XML with both sides in one file."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.labels import NAME_THE_LANGUAGES, is_reversed, listed, other_languages_error
from smtflow.text.formats.markup import read_units
from smtflow.text.formats.plain import MAX_LINE_CHARACTERS, SOURCE_SIDE, Block, Reading
from smtflow.text.formats.recognition import RecognisedFile

MAX_REFERENCES = 100

_SGML_TAG = re.compile(r"<(/?)(srcset|refset|tstset|doc|seg)(?=[\s>/])([^<>]*+)>", re.IGNORECASE)
_DOCUMENT_ID = re.compile(r"""\bdocid\s*=\s*("[^"]*"|'[^']*'|\S+)""", re.IGNORECASE)
# The SGML files hold bare ampersands, as in `R&D`, so only whole entities are resolved.
_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")


class WmtSet(NamedTuple):
    sources: list[str]
    references: list[list[str]]
    """A reference has empty sentences for the documents that have fewer translations."""

    def pairs(self, reading: Reading, path: StrPath) -> Iterable[tuple[str, str]]:
        if not (self.sources and self.references and len(self.sources) == len(self.references[0])):
            raise InputError("holds only one side of a test set; give the other side as a second file", path)
        return zip(self.sources, self.references[0], strict=True)

    def versions(self, side: int, file: RecognisedFile) -> list[list[str]]:
        """The source, or the references. An SGML file with one side gives that, since test sets are used both ways."""
        gives_source = side == SOURCE_SIDE or (file.kind == "wmt-sgml" and not self.references)
        if not (found := [self.sources] if self.sources and gives_source else self.references):
            missing = "sentences" if side == SOURCE_SIDE else "reference translations"
            raise InputError(f"holds no {missing}; give the file of the test set that has them", file.path)
        return found


def read_wmt(file: RecognisedFile, wants_output: bool = False) -> WmtSet:
    """With `wants_output`, a system's output takes the references' place, if the file has one."""
    if file.kind == "wmt-xml":
        return _read_xml(file.pieces(), file.reading, file.path, wants_output)
    return _read_sgml(file.blocks(), file.path)


def _read_sgml(blocks: Iterable[Block], path: StrPath) -> WmtSet:
    """A document that occurs again belongs to the next reference, whatever its `sysid` is."""
    sources: list[str] = []
    documents: dict[str, list[list[str]]] = {}
    segments, is_source, count = sources, False, 0
    for name, content in _sgml_elements(blocks, path):
        if name == "seg":
            segments.append(_ENTITY.sub(lambda entity: html.unescape(entity[0]), content))
        elif name != "doc":
            is_source, count = name == "srcset", 0
            segments = sources if is_source else []
        elif not is_source:
            segments, count = [], count + 1
            declared = _DOCUMENT_ID.search(content)
            documents.setdefault(declared[1] if declared else str(count), []).append(segments)
    for identifier, versions in documents.items():
        if len(set(map(len, versions))) > 1:
            raise InputError(f"the references of document {identifier} differ in length; mend the file", path)
    return WmtSet(sources, _joined_references([(len(versions[0]), versions) for versions in documents.values()], path))


def _sgml_elements(blocks: Iterable[Block], path: StrPath) -> Iterator[tuple[str, str]]:
    """Each segment with its text, and each set's and document's start with its attributes."""
    segment: str | None = None
    open_elements: Counter[str] = Counter()
    for number, line in (line for block in blocks for line in enumerate(block.lines(), block.first_line)):
        position = 0
        for tag in _SGML_TAG.finditer(line):
            closes, name, attributes = tag[1], tag[2].lower(), tag[3]
            if (segment is not None) != (closes == "/" and name == "seg"):
                raise InputError("<seg> and </seg> don't match; mend the file", path, number)
            if segment is not None:
                yield name, segment + line[position : tag.start()]
                segment = None
            elif name != "seg":
                open_elements[name] += -1 if closes else 1
                if not closes:
                    yield name, attributes
            elif attributes.endswith("/"):
                yield name, ""
            else:
                segment = ""
            position = tag.end()
        if segment is not None:
            segment += line[position:] + " "
            if len(segment) > MAX_LINE_CHARACTERS:
                raise InputError(f"a segment is over the limit of {MAX_LINE_CHARACTERS:,} characters", path, number)
    if segment is not None or open_elements["doc"] > 0:
        raise InputError("ends inside a document; it is cut off, so copy it again", path)


def _read_xml(pieces: Iterable[str], reading: Reading, path: StrPath, wants_output: bool) -> WmtSet:
    """Test suites are ignored, since they have no references and aren't scored."""
    systems: dict[str, None] = {}
    sources: list[str] = []
    documents: list[tuple[int, list[list[str]]]] = []
    seen: dict[tuple[str, str], bool | None] = {}
    for document, _, line in read_units(pieces, ("doc",), path):
        source = document.find("src")
        if source is None or "testsuite" in document.attrib:
            continue
        references = sorted(document.iterfind("ref"), key=lambda reference: reference.get("translator", ""))
        if wants_output:
            outputs = document.findall("hyp")
            systems |= dict.fromkeys([output.get("system", "") for output in outputs] or ["none"])
            if len(systems) > 1:
                problem = f"its documents have the outputs of {listed(systems)}"
                raise InputError(f"{problem}; give one system's whole output in each file", path, line)
            references = outputs or references
        targets = [side.get("lang") or side.get("language", "") for side in references]
        labels = [(source.get("lang", ""), target) for target in targets or [""]]
        seen.update((pair, is_reversed(reading.languages, *pair)) for pair in labels if pair not in seen)
        if reading.languages is None and sum(1 for pair in seen if pair[1]) > 1:
            raise InputError(f"holds {listed(map('-'.join, seen))}; {NAME_THE_LANGUAGES}", path, line)
        wanted = [side for side, pair in zip(references, labels, strict=False) if seen[pair] is not None]
        reverse = next((seen[pair] for pair in labels if seen[pair] is not None), None)
        if reverse is None:
            continue
        texts = _segments_by_id(source)
        sides = [
            list(texts.values()),
            *([found.get(key, "") for key in texts] for found in map(_segments_by_id, wanted)),
        ]
        sides[1:] = [side for side in sides[1:] if any(side)]
        if reverse:
            sides = sides[1::-1] if len(sides) > 1 else [[""] * len(texts), sides[0]]
        sources += sides[0]
        documents.append((len(texts), sides[1:]))
    if reading.languages and seen and not documents:
        raise other_languages_error(reading.languages, (label for pair in seen for label in pair), path)
    return WmtSet(sources, _joined_references(documents, path))


def _segments_by_id(side: Element) -> dict[tuple[str, int], str]:
    """A segment is known by its id, and by how often that id came before, since some sets count by paragraph."""
    segments, counts = {}, Counter[str]()
    for segment in side.iter("seg"):
        identifier = segment.get("id", "")
        segments[identifier, counts[identifier]] = "".join(segment.itertext())
        counts[identifier] += 1
    return segments


def _joined_references(documents: list[tuple[int, list[list[str]]]], path: StrPath) -> list[list[str]]:
    """Whole references, from each document's length and translations."""
    count = max((len(versions) for _, versions in documents), default=0)
    if count > MAX_REFERENCES:
        raise InputError(f"has more than the limit of {MAX_REFERENCES} references; give each document its own id", path)
    references: list[list[str]] = [[] for _ in range(count)]
    for length, versions in documents:
        for number, reference in enumerate(references):
            reference += versions[number] if number < len(versions) else [""] * length
    return references
