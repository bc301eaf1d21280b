"""gettext catalogues: untranslated messages get a translation that is marked fuzzy and passes `msgfmt --check`."""

import datetime
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import polib

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.system.documents.passages import Code, Passage, Translate, as_text, message_passage, translate_messages
from smtflow.text.formats.plain import Block
from smtflow.text.formats.po import PluralForms, catalogue_languages, parse_catalogue
from smtflow.text.languages import can_serve, language_code, language_tag
from smtflow.text.tokens.codes import UNNUMBERED_DIRECTIVE, WHY_UNTRANSLATED


class _FormatSyntax(NamedTuple):
    """The directives of one kind of format string."""

    directives: re.Pattern[str]
    escapes: dict[str, str]
    """How to write the characters that would start a directive. One that can't be written is left out."""
    can_number: bool = False
    """`%s %d` may be reordered as `%2$d %1$s`."""


_PRINTF = re.compile(
    r"%(?:%|[{<]\w+[}>][a-z]?|\d+%|(?:\d+\$|\([^()]*\))?[-+ #0'I,]*(?:\*(?:\d+\$)?|\d+)?(?:\.(?:\*(?:\d+\$)?|\d*))?"
    r"(?:<PRI\w+>|[hlLqjzZt]*[a-zA-Z@])|\d+|\S?)"
)
_BRACES = re.compile(r"\{\{|\}\}|\{(?:[^{}]|\{[^{}]*\})*\}|[{}]")
_SYNTAXES = {
    **dict.fromkeys(("c", "objc", "awk", "php", "java-printf"), _FormatSyntax(_PRINTF, {"%": "%%"}, can_number=True)),
    **dict.fromkeys(("python-brace", "csharp", "c++", "rust"), _FormatSyntax(_BRACES, {"{": "{{", "}": "}}"})),
    **dict.fromkeys(("qt", "qt-plural", "kde", "kde-kuit"), _FormatSyntax(re.compile(r"%L?(?:\d+|n)"), {})),
    **dict.fromkeys(("lisp", "scheme"), _FormatSyntax(re.compile(r"~[-+\d,#:@vV]*."), {"~": "~~"})),
    "java": _FormatSyntax(re.compile(rf"'\{{[^']*'|{_BRACES.pattern}"), {"{": "", "}": "", "''": "'", "'": "''"}),
    "perl-brace": _FormatSyntax(_BRACES, {"{": "", "}": ""}),
    "sh": _FormatSyntax(re.compile(r"\$(?:\{\w*\}|\w*)"), {"$": ""}),
}
_OTHER_SYNTAX = _FormatSyntax(_PRINTF, {"%": "%%"})
"""Python's, JavaScript's, Ruby's and the rest, which are all like printf."""

_UNTRANSLATED_COMMENT = f"smtflow: left untranslated, since {WHY_UNTRANSLATED}"
_MAX_LABEL_CHARACTERS = 60
_HEADER_DEFAULTS = {
    "Project-Id-Version": ("PACKAGE VERSION", "unknown"),
    "Last-Translator": ("FULL NAME <EMAIL@ADDRESS>", "smtflow (machine translation)"),
    "Language-Team": ("LANGUAGE <LL@li.org>", "none"),
}
"""What a template has in these fields, and what replaces it."""


def translate_po(blocks: Iterable[Block], translate: Translate, languages: tuple[str, str], path: StrPath) -> str:
    catalogue = parse_catalogue(blocks, path)
    entries = [entry for entry in catalogue if not entry.obsolete]
    _update_header(catalogue, entries, languages[1], path)
    forms = PluralForms(catalogue.metadata["Plural-Forms"])
    marker = _accelerator_marker(catalogue, entries)
    messages = [_Message(entry, form, text, marker) for entry in entries for form, text in _missing_forms(entry, forms)]
    passages = [message.passage(languages[0]) for message in messages]
    translations = translate_messages(passages, translate, languages[0])
    for message, source, target in zip(messages, passages, translations, strict=True):
        message.store(source, target)
        if target is None:
            log.warning(
                "%s, line %s: a message keeps its source, since %s", path, message.entry.linenum, WHY_UNTRANSLATED
            )
    translated = len({id(message.entry) for message, target in zip(messages, translations, strict=True) if target})
    log.info("%s: translated %d messages and marked them fuzzy; kept %d", path, translated, len(entries) - translated)
    return str(catalogue)


