"""Moses's escapes, which keep a word from being read as part of a table's syntax, or `<s>` as a sentence boundary."""

import re

_ESCAPES = {
    "&": "&amp;",
    "|": "&#124;",
    "<": "&lt;",
    ">": "&gt;",
    "'": "&apos;",
    '"': "&quot;",
    "[": "&#91;",
    "]": "&#93;",
}
_UNESCAPES = {escaped: plain for plain, escaped in _ESCAPES.items()}
_ESCAPED = re.compile("|".join(_UNESCAPES))


def escape(text: str) -> str:
    for plain, escaped in _ESCAPES.items():  # `&` comes first, so that it isn't escaped twice
        text = text.replace(plain, escaped)
    return text


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: _UNESCAPES[match[0]], text)
