"""From Moses's parameters to a DecoderConfig, and back to the text of a `moses.ini`.

Whatever would change the result and isn't supported is refused. Moses itself reads what is written here, if it has all
the features.
"""

import math
import os
import re
import shlex
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import StrPath, check_reading, write_text
from smtflow.core.settings import parse_settings
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.features import KINDS, Feature
from smtflow.decode.moses.parameters import (
    CHART_SEARCH,
    CUBE_PRUNING,
    ONLY_VALUES,
    SEARCH_FIELDS,
    STACK_SEARCH,
    Parameters,
    ParameterValue,
    is_switched_on,
    parse_count,
    parse_switch,
    read_parameters,
    single_value,
)
from smtflow.decode.settings import Grammar, SearchSettings

_MOSES_DEFAULTS = {"pop_limit": 1000, "distortion_limit": -1}
_MOSES_CHART_SPAN = 20
_LARGEST_STACK = 100_000
_MAX_TABLE_SCORES = 1000
_REPEATABLE = (kinds.RULE_TABLE, kinds.NGRAM_LM, kinds.RULE_VALUES, kinds.RERANKER)
_TRANSLATION_STEP = re.compile(r"(?:(?P<path>[0-9]{1,9})\s+)?T\s+(?P<table>[0-9]{1,9})")
_REORDERING_SIZES = {frozenset((model, "bidirectional", "fe")): size for model, size in (("msd", 6), ("mslr", 8))}

_TEXT_TABLE = "is a binary table; name the text table that it was made from, as PhraseDictionaryMemory"
_ARPA = "is not supported; call the feature KENLM and name the ARPA file"
_REFUSALS = {
    **dict.fromkeys(("PhraseDictionaryCompact", "PhraseDictionaryOnDisk", "PhraseDictionaryBinary"), _TEXT_TABLE),
    "ProbingPT": _TEXT_TABLE,
    **dict.fromkeys(("SRILM", "IRSTLM", "RANDLM"), _ARPA),
}


def read_config(path: StrPath) -> DecoderConfig:
    """Read a `moses.ini`. A relative path in it is looked for beside it, and then in the working folder."""
    return config_of(read_parameters(path), path)


def config_of(parameters: Parameters, path: StrPath) -> DecoderConfig:
    """The system that `parameters` describe. `path` is their `moses.ini`, beside which models are looked for."""
    for name, supported in ONLY_VALUES.items():
        for entry in parameters.get(name, []):
            if entry.text not in supported:
                raise entry.error(f"{name} {entry.text} is not supported; use {' or '.join(supported)}")
    lines = parameters.get("feature", [])
    features = _parse_features(lines, Path(path))
    algorithm = single_value(parameters, "search-algorithm") or ParameterValue("")
    grammar: Grammar = "hiero" if algorithm.text == CHART_SEARCH else "phrase"
    if any(feature.kind == kinds.TREE_RULES for feature in features):
        grammar = "tree"
    _check_features(features, lines, grammar, path)
    tables = sum(feature.kind == kinds.RULE_TABLE for feature in features)
    mapping = _parse_mapping(parameters.get("mapping", []), tables, grammar)
    spans = [parse_count(entry.text, "max-chart-span", entry, 1) for entry in parameters.get("max-chart-span", [])]
    return DecoderConfig(
        grammar,
        _weighted(features, parameters, path),
        _search_settings(parameters, algorithm.text == CUBE_PRUNING, grammar),
        tuple((spans + [_MOSES_CHART_SPAN] * tables)[:tables]) if grammar == "hiero" else (),
        mapping,
    )


