"""HTML pages and fragments.

The markup is cut into tags and text as HTML's tokenizer does, but no tree is built and written out again. Parsers
repair and reformat what they read, and here every tag must come out as it was written.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.system.documents.passages import Code, Passage, Translate, translate_passages
from smtflow.text.languages import is_language, language_code, language_tag

MAX_DEPTH = 500


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_INLINE = _names(
    "a abbr acronym b bdi bdo big cite code data del dfn em font i img input ins kbd mark math nobr q ruby s samp "
    "small span strike strong sub sup svg time tt u var wbr"
)
_VOID = _names("area base br col embed hr img input link meta param source track wbr")
_RAW_TEXT = _names("script style textarea title xmp iframe noembed noframes")
_NOT_PROSE = _names("code kbd math pre rp rt samp svg tt var") | (_RAW_TEXT - {"title"})
_CLOSED_BY = {
    "p": _names("blockquote div dl form h1 h2 h3 h4 h5 h6 hr li ol p pre section table ul dd dt td th tr"),
    "li": _names("li"),
    "option": _names("option optgroup"),
    "tr": _names("tr"),
    **dict.fromkeys(("dd", "dt"), _names("dd dt")),
    **dict.fromkeys(("td", "th"), _names("td th tr")),
    **dict.fromkeys(("rp", "rt"), _names("rp rt")),
}
"""Elements whose end tag may be left out, and the start tags that then end them."""
_TEXT_ATTRIBUTES = _names("abbr alt aria-description aria-label aria-placeholder label placeholder title")
_TEXT_METADATA = re.compile(r"(?:og:|twitter:)?(?:description|title|keywords)", re.IGNORECASE)
_RIGHT_TO_LEFT_SCRIPTS = _names("Adlm Arab Hebr Nkoo Rohg Syrc Thaa")

_ATTRIBUTE = re.compile(r"""([^\s/>][^\s/>=]*+)(?:\s*+=\s*+("[^"]*+"?|'[^']*+'?|[^\s>]*+))?""")
# Markup that is never closed runs to the end, as in a browser. That also keeps the time linear.
_MARKUP = re.compile(
    rf"<(?P<end>/)?(?P<name>[A-Za-z][^\s/>]*+)(?:[\s/]++|{_ATTRIBUTE.pattern})*+>?"
    r"|<!--(?:-?>|.*?(?:--!?>|\Z))|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?php.*?(?:\?>|\Z)|<[!?/][^>]*+>?",
    re.DOTALL,
)
_ENCODING_DECLARATION = re.compile(r"""((?:charset|encoding)\s*=\s*["']?)[\w-]+""", re.IGNORECASE)


@dataclass(eq=False)
class _Token:
    kind: Literal["text", "start", "end", "other"]
    markup: str
    name: str = ""
    is_translated: bool = True
    """For a tag, whether the text of its element is."""
    depth: int = 0
    """The number of open elements after it."""
    edits: dict[str, str] = field(default_factory=dict)
    """New values of attributes."""

    def attributes(self) -> dict[str, str]:
        matches = reversed(list(_ATTRIBUTE.finditer(self.markup, 1 + len(self.name))))
        return {match[1].lower(): _attribute_value(match[2] or "") for match in matches}

    def written(self) -> str:
        """The markup with its edits. An attribute that it lacks is added after the name."""
        if not self.edits:
            return self.markup

        def edited(match: re.Match[str]) -> str:
            value = self.edits.get(match[1].lower())
            return match[0] if value is None else _attribute(match[1], value)

        present, name_end = self.attributes(), 1 + len(self.name)
        added = "".join(f" {_attribute(name, value)}" for name, value in self.edits.items() if name not in present)
        return self.markup[:name_end] + added + _ATTRIBUTE.sub(edited, self.markup[name_end:])


def _attribute_value(written: str) -> str:
    return html.unescape(written[1:].removesuffix(written[0]) if written.startswith(('"', "'")) else written)


def _attribute(name: str, value: str) -> str:
    return '{}="{}"'.format(name, html.escape(value, quote=False).replace('"', "&quot;"))


class _OpenElement(NamedTuple):
    name: str
    is_wanted: bool
    """Neither `translate="no"` nor another language applies to it."""
    is_prose: bool


def translate_html(
    markup: str, translate: Translate, languages: tuple[str, str], path: StrPath | None = None, as_utf8: bool = False
) -> str:
    """Translate a page or a fragment. `as_utf8` makes a page declare that encoding; `path` is for messages."""
    tokens = list(_tokenize(markup))
    attributes = _mark_translated(tokens, languages, path)
    passages: list[Passage] = [[text] for _, _, text in attributes]
    body, *values = translate_passages([_passage(tokens), *passages], translate, languages[0])
    for (token, name, _), value in zip(attributes, values, strict=True):
        token.edits[name] = "".join(map(str, value))
    if as_utf8:
        _declare_utf8(tokens)
    no_break_space = "&nbsp;" if "&nbsp;" in markup else "\xa0"
    return "".join(
        html.escape(part, quote=False).replace("\xa0", no_break_space)
        if isinstance(part, str)
        else "".join(token.written() for token in part.original)
        for part in body
    )


def _tokenize(markup: str) -> Iterator[_Token]:
    position = 0
    while match := _MARKUP.search(markup, position):
        if match.start() > position:
            yield _Token("text", markup[position : match.start()])
        name, position = (match["name"] or "").lower(), match.end()
        token = _Token("other" if not name else "end" if match["end"] else "start", match[0], name)
        yield token
        if token.kind == "start" and name in _RAW_TEXT and not token.markup.endswith("/>"):
            end = re.compile(rf"</{name}(?=[\s/>])|\Z", re.IGNORECASE).search(markup, position)
            assert end is not None
            yield _Token("text", markup[position : end.start()])
            position = end.start()
    if position < len(markup):
        yield _Token("text", markup[position:])


