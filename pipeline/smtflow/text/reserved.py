"""Reserved tokens: the unknown-word and sentence-boundary markers, and Moses's escapes for words that look like syntax.

The markers have the same ids in every language model. An escape keeps a word from being read as a marker, or as part
of a table's syntax.
"""

import re

UNKNOWN_WORD, BEGIN_WORD, END_WORD = range(3)
MARKERS = ("<unk>", "<s>", "</s>")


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
