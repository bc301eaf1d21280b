"""The grammar of all that isn't prose in a text, which plain lines, PO, XLIFF and the server share.

XLIFF calls these things codes: tags, placeholders, the syntax of ICU messages, and that of Markdown and
reStructuredText. They are found in layers, and what one layer finds is masked for the next. The same grammar checks a
translation, by reading it again.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import regex

from smtflow.text.tokens.protection import ADDRESS, PLACEHOLDER, Protector
from smtflow.text.tokens.segmenting import UNSEGMENTED_SCRIPTS
from smtflow.text.tokens.tags import MAX_NESTING, Tag, find_tags
from smtflow.text.tokens.tokenizing import KeptSpan

CodeKind = Literal["open", "close", "mark", "word", "address", "break"]
"""`open` and `close` enclose words. A `mark` stands between words, a `word` (a variable) or an `address` takes the
place of one, and a `break` stays where it is, so that the text on either side is translated on its own."""

MASK = "\ufffc"
"""Unicode's stand-in for an object within text."""

WHY_UNTRANSLATED = "its translation would break its placeholders or syntax"

UNNUMBERED_DIRECTIVE = re.compile(
    r"%(?!$|[%({<]|\d+[$%!]|L?[1-9](?![\w.])|[A-Z_]{3}|\w{3,}%$)|\{(?:[!:][^{}]*)?\}|^~|\[X\d+X\]"
)
"""The start of `%s`, `{}` or Lisp's `~a`, each of which takes the next argument, so that their order matters. Weblate's
`[X8X]` may stand for any of them."""


class CodeSpan(NamedTuple):
    start: int
    end: int
    kind: CodeKind
    name: str = ""
    """What the two codes of a pair share. A break has one if it is syntax rather than layout."""


_CLASS_TOKENS = {"word": PLACEHOLDER, "address": ADDRESS}
WORD_CHARACTER = rf"[^\W{UNSEGMENTED_SCRIPTS}\p{{Hangul}}]"
"""A letter that would continue the word beside it."""