def _mark_translated(
    tokens: list[_Token], languages: tuple[str, str], path: StrPath | None
) -> list[tuple[_Token, str, str]]:
    """Set each token's `is_translated` and `depth`, and its language. Returns the attributes to translate."""
    stack, open_names = [_OpenElement("", True, True)], Counter[str]()
    texts: list[tuple[_Token, str, str]] = []
    for token in tokens:
        element = stack[-1]
        if token.kind == "start":
            while token.name in _CLOSED_BY.get(stack[-1].name, ()):
                open_names[stack.pop().name] -= 1
            attributes, parent = token.attributes(), stack[-1]
            is_wanted = _is_wanted(token.name, attributes, parent.is_wanted, languages[0])
            is_prose = (parent.is_prose and token.name not in _NOT_PROSE) or attributes.get("translate") == "yes"
            element = _OpenElement(token.name, is_wanted, is_prose and token.name not in ("script", "style"))
            if is_wanted and parent.is_prose:
                texts += [(token, name, attributes[name]) for name in _text_attributes(token.name, attributes)]
            if token.name == "html" or (is_wanted and element.is_prose):
                _set_language(token, attributes, languages[1])
            if token.name not in _VOID and not token.markup.endswith("/>"):
                stack.append(element)
                open_names[token.name] += 1
            if len(stack) > MAX_DEPTH:
                raise InputError(f"elements are nested past the limit of {MAX_DEPTH} levels; close them", path)
        elif token.kind == "end" and open_names[token.name]:
            while (element := stack.pop()).name != token.name:
                open_names[element.name] -= 1
            open_names[token.name] -= 1
        token.is_translated, token.depth = element.is_wanted and element.is_prose, len(stack)
    return texts


def _is_wanted(name: str, attributes: dict[str, str], inherited: bool, source_language: str) -> bool:
    if (choice := attributes.get("translate")) is not None and choice.lower() in ("yes", "no", ""):
        return choice.lower() != "no"
    if "notranslate" in attributes.get("class", "").split():
        return False
    # A quotation in another language stays. The page's own `lang` is too often a template's default to be trusted.
    language = attributes.get("lang", "") if name not in ("html", "body") else ""
    return inherited and not (language and language_code(language) != language_code(source_language))


def _text_attributes(name: str, attributes: dict[str, str]) -> list[str]:
    names = sorted(_TEXT_ATTRIBUTES.intersection(attributes)) if name not in ("link", "style") else []
    if name == "input" and attributes.get("type", "").lower() in ("button", "reset", "submit"):
        names.append("value")
    if name == "meta" and _TEXT_METADATA.fullmatch(attributes.get("name") or attributes.get("property", "")):
        names.append("content")
    return [name for name in names if any(map(str.isalpha, attributes.get(name, "")))]


def _set_language(token: _Token, attributes: dict[str, str], language: str) -> None:
    for name in ("lang", "xml:lang"):
        if name in attributes or (name, token.name) == ("lang", "html"):
            token.edits[name] = language_tag(language)
    if token.name in ("html", "body") and is_language(language):
        import langcodes

        script = langcodes.Language.get(language_tag(language)).maximize().script
        direction = "rtl" if script in _RIGHT_TO_LEFT_SCRIPTS else "ltr"
        if "dir" in attributes or (token.name, direction) == ("html", "rtl"):
            token.edits["dir"] = direction


def _passage(tokens: list[_Token]) -> Passage:
    """The whole document as one passage. A code's original is a list of tokens."""
    passage: Passage = []
    depth = 1
    for is_translated, group in groupby(tokens, key=lambda token: token.is_translated):
        run = list(group)
        if is_translated:
            passage += map(_part, run)
        else:
            is_whole_inline_element = run[0].name in _INLINE and run[0].kind == "start" and run[-1].depth == depth
            passage.append(Code("word" if is_whole_inline_element else "break", run))
        depth = run[-1].depth
    return passage


def _part(token: _Token) -> str | Code:
    if token.kind == "text":
        return html.unescape(token.markup)
    if (token.name and token.name not in _INLINE) or not token.markup.endswith(">"):
        return Code("break", [token])
    if token.kind == "other" or token.name in _VOID or token.markup.endswith("/>"):
        return Code("word" if token.name in ("img", "input") else "mark", [token])
    return Code("open" if token.kind == "start" else "close", [token], token.name)


def _declare_utf8(tokens: list[_Token]) -> None:
    is_declared = False
    for token in tokens:
        attributes = token.attributes() if token.name == "meta" else {}
        is_content_type = attributes.get("http-equiv", "").lower() == "content-type"
        if "charset" in attributes or is_content_type or token.markup.startswith("<?xml"):
            declaration = _ENCODING_DECLARATION.search(token.markup)
            is_declared = is_declared or declaration is not None
            if declaration and not declaration[0].lower().endswith("utf-8"):
                token.markup = _ENCODING_DECLARATION.sub(r"\1utf-8", token.markup)
    starts = [token for name in ("head", "html") for token in tokens if (token.kind, token.name) == ("start", name)]
    if starts and not is_declared:
        starts[0].markup, starts[0].edits = starts[0].written() + '<meta charset="utf-8"/>', {}
