"""The Decoder that runs Moses. Each batch gets a folder with text tables that are filtered for its sentences.

A language model of word classes becomes a second factor: words are written `word|class`, and that model reads factor 1.
"""

import re
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.links import sorted_links
from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.files import open_raw, write_text
from smtflow.core.ragged import row_numbers
from smtflow.core.resources import thread_count
from smtflow.core.storage import is_stored
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import Decoder, SentenceError, SourceSentence, source_corpus
from smtflow.decode.features import Feature
from smtflow.decode.moses.ini import write_config
from smtflow.decode.moses.program import check_moses
from smtflow.decode.nbest import NBestLists, empty_lists, read_nbest
from smtflow.grammar.moses.writing import write_moses_tables
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.lm.arpa import write_arpa
from smtflow.lm.ngram import NgramModel, load_lm
from smtflow.text.corpus import Corpus
from smtflow.text.formats.plain import VERBATIM, read_lines
from smtflow.text.vocabulary import Vocabulary


class _MosesBatch(NamedTuple):
    folder: tempfile.TemporaryDirectory[str]
    """Removed when the batch is no longer referred to."""
    config: DecoderConfig
    sentence_count: int
    lock: threading.Lock
    """Held during a search, which writes to the folder."""


class MosesDecoder(Decoder):
    def __init__(self, config: DecoderConfig, program: str, threads: int | None) -> None:
        super().__init__(config)
        self._program = check_moses(config, program)
        self._folder = tempfile.TemporaryDirectory(prefix="smtflow-moses-")
        self._stores: dict[Path, RuleStore] = {}
        self._paths: dict[str, Path] = {}
        """The text models, by feature name, but for those that are written for each batch."""
        self._class_models: dict[str, NgramModel] = {}
        for number, feature in enumerate(config.features):
            if feature.path is None:
                continue
            if not is_stored(feature.path):
                open_raw(feature.path).close()
                self._paths[feature.name] = feature.path
            elif feature.kind in (kinds.NGRAM_LM, kinds.OSM):
                self._paths[feature.name] = Path(self._folder.name) / f"{number}.arpa"
                model = load_lm(feature.path)
                write_arpa(model, self._paths[feature.name], threads)
                self._class_models |= {feature.name: model} if model.members else {}
            elif feature.path not in self._stores:
                self._stores[feature.path] = load_rules(feature.path)
        self._factored = self._add_class_factor() if self._class_models else {}

    def _add_class_factor(self) -> dict[Path, RuleStore]:
        """Returns each stored table with the classes in its words."""
        rules, *glue_grammars = self.config.of_kind(kinds.RULE_TABLE)
        model, *other_models = self._class_models.values()
        if other_models or rules.name in self._paths:
            raise InputError("Moses can be given one model of word classes, and only with a stored table; leave it out")
        for number, glue in enumerate(glue_grammars):
            if glue.name in self._paths:
                self._paths[glue.name] = _write_factored_glue(glue.model, Path(self._folder.name) / f"glue{number}")
        return {path: _store_with_classes(store, model) for path, store in self._stores.items()}

    def prepare(
        self,
        sentences: Sequence[SourceSentence],
        threads: int | None = None,
        constraints: Sequence[Sequence[Constraint]] | None = None,
    ) -> _MosesBatch:
        if any(constraints or ()):
            raise InputError("forced translations are not passed on to a Moses program; leave --moses out")
        for number, sentence in enumerate(sentences):
            if "|" in "".join(sentence):
                raise SentenceError("Moses takes | for the start of a factor; write it as &#124;", number)
        scratch = tempfile.TemporaryDirectory(prefix="smtflow-moses-")
        folder, text = Path(scratch.name).resolve(), source_corpus(sentences)
        written = text
        for model in self._class_models.values():  # a word that passes through takes its class along
            written = Corpus(text.sentences, _words_with_classes(text.vocabulary, model))
        write_text(folder / "input", "".join(" ".join(written.words_of(line)) + "\n" for line in range(len(text))))
        span = max(self.config.chart_spans[:1], default=self.config.search.max_chart_span)
        tables = {
            path: write_moses_tables(store, folder / str(number), text, threads, span, self._factored.get(path))
            for number, (path, store) in enumerate(self._stores.items())
        }

        def in_folder(number: int, feature: Feature) -> Feature:
            if feature.path is None:
                return feature
            if self._class_models:
                feature = _with_class_factor(feature, feature.name in self._class_models)
            if feature.name not in self._paths:
                files = tables[feature.model]
                if feature.kind == kinds.REORDERING and files.reordering is None:
                    raise InputError(f"has no reordering scores; remove the {feature.kind} feature", feature.path)
                return replace(feature, path=files.reordering if feature.kind == kinds.REORDERING else files.rules)
            # Moses can't read a path with a space, so it gets short names in its working folder.
            link = folder / f"model{number}{'.gz' if self._paths[feature.name].suffix == '.gz' else ''}"
            link.symlink_to(self._paths[feature.name])
            return replace(feature, path=link)

        features = tuple(in_folder(number, feature) for number, feature in enumerate(self.config.features))
        return _MosesBatch(scratch, replace(self.config, features=features), len(sentences), threading.Lock())

    def unknown_words(self, prepared: _MosesBatch) -> list[list[int]]:
        """Moses isn't asked for them, so every list is empty."""
        return [[] for _ in range(prepared.sentence_count)]

    def search(
        self,
        prepared: _MosesBatch,
        weights: np.ndarray | None = None,
        nbest: int = 1,
        distinct: bool = False,
        threads: int | None = None,
        links: bool = False,
    ) -> NBestLists:
        if prepared.sentence_count == 0:
            return empty_lists(len(self.feature_names), links)
        folder = Path(prepared.folder.name)
        config = prepared.config if weights is None else prepared.config.with_weights(weights)
        flags = ["-f", "moses.ini", "-input-file", "input", "-threads", str(thread_count(threads)), "-v", "0"]
        flags += ["-input-factors", "0", "1"] if self._class_models else []
        flags += ["-n-best-list", "nbest", str(nbest), *["distinct"] * distinct]
        with prepared.lock:
            write_config(config, folder / "moses.ini", relative=True)
            lists = self._run(flags + ["-print-alignment-info-in-n-best"] * links, folder)
        if len(lists) != prepared.sentence_count:
            raise SmtflowError(f"{self._program} translated {len(lists)} of {prepared.sentence_count} sentences")
        return _without_marker_links(lists) if self.config.grammar == "hiero" else lists

    def _run(self, flags: list[str], folder: Path) -> NBestLists:
        (folder / "nbest").unlink(missing_ok=True)
        command = [str(self._program), *flags]
        result = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if result.returncode != 0:
            message = " ".join(result.stderr.decode(errors="replace").strip().splitlines()[-2:])[-400:]
            raise SmtflowError(f"{self._program} failed with status {result.returncode}: {message}")
        try:
            return read_nbest(folder / "nbest", self.feature_names)
        except InputError as error:
            raise SmtflowError(f"{self._program} wrote no usable n-best list ({error}); is it Moses?") from None


