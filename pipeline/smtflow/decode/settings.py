"""Settings of the searches."""

import math
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from smtflow.core.settings import Settings
from smtflow.decode.features import RULE_FEATURES

MAX_REORDERING_WINDOW = 62
"""How far past the first uncovered word the phrase search can reach, since its coverage bits are one integer."""

Grammar = Literal["phrase", "hiero", "tree"]
ExtraFeature = Annotated[str, AfterValidator(RULE_FEATURES.checked)]


class SearchSettings(Settings):
    """How widely the decoder searches, and what it may do."""

    algorithm: Literal["cube", "stack"] = "cube"
    """Phrases: cube pruning, or the slower stack search that tries every extension."""
    stack_size: int = Field(200, ge=1, le=100_000)
    """The most hypotheses kept in a stack or chart cell."""
    pop_limit: int = Field(400, ge=1, le=1_000_000)
    """The most hypotheses that cube pruning builds for a stack or chart cell."""
    beam_threshold: float = Field(1e-5, ge=0, le=1)
    """A hypothesis is dropped if it is less probable than the best of its stack by this factor."""
    table_limit: int = Field(20, ge=0)
    """The most translations tried for a source phrase; 0 for all."""
    drop_unknown: bool = False
    """Leave out words that have no translation, instead of passing them through."""
    distortion_limit: int = Field(6, ge=-1, le=MAX_REORDERING_WINDOW)
    """Phrases: the longest jump over source words; -1 for no limit."""
    max_phrase_length: int = Field(20, ge=1, le=MAX_REORDERING_WINDOW)
    """Phrases: the longest source phrase that is looked up."""
    max_vacancies: int | None = Field(None, ge=0)
    """Phrases: the most untranslated words to the left of a new phrase (Chen and Federico's MVN)."""
    max_vacancy_distance: int | None = Field(None, ge=0)
    """Phrases: how far past the first untranslated word a new phrase may start (Chen and Federico's MVD)."""
    extra_features: tuple[ExtraFeature, ...] = ()
    """Phrases: Chen and Federico's features. `jumps` weighs forward and backward jumps apart, `fertility` the length
    of a source phrase given its translation, and `untranslated` lets the decoder leave source words out.
    A plugin's rule feature works with any grammar."""
    max_chart_span: int = Field(20, ge=1, le=1000)
    """Hiero: the most source words that a rule other than a glue rule covers."""

    @property
    def beam_width(self) -> float:
        """The beam threshold in the log domain: how far below the best score of its stack a hypothesis may be."""
        return -math.log(self.beam_threshold) if self.beam_threshold else math.inf