# Patterns give the kind of a match by the name of its group. Two groups `open` and `close` make a pair.
# An unclosed code is searched only as far as the next of its kind, which keeps the time linear.
_SERVER_CODE = (
    r"(?P<word><\?(?:=|php\s++echo\b)(?s:(?!<\?).)*?\?>|<%[-=](?s:(?!<%).)*?%>)"
    r"|(?P<break><\?(?=php|\s)(?s:(?!<\?).)*?\?>|<%(?![a-zA-Z\d]{1,3}>)(?s:(?!<%).)*?%>)"
)
_CONTROL_WORD = "(?:if|else ?if|unless|for(?:each|else)?|while|switch|case|section|block|isset|can|push)"
_ARGUMENTS = r"\((?:[^()\n]++|" * 4 + "(?!)" + r")*+\)" * 4
_TEMPLATE_STATEMENT = (
    r"(?P<break>\{%(?s:(?!\{%).)*?%\}|\{#\s[^{}]*\s#\}|\{\{\s*else\b[^{}]*+\}\}"
    # Blade, Razor and Velocity; FreeMarker; Smarty
    rf"|(?<![\w@#])[@#](?:(?:{_CONTROL_WORD}|extends|include|yield|lang|set) ?{_ARGUMENTS}|end{_CONTROL_WORD}\b|else\b)"
    rf"|</?#[a-z]++(?:\s[^<>]*+)?>|\{{(?:{_CONTROL_WORD} [^{{}}$]*+\$[^{{}}]*+|/(?:if|foreach))\}})"
)
TEMPLATE_CODE = regex.compile(
    rf"{_SERVER_CODE}|{_TEMPLATE_STATEMENT}|(?P<break>\{{\{{[-~\s]*+(?:[#/^>!]|(?:if|range|with|end)\b)[^{{}}]*+\}}\}})"
    r"|(?P<word>\{\{\{[^{}]++\}\}\}|\{\{[^{}]++\}\}|\{!![^{}]+?!!\}|\$\{[^{}<]++\})"
)
"""The code of PHP, ERB, JSP, Jinja, Handlebars and their like. What prints a value is a `word`."""
_VERBATIM = regex.compile(
    r"(?P<break>(?m:^)[ \t]*+```[^`\n]*+\n(?s:(?!```).)*+```)"
    rf"|{_SERVER_CODE}"
    rf"|(?<!{WORD_CHARACTER}|[`:])(?:"
    # H<sub>2</sub>O and m<sup>2</sup>, but not a word with a footnote's number
    rf"(?P<word>(?!\p{{L}}\p{{Ll}}{{2,}}+<sup){WORD_CHARACTER}++(?:<su[bp]>[^<>]{{1,20}}+</su[bp]>{WORD_CHARACTER}*+)++)|"
    # reStructuredText: `text <url>`_, :ref:`text <label>`, and the roles whose content is prose
    r"(?P<open>(?::[\w:+-]{1,40}:)?`)[^`<\s][^`<]*?(?P<close>\s<[^`<>]++>`_{0,2})"
    r"|(?P<open>:(?:guilabel|menuselection|emphasis|strong|dfn):`)[^`]++(?P<close>`)"
    r"|(?P<word>(?::[\w:+-]{1,40}:)?(?P<ticks>`{1,3}+)[^`\s](?:[^`]*+(?<!\s))(?P=ticks)_{0,2}|\|\w[\w.-]*+\|_{0,2}"
    r"|\[(?:\^[\w-]++\]|(?:#[\w-]*+|\d++)\]_))"  # footnotes
    rf")(?!{WORD_CHARACTER}|`)"
)
"""Code, in which nothing else is looked for."""
_STATEMENTS = regex.compile(
    _TEMPLATE_STATEMENT + r"|(?P<break>\{[^{}\n]{1,80}->(?m:$)|(?m:^)[ \t]++\*?\[[\w.]++\](?= ))"  # Fluent's selectors
)
_ALTERNATIVES = regex.compile(r"(?P<break>\|++(?:\s*+[\[\]]\d++, ?(?:\d++|\*|Inf)[\[\]])?)")
"""What separates Laravel's and Vue's plural forms, or a table's cells. In prose without placeholders, `|` is a word."""
_LAYOUT = regex.compile(
    r"(?P<break>\r?\n|(?<=[\w.!?:])(?:\\[nrt])++(?!\p{Ll})|(?:\\[nrt])++(?=\p{Lu})"
    r"|(?m:^)[ \t]*+(?:(?:\#{1,6}|[-*+>]|\[[ x]\]) ++)++)"  # headings and lists
    r"|(?P<word>\\[A-Za-z]\w*+|\\[*_`\[\]#]"  # escapes
    r"|\b[CEFL]<[^<>]++>"  # POD's markup, which po4a also writes for manual pages
    # Names between signs, as in #NAME# and [NAME]; Android's ^1; Swift's \(a + b)
    rf"|(?<!{WORD_CHARACTER})(?:(?P<signs>##?)\w++(?P=signs)|\[[A-Z][A-Z\d_]{{2,}}+\])|(?<!\S)\^\d|\\{_ARGUMENTS})"
    rf"|(?P<address>(?<!{WORD_CHARACTER})(?:[a-z][a-z0-9]{{2,}}+|[A-Z][A-Z0-9]++)(?:_++[A-Za-z0-9]++)++)"  # max_size
    r"|\b(?P<open>[BI]<)[^<>]++(?P<close>>)"  # POD's bold and italics
)
_ONLY_IN_MESSAGES = regex.compile(
    r"(?P<break>\s{2,}+|[\t\v\f\r\x85\u2028\u2029])"
    r"|(?P<word>&#?\w++;|\$[1-9](?![.,]?\d)|[\x00-\x08\x0e-\x1f](?:\[[\d;]*m)?)"
)
"""In running text, white space has no meaning and `$1` is a price."""

