"""The command `extract`: from aligned text to a system that `decode`, or Moses, can run."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, MemoryMb, Normalize, Threads, parse_assignments
from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.errors import InputError
from smtflow.core.progress import log

app = typer.Typer()

_FILES = "Tokenized source and target text, or both in one file ('src ||| trg', TSV or TMX); then their links."


@app.command()
def extract(
    files: Annotated[list[Path], typer.Argument(metavar="SRC TRG LINKS", help=_FILES)],
    output: Annotated[Path, typer.Option("-o", "--output", help="The folder for rules.store and decoder.ini.")],
    grammar: Annotated[str | None, typer.Option(help="phrase (the default) or hiero.")] = None,
    smoothing: Annotated[str | None, typer.Option(help="none, good-turing (the default) or kneser-ney.")] = None,
    lm: Annotated[list[Path] | None, typer.Option(help="A language model, for the .ini files to name.")] = None,
    moses: Annotated[bool, typer.Option("--moses", help="Also write Moses's text tables and moses.ini.")] = False,
    only_for: Annotated[
        list[Path] | None, typer.Option(help="Give Moses's tables only the rules that can apply to this text.")
    ] = None,
    join: Annotated[
        list[Path] | None, typer.Option(help="More links for the same text, whose rules are added.")
    ] = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    threads: Threads = None,
) -> None:
    """Extract and score phrase pairs or hierarchical rules, as Moses's train-model.perl does."""
    from smtflow.core.files import open_raw
    from smtflow.core.settings import parse_settings
    from smtflow.core.storage import is_stored
    from smtflow.grammar.settings import GrammarSettings

    named = {name: value for name, value in (("grammar", grammar), ("smoothing", smoothing)) if value}
    settings = parse_settings(GrammarSettings, parse_assignments(assignments) | named)
    if len(files) not in (2, 3):
        raise InputError("give the source text, the target text and the links; or one file for both sides, and links")
    if only_for and not moses:
        raise InputError("--only-for filters Moses's tables; add --moses")
    if output.exists() and not output.is_dir():
        raise InputError("this is a file; name a folder to write to", output)
    for model in lm or []:
        open_raw(model).close()
        if moses and is_stored(model):
            raise InputError("Moses cannot read a stored model; make an ARPA file with smtflow convert-lm", model)

    from smtflow.align.links import read_links
    from smtflow.decode.config import new_config
    from smtflow.decode.ini.writing import write_config
    from smtflow.decode.settings import SearchSettings
    from smtflow.grammar.build import build_grammar
    from smtflow.grammar.lexical import count_lexicon
    from smtflow.grammar.moses.writing import require_writable, write_glue_grammar, write_lexicons, write_moses_tables
    from smtflow.grammar.store import load_rules
    from smtflow.text.corpus import Corpus, read_bitext
    from smtflow.text.reading import Reading, read_lines

    reading = Reading(encoding, normalize)
    bitext = read_bitext(files[0], files[1] if len(files) == 3 else None, reading)
    link_sets = [read_links(path, bitext) for path in (files[-1], *(join or []))]
    wanted = Corpus.from_lines(line for path in only_for for line in read_lines(path, reading)) if only_for else None
    if moses:
        require_writable(bitext.source, files[0])
        require_writable(bitext.target, files[-2])

    stored = output / "rules.store"
    build_grammar(bitext, link_sets, settings, stored, threads, memory_mb)
    glue = output / "glue-grammar" if settings.grammar == "hiero" else None
    if glue:
        write_glue_grammar(glue)
    systems = [("decoder.ini", stored, stored if settings.oriented else None, SearchSettings())]
    if moses:
        write_lexicons(count_lexicon(bitext, link_sets), bitext, output)
        tables = write_moses_tables(load_rules(stored), output, wanted, threads)
        systems.append(
            ("moses.ini", tables.rules, tables.reordering, SearchSettings(algorithm="stack", pop_limit=1000))
        )
    for name, rules, orientations, search in systems:
        if lm:
            config = new_config(
                settings.grammar,
                rules,
                lm,
                search,
                score_count=settings.score_count,
                reordering=orientations,
                glue=glue,
            )
            write_config(config, output / name)
        else:
            log.info("%s is not written, since a decoder needs a language model (--lm)", name)