def _update_header(catalogue: polib.POFile, entries: list[polib.POEntry], language: str, path: StrPath) -> None:
    header, declared = catalogue.metadata, catalogue_languages(catalogue)[1]
    is_for_target = bool(declared) and can_serve(declared, language)
    has_translations = any(entry.msgstr or any(entry.msgstr_plural.values()) for entry in entries)
    if declared and has_translations and not is_for_target:
        problem = f"holds translations into {declared}, but the system translates into {language}"
        raise InputError(f"{problem}; give the template (.pot), or correct the header's Language", path)
    if not is_for_target:
        header["Language"] = language_tag(language).replace("-", "_")
    if not ((is_for_target or has_translations) and PluralForms(header.get("Plural-Forms", "")).is_declared):
        header["Plural-Forms"] = _plural_forms_of(language)
    now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M%z")
    for name, (placeholder, value) in (_HEADER_DEFAULTS | {"PO-Revision-Date": ("YEAR-MO-DA HO:MI+ZONE", now)}).items():
        if header.get(name, "") in ("", placeholder):
            header[name] = value
    header |= {"MIME-Version": "1.0", "Content-Type": "text/plain; charset=UTF-8", "Content-Transfer-Encoding": "8bit"}
    catalogue.metadata_is_fuzzy = False


def _plural_forms_of(language: str) -> str:
    from babel import UnknownLocaleError
    from babel.messages.plurals import get_plural

    try:
        return get_plural(language_code(language)).plural_forms
    except (UnknownLocaleError, ValueError):
        log.warning("the plural forms of '%s' are unknown, so English ones are used; correct Plural-Forms", language)
        return get_plural("en").plural_forms


def _missing_forms(entry: polib.POEntry, forms: PluralForms) -> Iterator[tuple[int | None, str]]:
    """Each plural form that has no translation, or None for a message without forms, with the text to translate."""
    if not entry.msgid_plural:
        if not entry.msgstr:
            yield None, entry.msgid
        return
    if not any(entry.msgstr_plural.values()):
        entry.msgstr_plural = {}
    # msgfmt holds every form to the plural's directives. Only a form that is for 1 alone may leave the number out.
    directives = (_syntax_of(entry) or _OTHER_SYNTAX).directives
    singular, plural = directives.findall(entry.msgid), directives.findall(entry.msgid_plural)
    is_subset = set(singular) <= set(plural) and not any(map(UNNUMBERED_DIRECTIVE.match, singular))
    has_singular = forms.count > 1 and (singular == plural or (forms.singular_is_only_for_one and is_subset))
    for form in range(forms.count):
        if not entry.msgstr_plural.get(form):
            yield form, entry.msgid if has_singular and form == forms.singular else entry.msgid_plural


def _syntax_of(entry: polib.POEntry) -> _FormatSyntax | None:
    flags = (flag.removeprefix("possible-") for flag in entry.flags if not flag.startswith(("no-", "impossible-")))
    syntaxes = [
        _SYNTAXES.get(flag.removesuffix("-format"), _OTHER_SYNTAX) for flag in flags if flag.endswith("-format")
    ]
    if len(syntaxes) < 2:
        return next(iter(syntaxes), None)
    directives = re.compile("|".join(syntax.directives.pattern for syntax in syntaxes))
    return _FormatSyntax(directives, {key: value for syntax in syntaxes for key, value in syntax.escapes.items()})


def _accelerator_marker(catalogue: polib.POFile, entries: list[polib.POEntry]) -> str | None:
    """The character that marks a menu item's shortcut key, as in `_Open` or `&Open`, if the catalogue uses one."""
    if len(declared := catalogue.metadata.get("X-Accelerator-Marker", "")) == 1:
        return declared
    uses = {marker: sum(bool(re.match(rf"{marker}[A-Z][a-z]+\b(?!;)", e.msgid)) for e in entries) for marker in "_&~"}
    return max(uses, key=uses.__getitem__) if any(uses.values()) else None


