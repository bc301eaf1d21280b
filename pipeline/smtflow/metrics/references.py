"""Reading translations and their references from files, and noticing what would make a score misleading."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.metrics.base import References
from smtflow.text.formats.pairs import read_references
from smtflow.text.formats.plain import Reading, require_equal_lengths


class ScoringInput(NamedTuple):
    translations: list[list[str]]
    references: list[list[str]]
    warnings: list[str]


def read_scoring_input(
    translations: Sequence[StrPath], references: Sequence[StrPath], reading: Reading, references_per_file: int = 1
) -> ScoringInput:
    """The files' lines, without Unicode normalization. One file may be longer than another by blank lines only."""
    verbatim = reading._replace(normalize=False)
    texts = {path: read_references(path, verbatim) for path in dict.fromkeys(references)}
    outputs = {
        path: read_references(path, verbatim, are_outputs=True)[0]
        if path not in texts or Path(path).is_file()
        else texts[path][0]  # a pipe can be read only once
        for path in dict.fromkeys(translations)
    }
    first, first_count = references[0], len(texts[references[0]][0])
    if not any(map(str.strip, texts[first][0])):
        raise InputError("is empty; give one reference translation on each line", first)
    files = [*((path, lines) for path in texts for lines in texts[path]), *outputs.items()]
    count = min(len(lines) for _, lines in files)
    if any(line.strip() for _, lines in files for line in lines[count:]):
        for path, lines in files:
            require_equal_lengths(path, len(lines), first, first_count)
    found = ScoringInput([outputs[path][:count] for path in translations], [], [])
    for path in references:
        for lines in texts[path]:
            found.references.extend(_columns(lines[:count], references_per_file, path))
        if warning := _tab_warning(found.references[-1], path):
            found.warnings.append(warning)
    return found


def _columns(lines: list[str], count: int, path: StrPath) -> list[list[str]]:
    rows = [line.split("\t", count - 1) if line else [""] * count for line in lines]
    for number, row in enumerate(rows, 1):
        if len(row) < count:
            message = f"has {len(row)} of the {count} references that --num-refs names; separate them by tabs"
            raise InputError(message, path, number)
    return [list(column) for column in zip(*rows, strict=True)]


def _tab_warning(lines: list[str], path: StrPath) -> str | None:
    with_tabs = sum("\t" in line.strip() for line in lines)
    if 2 * with_tabs < len(lines):
        return None
    return (
        f"{path}: {with_tabs} of {len(lines)} references contain a tab and are scored as one sentence; "
        "if tabs separate several references, give their number with --num-refs"
    )


def blank_reference_warnings(references: References) -> list[str]:
    """A blank line is often meant as a missing reference, but sacreBLEU takes it for a reference without words."""
    has_text = [any(map(str.strip, lines)) for lines in zip(*references, strict=True)]
    warnings = []
    for number, lines in enumerate(references, 1):
        if blank := sum(wanted and not line.strip() for line, wanted in zip(lines, has_text, strict=True)):
            warnings.append(
                f"reference {number} is blank on {blank} of {len(lines)} lines; a blank counts as a reference of "
                "length 0, which distorts BLEU's brevity penalty, NIST and TER, so copy another reference there"
            )
    return warnings
