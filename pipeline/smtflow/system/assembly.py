"""Putting trained models together as an untuned system.

This is the one place that makes a decoder's configuration from model files. The kind of grammar, its number of scores
and whether it has a reordering model are read from the rule store, so no caller has to pass them along.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import open_raw
from smtflow.core.storage import load_arrays
from smtflow.decode.config import DecoderConfig, new_config
from smtflow.decode.settings import Grammar, SearchSettings
from smtflow.grammar.moses.writing import MosesTables, write_glue_grammar
from smtflow.grammar.store import STORE_FORMAT
from smtflow.system import names
from smtflow.system.stored import write_system
from smtflow.text.corpus import read_corpus
from smtflow.text.formats.plain import VERBATIM, read_lines
from smtflow.text.languages import language_code
from smtflow.text.text_model import TextModel


class ModelFiles(NamedTuple):
    rules: Path
    """A rule store of any kind of grammar."""
    language_models: Sequence[Path]
    rule_markov: Path | None = None
    neural_lm: Path | None = None


def untuned_config(
    models: ModelFiles,
    folder: Path,
    search: SearchSettings | None = None,
    *,
    rerank: int = 0,
    text_tables: MosesTables | None = None,
) -> DecoderConfig:
    """The models with Moses's default weights. A Hiero system needs a glue grammar, which is written into `folder`.

    With `rerank`, the neural LM reranks that many best translations instead of taking part in the search.
    `text_tables` are the same rules in Moses's formats, which the configuration then names instead of the store.
    """
    for path in (*models.language_models, models.rule_markov, models.neural_lm):
        if path is not None:
            open_raw(path).close()
    arrays = load_arrays(models.rules, STORE_FORMAT).arrays
    grammar: Grammar = "tree" if "tree.binarization" in arrays else "hiero" if arrays["hierarchical"][0] else "phrase"
    if models.rule_markov is not None and grammar != "tree":
        raise InputError("holds no tree-to-string rules, so a rule Markov model cannot go with it", models.rules)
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
        glue=tables.glue,
        rule_markov=models.rule_markov,
        neural_lm=models.neural_lm,
        rerank=rerank,
    )


def assemble_system(
    models: ModelFiles,
    text_models: tuple[Path, Path],
    folder: Path,
    search: SearchSettings,
    *,
    rerank: int = 0,
    respell_from: Path | None = None,
) -> None:
    """Write a system folder that can be tuned, or can translate raw text as it is. The models stay where they are.

    `respell_from` is the prepared source side of the training text, whose words will stand in for OOV words. It is
    not used when both sides are one language, since an OOV word is then best copied as it is.
    """
    source, target = map(TextModel.load, text_models)
    if respell_from is not None and language_code(source.language) != language_code(target.language):
        text = read_corpus(respell_from, VERBATIM)
        source = replace(source, word_counts=dict(zip(text.vocabulary.words, text.word_counts().tolist(), strict=True)))
    config = untuned_config(models, folder, search, rerank=rerank)
    write_system(folder, config, (source, target))


def read_distortion_limit(path: Path) -> int:
    try:
        return int(" ".join(read_lines(path)))
    except ValueError:
        raise InputError("should hold the distortion limit and nothing else; write one whole number", path) from None
