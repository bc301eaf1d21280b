"""Settings of word alignment, and the presets that they start from."""

import os
import re
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, Field, field_validator, model_validator

from smtflow.align.similarity.settings import DEFAULT_ENCODER, SimilaritySettings
from smtflow.core.errors import InputError, suggest
from smtflow.core.registry import Component, Registry
from smtflow.core.settings import Settings
from smtflow.estimation.settings import DirichletPrior, L0Settings, Prior

Direction = Literal["forward", "reverse"]
DIRECTIONS: tuple[Direction, Direction] = ("forward", "reverse")
Preset = Literal["default", "giza", "ibm4", "ibm4-l0", "hmm", "hmm-l0", "ibm1", "cla", "heuristic"]
Symmetrization = Literal[
    "intersect",
    "intersect-expand",
    "refined",
    "union",
    "grow",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
    "forward",
    "reverse",
]


class AlignMethod(NamedTuple):
    """What settings and the planner must know of a method without importing it."""

    implementation: str
    """Its `method.Linker`, as `module:Class`."""
    has_ttable: bool = False
    """Whether it trains a translation table, which word similarity can smooth."""
    has_posteriors: bool = False
    """Whether it gives each link a probability, from both directions at once."""
    takes_supervision: bool = False
    """Whether it learns from an encoder, a dictionary and gold links."""
    takes_all_pairs: bool = False
    """Whether it links the whole text in one call, with pairs that are empty or long. It gives no scores."""
    models: tuple[str, ...] | None = None
    """The only models that its schedule may have, if there is a limit. It must end with the last of them."""


ALIGNERS = Registry(
    "aligner",
    {
        "joint": AlignMethod(
            "smtflow.align.default.linker:DefaultLinker",
            has_ttable=True,
            has_posteriors=True,
            takes_supervision=True,
            models=("ibm1", "hmm"),
        ),
        "separate": AlignMethod("smtflow.align.separate:SeparateLinker", has_ttable=True),
        "cla": AlignMethod("smtflow.align.association:AssociationLinker"),
        "heuristic": AlignMethod("smtflow.align.association:AssociationLinker"),
    },
    for_plugins=AlignMethod("smtflow.align.plugins:plugin_linker", takes_all_pairs=True),
)
FILTERS = Registry(
    "filter",
    {"clean": Component("smtflow.align.cleaning:clean")},
    for_plugins=Component("smtflow.align.plugins:plugin_filter"),
)
"""Each takes a corpus's raw `sources`, its `targets` and `threads`, and gives a reason for each pair that it drops."""
Method = Annotated[str, AfterValidator(ALIGNERS.checked)]
MAX_LENGTH = 1000
MODEL_NAMES = ("ibm1", "ibm2", "hmm", "ibm3", "ibm4")

# GIZA++ gives NULL a weight of 0.4 beside jumps that sum to 1.
_GIZA = {"method": "separate", "word_classes": 50, "hmm": {"null_probability": 0.286}}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {
        "method": "joint",
        "schedule": "ibm1:2 hmm:3",
        "symmetrize": "posterior",
        "max_length": MAX_LENGTH,
        "hmm": {"null_probability": 0.15, "smoothing": 0.1},
    },
    "giza": {**_GIZA, "schedule": "ibm1:5 hmm:5 ibm3:3 ibm4:3"},
    "ibm4": {**_GIZA, "schedule": "ibm1:5 hmm:5 ibm4:10", "symmetrize": "grow-diag-final"},
    "ibm4-l0": {**_GIZA, "schedule": "ibm1:1 ibm1-l0:4 hmm-l0:5 ibm4:10", "symmetrize": "grow-diag-final"},
    "hmm": {"method": "separate", "schedule": "ibm1:5 hmm:5"},
    "hmm-l0": {"method": "separate", "schedule": "ibm1:1 ibm1-l0:4 hmm-l0:5"},
    "ibm1": {"method": "separate", "schedule": "ibm1:5"},
    "cla": {"method": "cla"},
    "heuristic": {"method": "heuristic", "symmetrize": "intersect"},
}


PerSide = TypeVar("PerSide")


def oriented(sides: tuple[PerSide, PerSide], direction: Direction) -> tuple[PerSide, PerSide]:
    """Reorder a (source, target) pair as (generated, given). The forward direction generates the source."""
    return sides if direction == "forward" else (sides[1], sides[0])


