"""Putting trained models together as an untuned system.

This is the one place that makes a decoder's configuration from model files. The kind of grammar, its number of scores
and whether it has a reordering model are read from the rule store, so no caller has to pass them along.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.storage import load_arrays
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig, new_config
from smtflow.decode.features import KINDS, TRAINED_MODELS, Feature
from smtflow.decode.settings import Grammar, SearchSettings
from smtflow.grammar.moses.writing import MosesTables, write_glue_grammar
from smtflow.grammar.store import STORE_FORMAT, RuleStore, load_rules
from smtflow.lm.ngram import load_target_lms
from smtflow.lm.settings import PretrainedLmSettings
from smtflow.system import names
from smtflow.system.stored import StoredSystem, require_right_sides, write_system
from smtflow.text.corpus import read_corpus
from smtflow.text.formats.plain import VERBATIM, read_blocks, read_lines
from smtflow.text.languages import language_code
from smtflow.text.text_model import TextModel

_RERANKED_BY_PLUGIN = 100


class ModelFiles(NamedTuple):
    rules: Path
    """A rule store of any kind of grammar."""
    language_models: Sequence[Path]
    others: Mapping[str, Path] = {}
    """By their names in TRAINED_MODELS."""
    dictionary: Path | None = None


def untuned_config(
    models: ModelFiles,
    folder: Path,
    search: SearchSettings | None = None,
    *,
    rerank: int = 0,
    text_tables: MosesTables | None = None,
    pretrained_lm: PretrainedLmSettings | None = None,
) -> DecoderConfig:
    """The models with Moses's default weights. A Hiero system needs a glue grammar, which is written into `folder`.

    With `rerank`, the neural LM reranks that many best translations instead of taking part in the search.
    `text_tables` are the same rules in Moses's formats, which the configuration then names instead of the store.
    """
    arrays = load_arrays(models.rules, STORE_FORMAT).arrays
    grammar: Grammar = "tree" if "tree.binarization" in arrays else "hiero" if arrays["hierarchical"][0] else "phrase"
    others = dict(models.others)
    for name in others:
        if grammar not in (model := TRAINED_MODELS[name]).grammars and model.kind:
            flag = name.replace("_", "-")
            raise InputError(
                f"holds {grammar} rules, which can't go with {model.role}; leave out --{flag}", models.rules
            )
    if models.dictionary and (grammar == "tree" or not _is_dictionary(load_rules(models.dictionary), grammar)):
        raise InputError(f"is no dictionary for {grammar} rules; make one with dictionary-rules", models.dictionary)
    if {"joint_model", "neural_lm"} <= others.keys() and not rerank:
        raise InputError("only one network can take part in the search; add --rerank 100 for the neural language model")
    language_models = [*models.language_models, *filter(None, [others.pop("class_lm", None)])]
    tables = text_tables or MosesTables(
        models.rules,
        reordering=models.rules if arrays["reordering"].shape[1] else None,
        glue=folder / names.GLUE if grammar == "hiero" else None,
    )
    if tables.glue is not None:
        write_glue_grammar(tables.glue)
    return new_config(
        grammar,
        tables.rules,
        language_models,
        search,
        score_count=arrays["scores"].shape[1],
        reordering=tables.reordering,
        reordering_count=arrays["reordering"].shape[1],
        glue=tables.glue,
        dictionary=models.dictionary,
        rerank=rerank,
        pretrained_lm=pretrained_lm,
        **others,
    )


def _is_dictionary(store: RuleStore, grammar: Grammar) -> bool:
    return store.score_count == len(kinds.DICTIONARY_WEIGHTS) and store.hierarchical == (grammar == "hiero")


def _check_roles(models: ModelFiles) -> None:
    """Refuse files that are missing or were given in each other's place."""
    load_target_lms(*models.language_models)
    for name, path in models.others.items():
        TRAINED_MODELS[name].load(path)


