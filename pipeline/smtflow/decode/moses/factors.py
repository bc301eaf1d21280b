"""A model of word classes as Moses takes it: words are `word|class`, and it reads the second factor."""

import re
from dataclasses import replace
from pathlib import Path

from smtflow.core.files import write_text
from smtflow.core.storage import is_stored
from smtflow.decode import features as kinds
from smtflow.decode.features import Feature
from smtflow.grammar.store import RuleStore
from smtflow.lm.ngram import NgramModel
from smtflow.text.formats.plain import VERBATIM, read_lines
from smtflow.text.vocabulary import Vocabulary


def words_with_classes(words: Vocabulary, model: NgramModel) -> Vocabulary:
    classes = model.vocabulary.words
    pairs = zip(words.words, model.ids_of(words).tolist(), strict=True)
    return Vocabulary(f"{word}|{classes[number]}" for word, number in pairs)


def store_with_classes(store: RuleStore, model: NgramModel) -> RuleStore:
    """Source words too, since the input has classes for words that pass through, and the chart matches all factors."""
    source, target = (words_with_classes(words, model) for words in (store.source_words, store.target_words))
    return replace(store, source_words=source, target_words=target)


def write_factored_glue(glue: Path, path: Path) -> Path:
    """A copy in which the sentence markers are their own classes, on the target side; in the input they have none."""
    rules = (line.partition("|||") for line in read_lines(glue, VERBATIM))
    lines = (source + bar + re.sub("</?s>", r"\g<0>|\g<0>", rest) for source, bar, rest in rules)
    write_text(path, "".join(f"{line}\n" for line in lines))
    return path


def with_class_factor(feature: Feature, is_class_model: bool) -> Feature:
    """Tables have both factors, and the model of classes reads the second."""
    if feature.kind == kinds.RULE_TABLE:
        source_factors = "0,1" if is_stored(feature.model) else "0"
        return replace(feature, arguments={**feature.arguments, "input-factor": source_factors, "output-factor": "0,1"})
    return replace(feature, arguments={**feature.arguments, "factor": "1"}) if is_class_model else feature
