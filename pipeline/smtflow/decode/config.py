"""A translation system as the decoder sees it: features with their models and weights, and search settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from smtflow.core.files import StrPath
from smtflow.decode import features as kinds
from smtflow.decode.features import KINDS, MAX_WEIGHT, NO_COLUMN, TRAINED_MODELS, Feature
from smtflow.decode.settings import Grammar, SearchSettings
from smtflow.lm.settings import PretrainedLmSettings

REORDERING_TYPES = {6: "wbe-msd-bidirectional-fe-allff", 8: "hier-mslr-bidirectional-fe-allff"}
"""The models that extraction makes, by their numbers of scores."""
GLUE_SPAN = 1000

_NAME_STEMS = {kinds.RULE_TABLE: "TranslationModel", kinds.TREE_RULES: "TranslationModel", kinds.NGRAM_LM: "LM"}


class FeatureLayout:
    """The columns of a feature vector, in Moses's order. Tunable ones come first, and only they are shown to users."""

    def __init__(self, features: Iterable[Feature]) -> None:
        self.features = sorted(features, key=lambda feature: (not feature.tunable, not KINDS[feature.kind].stateful))
        self.columns: dict[str, slice] = {}
        """By feature name."""
        self.width = 0
        for feature in self.features:
            self.columns[feature.name] = slice(self.width, self.width + feature.size)
            self.width += feature.size
        self.tunable = [feature for feature in self.features if feature.tunable]
        self.names = [feature.name for feature in self.tunable for _ in feature.weights]
        """The feature that each tunable column belongs to."""
        self._all_weights = np.array([weight for feature in self.features for weight in feature.weights], np.float64)

    @property
    def weights(self) -> np.ndarray:
        """The weights of the tunable columns."""
        return self._all_weights[: len(self.names)].copy()

    def all_weights(self, weights: np.ndarray | None) -> np.ndarray:
        """Tunable weights followed by the fixed ones: a weight for every column."""
        if weights is None:
            return self._all_weights.copy()
        if np.shape(weights) != (len(self.names),) or not np.all(np.abs(weights) < MAX_WEIGHT):
            raise ValueError(f"expected {len(self.names)} weights below {MAX_WEIGHT:g}, got {weights}")
        return np.concatenate([weights, self._all_weights[len(self.names) :]])

    def column_of(self, kind: str) -> int:
        """The first column of the first feature of this kind, or NO_COLUMN."""
        return next((self.columns[feature.name].start for feature in self.features if feature.kind == kind), NO_COLUMN)

    def weight_of(self, kind: str, all_weights: np.ndarray) -> float:
        """The weight of that column, or 0 if there is none."""
        return 0.0 if (column := self.column_of(kind)) == NO_COLUMN else float(all_weights[column])

    def weights_of(self, kind: str, all_weights: np.ndarray) -> np.ndarray:
        """All the weights of the first feature of this kind; empty if there is none."""
        columns = (self.columns[feature.name] for feature in self.features if feature.kind == kind)
        return all_weights[next(columns, slice(0))]

    def fill(self, features: np.ndarray, kind: str, values: np.ndarray | float) -> None:
        """Overwrite that column of `features`, which has the shape (rows, all columns), if there is such a column."""
        if (column := self.column_of(kind)) != NO_COLUMN:
            features[:, column] = values


@dataclass(frozen=True)
class DecoderConfig:
    """The contents of a `moses.ini`."""

    grammar: Grammar
    features: tuple[Feature, ...]
    search: SearchSettings
    chart_spans: tuple[int, ...] = ()
    """Hiero: the most source words that a rule covers, for each rule table."""
    mapping: tuple[tuple[int, ...], ...] = ()
    """The numbers of the rule tables on each decoding path, unless each table is a path of its own."""

    @cached_property
    def layout(self) -> FeatureLayout:
        return FeatureLayout(self.features)

    def of_kind(self, kind: str) -> list[Feature]:
        return [feature for feature in self.features if feature.kind == kind]

    def first_of(self, kind: str) -> Feature | None:
        return next(iter(self.of_kind(kind)), None)

    @property
    def decoding_paths(self) -> list[list[Feature]]:
        """Each path is a source of rules: those that all of its tables have, with the scores of all of them."""
        tables = self.of_kind(kinds.RULE_TABLE)
        return [[tables[number] for number in path] for path in self.mapping] or [[table] for table in tables]

    def table_limit(self, table: Feature) -> int:
        """The most translations of a source phrase that are taken from this table; 0 for all."""
        return int(table.arguments.get("table-limit", self.search.table_limit))

    def without(self, feature: Feature) -> "DecoderConfig":
        return replace(self, features=tuple(other for other in self.features if other is not feature))

    def with_weights(self, weights: np.ndarray) -> "DecoderConfig":
        """The same system with other weights for the tunable columns."""
        values, columns = self.layout.all_weights(weights).tolist(), self.layout.columns
        weighted = (replace(feature, weights=tuple(values[columns[feature.name]])) for feature in self.features)
        return replace(self, features=tuple(weighted))


