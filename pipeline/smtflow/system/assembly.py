"""Putting trained models together as an untuned system.

This is the one place that makes a decoder's configuration from model files. The kind of grammar, its number of scores
and whether it has a reordering model are read from the rule store, so no caller has to pass them along.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smtflow.bilingual import joint_model, morphology, word_order
from smtflow.core.errors import InputError
from smtflow.core.files import open_raw
from smtflow.core.storage import load_arrays
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig, new_config
from smtflow.decode.settings import Grammar, SearchSettings
from smtflow.grammar.moses.writing import MosesTables, write_glue_grammar
from smtflow.grammar.store import STORE_FORMAT
from smtflow.lm.settings import PretrainedLmSettings
from smtflow.system import names
from smtflow.system.stored import StoredSystem, write_system
from smtflow.text.corpus import read_corpus
from smtflow.text.formats.plain import VERBATIM, read_blocks, read_lines
from smtflow.text.languages import language_code
from smtflow.text.text_model import TextModel

_USUAL_WEIGHTS: dict[tuple[str, int], tuple[float, ...]] = {
    (kinds.WORD_PENALTY, 1): (-0.75,),
    (kinds.PHRASE_PENALTY, 1): (0.25,),
    (kinds.RULE_TABLE, 9): (0.25, 0.11, 0.21, 0.09, 0.35, 0.1, 0.1, 0.08, -0.28),
    (kinds.REORDERING, 6): (0.18, 0.09, 0.28, 0.25, 0.12, 0.35),
    (kinds.REORDERING, 8): (0.18, 0.1, 0.1, 0.1, 0.2, 0.1, 0.15, 0.15),
    (kinds.DISTORTION, 1): (0.2,),
    (kinds.OSM, 5): (0.2, 0.0, 0.1, -0.01, 0.0),
    (kinds.WORD_ORDER, 3): (0.05, 0.2, 0.09),
    (kinds.UNTRANSLATED, 2): (1.7, 2.0),
}
"""By kind and size: rounded means of the weights that were tuned on the news corpora's dev sets."""
_FIRST_LM_WEIGHT, _OTHER_LM_WEIGHT, _DISTORTION_BESIDE_WORD_ORDER = 0.23, 0.16, 0.05


class ModelFiles(NamedTuple):
    rules: Path
    """A rule store of any kind of grammar."""
    language_models: Sequence[Path]
    rule_markov: Path | None = None
    neural_lm: Path | None = None
    osm: Path | None = None
    word_order: Path | None = None
    joint_model: Path | None = None
    morphology: Path | None = None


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
    _check_kinds(models)
    arrays = load_arrays(models.rules, STORE_FORMAT).arrays
    grammar: Grammar = "tree" if "tree.binarization" in arrays else "hiero" if arrays["hierarchical"][0] else "phrase"
    if models.rule_markov is not None and grammar != "tree":
        raise InputError("holds no tree-to-string rules, so a rule Markov model cannot go with it", models.rules)
    if grammar != "phrase" and (models.osm or models.word_order or models.joint_model):
        raise InputError("holds no phrase pairs; leave out --osm, --word-order and --joint-model", models.rules)
    if models.joint_model and models.neural_lm and not rerank:
        raise InputError("only one network can take part in the search; add --rerank 100 for the neural language model")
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
        models.language_models,
        search,
        score_count=arrays["scores"].shape[1],
        reordering=tables.reordering,
        reordering_count=arrays["reordering"].shape[1],
        glue=tables.glue,
        rule_markov=models.rule_markov,
        neural_lm=models.neural_lm,
        rerank=rerank,
        osm=models.osm,
        word_order=models.word_order,
        joint_model=models.joint_model,
        pretrained_lm=pretrained_lm,
    )


def _check_kinds(models: ModelFiles) -> None:
    """Refuse files that are missing or were given in each other's place."""
    for path in filter(None, (*models.language_models, models.rule_markov, models.neural_lm, models.osm)):
        open_raw(path).close()
    for stored, expected in (
        (models.word_order, word_order.FORMAT),
        (models.joint_model, joint_model.FORMAT),
        (models.morphology, morphology.FORMAT),
    ):
        if stored is not None:
            load_arrays(stored, expected)


def with_usual_weights(config: DecoderConfig) -> DecoderConfig:
    """Start a phrase system that has the extra scores where tuning usually ends, which saves it about two rounds."""
    table = config.first_of(kinds.RULE_TABLE)
    if config.grammar != "phrase" or table is None or (kinds.RULE_TABLE, table.size) not in _USUAL_WEIGHTS:
        return config
    features, language_models = [], config.of_kind(kinds.NGRAM_LM)
    for feature in config.features:
        weights = _USUAL_WEIGHTS.get((feature.kind, feature.size), feature.weights)
        if feature.kind == kinds.NGRAM_LM:
            is_first = feature is language_models[0]
            weights = (_FIRST_LM_WEIGHT if is_first else _OTHER_LM_WEIGHT / (len(language_models) - 1),)
        elif feature.kind == kinds.DISTORTION and config.of_kind(kinds.WORD_ORDER):
            weights = (_DISTORTION_BESIDE_WORD_ORDER,)
        features.append(replace(feature, weights=weights))
    return replace(config, features=tuple(features))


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
) -> None:
    """Write a system folder that can be tuned, or can translate raw text as it is. The models stay where they are.

    `respell_from` is the prepared source side of the training text, whose words will stand in for OOV words. Neither
    it nor a morphology is used when both sides are one language, since an OOV word is then best copied as it is.
    `lengths_from` are both prepared sides, if tuning is to know their ratio of lengths. If that is below
    `deletion_below`, source words may be left untranslated.
    """
    source, target = map(TextModel.load, text_models)
    are_two_languages = language_code(source.language) != language_code(target.language)
    if respell_from is not None and are_two_languages:
        text = read_corpus(respell_from, VERBATIM)
        source = replace(source, word_counts=dict(zip(text.vocabulary.words, text.word_counts().tolist(), strict=True)))
    lengths = [sum(len(block.text.split()) for block in read_blocks(path, VERBATIM)) for path in lengths_from]
    ratio = lengths[1] / lengths[0] if lengths and all(lengths) else None
    if ratio is not None and ratio < deletion_below:
        search = search.model_copy(update={"extra_features": (*search.extra_features, "untranslated")})
    config = with_usual_weights(untuned_config(models, folder, search, rerank=rerank, pretrained_lm=pretrained_lm))
    write_system(folder, StoredSystem(config, source, target, models.morphology if are_two_languages else None, ratio))


def read_distortion_limit(path: Path) -> int:
    try:
        return int(" ".join(read_lines(path)))
    except ValueError:
        raise InputError("should hold the distortion limit and nothing else; write one whole number", path) from None