_BLOCK_ELEMENTS = re.compile("br|p|div|li|[uod]l|d[dt]|t[dhr]|table|h[1-6r]")
"""Any other element, such as KDE's `<filename>`, may stand inside a sentence."""
_LITERAL_ELEMENTS = frozenset(("code", "kbd", "samp", "var", "tt", "xliff:g"))
_NATIVE_CODE_ELEMENTS = frozenset(("ph", "bpt", "ept", "it"))
"""In XLIFF 1.2 and TMX these enclose the original file's own markup."""
_OTHER_TAG = re.compile(
    r"(?P<bracket>[<\[]|\{\{?+)(?:(?P<closes>/)|[#^]?)(?P<name>\w++)(?:[= ][^<>\[\]{}]*+)?[>\]}]\}?"
)
_EMPHASIS = regex.compile(r"(?<!\\)(?:\*++|_++|~~)")
_OPENS_EMPHASIS = regex.compile(rf"(?<!{WORD_CHARACTER}|[/.%=&?$])(?!__\w+__)(?:\*++|_++|~~)[^\s\"'.,;:)\]/]")
_CLOSES_EMPHASIS = regex.compile(rf"(?<=\S)(?:\*++|_++|~~)(?!{WORD_CHARACTER})")
_LINK_BRACKET = re.compile(r"!?\[|\](?P<target>\((?:[^()\[\n]|\([^()\n]*+\))*+\)|\[[\w -]*+\]|\ufffc++)?")
"""Converters write a link's target as a placeholder, as in `[text]{1}`."""

_ICU_TOKEN = re.compile(
    r"(?P<plural>\{\s*+[\w.]++\s*+,\s*+(?:plural|selectordinal)\s*+,(?:\s*+offset:\s*+\d++)?\s*+[^\s{}]++\s*+\{)"
    r"|(?P<select>\{\s*+[\w.]++\s*+,\s*+select\s*+,\s*+[^\s{}]++\s*+\{)"
    r"|(?P<choice>\{\s*+\w++\s*+,\s*+choice\s*+,\s*+[-\d.∞]++[#<≤])|[{}#|]|''|'(?=[{}#])"
)
_ICU_BRANCH_END = re.compile(r"\}\s*+(?:[^\s{}]++\s*+\{|(?P<last>\}))")
_CHOICE_BRANCH_END = re.compile(r"\|\s*+[-\d.∞]++[#<≤]|(?P<last>\})")
_ICU_QUOTATION = re.compile("'[^']*+'?")


def find_codes(
    text: str,
    protector: Protector,
    is_message: bool = False,
    directives: re.Pattern[str] | None = None,
    known: Sequence[CodeSpan] = (),
) -> list[CodeSpan]:
    """The codes of a text, in order. They don't overlap, and pairs are well nested and have no break inside.

    A message is a string of a program, and `directives` matches those of its format, if that is known.
    `known` are codes that the caller has found, such as XLIFF's elements.
    """
    found, masked = list(known), with_masks(text, known)

    def add(layer: Callable[[str], Iterable[CodeSpan]]) -> None:
        nonlocal masked
        codes = list(layer(masked))
        found.extend(codes)
        masked = with_masks(masked, codes)

    add(lambda text: _matches(_VERBATIM, text))
    add(_tags)
    add(_icu_syntax)
    if directives is not None:  # not masked, so that a longer placeholder around one is still found
        found += (CodeSpan(match.start(), match.end(), "word") for match in directives.finditer(masked))
    add(lambda text: _protected_spans(protector.only_users_patterns(), text))
    add(lambda text: _matches(_STATEMENTS, text))
    add(_other_pairs)
    add(_emphasis)
    add(lambda text: _protected_spans(protector, text))
    add(_links)
    if is_message or any(code.kind == "word" for code in found):
        add(lambda text: _matches(_ALTERNATIVES, text))
    if is_message:
        add(lambda text: _matches(_ONLY_IN_MESSAGES, text))
    add(lambda text: _matches(_LAYOUT, text))
    return _well_nested(_with_neighbours(_outermost(found), text))


def find_tag_codes(line: str) -> list[CodeSpan]:
    """Only the tags, and none as a word or a break, for a line that must be decoded whole and with all its words."""
    return _well_nested(_outermost(_tags(line, is_whole=True)))


def is_intact(source: str, translation: str, protector: Protector, is_message: bool = False) -> bool:
    """Whether a translation, read again, has the codes of its source.

    In plain text, those like `%s` must also be in their order. In a message that is left to its format, which may be
    able to number them.
    """

    def syntax(text: str) -> list[str]:
        codes = find_codes(text, protector, is_message)
        return [text[code.start : code.end] for code in codes if code.name or code.kind == "word"]

    if not (expected := syntax(source)):
        return True
    found = syntax(translation)
    in_order = [list(filter(UNNUMBERED_DIRECTIVE.search, codes)) for codes in (expected, found)]
    return sorted(expected) == sorted(found) and (is_message or in_order[0] == in_order[1])