def reranked_count(feature: Feature) -> int:
    """How many translations a feature reorders after the search; 0 if it takes part in the search."""
    return int(feature.arguments.get("rerank", 0))


def new_config(
    grammar: Grammar,
    rules: StrPath,
    language_models: Sequence[StrPath],
    search: SearchSettings | None = None,
    *,
    score_count: int = 4,
    reordering: StrPath | None = None,
    reordering_count: int = 6,
    glue: StrPath | None = None,
    dictionary: StrPath | None = None,
    rerank: int = 0,
    pretrained_lm: PretrainedLmSettings | None = None,
    **models: StrPath | None,
) -> DecoderConfig:
    """An untuned system with Moses's usual features and weights. Models are text tables or stored files.

    `models` are the other trained models, by their names in TRAINED_MODELS.
    A stored phrase table holds its own reordering scores, so `reordering` is then the same path as `rules`.
    With `rerank`, the neural LM reorders that many best translations instead of taking part in the search.
    """
    search = search or SearchSettings()
    features: list[Feature] = []

    def add(kind: str, path: StrPath | None = None, weights: Sequence[float] = (), **arguments: str) -> None:
        name = f"{_NAME_STEMS.get(kind, kind)}{sum(feature.kind == kind for feature in features)}"
        weights = weights or KINDS[kind].weights or [KINDS[kind].initial_weight] * (KINDS[kind].size or score_count)
        model = None if path is None else Path(path).absolute()
        features.append(Feature(kind, name, tuple(weights), model, arguments, kind != kinds.UNKNOWN_WORD_PENALTY))

    def add_models(learnt_from: str) -> None:
        for name, model in TRAINED_MODELS.items():
            if model.learns_from == learnt_from and model.kind and models.get(name):
                may_rerank = rerank and "rerank" in KINDS[model.kind].arguments
                add(model.kind, models[name], (), **({"rerank": str(rerank)} if may_rerank else {}))

    for kind in (kinds.UNKNOWN_WORD_PENALTY, kinds.WORD_PENALTY, kinds.PHRASE_PENALTY):
        add(kind)
    add(kinds.TREE_RULES if grammar == "tree" else kinds.RULE_TABLE, rules)
    if glue is not None:
        add(kinds.RULE_TABLE, glue, [1.0])
    if dictionary is not None:
        add(kinds.RULE_TABLE, dictionary, kinds.DICTIONARY_WEIGHTS)
    if reordering is not None:
        weights = [KINDS[kinds.REORDERING].initial_weight] * reordering_count
        add(kinds.REORDERING, reordering, weights, type=REORDERING_TYPES[reordering_count])
    add_models("links")
    if grammar == "phrase" and "jumps" not in search.extra_features:
        add(kinds.DISTORTION)
    for extra in dict.fromkeys(search.extra_features):
        if grammar in KINDS[kind := kinds.RULE_FEATURES[extra].kind].grammars:
            add(kind)
    if grammar == "tree":
        add(kinds.DEFAULT_RULES)
    add_models("extraction")
    for path in language_models:
        add(kinds.NGRAM_LM, path, [KINDS[kinds.NGRAM_LM].initial_weight / len(language_models)])
    add_models("target text")
    if pretrained_lm is not None:
        add(kinds.PRETRAINED_LM, model=pretrained_lm.model, rerank=str(pretrained_lm.nbest))
    spans = [search.max_chart_span] + [GLUE_SPAN] * bool(glue) + [search.max_chart_span] * bool(dictionary)
    return DecoderConfig(grammar, tuple(features), search, tuple(spans) if grammar == "hiero" else ())
