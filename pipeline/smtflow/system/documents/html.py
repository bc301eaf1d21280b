"""HTML pages and fragments.

A parser of the HTML standard, turbohtml, cuts the markup into tags and text, and says where each stands in the tree
that a browser builds. The tree is never written out, since that would repair and reformat the page. What is written is
the source, in its own order, with new text between its tags.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, takewhile
from typing import Literal, NamedTuple

import turbohtml
from turbohtml import Element, Node, TokenType

from smtflow.system.documents.passages import Code, Passage, Translate, translate_passages
from smtflow.text.languages import is_language, language_code, language_tag
from smtflow.text.tokens.codes import TEMPLATE_CODE


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_INLINE = _names(
    "a abbr acronym b bdi bdo big cite code data del dfn em font i img input ins kbd mark math nobr q ruby s samp "
    "small span strike strong sub sup svg time tt u var wbr"
)
_VOID = _names("area base br col embed hr img input link meta param source track wbr")
_UNESCAPED = _names("script style xmp iframe noembed noframes plaintext")
"""Elements in which `&amp;` means itself."""
_NOT_PROSE = _names("code kbd listing math pre rp rt samp svg textarea tt var")
_PAGE_PARTS = _names("!doctype html head body")
_TEXT_ATTRIBUTES = _names("abbr alt aria-description aria-label aria-placeholder label placeholder title")
_TEXT_METADATA = re.compile(r"(?:og:|twitter:)?(?:description|title|keywords)", re.IGNORECASE)
_ICON_FONT = re.compile("icon|symbols")
_RIGHT_TO_LEFT_SCRIPTS = _names("Adlm Arab Hebr Nkoo Rohg Syrc Thaa")

_WHITE_SPACE = " \t\n\f\r"
_CDATA = re.compile(r"<!\[CDATA\[(?:(?!<!\[CDATA\[).)*?\]\]>", re.DOTALL)
_EMPTY_XML_ELEMENT = re.compile(rf"<(?!(?:{'|'.join(_VOID)})\b)[A-Za-z][^<>]*/>")
_IGNORED_MARKUP = re.compile("</>|</?[A-Za-z].*", re.DOTALL)
"""What a browser drops from text: an end tag without a name, and a tag that the end of the file cuts off."""
_ENCODING_DECLARATION = re.compile(r"""((?:charset|encoding)\s*=\s*["']?)[\w-]+""", re.IGNORECASE)

_Kind = Literal["text", "start", "end", "word", "mark", "break"]


@dataclass(eq=False)
class _Token:
    kind: _Kind
    """The last three are comments, template code and the like, by the kind of code that they are in a sentence."""
    markup: str
    masked: str = ""
    """What the parser sees of it."""
    name: str = ""
    node: Node | None = None
    """A tag's element, or a text's parent. A tag that the browser ignores has none, nor has white space."""
    attribute_spans: dict[str, slice] = field(default_factory=dict)
    edits: dict[str, str] = field(default_factory=dict)
    """New values of attributes, as they are to be written."""

    def element_after(self, before: Node | None) -> Node | None:
        """The innermost element that is open after it."""
        if self.node is None:
            return before
        return self.node.parent if self.kind == "end" or self.name in _VOID else self.node

    def attribute_markup(self, name: str) -> str:
        value = self.markup[self.attribute_spans[name]].partition("=")[2].lstrip(_WHITE_SPACE)
        return value[1:-1] if value.startswith(('"', "'")) else value

    def written(self) -> str:
        """The markup with its edits. An attribute that it lacks is added after the name."""
        markup, name_end = self.markup, 1 + len(self.name)
        for name, span in sorted(self.attribute_spans.items(), key=lambda item: -item[1].start):
            if name in self.edits:
                markup = f'{markup[: span.start + len(name)]}="{self.edits[name]}"{markup[span.stop :]}'
        added = "".join(f' {name}="{value}"' for name, value in self.edits.items() if name not in self.attribute_spans)
        return markup[:name_end] + added + markup[name_end:]


class _Scope(NamedTuple):
    is_wanted: bool = True
    """Neither `translate="no"` nor another language applies to an element."""
    is_prose: bool = True


def translate_html(
    markup: str, translate: Translate, languages: tuple[str, str], as_utf8: bool = False, is_xml: bool = False
) -> str:
    """Translate a page or a fragment. `as_utf8` makes a page declare that encoding. In XHTML, `<a/>` is empty."""
    tokens = list(_tokenize(markup, is_xml or markup.startswith("<?xml")))
    scopes = _scopes(_parse(tokens), languages[0])
    attributes = list(_attributes_to_translate(tokens, scopes, languages[1]))
    runs = list(_runs(tokens, scopes))
    sources = [_attribute_passage(token.attribute_markup(name)) for token, name in attributes]
    sources += ([part for part, _ in run] for run in runs)
    no_break_space = "&nbsp;" if "&nbsp;" in markup else "\xa0"
    results = translate_passages(sources, translate, languages[0])
    changes = [None if result is source else result for source, result in zip(sources, results, strict=True)]
    for (token, name), change in zip(attributes, changes, strict=False):
        if change is not None:
            token.edits[name] = _written(change, "\xa0", in_quotes=True)
    changes = changes[len(attributes) :]
    _keep_values_of_options(tokens, [run for run, change in zip(runs, changes, strict=True) if change is not None])
    if as_utf8:
        _declare_utf8(tokens)
    return "".join(
        _written([Code("break", own) for _, own in run] if change is None else change, no_break_space)
        for run, change in zip(runs, changes, strict=True)
    )


def _written(passage: Passage, no_break_space: str, in_quotes: bool = False) -> str:
    def escaped(text: str) -> str:
        text = html.escape(text, quote=False).replace("\xa0", no_break_space)
        return text.replace('"', "&quot;") if in_quotes else text

    return "".join(
        escaped(part) if isinstance(part, str) else "".join(token.written() for token in part.original)
        for part in passage
    )


# Reading


def _tokenize(markup: str, is_xml: bool) -> Iterator[_Token]:
    """The tokens, which together are the markup. Code that isn't HTML is masked, since it may hold `<` or `>`."""
    masked, codes = markup, list[tuple[int, int, bool]]()

    def mask(match: re.Match[str]) -> str:
        codes.append((*match.span(), bool(match.groupdict().get("word"))))
        return "_" * len(match[0])

    for pattern in (TEMPLATE_CODE, _CDATA, *[_EMPTY_XML_ELEMENT] * is_xml):
        masked = pattern.sub(mask, masked)
    codes.sort(key=lambda code: (-code[0], code[1]))

    def between_tags(start: int, end: int, is_title: bool) -> Iterator[_Token]:
        ignored = None if is_title else _IGNORED_MARKUP.search(masked, start, end)
        text_end = ignored.start() if ignored else end
        while codes and codes[-1][0] < text_end:
            first, last, is_word = codes.pop()
            if first >= start:
                yield from (
                    _Token("text", markup[start:first]),
                    _Token("word" if is_word else "break", markup[first:last]),
                )
                start = last
        yield from (_Token("text", markup[start:text_end]), _Token("break", markup[text_end:end]))

    # As one line, so that a column is a position, and with the content of <noscript> read as where scripts are off.
    masked = masked.replace("\r", " ").replace("\n", " ")
    done, name = 0, ""
    for token in turbohtml.tokenize(re.sub("(?i)noscript", "noscrip_", masked), capture_source=True):
        if token.source is not None:
            yield from (each for each in between_tags(done, token.col, name == "title") if each.markup)
            start, done = token.col, token.col + len(token.source)
            name = "!doctype" if token.type == TokenType.DOCTYPE else token.tag or ""
            is_comment = not name and token.source.endswith(">")
            kind: _Kind = _TAG_KINDS.get(token.type) or ("mark" if is_comment else "break")
            yield _Token(kind, markup[start:done], masked[start:done], name)
            name = name if kind == "start" else ""
    yield from (each for each in between_tags(done, len(markup), name == "title") if each.markup)


_TAG_KINDS: dict[TokenType, _Kind] = {TokenType.START_TAG: "start", TokenType.END_TAG: "end"}


def _parse(tokens: list[_Token]) -> Node:
    """Build the tree, and give each token its node.

    The parser says where an element's tags stand, but not where a text does. So it gets each text as its number.
    """
    pieces, token_at, length = [], {}, 0
    for number, token in enumerate(tokens):
        has_text = token.kind == "text" and html.unescape(token.markup).strip(_WHITE_SPACE)
        pieces.append(f"\ue000{number};" if has_text else token.masked or " ")
        token_at[length], length = token, length + len(pieces[-1])
    if any(token.name in _PAGE_PARTS for token in tokens):
        root: Node = turbohtml.parse("".join(pieces), source_locations=True, allow_declarative_shadow_roots=False)
    else:  # a template may hold anything, even a table's cells
        root = turbohtml.parse_fragment("".join(pieces), "template", source_locations=True)
    for node in root.descendants:
        if isinstance(node, turbohtml.Text):
            for match in re.finditer("\ue000([0-9]{1,9});", node.text):
                if int(match[1]) < len(tokens) and pieces[int(match[1])] == match[0]:
                    tokens[int(match[1])].node = node.parent
        elif (location := node.source_location) and (start := location.start_tag.start_offset) in token_at:
            token_at[start].node = node
            token_at[start].attribute_spans = {
                name: slice(span.start_offset - start, span.end_offset - start) for name, span in location.attrs.items()
            }
            if location.end_tag and location.end_tag.start_offset in token_at:
                token_at[location.end_tag.start_offset].node = node
    return root


def _scopes(root: Node, source_language: str) -> dict[Node | None, _Scope]:
    scopes: dict[Node | None, _Scope] = {None: _Scope(), root: _Scope()}
    for node in root.descendants:
        scope = scopes[node.parent]
        if isinstance(node, Element):
            is_prose = (scope.is_prose and node.tag not in _NOT_PROSE) or node.attr("translate") == "yes"
            scope = _Scope(_is_wanted(node, scope.is_wanted, source_language), is_prose and node.tag not in _UNESCAPED)
        scopes[node] = scope
    return scopes


def _attribute(element: Node | None, name: str) -> str:
    return (element.attr(name) or "") if isinstance(element, Element) else ""


def _is_wanted(element: Element, inherited: bool, source_language: str) -> bool:
    if (choice := element.attr("translate")) is not None and choice.lower() in ("yes", "no", ""):
        return choice.lower() != "no"
    if "notranslate" in _attribute(element, "class").split():
        return False
    # A quotation in another language stays. The page's own `lang` is too often a template's default to be trusted.
    language = _attribute(element, "lang").strip("_") if element.tag not in ("html", "body") else ""
    return inherited and not (language and language_code(language) != language_code(source_language))


# Text


_Run = list[tuple[str | Code, list[_Token]]]
"""The parts of a passage, each with its tokens."""


def _runs(tokens: list[_Token], scopes: dict[Node | None, _Scope]) -> Iterator[_Run]:
    """The document in runs that no sentence goes beyond."""
    run: _Run = []
    current: Node | None = None
    link_end = 0  # in the run, if neither a word nor a comma has followed it
    for part, own in _parts(tokens, scopes):
        first, last = own[0], own[-1]
        # No word may cross a place where the browser opens or closes an element of its own accord.
        is_elsewhere = first.node is not None and current != (
            first.node.parent if first.kind == "start" else first.node
        )
        is_menu = link_end and (first.kind, first.name) == ("start", "a")
        if is_elsewhere or is_menu or (isinstance(part, Code) and part.kind == "break"):
            yield from (run[:link_end], run[link_end:]) if is_menu else [run]
            run, link_end = [], 0
        run.append((part, own))
        current = last.element_after(current)
        if (last.kind, last.name) == ("end", "a"):
            link_end = len(run)
        elif isinstance(part, str) and re.search(r"[\w,]", part):
            link_end = 0
    yield run


def _parts(tokens: list[_Token], scopes: dict[Node | None, _Scope]) -> Iterator[tuple[str | Code, list[_Token]]]:
    current: Node | None = None

    def is_translated(token: _Token) -> bool:
        nonlocal current
        current = token.element_after(current)
        return all(scopes[current if token.node is None else token.node])

    for is_prose, group in groupby(tokens, is_translated):
        own = list(group)
        if is_prose:
            yield from ((_part(token), [token]) for token in own)
            continue
        first, last = own[0], own[-1]
        is_closed = (last.kind == "end" or last.name in _VOID) and first.node and last.node
        is_inline = first.kind == "start" and first.name in _INLINE and last.name in _INLINE
        is_whole = is_closed and is_inline and first.node and last.node and first.node.parent == last.node.parent
        yield Code("word" if is_whole else "break", own), own


def _part(token: _Token) -> str | Code:
    node = token.node
    if token.kind == "text":
        text = turbohtml.unescape(token.markup)
        if node is None and text.strip(_WHITE_SPACE):
            return Code("break", [token])
        # An icon font draws a word such as `delete` as a picture.
        in_icon_font = isinstance(node, Element) and _ICON_FONT.search(node.tag + _attribute(node, "class"))
        return Code("mark", [token]) if in_icon_font and re.fullmatch(r"\s*[a-z0-9_]+\s*", text) else text
    if token.kind != "start" and token.kind != "end":
        return Code(token.kind, [token])
    if token.name in _INLINE and node is not None:
        if token.name in _VOID:
            return Code("mark" if token.name == "wbr" else "word", [token])
        if node.source_location and node.source_location.end_tag:
            return Code("open" if token.kind == "start" else "close", [token], token.name)
    return Code("break", [token])


# Attributes


def _attributes_to_translate(
    tokens: list[_Token], scopes: dict[Node | None, _Scope], language: str
) -> Iterator[tuple[_Token, str]]:
    """It also sets the language of the elements that are translated."""
    for token in tokens:
        if token.kind == "start" and token.node is not None:
            if token.name == "html" or all(scopes[token.node]):
                _set_language(token, language)
            if scopes[token.node].is_wanted and scopes[token.node.parent].is_prose:
                yield from ((token, name) for name in _text_attributes(token) if name in token.attribute_spans)


def _text_attributes(token: _Token) -> list[str]:
    names = sorted(_TEXT_ATTRIBUTES.intersection(token.attribute_spans)) if token.name not in ("link", "style") else []
    kind, name = _attribute(token.node, "type").lower(), _attribute(token.node, "name")
    # A form submits the value of a button that has a name.
    if token.name == "input" and (kind in ("button", "reset") or (kind == "submit" and not name)):
        names.append("value")
    if token.name == "meta" and _TEXT_METADATA.fullmatch(name or _attribute(token.node, "property")):
        names.append("content")
    return names


def _attribute_passage(markup: str) -> Passage:
    def text(piece: str) -> str:
        """In an attribute, `&copy=1` has no entity."""
        return next(turbohtml.tokenize('<a b="{}">'.format(piece.replace('"', "&quot;")))).attr("b") or ""

    passage: Passage = []
    done = 0
    for code in TEMPLATE_CODE.finditer(markup):
        passage += (
            text(markup[done : code.start()]),
            Code("word" if code["word"] else "break", [_Token("word", code[0])]),
        )
        done = code.end()
    return [*passage, text(markup[done:])]


def _keep_values_of_options(tokens: list[_Token], changed: list[_Run]) -> None:
    """An `<option>` without a value submits its text, so the source's text becomes its value."""
    parents = {token.node for run in changed for _, own in run for token in own if token.kind == "text"}
    for index, token in enumerate(tokens):
        if (token.kind, token.name) == ("start", "option") and "value" not in token.attribute_spans:
            following = (tokens[later] for later in range(index + 1, len(tokens)))
            content = list(takewhile(lambda each: each.name in _INLINE or not each.name, following))
            if any(each.kind == "text" and each.node is not None and each.node in parents for each in content):
                pieces = (
                    each.markup.replace('"', "&quot;") if each.kind == "text" else each.markup
                    for each in content
                    if not each.masked
                )
                token.edits["value"] = re.sub(f"[{_WHITE_SPACE}]+", " ", "".join(pieces)).strip(" ")


def _set_language(token: _Token, language: str) -> None:
    wanted: dict[str, str] = {
        name: language_tag(language) for name in ("lang", "xml:lang") if name in token.attribute_spans
    }
    if token.name == "html":
        wanted["lang"] = language_tag(language)
    if token.name in ("html", "body") and is_language(language):
        import langcodes

        script = langcodes.Language.get(language_tag(language)).maximize().script
        direction = "rtl" if script in _RIGHT_TO_LEFT_SCRIPTS else "ltr"
        if "dir" in token.attribute_spans or (token.name, direction) == ("html", "rtl"):
            wanted["dir"] = direction
    for name, value in wanted.items():
        present = token.attribute_markup(name) if name in token.attribute_spans else ""
        if present != value and not TEMPLATE_CODE.search(present):
            token.edits[name] = html.escape(value)


def _declare_utf8(tokens: list[_Token]) -> None:
    """A fragment gets no declaration, since it will stand in a page that has one."""
    is_declared = False
    for token in tokens:
        is_content_type = _attribute(token.node, "http-equiv").lower() == "content-type"
        is_meta = (token.kind, token.name) == ("start", "meta") and (
            "charset" in token.attribute_spans or is_content_type
        )
        if (is_meta or token.markup.startswith("<?xml")) and (
            declaration := _ENCODING_DECLARATION.search(token.markup)
        ):
            is_declared = True
            if not declaration[0].lower().endswith("utf-8"):
                _replace_markup(token, _ENCODING_DECLARATION.sub(r"\1utf-8", token.written()))
    first = {token.name: token for token in reversed(tokens) if token.kind != "end"}
    if not is_declared and (
        name := next((n for n in ("head", "html", "!doctype", "title", "body") if n in first), None)
    ):
        markup, declared = first[name].written(), '<meta charset="utf-8"/>'
        _replace_markup(first[name], declared + markup if name in ("title", "body") else markup + declared)


def _replace_markup(token: _Token, markup: str) -> None:
    token.markup, token.edits = markup, {}
