"""From aligned text files to a folder of rules: the work of `lexical-weights`, `extract` and `extract-trees`."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, read_links
from smtflow.align.settings import MAX_LENGTH
from smtflow.core.errors import InputError
from smtflow.core.files import open_raw
from smtflow.core.progress import log
from smtflow.core.ragged import drop_rows_in_place, offsets_of
from smtflow.core.resources import Shard
from smtflow.core.storage import is_stored
from smtflow.decode.features import TRAINED_MODELS
from smtflow.decode.moses.ini import write_config
from smtflow.decode.settings import SearchSettings
from smtflow.grammar.build import build_grammar, extract_shard
from smtflow.grammar.lexical import count_lexicon, load_lexicon, save_lexicon
from smtflow.grammar.moses.writing import (
    require_writable,
    write_glue_grammar,
    write_lexicon,
    write_lexicons,
    write_moses_tables,
)
from smtflow.grammar.settings import GrammarSettings, RuleMarkovSettings, TreeGrammarSettings
from smtflow.grammar.store import load_rules
from smtflow.grammar.tree.build import TreeGrammarSize, build_tree_grammar, read_aligned_trees
from smtflow.system import names
from smtflow.system.assembly import ModelFiles, untuned_config
from smtflow.text.corpus import Bitext, Corpus, Sentences, read_bitext
from smtflow.text.formats.plain import Reading, read_lines

_SHARD = "shard.store"
_MOSES_SEARCH = SearchSettings(algorithm="stack", pop_limit=1000)


class AlignedFiles(NamedTuple):
    source: Path
    """Tokenized text, or its parse trees."""
    target: Path | None
    """None if `source` holds both sides."""
    links: Sequence[Path]
    """One or more alignments of that text."""
    reading: Reading
    max_length: int | None = None
    """If given, the sentence pairs that the aligner would not train on under this limit are left out."""

    def read(self, for_moses: bool = False) -> tuple[Bitext, list[Links]]:
        bitext = read_bitext(self.source, self.target, self.reading)
        link_sets = [read_links(path, bitext) for path in self.links]
        if for_moses:
            require_writable(bitext.source, self.source)
            require_writable(bitext.target, self.target or self.source)
        if self.max_length is None:
            return bitext, link_sets
        return _only(_trainable_pairs(bitext, self.max_length), bitext, link_sets)

    def read_linked(self) -> tuple[Bitext, Links]:
        """The pairs that have links in the first alignment."""
        bitext, (links, *_) = self.read()
        has_links = (np.diff(links.offsets) > 0) & bitext.trainable(MAX_LENGTH, max_ratio=MAX_LENGTH)
        if not has_links.any():
            raise InputError(f"no pair of up to {MAX_LENGTH:,} words has links; align the text first", self.links[0])
        bitext, (links,) = _only(has_links, bitext, [links])
        return bitext, links


class OutputFolder(NamedTuple):
    path: Path
    language_models: Sequence[Path] = ()
    """For the `.ini` files to name. Without any, those are not written."""

    def check(self, for_moses: bool = False) -> None:
        """Find mistakes before any work is done."""
        if (self.path / names.MANIFEST).exists():
            raise InputError("holds a finished system, whose rules would be lost; name another folder", self.path)
        for model in self.language_models:
            open_raw(model).close()
            if for_moses and is_stored(model):
                raise InputError("Moses cannot read a stored model; make an ARPA file with smtflow convert-lm", model)

    def write_decoder_ini(self, rule_markov: Path | None = None) -> None:
        if self.language_models:
            models = ModelFiles(
                self.path / names.RULES, self.language_models, {"rule_markov": rule_markov} if rule_markov else {}
            )
            write_config(untuned_config(models, self.path), self.path / names.DECODER)
        else:
            log.info("no .ini file is written, since a decoder needs a language model (--lm)")


def write_lexical_weights(files: AlignedFiles, stored: Path | None, f2e: Path | None, e2f: Path | None) -> None:
    bitext, link_sets = files.read()
    lexicon = count_lexicon(bitext, link_sets)
    if stored is not None:
        save_lexicon(lexicon, bitext, link_sets, stored)
    if f2e is not None:
        write_lexicon(lexicon, bitext, "f2e", f2e)
    if e2f is not None:
        write_lexicon(lexicon, bitext, "e2f", e2f)


def extract_rule_shard(
    files: AlignedFiles, settings: GrammarSettings, folder: Path, shard: Shard, threads: int | None, memory_mb: int
) -> None:
    OutputFolder(folder).check()
    extract_shard(*files.read(), settings, folder / _SHARD, shard.number - 1, shard.total, threads, memory_mb)


def extract_rules(
    files: AlignedFiles,
    settings: GrammarSettings,
    folder: OutputFolder,
    *,
    lexical_weights: Path | None,
    shards: Sequence[Path],
    moses: bool,
    only_for: Sequence[Path],
    threads: int | None,
    memory_mb: int,
) -> int:
    """Write phrase or Hiero rules, and return their number.

    `moses` adds Moses's text tables, filtered for the texts `only_for` if there are any.
    """
    folder.check(for_moses=moses)
    bitext, link_sets = files.read(for_moses=moses)
    lines = (line for path in only_for for line in read_lines(path, files.reading))
    inputs = Corpus.from_lines(lines) if only_for else None
    lexicon = load_lexicon(lexical_weights, bitext, link_sets) if lexical_weights else None

    stored = folder.path / names.RULES
    rule_count = build_grammar(bitext, link_sets, settings, stored, threads, memory_mb, shards, lexicon)
    if settings.grammar == "hiero":
        write_glue_grammar(folder.path / names.GLUE)
    folder.write_decoder_ini()
    if moses:
        write_lexicons(lexicon or count_lexicon(bitext, link_sets), bitext, folder.path)
        tables = write_moses_tables(load_rules(stored), folder.path, inputs, threads)
        if folder.language_models:
            models = ModelFiles(stored, folder.language_models)
            config = untuned_config(models, folder.path, _MOSES_SEARCH, text_tables=tables)
            write_config(config, folder.path / "moses.ini")
    return rule_count


def extract_tree_rules(
    files: AlignedFiles,
    settings: TreeGrammarSettings,
    folder: OutputFolder,
    *,
    markov: RuleMarkovSettings | None,
    lexical_weights: Path | None,
    threads: int | None,
    memory_mb: int,
) -> TreeGrammarSize:
    """Write tree-to-string rules, and with `markov` their rule Markov model."""
    assert files.target is not None
    folder.check()
    treebank, target, links = read_aligned_trees(files.source, files.target, files.links[0], settings, files.reading)
    if files.max_length is not None:
        kept = _trainable_pairs(Bitext(treebank.leaves(), target), files.max_length)
        treebank, target, links = treebank.select(kept), target.select(kept), links.select(kept)
    lexicon = load_lexicon(lexical_weights, Bitext(treebank.leaves(), target), [links]) if lexical_weights else None

    markov_path = folder.path / TRAINED_MODELS["rule_markov"].file
    markov_output = (markov, markov_path) if markov else None
    size = build_tree_grammar(
        treebank, target, links, settings, folder.path / names.RULES, markov_output, threads, memory_mb, lexicon
    )
    folder.write_decoder_ini(markov_path if markov else None)
    return size


def _trainable_pairs(bitext: Bitext, max_length: int) -> np.ndarray:
    is_kept = bitext.trainable(max_length)
    log.info("left out %d of %d pairs as empty, too long or too unequal in length", (~is_kept).sum(), len(is_kept))
    return is_kept


def _only(is_kept: np.ndarray, bitext: Bitext, link_sets: list[Links]) -> tuple[Bitext, list[Links]]:
    """The pairs under a mask. The arguments are spoilt, since a copy would double the memory."""

    def kept(offsets: np.ndarray, *columns: np.ndarray) -> list[np.ndarray]:
        return [
            offsets_of(np.diff(offsets)[is_kept]),
            *(drop_rows_in_place(offsets, each, is_kept) for each in columns),
        ]

    def of_side(side: Corpus) -> Corpus:
        offsets, ids = kept(side.sentences.offsets, side.sentences.ids)
        return Corpus(Sentences(ids, offsets), side.vocabulary)

    return Bitext(*map(of_side, bitext)), [Links(*kept(*links)) for links in link_sets]
