"""`tokenize` and `detokenize`."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Encoding, Normalize, Output

app = typer.Typer()

Text = Annotated[Path, typer.Argument(metavar="[TEXT]", help="One sentence a line; by default, standard input.")]
Language = Annotated[str, typer.Option("-l", "--language", help="A language code, such as en.")]
Escape = Annotated[bool, typer.Option(help="Tokens have Moses's escapes, such as &amp; and &#124;.")]
Characters = Annotated[
    bool, typer.Option("--characters", help="The tokens of Chinese, Japanese or Thai are characters.")
]


@app.command()
def tokenize(
    language: Language,
    text: Text = Path("-"),
    output: Output = None,
    lower: Annotated[bool, typer.Option("--lower", help="Lower-case the tokens.")] = False,
    escape: Escape = True,
    characters: Characters = False,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Split raw text into tokens, as Moses does."""
    from smtflow.text.formats.plain import Reading
    from smtflow.text.streams import tokenize_file

    tokenize_file(text, output, language, Reading(encoding, normalize), lower, escape, characters)


@app.command()
def detokenize(
    language: Language,
    text: Text = Path("-"),
    output: Output = None,
    escape: Escape = True,
    characters: Characters = False,
    encoding: Encoding = None,
) -> None:
    """Join tokens into raw text."""
    from smtflow.text.formats.plain import Reading
    from smtflow.text.streams import detokenize_file

    detokenize_file(text, output, language, Reading(encoding, normalize=False), escape, characters)