def _parse_features(lines: list[ParameterValue], path: Path) -> list[Feature]:
    features: list[Feature] = []
    for entry in lines:
        kind, arguments = _split_feature_line(entry)
        name = arguments.pop("name", f"{kind}{sum(feature.kind == kind for feature in features)}")
        if name.split() != [name] or "=" in name or any(feature.name == name for feature in features):
            raise entry.error(f"a feature cannot be called '{name}'; give each a different name of one word")
        tunable = parse_switch(arguments.pop("tuneable", str(kind != kinds.UNKNOWN_WORD_PENALTY)), "tuneable", entry)
        required_size = _size_of(kind, arguments)
        stated_size = arguments.pop("num-features", str(required_size or ""))
        _check_arguments(kind, arguments, entry)
        size = parse_count(stated_size, "num-features", entry, 1, _MAX_TABLE_SCORES)
        if size != (required_size or size):
            raise entry.error(f"{kind} cannot have {size} values; write num-features={required_size}")
        model = _model_path(arguments.pop("path"), path) if "path" in arguments else None
        features.append(Feature(kind, name, (KINDS[kind].initial_weight,) * size, model, arguments, tunable))
    return features


def _size_of(kind: str, arguments: dict[str, str]) -> int | None:
    """How many values a feature must have, if its kind and its arguments settle that."""
    if kind == kinds.REORDERING:
        return _REORDERING_SIZES.get(
            frozenset(arguments.get("type", "").split("-")) - {"wbe", "phrase", "hier", "allff"}
        )
    if kind == kinds.OSM:
        return 1 if arguments.get("support-features") == "no" else 5
    return KINDS[kind].size


def _split_feature_line(entry: ParameterValue) -> tuple[str, dict[str, str]]:
    try:
        # Moses has no quoting. Ours is only for paths with spaces, so an apostrophe elsewhere stays as it is.
        kind, *pairs = shlex.split(entry.text) if "path='" in entry.text else entry.text.split()
    except ValueError:
        raise entry.error("a quotation is not closed; close it") from None
    if kind not in KINDS:
        reason = _REFUSALS.get(kind, f"is not supported; remove its line, or {suggest(kind, KINDS)}")
        raise entry.error(f"the feature {kind} {reason}")
    if bare := [pair for pair in pairs if "=" not in pair]:
        raise entry.error(f"'{bare[0]}' has no value; write key=value, and put a path with spaces in single quotes")
    return kind, dict(pair.split("=", 1) for pair in pairs)


def _check_arguments(kind: str, arguments: dict[str, str], entry: ParameterValue) -> None:
    for key, value in arguments.items():
        if key not in KINDS[kind].arguments:
            raise entry.error(f"{key}= is not supported for {kind}; remove it")
        if key.endswith("factor") and value != "0":
            raise entry.error(f"{key}={value}: factored models are not supported; use factor 0 alone")
        if key in ("table-limit", "rerank"):
            parse_count(value, key, entry)
    if "path" in KINDS[kind].arguments and not arguments.get("path"):
        raise entry.error(f"{kind} has no model; add path=FILE")
    if kind == kinds.PRETRAINED_LM and not (arguments.get("model") and int(arguments.get("rerank", 0))):
        raise entry.error(f"{kind} can only rerank; give it model=NAME and rerank=20")
    if kind == kinds.RERANKER and not (arguments.get("function") and int(arguments.get("rerank", 0))):
        raise entry.error(f"{kind} needs a plugin's name and a number; give it function=NAME and rerank=100")
    if kind == kinds.REORDERING and _size_of(kind, arguments) is None:
        remedy = "train wbe-msd-bidirectional-fe or hier-mslr-bidirectional-fe"
        raise entry.error(f"reordering of type '{arguments.get('type', '')}' is not supported; {remedy}")


def _model_path(text: str, config_path: Path) -> Path:
    """As in Moses, a table's `.gz` may be left off."""
    places = (config_path.parent, config_path.resolve().parent, Path())
    candidates = [place / name for place in places for name in (text, text + ".gz")]
    found = next((path for path in candidates if path.exists()), candidates[0]).absolute()
    check_reading(found)  # Moses or Transformers may be the one to open it
    return found


