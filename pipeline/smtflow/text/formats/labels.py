"""Language labels in files: column headings, JSON keys and XML attributes, and which two of them the user means."""

import functools
import re
from collections.abc import Iterable

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.languages import is_language, language_code, language_tag, matching_languages

NAME_THE_LANGUAGES = "name the source and target language with --languages"

_MAX_LISTED = 20


@functools.lru_cache(4096)
def fitting_labels(languages: tuple[str, str], labels: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """The labels that fit the source language best, and those that fit the target language best.

    No label is on both sides: with `pt` and `pt-BR`, Brazilian text belongs to the second only.
    """
    source, target = (
        matching_languages(wanted, [label for label in labels if _is_variety_of(wanted, label, other)])
        for wanted, other in (languages, languages[::-1])
    )
    if source and source == target:
        return source[:1], target[1:]
    return source, target


def is_same_language(wanted: str, label: str) -> bool:
    """Whether `label` is the language `wanted`, and names no other region or script."""
    import langcodes

    if language_code(wanted) != language_code(label):
        return False
    if not (is_language(wanted) and is_language(label)):
        return True
    one, other = (langcodes.Language.get(language_tag(name)) for name in (wanted, label))
    if one.territory and other.territory and one.territory != other.territory:
        return False
    both_are_specific = all(language.script or language.territory for language in (one, other))
    return not both_are_specific or one.maximize().script == other.maximize().script


def _is_variety_of(wanted: str, label: str, other_side: str) -> bool:
    """Whether `label` fits `wanted`, unless it fits the other side's language better."""
    if not is_same_language(wanted, label):
        return False
    if language_tag(label) == language_tag(wanted) or not is_same_language(other_side, label):
        return True
    return wanted in matching_languages(label, [wanted, other_side])


def is_reversed(languages: tuple[str, str] | None, source_label: str, target_label: str) -> bool | None:
    """Whether a bilingual file runs from the user's target language to their source language.

    None means that it holds other languages. An empty label fits any language.
    """
    if languages is None:
        return False
    for reverse in (False, True):
        sides = zip(languages[::-1] if reverse else languages, (source_label, target_label), strict=True)
        if all(not label or is_same_language(wanted, label) for wanted, label in sides):
            return reverse
    return None


def other_languages_error(languages: tuple[str, str], labels: Iterable[str], path: StrPath) -> InputError:
    found = listed(sorted({label.lower() for label in labels if label})) or "none"
    problem = f"no text is in both {languages[0]} and {languages[1]}"
    return InputError(f"{problem}; set the languages to two of those in the file ({found})", path)


def listed(choices: Iterable[str]) -> str:
    """Choices for a message, cut short if there are many."""
    names = list(choices)
    more = f" and {len(names) - _MAX_LISTED} more" if len(names) > _MAX_LISTED else ""
    return ", ".join(names[:_MAX_LISTED]) + more


@functools.lru_cache(4096)
def language_of_name(name: str) -> str | None:
    """The tag for a language's code or English name, or for a major language's name in any language (`Englisch`)."""
    from language_data.names import get_trie_value, load_trie, normalize_name
    from language_data.util import data_filename

    if not re.match(r"[^\W\d_]", name):
        return None
    if is_language(name):
        return language_tag(name)
    names, key = load_trie(data_filename("trie/und/name_to_language.marisa")), normalize_name(name)
    code = get_trie_value(names, key) if key in names else ""
    return language_tag(code) if len(language_code(code)) == 2 else None