class _Message:
    """One string to translate, and where its translation goes."""

    def __init__(self, entry: polib.POEntry, form: int | None, text: str, marker: str | None) -> None:
        self.entry, self._form, self._text, self._marker = entry, form, text, marker
        self._syntax = _syntax_of(entry)
        self._shortcut_key: str | None = None

    def passage(self, language: str) -> Passage:
        syntax = self._syntax
        passage = self._without_accelerator(message_passage(self._text, language, syntax and syntax.directives))
        if self._can_number():
            return [replace(part, keeps_order=False) if isinstance(part, Code) else part for part in passage]
        return passage

    def store(self, source: Passage, translation: Passage | None) -> None:
        """Without a translation, the source is stored, with a comment that says why."""
        text = self._text if translation is None else self._written(source, translation)
        if translation is None and _UNTRANSLATED_COMMENT not in self.entry.tcomment:
            self.entry.tcomment = f"{self.entry.tcomment}\n{_UNTRANSLATED_COMMENT}".lstrip("\n")
        if self._form is None:
            self.entry.msgstr = text
        else:
            self.entry.msgstr_plural[self._form] = text
        if not self.entry.fuzzy:
            self.entry.flags.insert(0, "fuzzy")

    def _written(self, source: Passage, translation: Passage) -> str:
        parts = [self._escaped(part) if isinstance(part, str) else part for part in translation]
        if self._can_number():
            parts = _numbered_if_reordered(source, parts)
        return as_text(self._with_accelerator(parts))

    def _can_number(self) -> bool:
        """A width that is given as `*` takes an argument of its own, and is not worth numbering."""
        if self._syntax is None or not self._syntax.can_number:
            return False
        directives = [directive for directive in _PRINTF.findall(self._text) if directive != "%%"]
        return all(re.fullmatch(r"%[^*$({]*[^mn]", directive) for directive in directives)

    def _escaped(self, text: str) -> str:
        for character, escape in self._syntax.escapes.items() if self._syntax else ():
            text = text.replace(character, escape)
        return text

    def _without_accelerator(self, passage: Passage) -> Passage:
        """The marker would split its word. `user_name` is a name, though, and keeps it."""
        if not self._marker or len(self._text) > _MAX_LABEL_CHARACTERS:
            return passage
        if self._text.replace(self._marker * 2, "").count(self._marker) != 1:  # doubled, it stands for itself
            return passage
        marked_word = re.compile(rf"(?<![\w&~])((?:[A-Z][^\W_]*|[^\W_]{{1,2}})?){re.escape(self._marker)}([^\W_])")
        for index, part in enumerate(passage):
            if isinstance(part, str) and (match := marked_word.search(part)):
                self._shortcut_key = match[2]
                return [*passage[:index], marked_word.sub(r"\1\2", part), *passage[index + 1 :]]
        return passage

    def _with_accelerator(self, passage: Passage) -> Passage:
        """The same key if the translation has that letter, and else its first letter; in Chinese, `打开(_O)`."""
        if self._shortcut_key is None:
            return passage
        for letter in (re.escape(self._shortcut_key), r"[^\W_\u1100-\uffff]"):
            for index, part in enumerate(passage):
                if isinstance(part, str) and (match := re.search(letter, part, re.IGNORECASE)):
                    marked = f"{part[: match.start()]}{self._marker}{part[match.start() :]}"
                    return [*passage[:index], marked, *passage[index + 1 :]]
        end = len(passage) - (isinstance(passage[-1], Code) and passage[-1].kind == "break")
        return [*passage[:end], f"({self._marker}{self._shortcut_key.upper()})", *passage[end:]]


def _numbered_if_reordered(source: Passage, translation: Passage) -> Passage:
    """Where the translation has its arguments in another order, write `%s %d` as `%2$d %1$s`."""

    def with_arguments(passage: Passage) -> list[Code]:
        return [part for part in passage if isinstance(part, Code) and set(_PRINTF.findall(part.original)) - {"%%"}]

    if with_arguments(source) == with_arguments(translation):
        return translation
    numbers = itertools.count(1)
    numbered: dict[str | Code, Code] = {
        code: replace(code, original=_PRINTF.sub(lambda match: _number(match[0], numbers), code.original))
        for code in with_arguments(source)
    }
    return [numbered.get(part, part) for part in translation]


def _number(directive: str, numbers: Iterator[int]) -> str:
    return directive if directive == "%%" else f"%{next(numbers)}${directive[1:]}"
