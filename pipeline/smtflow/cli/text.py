"""`tokenize`, `detokenize` and `prepare`, and the commands for subwords."""

from pathlib import Path
from typing import Annotated, get_args

import typer

from smtflow.cli.options import (
    Assignments,
    Encoding,
    Normalize,
    Output,
    ShardText,
    Texts,
    parse_assignments,
    parse_shard,
)
from smtflow.cli.outputs import Writes
from smtflow.core.errors import InputError, suggest

app = typer.Typer()

Text = Annotated[Path, typer.Argument(metavar="[TEXT]", help="One sentence a line; by default, standard input.")]
Language = Annotated[str, typer.Option("-l", "--language", help="A language code, such as en.")]
Escape = Annotated[bool, typer.Option(help="Tokens have Moses's escapes, such as &amp; and &#124;.")]
Characters = Annotated[bool, typer.Option("--characters", help="The same as --segmenter characters.")]
SegmenterName = Annotated[
    str | None,
    typer.Option("--segmenter", help="What splits text without spaces: auto, icu, jieba, characters or none."),
]


@app.command()
def tokenize(
    language: Language,
    text: Text = Path("-"),
    output: Output = None,
    lower: Annotated[bool, typer.Option("--lower", help="Lower-case the tokens.")] = False,
    escape: Escape = True,
    segmenter: SegmenterName = None,
    characters: Characters = False,
    encoding: Encoding = None,
    normalize: Normalize = True,
    protect: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="A regular expression for text that stays one token.")
    ] = None,
) -> None:
    """Split raw text into tokens, as Moses does."""
    from smtflow.text.filters import tokenize_file
    from smtflow.text.formats.plain import Reading

    segmenter = _segmenter(segmenter, characters)
    tokenize_file(text, output, language, Reading(encoding, normalize), lower, escape, segmenter, protect or [])


@app.command()
def detokenize(
    language: Language,
    text: Text = Path("-"),
    output: Output = None,
    escape: Escape = True,
    segmenter: SegmenterName = None,
    characters: Characters = False,
    encoding: Encoding = None,
) -> None:
    """Join tokens into raw text."""
    from smtflow.text.filters import detokenize_file
    from smtflow.text.formats.plain import Reading

    reading = Reading(encoding, normalize=False)
    detokenize_file(text, output, language, reading, escape, _segmenter(segmenter, characters))


def _segmenter(name: str | None, characters: bool) -> str | None:
    if name is None:
        return "characters" if characters else None
    from smtflow.text.settings import Segmenter

    if name not in get_args(Segmenter):
        raise InputError(f"--segmenter cannot be '{name}'; {suggest(name, get_args(Segmenter))}")
    return name


@app.command()
def prepare(
    text: Annotated[Path, typer.Argument(metavar="TEXT", help="Raw text, one sentence a line.")],
    language: Annotated[str | None, typer.Option("-l", "--language", help="A language code, such as en.")] = None,
    output: Output = None,
    save_model: Annotated[
        Path | None, Writes(), typer.Option(help="Write the text model that is learnt from TEXT here.")
    ] = None,
    model: Annotated[Path | None, typer.Option(help="Use this text model instead of learning one.")] = None,
    trees: Annotated[Path | None, typer.Option(help="Parses of TEXT, whose leaves are then the tokens.")] = None,
    trees_output: Annotated[
        Path | None, Writes(), typer.Option(help="Write the parses here, with prepared leaves.")
    ] = None,
    assignments: Assignments = None,
    tokenized_lines: Annotated[
        list[str] | None, typer.Option(metavar="A-B", help="Lines, counted from 1, that are already tokenized.")
    ] = None,
    tokenized_lines_from: Annotated[Path | None, typer.Option(help="A file with one such range a line.")] = None,
    shard: ShardText = None,
    tokens: Annotated[
        list[Path] | None, typer.Option(help="What each --shard wrote, in order, instead of tokenizing again.")
    ] = None,
) -> None:
    """Tokenize, case and escape text for training, and learn how it is written."""
    from smtflow.core.settings import parse_settings
    from smtflow.text import training_text
    from smtflow.text.formats.plain import Reading
    from smtflow.text.settings import TextSettings
    from smtflow.text.text_model import TextModel

    if model and save_model:
        raise InputError("--model uses a text model and --save-model learns one; give only one of them")
    if trees_output and not trees:
        raise InputError("--trees-output needs the parses; give them with --trees")
    settings = parse_settings(TextSettings, parse_assignments(assignments))
    ranges = training_text.parse_line_ranges(tokenized_lines or [], tokenized_lines_from)
    given = TextModel.load(model) if model else None
    reading = Reading(settings.encoding, (given.settings if given else settings).normalize)
    with training_text.rereadable(text) as path:
        raw = training_text.InputText(path, reading, ranges, trees)
        if given is None and language is None:
            raise InputError("the language is missing; give it with -l, or give a text model with --model")
        text_model = given or training_text.choose_tokenizing(str(language), settings, raw)
        if part := parse_shard(shard):
            training_text.write_tokens(text_model, raw, output, part)
            return
        text_model = training_text.prepare_file(
            text_model, raw, output, trees_output, tokens or [], learn=given is None
        )
    if save_model:
        text_model.save(save_model)


@app.command()
def subwords(
    texts: Texts,
    output: Annotated[Path, typer.Option("-o", "--output", help="The SentencePiece model to write.")],
    assignments: Assignments = None,
) -> None:
    """Learn subwords from prepared text."""
    from smtflow.core.files import open_output
    from smtflow.core.settings import parse_settings
    from smtflow.text.subwords import Subwords, SubwordSettings

    learnt = Subwords.learn(texts, parse_settings(SubwordSettings, parse_assignments(assignments)))
    with open_output(output) as file:
        file.write(learnt.model)


@app.command()
def split_words(
    text: Annotated[Path, typer.Argument(metavar="TEXT", help="Prepared text.")],
    pieces: Annotated[Path, typer.Option("--subwords", help="What `smtflow subwords` wrote.")],
    output: Output = None,
    model: Annotated[Path | None, typer.Option(help="The text model that TEXT was prepared with.")] = None,
    save_model: Annotated[Path | None, Writes(), typer.Option(help="Write it here, with the subwords.")] = None,
) -> None:
    """Split prepared text into subwords."""
    from dataclasses import replace

    from smtflow.text.formats.plain import VERBATIM, read_lines
    from smtflow.text.streams import write_lines
    from smtflow.text.subwords import Subwords
    from smtflow.text.text_model import TextModel

    if (model is None) != (save_model is None):
        raise InputError("--model and --save-model go together; give both, or neither")
    learnt = Subwords.read(pieces)
    if model and save_model:
        replace(TextModel.load(model), subwords=learnt).save(save_model)
    write_lines(output, (" ".join(learnt.split(line.split())) for line in read_lines(text, VERBATIM)))
