"""XLIFF 1.2 and 2, the files that localisation tools exchange, read as a corpus of their finished translations."""

from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.formats.labels import NAME_THE_LANGUAGES, is_reversed, listed, other_languages_error
from smtflow.text.formats.markup import read_units, segment_text
from smtflow.text.formats.plain import Reading
from smtflow.text.languages import language_code

REVIEW_STATE = "needs-review-translation"
"""The state of a machine translation in XLIFF 1.2."""
REVIEW_SUBSTATE = "smtflow:needs-review"
"""XLIFF 2 has no such state, and leaves it to each tool to define a `subState`."""
UNTRANSLATED_STATES = frozenset(("new", "needs-translation", "initial"))


def declared_languages(attributes: Mapping[str, str]) -> tuple[str, str]:
    """The source and target language in the attributes of `<file>` (1.2) or `<xliff>` (2). One may be empty."""
    source = attributes.get("source-language") or attributes.get("srcLang", "")
    return source, attributes.get("target-language") or attributes.get("trgLang", "")


def read_xliff(pieces: Iterable[str], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """A pair for each segment that has a translation, unless that is marked as unfinished."""
    languages, has_wanted_languages, unfinished = reading.languages, False, 0
    directions: dict[tuple[str, str], bool | None] = {}
    for unit, inherited, line in read_units(pieces, ("trans-unit", "unit"), path):
        labels = declared_languages(inherited)
        if labels not in directions:
            if languages is None and all(labels) and language_code(labels[0]) != language_code(labels[1]):
                languages = language_code(labels[0]), language_code(labels[1])
            directions[labels] = is_reversed(languages, *labels)
            if directions[labels] is None and reading.languages is None:
                found = listed(dict.fromkeys(label for pair in directions for label in pair if label))
                raise InputError(f"holds {found}; {NAME_THE_LANGUAGES}", path, line)
        if directions[labels] is None:
            continue
        has_wanted_languages = True
        if unit.get("translate", inherited.get("translate")) == "no":
            continue
        for source, target, is_finished in _segments_2(unit) if unit.tag == "unit" else _segments_1(unit):
            if is_finished and source.strip() and target.strip():
                yield (target, source) if directions[labels] else (source, target)
            else:
                unfinished += 1
    if reading.languages and directions and not has_wanted_languages:
        raise other_languages_error(reading.languages, (label for pair in directions for label in pair), path)
    if unfinished:
        log.info("%s: left out %s segments that are untranslated or await review", path, f"{unfinished:,}")


def _segments_1(unit: Element) -> Iterator[tuple[str, str, bool]]:
    """A unit's source, its target and whether that is finished; sentence by sentence if the unit is segmented."""
    source, target = unit.find("source"), unit.find("target")
    if source is None or target is None:
        yield "", "", False
        return
    state = target.get("state", "")
    is_finished = state not in UNTRANSLATED_STATES and not state.startswith("needs-")
    sources, targets = (
        {mark.get("mid"): segment_text(mark) for mark in unit.iterfind(f"{side}//mrk[@mtype='seg']")}
        for side in ("seg-source", "target")
    )
    if sources and targets:
        yield from ((text, targets.get(mark, ""), is_finished) for mark, text in sources.items())
    else:
        yield segment_text(source), segment_text(target), is_finished


def _segments_2(unit: Element) -> Iterator[tuple[str, str, bool]]:
    codes = {data.get("id", ""): data.text or "" for data in unit.iterfind("originalData/data")}
    for segment in unit.iterfind("segment"):
        source, target = (
            "" if side is None else segment_text(side, codes) for side in map(segment.find, ("source", "target"))
        )
        is_unfinished = segment.get("state") in UNTRANSLATED_STATES or segment.get("subState") == REVIEW_SUBSTATE
        yield source, target, not is_unfinished