def with_usual_weights(config: DecoderConfig) -> DecoderConfig:
    """Start a phrase system that has the extra scores where tuning usually ends, which saves it about two rounds."""
    table = config.first_of(kinds.RULE_TABLE)
    if config.grammar != "phrase" or table is None or _usual_weights(table) is None:
        return config
    features, language_models = [], config.of_kind(kinds.NGRAM_LM)
    for feature in config.features:
        weights = _usual_weights(feature) or feature.weights
        if feature.kind == kinds.NGRAM_LM and feature is not language_models[0]:
            weights = (kinds.USUAL_WEIGHT_OF_OTHER_LMS / (len(language_models) - 1),)
        elif feature.kind == kinds.DISTORTION and config.of_kind(kinds.WORD_ORDER):
            weights = (kinds.USUAL_DISTORTION_BESIDE_WORD_ORDER,)
        features.append(replace(feature, weights=weights))
    return replace(config, features=tuple(features))


def _usual_weights(feature: Feature) -> tuple[float, ...] | None:
    for weights in KINDS[feature.kind].usual_weights:
        origins = feature.size - len(weights)  # the last scores of combined tables
        if origins == 0 or (origins > 0 and feature.kind == kinds.RULE_TABLE):
            return weights + (kinds.USUAL_WEIGHT_OF_ORIGIN,) * origins
    return None


def assemble_system(
    models: ModelFiles,
    text_models: tuple[Path, Path],
    folder: Path,
    search: SearchSettings,
    *,
    rerank: int = 0,
    respell_from: Path | None = None,
    lengths_from: Sequence[Path] = (),
    deletion_below: float = 0,
    pretrained_lm: PretrainedLmSettings | None = None,
    rule_values: Sequence[Path] = (),
    rerankers: Sequence[str] = (),
) -> None:
    """Write a system folder that can be tuned, or can translate raw text as it is. The models stay where they are.

    `respell_from` is the prepared source side of the training text, whose words will stand in for OOV words. Neither
    it nor a morphology is used when both sides are one language, since an OOV word is then best copied as it is.
    `lengths_from` are both prepared sides, if tuning is to know their ratio of lengths. If that is below
    `deletion_below`, source words may be left untranslated. `rule_values` and `rerankers` are plugins' features.
    """
    _check_roles(models)
    source, target = map(TextModel.load, text_models)
    require_right_sides(source, target, models.rules, text_models[0])
    are_two_languages = language_code(source.language) != language_code(target.language)
    if respell_from is not None and are_two_languages:
        text = read_corpus(respell_from, VERBATIM)
        source = replace(source, word_counts=dict(zip(text.vocabulary.words, text.word_counts().tolist(), strict=True)))
    lengths = [sum(len(block.text.split()) for block in read_blocks(path, VERBATIM)) for path in lengths_from]
    ratio = lengths[1] / lengths[0] if lengths and all(lengths) else None
    if ratio is not None and ratio < deletion_below:
        search = search.model_copy(update={"extra_features": (*search.extra_features, "untranslated")})
    config = with_usual_weights(untuned_config(models, folder, search, rerank=rerank, pretrained_lm=pretrained_lm))
    config = replace(config, features=(*config.features, *_plugin_features(rule_values, rerankers)))
    morphology = models.others.get("morphology") if are_two_languages else None
    write_system(folder, StoredSystem(config, source, target, morphology, ratio))


def _plugin_features(rule_values: Sequence[Path], rerankers: Sequence[str]) -> Iterator[Feature]:
    if rule_values:
        from smtflow.decode.rule_values import stored_feature

        yield from map(stored_feature, rule_values)
    for name in dict.fromkeys(rerankers):
        arguments = {"function": name, "rerank": str(_RERANKED_BY_PLUGIN)}
        yield Feature(kinds.RERANKER, f"Rerank.{name}", (0.0,), arguments=arguments)


def read_distortion_limit(path: Path) -> int:
    try:
        return int(" ".join(read_lines(path)))
    except ValueError:
        raise InputError("should hold the distortion limit and nothing else; write one whole number", path) from None