def _without_marker_links(lists: NBestLists) -> NBestLists:
    """Moses's chart decoder counts `<s>` and `</s>` as words when it writes links."""
    if lists.links is None:
        return lists
    offsets, source, target = lists.links
    hypothesis = row_numbers(offsets)
    kept = (target > 0) & (target <= lists.translations.lengths[hypothesis])
    return replace(lists, links=sorted_links(len(lists.scores), hypothesis[kept], source[kept] - 1, target[kept] - 1))


def _words_with_classes(words: Vocabulary, model: NgramModel) -> Vocabulary:
    classes = model.vocabulary.words
    pairs = zip(words.words, model.ids_of(words).tolist(), strict=True)
    return Vocabulary(f"{word}|{classes[number]}" for word, number in pairs)


def _store_with_classes(store: RuleStore, model: NgramModel) -> RuleStore:
    """Source words get classes too: the input has them for its unknown words, and the chart matches all factors."""
    source, target = (_words_with_classes(words, model) for words in (store.source_words, store.target_words))
    return replace(store, source_words=source, target_words=target)


def _write_factored_glue(glue: Path, path: Path) -> Path:
    """Copy a glue grammar, giving the target side's `<s>` and `</s>` themselves as classes. The input's have none."""
    rules = (line.partition("|||") for line in read_lines(glue, VERBATIM))
    lines = (source + bar + re.sub("</?s>", r"\g<0>|\g<0>", rest) for source, bar, rest in rules)
    write_text(path, "".join(f"{line}\n" for line in lines))
    return path


def _with_class_factor(feature: Feature, is_class_model: bool) -> Feature:
    """Tables have both factors, and the model of classes reads the second."""
    if feature.kind == kinds.RULE_TABLE:
        source_factors = "0,1" if is_stored(feature.model) else "0"
        return replace(feature, arguments={**feature.arguments, "input-factor": source_factors, "output-factor": "0,1"})
    return replace(feature, arguments={**feature.arguments, "factor": "1"}) if is_class_model else feature
