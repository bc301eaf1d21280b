"""What a caller may demand of a sentence's translation: given translations of some spans, and reordering walls.

These are the constraints of Moses's XML markup (`moses/xml_input.py`), and a glossary is applied with them too. They
are met before the search starts, by adding translation options and taking others away, so the search needs no state
for them and cannot prune away the last hypothesis that meets them.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from smtflow.decode.config import DecoderConfig

ForcingMode = Literal["constraint", "exclusive", "inclusive"]


class ForcedTranslation(NamedTuple):
    """The source words `start:end` are translated as one of `forms`. The search chooses which, and where it goes."""

    start: int
    end: int
    forms: tuple[str, ...]
    """Each is a line of target tokens, which no model needs to know."""
    probabilities: tuple[float, ...] | None = None
    """One for each form, as its translation model score. Without them a form scores as the table's average rule."""
    mode: ForcingMode = "constraint"
    """Which of the table's rules may still translate these words.

    `constraint`: those that cover the whole span and contain one of the forms. `exclusive`: none. `inclusive`: all of
    them, so that the forms only compete with the table.
    """

    @property
    def is_mandatory(self) -> bool:
        return self.mode != "inclusive"


class ReorderingWall(NamedTuple):
    """No phrase may reach past `position` while it leaves an earlier word untranslated."""

    position: int


Constraint = ForcedTranslation | ReorderingWall


def forced_translations(constraints: Sequence[Constraint]) -> list[ForcedTranslation]:
    return [each for each in constraints if isinstance(each, ForcedTranslation)]


def why_unusable(constraints: Sequence[Constraint], length: int, config: DecoderConfig) -> str | None:
    """What is wrong with the constraints on a sentence of `length` words, with its remedy; None if nothing is."""
    forced = sorted(forced_translations(constraints), key=lambda span: (span.start, span.end))
    if len(forced) < len(constraints) and config.grammar != "phrase":
        return "reordering walls apply only to phrase-based systems; leave them out"
    for span in forced:
        if problem := _why_unusable_span(span, length, config):
            return f"the forced translation of words {span.start}-{span.end - 1} {problem}"
    if any(span.is_mandatory for span in forced):
        for earlier, later in pairwise(forced):
            if later.start < earlier.end:
                return f"two forced translations overlap at word {later.start}; keep one of them"
    return None


def _why_unusable_span(span: ForcedTranslation, length: int, config: DecoderConfig) -> str | None:
    if not 0 <= span.start < span.end <= length:
        return f"lies outside the sentence's {length} words; count words from 0"
    if span.end - span.start > config.search.max_phrase_length:
        return f"is longer than max-phrase-length, {config.search.max_phrase_length}; split it or raise that limit"
    if not span.forms:
        return "has no translation; give at least one"
    if span.probabilities is not None and len(span.probabilities) != len(span.forms):
        return f"has {len(span.forms)} translations but {len(span.probabilities)} probabilities; give one for each"
    if not all(0 <= probability < float("inf") for probability in span.probabilities or ()):
        return "has a probability that is negative or not a number; give one between 0 and 1"
    if config.grammar == "tree" and not span.is_mandatory:
        return "cannot be inclusive in a tree-to-string system; make it exclusive or a constraint"
    return None