def has_branches(text: str) -> bool:
    """Whether the text has an ICU message, whose syntax can be checked only as a whole."""
    return any(_icu_syntax(text))


def as_tags(codes: Sequence[CodeSpan]) -> list[Tag]:
    """The codes that the decoder doesn't see, and that the word alignment puts back."""
    tags: list[Tag] = []
    unclosed: list[int] = []
    for start, end, kind, name in codes:
        if kind == "close":
            opening = unclosed.pop()
            tags[opening] = tags[opening]._replace(kind="open", partner=len(tags))
            tags.append(Tag(start, end, name, "close", opening))
        elif kind not in _CLASS_TOKENS:
            unclosed += [len(tags)] * (kind == "open")
            tags.append(Tag(start, end, name, "empty"))
    return tags


def as_protected(codes: Sequence[CodeSpan]) -> list[KeptSpan]:
    """The codes that the decoder sees as class tokens."""
    return [KeptSpan(code.start, code.end, _CLASS_TOKENS[code.kind]) for code in codes if code.kind in _CLASS_TOKENS]


def with_masks(text: str, codes: Iterable[CodeSpan], mask: str = MASK) -> str:
    """The text at its old length, with `mask` for each character of a code."""
    pieces: list[str] = []
    done = 0
    for start, end, *_ in sorted(codes):
        if end > done:
            pieces += text[done:start], mask * (end - max(start, done))
            done = end
    return "".join(pieces) + text[done:]


def _matches(pattern: "regex.Pattern[str]", text: str) -> Iterator[CodeSpan]:
    for match in pattern.finditer(text):
        groups = match.groupdict()
        if groups.get("open"):
            yield from _pair(match.span("open"), match.span("close"))
        else:
            start, end = match.span()
            yield CodeSpan(start, end, "break" if groups["break"] else "address" if groups.get("address") else "word")


def _pair(opening: tuple[int, int], closing: tuple[int, int]) -> tuple[CodeSpan, CodeSpan]:
    name = str(opening[0])
    return CodeSpan(*opening, "open", name), CodeSpan(*closing, "close", name)


def _protected_spans(protector: Protector, text: str) -> Iterator[CodeSpan]:
    offset = 0
    for line in text.replace(MASK, " ").split("\n"):
        for start, end, token in protector.find(line):
            yield CodeSpan(offset + start, offset + end, "address" if token == ADDRESS else "word")
        offset += len(line) + 1


def _tags(text: str, is_whole: bool = False) -> Iterator[CodeSpan]:
    tags = find_tags(text)
    for tag in tags:
        name, last = tag.name.lower(), tag if tag.partner is None else tags[tag.partner]
        if _BLOCK_ELEMENTS.fullmatch(name) and not is_whole:
            yield CodeSpan(tag.start, tag.end, "break", name)
        elif tag.kind == "empty" or (tag.kind == "open" and name in _NATIVE_CODE_ELEMENTS):
            yield CodeSpan(tag.start, last.end, "mark", name)
        elif tag.kind == "open" and name in _LITERAL_ELEMENTS and not is_whole:
            yield CodeSpan(tag.start, last.end, "word", name)
        elif tag.kind == "open":
            yield from (CodeSpan(tag.start, tag.end, "open", name), CodeSpan(last.start, last.end, "close", name))


def _other_pairs(text: str) -> Iterator[CodeSpan]:
    """Tags that aren't XML's: BBCode's `[b]`, React's `<0>`, Unity's `<color=red>`, `{#b}` and `{{#if x}}`."""
    unclosed: dict[tuple[str, str], list[re.Match[str]]] = {}
    for match in _OTHER_TAG.finditer(text):
        same_name = unclosed.setdefault((match["bracket"], match["name"]), [])
        if not match["closes"] and match[0] != "<s>":
            same_name.append(match)
        elif match["closes"] and same_name:
            yield from _pair(same_name.pop().span(), match.span())