def _check_features(features: list[Feature], lines: list[ParameterValue], grammar: Grammar, path: StrPath) -> None:
    seen: Counter[str] = Counter()
    for feature, entry in zip(features, lines, strict=True):
        seen[feature.kind] += 1
        if grammar not in KINDS[feature.kind].grammars:
            raise entry.error(f"{feature.kind} doesn't apply to a {grammar} grammar; remove it, or check the search")
        if seen[feature.kind] > 1 and feature.kind not in _REPEATABLE:
            raise entry.error(f"a second {feature.kind} is not supported; keep one")
    if not seen[kinds.RULE_TABLE] and not seen[kinds.TREE_RULES]:
        raise InputError(f"names no translation table; add a {kinds.RULE_TABLE} line under [feature]", path)
    if seen[kinds.JOINT_MODEL] and any(each.kind == kinds.NEURAL_LM and not reranked_count(each) for each in features):
        raise InputError(f"has two networks in the search; give {kinds.NEURAL_LM} rerank=100, or remove one", path)
    if not seen[kinds.NGRAM_LM]:
        raise InputError(f"names no language model; add a {kinds.NGRAM_LM} line under [feature]", path)


def _parse_mapping(entries: list[ParameterValue], tables: int, grammar: Grammar) -> tuple[tuple[int, ...], ...]:
    """A line `PATH T TABLE` puts a table on a decoding path. Only phrase tables can share a path or change places."""
    paths: list[list[int]] = []
    for number, entry in enumerate(entries):
        if not (step := _TRANSLATION_STEP.fullmatch(entry.text.strip())):
            raise entry.error(f"the mapping '{entry.text}' is not supported; write translation steps, as in 0 T 0")
        path, table = int(step["path"] or 0), int(step["table"])
        if table >= max(tables, 1) or any(table in earlier for earlier in paths):
            raise entry.error(f"the mapping '{entry.text}' names no further table; number the tables from 0, once each")
        if not len(paths) - 1 <= path <= len(paths) or (grammar != "phrase" and not path == table == number):
            raise entry.error(f"the mapping '{entry.text}' is out of order; write {len(paths)} T {number}")
        paths += [[]] * (path == len(paths))
        paths[path].append(table)
    if grammar == "phrase" and 0 < len(entries) < tables:
        raise entries[-1].error("the mapping leaves a table out; give it a line, as in 1 T 1, or remove the table")
    return () if all(path == [number] for number, path in enumerate(paths)) else tuple(map(tuple, paths))


def _weighted(features: list[Feature], parameters: Parameters, path: StrPath) -> tuple[Feature, ...]:
    by_name = {feature.name: feature for feature in features}
    given = _parse_weights(parameters.get("weight", [])) | _parse_weights(parameters.get("weight-overwrite", []))
    for name, (weights, entry) in given.items():
        if name not in by_name:
            raise entry.error(f"weights for '{name}', which is no feature; {suggest(name, by_name)}")
        if len(weights) != by_name[name].size:
            raise entry.error(f"{name} has {len(weights)} weights; give it {by_name[name].size}")
        by_name[name] = replace(by_name[name], weights=tuple(weights))
    for feature in features:
        if feature.tunable and feature.name not in given:
            raise InputError(f"{feature.name} has no weights; add '{feature.name}= …' under [weight]", path)
    return tuple(by_name.values())


def _parse_weights(entries: Iterable[ParameterValue]) -> dict[str, tuple[list[float], ParameterValue]]:
    given: dict[str, tuple[list[float], ParameterValue]] = {}
    weights: list[float] | None = None
    for entry in entries:
        for token in entry.text.split():
            if token.endswith("="):
                weights = []
                given[token[:-1]] = (weights, entry)
                continue
            try:
                weight = float(token)
            except ValueError:
                weight = math.nan
            if weights is None or not abs(weight) < kinds.MAX_WEIGHT:
                raise entry.error(f"'{token}' is not a weight; write a name, '=', a space and numbers: LM0= 0.5")
            weights.append(weight)
    return given


