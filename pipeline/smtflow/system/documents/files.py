"""Documents in files: telling their format, and translating them. A format that isn't ours is refused."""

import codecs
import re
from pathlib import Path
from typing import Literal, NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import STANDARD_STREAM, StrPath, open_output, plain_suffix
from smtflow.system.documents.passages import Translate
from smtflow.text.formats.plain import Reading
from smtflow.text.formats.recognition import RecognisedFile

DocumentFormat = Literal["html", "po", "xliff"]

MAX_CHARACTERS = 100_000_000

_FORMATS_BY_SUFFIX: dict[str, DocumentFormat] = {
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".po", ".pot"), "po"),
    **dict.fromkeys((".xlf", ".xliff"), "xliff"),
}


_OFFICE = "Okapi's tikal, or save it as OpenDocument and use the Translate Toolkit's odf2xliff"


class _OtherFormat(NamedTuple):
    """One that would be corrupted if it were translated line by line."""

    name: str
    converter: str
    suffixes: str
    start: str = "(?!)"
    """A pattern for its first bytes, where they leave no doubt."""


def _toolkit(command: str) -> str:
    return f"the Translate Toolkit's {command}"


_OTHER_FORMATS = (
    _OtherFormat(
        "an OpenDocument file", _toolkit("odf2xliff"), ".odt .ods .odp .odg", r"PK\x03\x04.{26}mimetype\w+/vnd\.oasis"
    ),
    _OtherFormat("an e-book", "Okapi's tikal", ".epub", r"PK\x03\x04.{26}mimetype\w+/epub"),
    _OtherFormat("an InDesign file", _toolkit("idml2po"), ".idml"),
    _OtherFormat(
        "an Office file", _OFFICE, ".docx .xlsx .pptx .doc .xls .ppt .rtf", r"PK\x03\x04|\xd0\xcf\x11\xe0|\{\\rtf1"
    ),
    _OtherFormat("a PDF", f"pdftotext, or else its original with {_OFFICE}", ".pdf", r"%PDF-\d"),
    _OtherFormat("a compiled catalogue", "gettext's msgunfmt", ".gmo", r"\xde\x12\x04\x95|\x95\x04\x12\xde"),
    _OtherFormat("Markdown", _toolkit("md2po"), ".md .markdown .mdx .mdown .mkd .rmd .qmd"),
    _OtherFormat("reStructuredText", "Sphinx's gettext builder", ".rst"),
    _OtherFormat("a typesetter's source", "po4a", ".tex .adoc .asciidoc .pod .texi .texinfo .org .typ"),
    _OtherFormat(
        "a subtitle file",
        _toolkit("sub2po"),
        ".srt .vtt .ass .ssa .sub .sbv .lrc",
        r"WEBVTT|\d+\r?\n\d\d:\d\d:\d\d,\d+ --> ",
    ),
    _OtherFormat(
        "JSON", _toolkit("json2po"), ".json .jsonl .ndjson .json5 .jsonc .arb", r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'
    ),
    _OtherFormat("YAML", _toolkit("yaml2po"), ".yaml .yml"),
    _OtherFormat("a table", _toolkit("csv2po"), ".csv .tsv"),
    _OtherFormat("a file of an app's strings", _toolkit("prop2po"), ".properties .strings .lang"),
    _OtherFormat("Fluent", _toolkit("fluent2po"), ".ftl"),
    _OtherFormat("a file of settings", _toolkit("ini2po or toml2po"), ".ini .toml"),
    _OtherFormat("a Windows resource", _toolkit("rc2po"), ".rc"),
    _OtherFormat("a program's source", "gettext's xgettext", ".py .js .mjs .jsx .tsx .java .cpp .swift .dart"),
    _OtherFormat(
        "a template",
        "its framework's extractor (one of HTML needs only --format html)",
        ".j2 .jinja .jinja2 .twig .njk .liquid .hbs .mustache .erb .ejs .jsp .cshtml .ftlh .tpl .vue .svelte",
    ),
    _OtherFormat("PHP", f"{_toolkit('php2po')} (a page needs only --format html)", ".php"),
    _OtherFormat(
        "an Android resource",
        f"Okapi's tikal or {_toolkit('android2po')}",
        "",
        r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*+<resources\b",
    ),
    _OtherFormat("a Qt catalogue", _toolkit("ts2po"), "", r"\s*(?:<\?xml[^>]*>\s*)?<(?:!DOCTYPE )?TS\b"),
    _OtherFormat("a .NET resource", _toolkit("resx2po"), ".resx .resw"),
)
_OTHER_XML = _OtherFormat("XML", "itstool or po4a", ".xml .svg .dita .stringsdict .ttml .plist .xaml")


def document_format(path: StrPath, encoding: str | None = None) -> DocumentFormat | Literal["text"]:
    """A file's format, by its ending or else by its content. A pipe can't be looked into, and is text."""
    suffix = plain_suffix(path)
    if suffix in _FORMATS_BY_SUFFIX:
        return _FORMATS_BY_SUFFIX[suffix]
    if str(path) == STANDARD_STREAM or suffix == ".txt" or not Path(path).is_file():
        return "text"
    file = RecognisedFile(path, Reading(encoding))
    kind, start = file.kind, file.start[:10_000].removeprefix(codecs.BOM_UTF8).decode("latin-1")
    others = [other for other in _OTHER_FORMATS if suffix in other.suffixes.split()]
    if not others and kind in ("html", "po", "xliff"):
        return kind
    others += [other for other in _OTHER_FORMATS if re.match(other.start, start, re.DOTALL)]
    others += [_OTHER_XML] * (kind in ("xml", "tmx", "tbx", "wmt-xml") or suffix in _OTHER_XML.suffixes.split())
    if not others:
        return "text"
    remedy = f"convert it with {others[0].converter}, or add --format text if it is plain lines after all"
    raise InputError(f"is {others[0].name}, and only text, HTML, PO and XLIFF are translated; {remedy}", path)


def translate_document(
    path: StrPath,
    output: StrPath | None,
    format: DocumentFormat,
    translate: Translate,
    languages: tuple[str, str],
    encoding: str | None = None,
) -> None:
    """Write the translation of a document, in UTF-8. `encoding` overrides the one that the document declares."""
    file = RecognisedFile(path, Reading(encoding, normalize=False), format)
    if format == "po":
        from smtflow.system.documents.po import translate_po

        translation = translate_po(file.blocks(), translate, languages, path).encode()
    elif format == "xliff":
        from smtflow.system.documents.xliff import translate_xliff

        translation = translate_xliff(_whole_text(file), translate, languages, path)
    else:
        from smtflow.system.documents.html import translate_html

        is_xml = plain_suffix(path) == ".xhtml"
        translation = translate_html(_whole_text(file), translate, languages, as_utf8=True, is_xml=is_xml).encode()
    with open_output(output) as stream:
        stream.write(translation)


def _whole_text(file: RecognisedFile) -> str:
    text = ""
    for piece in file.pieces():
        text += piece
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"is over the limit of {MAX_CHARACTERS:,} characters for a document; split it", file.path)
    if "\0" in text:
        raise InputError("holds a NUL byte; give a text file, or its encoding (--encoding)", file.path)
    return text
