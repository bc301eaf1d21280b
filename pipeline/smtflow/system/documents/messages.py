"""Software messages, as PO and XLIFF files hold them: text with format directives, placeholders and HTML in it."""

import functools
import re
from collections.abc import Iterator

from smtflow.system.documents.passages import Code, CodeKind, Passage, with_layout_breaks
from smtflow.text.tokens.protection import PLACEHOLDER, Protector
from smtflow.text.tokens.tags import find_tags

UNNUMBERED_DIRECTIVE = re.compile(r"%(?![%({<]|\d+[$%]|[1-9](?![\w.]))|\{(?:[!:][^{}]*)?\}|~")
"""The start of `%s`, `{}` or Lisp's `~a`, each of which takes the next argument, so that their order matters."""

_BLOCK = re.compile("br|p|div|li|[uod]l|d[dt]|t[dhr]|table|h[1-6r]")
"""Tags that end a sentence. Any other, such as KDE's `<filename>`, may stand inside one."""
_LITERALS = re.compile(r"&#?\w+;|(?<![\w-])--[a-z][\w-]*+(?:=[\w-]+)?|[\x00-\x08\x0e-\x1f](?:\[[\d;]*m)?")
"""Entities, command-line options and terminal codes."""


def message_passage(text: str, language: str, directives: re.Pattern[str] | None = None) -> Passage:
    """A message as a passage whose codes' originals are strings. `directives` matches those of its format, if known."""
    passage: Passage = []
    done = 0
    # Of spans that overlap, the one that starts first wins: a directive in a tag's attribute moves with the tag.
    for start, end, kind, name in sorted(_code_spans(text, language, directives), key=lambda span: (span[0], -span[1])):
        if start < done and (passage and isinstance(last := passage[-1], Code)) and end > done:
            passage[-1], done = _code(last.kind, last.original + text[done:end], last.name), end
        elif start >= done:
            passage += [*with_layout_breaks(text[done:start]), _code(kind, text[start:end], name)]
            done = end
    return passage + with_layout_breaks(text[done:])


def _code(kind: CodeKind, original: str, name: str) -> Code:
    return Code(kind, original, name, keeps_order=bool(UNNUMBERED_DIRECTIVE.search(original)))


def _code_spans(
    text: str, language: str, directives: re.Pattern[str] | None
) -> Iterator[tuple[int, int, CodeKind, str]]:
    tags = find_tags(text)
    for tag in tags:
        name = tag.name.lower()
        if name in ("code", "kbd", "samp", "var", "tt") and tag.kind == "open" and tag.partner is not None:
            yield tag.start, tags[tag.partner].end, "word", ""
        else:
            yield (
                tag.start,
                tag.end,
                "break" if _BLOCK.fullmatch(name) else "mark" if tag.kind == "empty" else tag.kind,
                name,
            )
    for pattern in filter(None, (directives, _LITERALS)):
        yield from ((*match.span(), "word", "") for match in pattern.finditer(text))
    for span in _protector(language).find(text):
        if span.token == PLACEHOLDER:
            yield span.start, span.end, "word", ""


@functools.lru_cache(16)
def _protector(language: str) -> Protector:
    return Protector(language)