class Stage(NamedTuple):
    """One entry of a schedule."""

    model: str
    prior: str | None
    """`l0`, `add` or `vb`."""
    iterations: int

    @property
    def name(self) -> str:
        return f"{self.model}-{self.prior}" if self.prior else self.model


def parse_schedule(schedule: str) -> list[Stage]:
    stages = []
    for entry in schedule.replace(",", " ").split():
        if not (parts := re.fullmatch(r"(\w+)(?:-(l0|add|vb))?:([0-9]{1,3})", entry)):
            raise ValueError(f"'{entry}' is not a model and its iterations; write it like hmm:5 or hmm-l0:5")
        if parts[1] not in MODEL_NAMES:
            raise ValueError(f"there is no model '{parts[1]}'; {suggest(parts[1], MODEL_NAMES)}")
        if int(parts[3]) > 0:
            stages.append(Stage(parts[1], parts[2], int(parts[3])))
    if not stages:
        raise ValueError("no model is trained; write something like 'ibm1:5 hmm:5'")
    return stages


class HmmSettings(Settings):
    """The HMM's jumps."""

    null_probability: float = Field(0.2, ge=1e-6, le=0.99)
    """The probability that a word comes from NULL."""
    smoothing: float = Field(0.2, ge=1e-3, le=1)
    """The weight of the uniform distribution in each jump's probability."""


class FertilitySettings(Settings):
    """Models 3 and 4. The defaults but for `cutoff` are those that Moses gives to GIZA++."""

    p0: float | None = Field(0.999, ge=1e-6, le=1 - 1e-6)
    """The probability that a word brings no extra word from NULL with it; null to learn it."""
    smoothing: float = Field(4.0, ge=0, le=1e6)
    """How many counts from the fertilities of all words of the same length are added to each word's."""
    jump_smoothing: float = Field(0.4, ge=1e-3, le=1)
    """The weight of the uniform distribution in each of Model 4's jumps."""
    cutoff: float = Field(1e-3, ge=0, le=1)
    """Model 4 doesn't count alignments that are this much less likely than the best one. Lower is slower."""


class L0GridSettings(Settings):
    """The values of the ℓ0 prior that are tried on gold links. Each pair of them costs one training."""

    alphas: tuple[Annotated[float, Field(ge=0, le=1e6)], ...] = Field(
        (10, 25, 50, 75, 100, 250, 500, 750), min_length=1
    )
    """The values of α."""
    betas: tuple[Annotated[float, Field(ge=1e-6, le=100)], ...] = Field(
        (0.5, 0.1, 0.05, 0.01, 0.005, 0.001), min_length=1
    )
    """The values of β."""


class EncoderSettings(Settings):
    """A pretrained multilingual encoder, whose word similarities the default aligner uses."""

    model: str = Field(DEFAULT_ENCODER, min_length=1)
    """The name of a model on the Hugging Face Hub, or a folder that holds one."""
    layer: int | None = Field(None, ge=1)
    """The layer whose states are compared. By default it is the middle one of a Sentence Transformers model, and the
    one two thirds up in any other."""
    max_pairs: int | None = Field(30_000, ge=1)
    """Of a larger corpus, only a sample of about this many sentence pairs is encoded; null encodes all."""
    int8: bool = True
    """Multiply in 8-bit integers on x86 processors, which is faster."""