def _search_settings(parameters: Parameters, cube_pruning: bool, grammar: Grammar) -> SearchSettings:
    by_stacks = grammar == "phrase" and not cube_pruning
    values: dict[str, Any] = {**_MOSES_DEFAULTS, "algorithm": "cube" if cube_pruning else "stack"}
    for name, field in SEARCH_FIELDS.items():
        if name == "drop-unknown":
            values[field] = is_switched_on(parameters, name)
        elif (entry := single_value(parameters, name)) and (name, entry.text) == ("stack", "0"):
            values[field] = None
        elif entry:
            try:
                values[field] = getattr(parse_settings(SearchSettings, {field: entry.text}), field)
            except InputError as error:
                raise entry.error(str(error).replace(field, f"{name} {entry.text}", 1)) from None
    if values.get("stack_size", 1) is None:  # no limit; cube pruning never builds more than it pops
        values["stack_size"] = _LARGEST_STACK if by_stacks else min(values["pop_limit"], _LARGEST_STACK)
    return parse_settings(SearchSettings, values)


def write_config(config: DecoderConfig, path: StrPath, relative: bool = False) -> None:
    """With `relative`, models are named from the file's folder; Moses itself must then be started there."""
    write_text(path, format_config(config, Path(path).resolve().parent if relative else None))


def format_config(config: DecoderConfig, relative_to: Path | None = None) -> str:
    sections = {"input-factors": ["0"], **_grammar_sections(config)}
    for name, field in SEARCH_FIELDS.items():
        value = getattr(config.search, field)
        if value is not None and value is not False:
            sections[name] = [str(value).lower()]
    sections["feature"] = [_feature_line(config, feature, relative_to) for feature in config.features]
    sections["weight"] = [format_weights(feature) for feature in config.features]
    return "\n".join(f"[{name}]\n" + "".join(f"{line}\n" for line in lines) for name, lines in sections.items())


def format_weights(feature: Feature) -> str:
    """A feature's line under `[weight]`."""
    return f"{feature.name}= " + " ".join(repr(weight).removesuffix(".0") for weight in feature.weights)


def _grammar_sections(config: DecoderConfig) -> dict[str, list[str]]:
    paths = config.mapping or [(table,) for table in range(max(len(config.of_kind(kinds.RULE_TABLE)), 1))]
    mapping = [f"{number} T {table}" for number, path in enumerate(paths) for table in path]
    if config.grammar != "hiero":
        algorithm = CUBE_PRUNING if config.search.algorithm == "cube" else STACK_SEARCH
        return {"mapping": mapping, "search-algorithm": [algorithm]}
    return {
        "mapping": mapping,
        "search-algorithm": [CHART_SEARCH],
        "inputtype": ["3"],
        "non-terminals": ["X"],
        "max-chart-span": [str(span) for span in config.chart_spans],
    }


def _feature_line(config: DecoderConfig, feature: Feature, relative_to: Path | None) -> str:
    accepted = KINDS[feature.kind].arguments
    arguments = {"name": feature.name}
    if KINDS[feature.kind].size is None:
        arguments["num-features"] = str(feature.size)
    if feature.path is not None:
        path = str(feature.path) if relative_to is None else relative_path(feature.path, relative_to)
        arguments["path"] = path if path.split() == [path] and not path.startswith("'") else shlex.quote(path)
    arguments |= {key: "0" for key in accepted if key.endswith("factor")}
    if "table-limit" in accepted:
        arguments["table-limit"] = str(config.table_limit(feature))
    if feature.tunable != (feature.kind != kinds.UNKNOWN_WORD_PENALTY):
        arguments["tuneable"] = str(feature.tunable).lower()
    return " ".join([feature.kind, *(f"{key}={value}" for key, value in (arguments | dict(feature.arguments)).items())])


def relative_path(path: Path, folder: Path) -> str:
    """`..` follows the real folders, not the links that lead to them. A link to the file itself keeps its name."""
    return os.path.relpath(path.parent.resolve() / path.name, folder)
