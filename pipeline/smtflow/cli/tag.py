"""`smtflow tag`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, Normalize, Output, Threads, given, parse_assignments
from smtflow.cli.outputs import Writes
from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.progress import log

app = typer.Typer()


@app.command()
def tag(
    text: Annotated[Path, typer.Argument(help="Tokenized lines, or CoNLL-U, whose tags are used only for scoring.")],
    dictionary: Annotated[list[Path], typer.Option(help="CoNLL-U that shows each word's possible tags; repeatable.")],
    l0: Annotated[bool, typer.Option("--l0", help="Train with the ℓ0 prior instead of plain EM.")] = False,
    alpha: Annotated[float | None, typer.Option(help="The prior's strength, by default 80; implies --l0.")] = None,
    beta: Annotated[float | None, typer.Option(help="The prior's width, by default 0.05; implies --l0.")] = None,
    xpos: Annotated[bool, typer.Option("--xpos", help="Use the treebank's own tags instead of UPOS.")] = False,
    iterations: Annotated[int, typer.Option(help="Iterations from each start.")] = 100,
    restarts: Annotated[int, typer.Option(help="Random starts besides the uniform one; the best is kept.")] = 0,
    seed: Annotated[int, typer.Option(help="Seeds the random starts.")] = 1,
    gold: Annotated[Path | None, typer.Option(help="CoNLL-U with the right tags of TEXT, for accuracy.")] = None,
    conllu: Annotated[bool, typer.Option("--conllu", help="Write CoNLL-U instead of lines of tags.")] = False,
    statistics: Annotated[
        Path | None,
        Writes(),
        typer.Option(help="Write JSON with each sentence's numbers of right and of gold tags here."),
    ] = None,
    assignments: Assignments = None,
    output: Output = None,
    threads: Threads = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Tag parts of speech without supervision, given a dictionary."""
    from smtflow.core.settings import parse_settings
    from smtflow.tagging.settings import THESIS_PRIOR, TagColumn, TagSettings
    from smtflow.tagging.tagger import format_conllu, read_dictionary, read_document, tag_sentences, with_gold
    from smtflow.text.formats.plain import Reading

    values = given(iterations=iterations, restarts=restarts, seed=seed) | parse_assignments(assignments)
    prior = given(alpha=alpha, beta=beta)
    if (l0 or prior or "l0" in values) and isinstance(values.setdefault("l0", {}), dict):
        values["l0"] = THESIS_PRIOR.model_dump() | prior | values["l0"]
    settings = parse_settings(TagSettings, values)
    column: TagColumn = "xpos" if xpos else "upos"
    reading = Reading(encoding, normalize)
    document = read_document(text, column, reading)
    if gold is not None:
        document = with_gold(document, gold, column, reading)
    if statistics is not None and not document.has_gold_tags:
        message = f"has no {column} tags to score against; give CoNLL-U with that column filled"
        raise InputError(message, gold or text)
    known = read_dictionary(dictionary, column, reading)
    tagging = tag_sentences(document.sentences, known, settings, threads)
    lines = format_conllu(document, tagging.tags, column) if conllu else map(" ".join, tagging.tags)
    write_text(output, "".join(f"{line}\n" for line in lines))
    if statistics is not None:
        counts = tagging.right_and_known(document.gold).tolist()
        write_text(statistics, json.dumps({"right_and_known": counts, "tag_bigrams": tagging.bigram_types()}) + "\n")

    words = [word for sentence in document.sentences for word in sentence]
    log.info("words: %d (%d outside the dictionary)", len(words), sum(word not in known for word in words))
    log.info("objective: %.1f", tagging.objective)
    log.info("tag bigrams: %d", tagging.bigram_types())
    if (accuracy := tagging.accuracy(document.gold)) is not None:
        log.info("accuracy: %.2f", accuracy)
