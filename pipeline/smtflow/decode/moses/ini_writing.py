"""From a DecoderConfig to the text of a `moses.ini`, which Moses itself reads if it has all the features."""

import os
import shlex
from pathlib import Path

from smtflow.core.files import StrPath, write_text
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.features import KINDS, Feature
from smtflow.decode.moses.parameters import CHART_SEARCH, CUBE_PRUNING, SEARCH_FIELDS, STACK_SEARCH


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
    mapping = [f"{table} T {table}" for table in range(max(len(config.of_kind(kinds.RULE_TABLE)), 1))]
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
