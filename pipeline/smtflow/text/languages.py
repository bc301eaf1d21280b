"""Language names: BCP 47 tags, ISO 639 codes, FLORES's spellings (`zho_Hans`) and English names mean the same."""

import functools
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from smtflow.core.progress import log

if TYPE_CHECKING:
    from langcodes import Language


def language_code(name: str) -> str:
    """The code that rules for tokenizing, casing and scoring go by: `zh` for `zho_Hans`, `cmn` or `Chinese`.

    An unknown name gives its own first part, in lower case.
    """
    language = _parse(name)
    return str(language.language) if language else re.split("[-_]", name.lower())[0]


def language_tag(name: str) -> str:
    """The BCP 47 tag, with a script or region if `name` has one: `pt-BR` for `por_BR`. An unknown name stays."""
    language = _parse(name)
    return language.to_tag() if language else name


def is_language(name: str) -> bool:
    return _parse(name) is not None


def warn_if_unknown(name: str) -> None:
    if not is_language(name):
        rules = "general rules for punctuation and case apply, with English abbreviations"
        log.warning("the language '%s' is unknown, so %s; give a code such as en, pt-BR or zho_Hans", name, rules)


def matching_languages(wanted: str, offered: Iterable[str]) -> list[str]:
    """Those of `offered` that fit `wanted` best, as they were spelt. Several mean doubt, and none that it is absent.

    The same tag fits best, then one that only adds or leaves out a script or region, then any of the same language.
    """
    distances = {name: _distance(wanted, name) for name in offered if language_code(name) == language_code(wanted)}
    return [name for name, distance in distances.items() if distance == min(distances.values())]


def can_serve(wanted: str, offered: str) -> bool:
    """Whether text in `offered` will do for a reader of `wanted`: the same language, and not in another script.

    A region implies its script, as in `zh-TW`. A bare `zh` says nothing of it.
    """
    return language_code(wanted) == language_code(offered) and not _distance(wanted, offered)[1]


def _distance(first: str, second: str) -> tuple[int, int, int]:
    """Of two names for one language: conflicting subtags, differences in what they imply, and subtags left out."""
    one, other = _parse(first), _parse(second)
    if one is None or other is None:
        return int(first.lower().replace("_", "-") != second.lower().replace("_", "-")), 0, 0
    subtags = [(one.script, other.script), (one.territory, other.territory), (one.variants, other.variants)]
    conflicts = sum(bool(ours and theirs and ours != theirs) for ours, theirs in subtags)
    # `zh-TW` implies the script of `zh-Hant`. A bare `zh` implies none, so that the user must choose.
    is_specific = all(language.script or language.territory for language in (one, other))
    other_script = is_specific and one.maximize().script != other.maximize().script
    return conflicts, other_script, one.simplify_script() != other.simplify_script()


@functools.lru_cache(1024)
def _parse(name: str) -> "Language | None":
    import langcodes

    name = name.strip()
    try:
        # POSIX locales end in an encoding or a modifier: `de_DE.UTF-8`, `sr@latin`.
        language = langcodes.Language.get(re.sub(r"(?<=\w)[.@][\w@-]+$", "", name))
        if language.language and langcodes.Language.make(language.language).is_valid():
            return language.prefer_macrolanguage()
    except ValueError:
        pass
    return _by_english_name(name)


def _by_english_name(name: str) -> "Language | None":
    """`German`, `Brazilian Portuguese` or `Portuguese (Brazil)`."""
    import langcodes
    from language_data.names import get_trie_value, load_trie, normalize_name
    from language_data.util import data_filename

    # `langcodes.find` accepts any text that starts with a name, and would take `English comment` for a language.
    names = load_trie(data_filename("trie/en/name_to_language.marisa"))
    bare, _, qualifier = name.removesuffix(")").partition("(")
    code = next((get_trie_value(names, key) for key in map(normalize_name, (name, bare)) if key in names), None)
    if code is None or code == "und":
        return None
    language = langcodes.Language.get(code).prefer_macrolanguage()
    if qualifier and normalize_name(name) not in names:
        for subtag in ("territory", "script"):
            try:
                return language.update(langcodes.Language.find_name(subtag, qualifier, "en"))
            except LookupError:
                continue
    return language
