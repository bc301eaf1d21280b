"""A system made without the workflow: from aligned files to a folder with rules and an untuned `decoder.ini`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from smtflow.align.links import read_links
from smtflow.core.errors import InputError
from smtflow.core.files import open_raw
from smtflow.core.progress import log
from smtflow.core.storage import is_stored
from smtflow.decode.config import new_config
from smtflow.decode.moses.ini_writing import write_config
from smtflow.decode.settings import Grammar, SearchSettings
from smtflow.grammar.build import build_grammar
from smtflow.grammar.lexical import count_lexicon
from smtflow.grammar.moses.writing import require_writable, write_glue_grammar, write_lexicons, write_moses_tables
from smtflow.grammar.settings import GrammarSettings
from smtflow.grammar.store import load_rules
from smtflow.grammar.tree.build import build_tree_grammar, read_aligned_trees
from smtflow.grammar.tree.settings import RuleMarkovSettings, TreeGrammarSettings
from smtflow.grammar.tree.store import SCORE_COUNT
from smtflow.system import names
from smtflow.text.corpus import Corpus, read_bitext
from smtflow.text.formats.plain import Reading, read_lines

_RULES, _RULE_MARKOV = "rules.store", "rule-markov.store"
_MOSES_SEARCH = SearchSettings(algorithm="stack", pop_limit=1000)


class Destination(NamedTuple):
    folder: Path
    language_models: Sequence[Path]
    """For the `.ini` files to name. Without any, those are not written."""

    def check(self, for_moses: bool = False) -> None:
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError("this is a file; name a folder to write to", self.folder)
        for model in self.language_models:
            open_raw(model).close()
            if for_moses and is_stored(model):
                raise InputError("Moses cannot read a stored model; make an ARPA file with smtflow convert-lm", model)

    def write_ini(self, name: str, grammar: Grammar, rules: Path, **options: Any) -> None:
        """`options` are those of `new_config`."""
        if self.language_models:
            write_config(new_config(grammar, rules, self.language_models, **options), self.folder / name)
        else:
            log.info("%s is not written, since a decoder needs a language model (--lm)", name)


def extract_system(
    source: Path,
    target: Path | None,
    links: Sequence[Path],
    settings: GrammarSettings,
    destination: Destination,
    *,
    moses: bool,
    only_for: Sequence[Path],
    reading: Reading,
    threads: int | None,
    memory_mb: int,
) -> None:
    """Phrase or Hiero rules. `moses` adds its text tables, filtered for the texts `only_for` if there are any."""
    destination.check(for_moses=moses)
    bitext = read_bitext(source, target, reading)
    link_sets = [read_links(path, bitext) for path in links]
    wanted = Corpus.from_lines(line for path in only_for for line in read_lines(path, reading)) if only_for else None
    if moses:
        require_writable(bitext.source, source)
        require_writable(bitext.target, target or source)

    stored = destination.folder / _RULES
    build_grammar(bitext, link_sets, settings, stored, threads, memory_mb)
    glue = destination.folder / names.GLUE if settings.grammar == "hiero" else None
    if glue:
        write_glue_grammar(glue)
    shared = {"score_count": settings.score_count, "glue": glue}
    reordering = stored if settings.oriented else None
    destination.write_ini(names.DECODER, settings.grammar, stored, reordering=reordering, **shared)
    if moses:
        write_lexicons(count_lexicon(bitext, link_sets), bitext, destination.folder)
        rules, reordering, _ = write_moses_tables(load_rules(stored), destination.folder, wanted, threads)
        destination.write_ini(
            "moses.ini", settings.grammar, rules, search=_MOSES_SEARCH, reordering=reordering, **shared
        )


def extract_tree_system(
    trees: Path,
    target: Path,
    links: Path,
    settings: TreeGrammarSettings,
    destination: Destination,
    *,
    markov: RuleMarkovSettings | None,
    reading: Reading,
    threads: int | None,
    memory_mb: int,
) -> None:
    destination.check()
    aligned = read_aligned_trees(trees, target, links, settings, reading)
    stored, model = destination.folder / _RULES, destination.folder / _RULE_MARKOV
    build_tree_grammar(*aligned, settings, stored, (markov, model) if markov else None, threads, memory_mb)
    destination.write_ini(names.DECODER, "tree", stored, score_count=SCORE_COUNT, rule_markov=model if markov else None)
