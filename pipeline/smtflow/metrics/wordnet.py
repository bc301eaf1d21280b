"""Which synonym sets a word belongs to, from WordNet's database files (see its manual pages wndb and morphy)."""

import re
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.text.formats.plain import read_lines

# How regular inflections are undone, as (ending, the base form's ending).
_ENDINGS = {
    "noun": [("s", ""), ("ses", "s"), ("xes", "x"), ("zes", "z"), ("ches", "ch"), ("shes", "sh"), ("men", "man"),
             ("ies", "y")],
    "verb": [("s", ""), ("ies", "y"), ("es", "e"), ("es", ""), ("ed", "e"), ("ed", ""), ("ing", "e"), ("ing", "")],
    "adj": [("er", ""), ("est", ""), ("er", "e"), ("est", "e")],
    "adv": [],
}  # fmt: skip


class WordNet:
    def __init__(self, folder: Path) -> None:
        self.version = "unknown"
        self._synsets: dict[tuple[str, str], list[str]] = {}
        self._irregular: dict[tuple[str, str], list[str]] = {}
        for part in _ENDINGS:
            index, exceptions = folder / f"index.{part}", folder / f"{part}.exc"
            if not index.is_file():
                raise InputError(f"has no {index.name}; name the folder of WordNet's unpacked database files", folder)
            self._read_index(index, part)
            if exceptions.is_file():
                for inflected, *bases in filter(None, map(str.split, read_lines(exceptions))):
                    self._irregular[part, inflected] = bases

    def synsets(self, word: str) -> frozenset[tuple[str, str]]:
        """The synonym sets of a word and of its base forms."""
        found = set()
        for part, endings in _ENDINGS.items():
            regular = [word.removesuffix(ending) + base for ending, base in endings if word.endswith(ending)]
            for form in [word, *self._irregular.get((part, word), regular)]:
                found |= {(part, synset) for synset in self._synsets.get((part, form), ())}
        return frozenset(found)

    def _read_index(self, path: Path, part: str) -> None:
        for number, line in enumerate(read_lines(path), 1):
            fields = line.split()
            if line.startswith(" ") or not fields:  # the licence
                if version := re.search(r"WordNet (\d[\d.]*) Copyright", line):
                    self.version = version[1]
            elif len(fields) > 6 and re.fullmatch(r"[1-9]\d{0,3}", fields[2]) and int(fields[2]) <= len(fields) - 6:
                self._synsets[part, fields[0]] = fields[-int(fields[2]) :]
            else:
                raise InputError("not a line of a WordNet index; unpack WordNet again", path, number)
