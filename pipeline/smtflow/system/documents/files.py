"""Documents in files: telling their format, and translating them."""

from pathlib import Path
from typing import Literal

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


def document_format(path: StrPath, encoding: str | None = None) -> DocumentFormat | Literal["text"]:
    """A file's format, by its ending or else by its content. A pipe can't be looked into, and is text."""
    if (by_suffix := _FORMATS_BY_SUFFIX.get(plain_suffix(path))) is not None:
        return by_suffix
    if str(path) == STANDARD_STREAM or plain_suffix(path) == ".txt" or not Path(path).is_file():
        return "text"
    kind = RecognisedFile(path, Reading(encoding)).kind
    return kind if kind in ("html", "po", "xliff") else "text"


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

        translation = translate_html(_whole_text(file), translate, languages, path, as_utf8=True).encode()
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