def _emphasis(text: str) -> Iterator[CodeSpan]:
    """Stricter than Markdown, which would find emphasis in `3*4*5`."""
    unclosed: list[regex.Match[str]] = []
    for run in _EMPHASIS.finditer(text):
        position = run.start()
        if _CLOSES_EMPHASIS.match(text, position):
            while unclosed and text.startswith(unclosed[-1][0], position, run.end()):
                opening = unclosed.pop()
                yield from _pair(opening.span(), (position, position + len(opening[0])))
                position += len(opening[0])
        if position == run.start() and len(run[0]) <= 3 and _OPENS_EMPHASIS.match(text, position):
            unclosed.append(run)


def _links(text: str) -> Iterator[CodeSpan]:
    unclosed: list[re.Match[str]] = []
    for bracket in _LINK_BRACKET.finditer(text):
        if not bracket[0].startswith("]"):
            unclosed.append(bracket)
        elif unclosed and (opening := unclosed.pop()) and bracket["target"]:
            if opening.end() < bracket.start():
                yield from _pair(opening.span(), bracket.span())
            else:
                yield CodeSpan(opening.start(), bracket.end(), "word")


def _icu_syntax(text: str) -> Iterator[CodeSpan]:
    """What surrounds the branches of plural, select and choice arguments. One that isn't valid gives nothing."""
    codes: list[CodeSpan] = []
    enclosing: list[str] = []  # the type of each open argument, or "{" for a simple one
    position = 0
    while token := _ICU_TOKEN.search(text, position):
        start, position = token.span()
        if token.lastgroup:
            enclosing.append(token.lastgroup)
            codes.append(CodeSpan(start, position, "break", "icu"))
        elif not enclosing:
            continue
        elif token[0] == "{":
            enclosing.append("{")
        elif enclosing[-1] == "{":
            del enclosing[len(enclosing) - (token[0] == "}") :]
        elif token[0] == "'" and (quotation := _ICU_QUOTATION.match(text, start)):
            codes.append(CodeSpan(start, position := quotation.end(), "word"))
        elif token[0] == "#" and "plural" in enclosing[-MAX_NESTING:]:
            codes.append(CodeSpan(start, position, "word"))
        elif end := (_CHOICE_BRANCH_END if enclosing[-1] == "choice" else _ICU_BRANCH_END).match(text, start):
            codes.append(CodeSpan(start, position := end.end(), "break", "icu"))
            del enclosing[len(enclosing) - bool(end["last"]) :]
            if not enclosing:
                yield from codes
                codes = []
        elif token[0] == "}":
            codes, enclosing = [], []


def _outermost(codes: Iterable[CodeSpan]) -> list[CodeSpan]:
    """Of codes that overlap, the first takes in the others: a directive in a tag's attribute moves with the tag."""
    kept: list[CodeSpan] = []
    for code in sorted(codes, key=lambda code: (code.start, -code.end)):
        if not kept or code.start >= kept[-1].end:
            kept.append(code)
        elif code.end > kept[-1].end:
            kept[-1] = kept[-1]._replace(end=code.end)
    return kept


def _with_neighbours(codes: list[CodeSpan], text: str) -> list[CodeSpan]:
    """The placeholders of `%H:%M` make one word. Those of `%1$sLearn more%2$s` stand for tags, and make a pair."""
    kept: list[CodeSpan] = []
    for code in codes:
        if kept and (last := kept[-1]).kind == code.kind == "word":
            between = text[last.end : code.start]
            if re.fullmatch(r"[^\w\s]{0,2}|[x_]", between):
                kept[-1] = last._replace(end=code.end)
                continue
            if regex.fullmatch(rf"{WORD_CHARACTER}{{3}}.*(?<![\s\p{{Ps}}\p{{Pi}}\"'=])", between):
                kept[-1], code = _pair(last[:2], code[:2])
        kept.append(code)
    return kept


def _well_nested(codes: list[CodeSpan]) -> list[CodeSpan]:
    """The codes of a pair that crosses another, holds a break or lies too deep become breaks themselves."""
    paired: set[int] = set()
    unclosed: list[int] = []
    for index, code in enumerate(codes):
        if code.kind == "open" and len(unclosed) < MAX_NESTING:
            unclosed.append(index)
        elif code.kind == "close" and unclosed and codes[unclosed[-1]].name == code.name:
            paired |= {unclosed.pop(), index}
        elif code.kind in ("open", "close", "break"):
            unclosed.clear()
    return [
        code._replace(kind="break") if code.kind in ("open", "close") and index not in paired else code
        for index, code in enumerate(codes)
    ]