class AlignSettings(Settings):
    """How words are aligned. Whatever is not given comes from the preset."""

    preset: Preset = "default"
    """The named aligner that the other settings start from."""
    method: Method = "joint"
    """`joint` trains the two directions to agree, `separate` trains each alone, and `cla` and `heuristic` only count.
    A plugin's name chooses that."""
    schedule: str = "ibm1:5 hmm:5"
    """Models in order, with their iterations: `ibm1`, `ibm2`, `hmm`, `ibm3`, `ibm4`. `hmm-l0:5` adds the ℓ0 prior,
    `hmm-add:5` add-n smoothing, and `hmm-vb:5` variational Bayes."""
    symmetrize: Symmetrization | Literal["posterior"] = "grow-diag-final-and"
    """How the two directions are combined. `forward` (a source word has at most one link) and `reverse` keep one
    alone. `posterior` needs the joint method."""
    threshold: float = Field(0.45, gt=0, lt=1)
    """The probability that a link needs under `symmetrize: posterior`. Lower gives more links."""
    link_classifier: bool = True
    """The default aligner judges each link by its neighbours and its words too. Without this, a link's probability is
    the mean of its two posteriors."""
    encoder: EncoderSettings | None = None
    """Use a pretrained encoder in the default aligner: `true`, a model's name or folder, or its settings."""
    dictionary: str | None = None
    """A file of known translations for the default aligner, with a source and a target entry on each line."""
    l0: L0Settings = L0Settings()
    """The prior of the schedule's `-l0` entries."""
    reverse_l0: L0Settings | None = None
    """A different prior for the reverse direction."""
    pseudocount: float = Field(0.001, ge=1e-9, le=100)
    """What the schedule's `-add` and `-vb` entries add to the count of every pair of words."""
    hmm: HmmSettings = HmmSettings()
    """The HMM's jumps."""
    fertility: FertilitySettings = FertilitySettings()
    """Models 3 and 4."""
    position_weight: float = Field(16.0, ge=0, le=1000)
    """How much competitive linking (`cla`) prefers words at like positions."""
    word_classes: int = Field(1, ge=1, le=256)
    """How many word classes a side has, for the jumps of the separate HMM and Model 4."""
    similarity: SimilaritySettings | None = None
    """Share translation probabilities among similar words: `true`, or its settings."""
    max_length: int = Field(250, ge=1, le=MAX_LENGTH)
    """A pair with a longer side is not trained on, and gets no links. The default aligner's limit is 1,000."""

    @model_validator(mode="before")
    @classmethod
    def _start_from_preset(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        merged = dict(PRESETS.get(str(values.get("preset", "default")), {}))
        for name, value in values.items():
            is_group = isinstance(value, dict) and isinstance(merged.get(name), dict)
            merged[name] = merged[name] | value if is_group else value
        if "symmetrize" not in values and merged.get("symmetrize") == "posterior" and merged["method"] != "joint":
            del merged["symmetrize"]
        return merged

    @field_validator("similarity", mode="before")
    @classmethod
    def _switch_similarity(cls, value: Any) -> Any:
        return {"true": {}, "false": None}.get(str(value).lower(), value)

    @field_validator("encoder", mode="before")
    @classmethod
    def _name_encoder(cls, value: Any) -> Any:
        if not isinstance(value, bool | str | os.PathLike):
            return value
        return {"true": {}, "default": {}, "false": None}.get(str(value).lower(), {"model": str(value)})

    @field_validator("dictionary", mode="before")
    @classmethod
    def _spell_path(cls, value: Any) -> Any:
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @field_validator("schedule")
    @classmethod
    def _spell_schedule(cls, schedule: str) -> str:
        return " ".join(f"{stage.name}:{stage.iterations}" for stage in parse_schedule(schedule))

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        names = [stage.name for stage in self.stages]
        if (models := self.abilities.models) and (names[-1] != models[-1] or set(names) - set(models)):
            raise ValueError("the default aligner trains only ibm1 and then hmm, with no prior; choose another preset")
        if self.similarity and not self.abilities.has_ttable:
            raise ValueError(f"{self.method} has no translation table for similarity to smooth; choose another preset")
        if (self.encoder or self.dictionary) and not self.abilities.takes_supervision:
            raise ValueError(f"only the default aligner uses an encoder or a dictionary, and {self.preset} doesn't")
        if self.symmetrize == "posterior" and not self.abilities.has_posteriors:
            raise ValueError("symmetrize: posterior needs the joint method; choose another, such as intersect")
        return self

    @property
    def abilities(self) -> AlignMethod:
        return ALIGNERS[self.method]

    @property
    def stages(self) -> list[Stage]:
        return parse_schedule(self.schedule)

    @property
    def has_prior(self) -> bool:
        return self.method == "separate" and any(stage.prior == "l0" for stage in self.stages)

    @property
    def directions(self) -> tuple[Direction, ...]:
        """The directions that the symmetrization needs."""
        return tuple(direction for direction in DIRECTIONS if direction == self.symmetrize) or DIRECTIONS

    def require_probabilities(self) -> None:
        if not self.abilities.has_posteriors:
            raise InputError(f"only the default aligner gives links a probability, and {self.preset} doesn't")

    def prior(self, stage: Stage, direction: Direction) -> Prior:
        if stage.prior != "l0":
            return DirichletPrior(self.pseudocount, variational=stage.prior == "vb") if stage.prior else None
        return self.reverse_l0 or self.l0 if direction == "reverse" else self.l0
