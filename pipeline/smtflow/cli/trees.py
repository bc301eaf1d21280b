"""The commands `trees` and `extract-trees`: from a parser's output to a tree-to-string system."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.extract import RULES_FOLDER, LexicalWeights, MaxLength
from smtflow.cli.options import (
    Assignments,
    Encoding,
    MemoryMb,
    Normalize,
    Output,
    Statistics,
    Threads,
    given,
    parse_assignments,
)
from smtflow.core.errors import InputError
from smtflow.core.files import open_output, write_text
from smtflow.core.resources import DEFAULT_MEMORY_MB

app = typer.Typer()

Parses = Annotated[Path, typer.Argument(metavar="TREES", help="Parses in Penn brackets or CoNLL-U.")]


@app.command()
def trees(
    parses: Parses,
    sentences: Annotated[
        Path | None, typer.Option(help="The text that was parsed, to check the trees against and to fill in failures.")
    ] = None,
    leaves: Annotated[bool, typer.Option("--leaves", help="Print each tree's words, to be aligned.")] = False,
    output: Output = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Print a parser's trees one on each line, as `decode` takes them."""
    from smtflow.text.formats.plain import Reading
    from smtflow.text.trees.tree import bracketed, words_of
    from smtflow.text.trees.treebank import checked_trees, read_parses

    reading = Reading(encoding, normalize)
    unchecked = (parse.tree for parse in read_parses(parses, reading))
    with open_output(output) as file:
        for tree in checked_trees(parses, sentences, reading) if sentences else unchecked:
            file.write(f"{' '.join(words_of(tree)) if leaves else bracketed(tree)}\n".encode())


@app.command()
def extract_trees(
    parses: Parses,
    target: Annotated[Path, typer.Argument(metavar="TRG", help="Their tokenized translations.")],
    links: Annotated[Path, typer.Argument(metavar="LINKS", help="Links from the trees' leaves to the translations.")],
    output: Annotated[
        Path, RULES_FOLDER, typer.Option("-o", "--output", help="The folder for the models and decoder.ini.")
    ],
    rules: Annotated[str | None, typer.Option(help="minimal, vertical or composed (the default).")] = None,
    binarize: Annotated[str | None, typer.Option(help="none, left or right (the default).")] = None,
    max_height: Annotated[int | None, typer.Option(help="The most levels in a composed rule; by default 7.")] = None,
    markov_order: Annotated[int | None, typer.Option(help="Also train a rule Markov model, of order 2 or 3.")] = None,
    prune: Annotated[
        str | None, typer.Option(help="That model's pruning: none (the default), rm-a, rm-b, rm-c.")
    ] = None,
    lm: Annotated[list[Path] | None, typer.Option(help="A language model, for decoder.ini to name.")] = None,
    max_length: MaxLength = None,
    lexical_weights: LexicalWeights = None,
    statistics: Statistics = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    threads: Threads = None,
) -> None:
    """Extract and score tree-to-string rules, and train their rule Markov model."""
    from smtflow.core.settings import parse_settings
    from smtflow.grammar.settings import RuleMarkovSettings, TreeGrammarSettings

    options = parse_assignments(assignments) | given(tree_rules=rules, binarize=binarize, max_height=max_height)
    markov_options = options.pop("markov", None)
    if markov_order is not None or prune is not None:
        if markov_order is None and markov_options is None:
            raise InputError("--prune is for a rule Markov model; add --markov-order 3")
        assigned = markov_options if isinstance(markov_options, dict) else {}
        markov_options = assigned | given(order=markov_order, prune=prune)
    settings = parse_settings(TreeGrammarSettings, options)
    markov = None if markov_options is None else parse_settings(RuleMarkovSettings, markov_options)

    from smtflow.system.extraction import AlignedFiles, OutputFolder, extract_tree_rules
    from smtflow.text.formats.plain import Reading

    size = extract_tree_rules(
        AlignedFiles(parses, target, [links], Reading(encoding, normalize), max_length),
        settings,
        OutputFolder(output, lm or []),
        markov=markov,
        lexical_weights=lexical_weights,
        threads=threads,
        memory_mb=memory_mb,
    )
    if statistics:
        write_text(statistics, json.dumps(size._asdict() if markov else {"rules": size.rules}) + "\n")
