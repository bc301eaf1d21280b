"""Translation memories in TMX and term bases in TBX. Both hold entries in any number of languages."""

import re
from collections.abc import Iterable, Iterator
from itertools import product
from xml.etree.ElementTree import Element

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.labels import NAME_THE_LANGUAGES, fitting_labels, listed, other_languages_error
from smtflow.text.formats.markup import read_units, segment_text
from smtflow.text.formats.plain import Reading
from smtflow.text.languages import language_code, matching_languages

MAX_SYNONYMS = 100

_DISCOURAGED = re.compile(
    r"deprecated|superseded|not.?recommended|obsolete|forbidden|prohibited|banned|rejected|do.?not.?use", re.IGNORECASE
)
"""The statuses of TBX itself, and those that Weblate and other term bases write."""
_STATUS_ELEMENTS = "termNote", "administrativeStatus", "usageStatus", "normativeAuthorization"


def read_tmx(pieces: Iterable[str], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """A pair for each translation unit, in which a missing side is empty.

    Unless the user names the languages, the file must have just two, and `srclang` says which is the source.
    """
    languages, header_source, has_pair = reading.languages, "", False
    seen: dict[str, None] = {}
    for element, _, line in read_units(pieces, ("header", "tu"), path):
        if element.tag == "header":
            header_source = element.get("srclang", "")
            continue
        texts = _texts_by_language(element)
        seen.update(dict.fromkeys(texts))
        if languages is None and len(texts) > 1:
            languages = _infer_languages(list(texts), element.get("srclang") or header_source)
        sources, targets = fitting_labels(languages, tuple(texts)) if languages else ([], [])
        has_other_languages = not reading.languages and len(texts) > max(1, len(sources) + len(targets))
        if len(sources) > 1 and header_source in sources:
            sources = [header_source]
        if has_other_languages or len(sources) > 1 or len(targets) > 1:
            raise InputError(f"holds {listed(seen)}; {NAME_THE_LANGUAGES}, as they are spelt here", path, line)
        has_pair = has_pair or bool(sources and targets)
        yield texts[sources[0]] if sources else "", texts[targets[0]] if targets else ""
    if reading.languages and not has_pair:
        raise other_languages_error(reading.languages, seen, path)


def _texts_by_language(unit: Element) -> dict[str, str]:
    texts: dict[str, str] = {}
    for variant in unit.iterfind("tuv"):
        if (segment := variant.find("seg")) is not None:
            texts.setdefault(variant.get("xml:lang") or variant.get("lang", ""), segment_text(segment))
    return texts


def read_tbx(pieces: Iterable[str], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """A pair for each source term of a concept with each of its target terms that isn't deprecated (TBX 2 and 3)."""
    return ((source, target) for source, target, is_allowed in read_terms(pieces, reading, path) if is_allowed)


def read_terms(pieces: Iterable[str], reading: Reading, path: StrPath) -> Iterator[tuple[str, str, bool]]:
    """Each source term of a concept with each of its target terms, and whether a translation may use that."""
    languages, has_pair = reading.languages, False
    seen: dict[str, None] = {}
    for concept, inherited, line in read_units(pieces, ("termEntry", "conceptEntry"), path):
        sections = {part.get("xml:lang", ""): part for part in concept if part.tag in ("langSet", "langSec")}
        seen.update(dict.fromkeys(sections))
        if languages is None and len(sections) > 1:
            languages = _infer_languages(list(sections), inherited.get("xml:lang", ""))
        sources, targets = fitting_labels(languages, tuple(sections)) if languages else ([], [])
        has_other_languages = not reading.languages and len(sections) > max(1, len(sources) + len(targets))
        if has_other_languages or len(targets) > 1:
            raise InputError(f"holds {listed(seen)}; {NAME_THE_LANGUAGES}, as they are spelt here", path, line)
        for source, target in product(sources, targets):
            has_pair = True
            source_terms = [term for term, _ in _terms(sections[source])]
            is_usable = "forbidden" not in concept.get("weblate-flags", "")
            target_terms = [(term, is_usable and is_allowed) for term, is_allowed in _terms(sections[target])]
            if max(len(source_terms), len(target_terms)) > MAX_SYNONYMS:
                raise InputError(f"a concept has more than the limit of {MAX_SYNONYMS} terms a language", path, line)
            yield from ((term, *translation) for term, translation in product(source_terms, target_terms))
    if reading.languages and not has_pair:
        raise other_languages_error(reading.languages, seen, path)


def _terms(section: Element) -> Iterator[tuple[str, bool]]:
    """The terms of one language, and whether each may be used in a translation."""
    for group in section:
        if (term := group.find(".//term")) is not None:
            notes = (
                note
                for note in group.iter()
                if note.tag in _STATUS_ELEMENTS or "status" in note.get("type", "").lower()
            )
            yield segment_text(term), not any(_DISCOURAGED.match((note.text or "").strip()) for note in notes)


def _infer_languages(labels: list[str], declared_source: str) -> tuple[str, str]:
    """The languages of the first unit. Later units may be in other regional varieties of them."""
    source = next(iter(matching_languages(declared_source, labels)), labels[0])
    target = next(label for label in labels if label != source)
    codes = language_code(source), language_code(target)
    return (source, target) if codes[0] == codes[1] else codes
