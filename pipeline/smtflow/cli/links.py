"""The commands `lexicon` and `view-links`, which work from a bitext and the links of any aligner."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smtflow.cli.corpus import Columns, Languages, corpus_reading
from smtflow.cli.options import Encoding, Normalize, Output
from smtflow.core.errors import InputError

if TYPE_CHECKING:
    from smtflow.align.links import Links
    from smtflow.text.corpus import Bitext
    from smtflow.text.formats.plain import Reading

app = typer.Typer()

AlignedText = Annotated[
    list[Path],
    typer.Argument(
        metavar="SRC TRG LINKS", help="Tokenized source and target text, or both in one file; then the links."
    ),
]
Unescape = Annotated[bool, typer.Option("--unescape", help="Undo Moses's escapes, such as &apos;.")]


@app.command()
def lexicon(
    files: AlignedText,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Write here; as CSV if the name ends in .csv.")
    ] = None,
    min_count: Annotated[int, typer.Option(min=1, help="Leave out word pairs with fewer links than this.")] = 1,
    unescape: Unescape = False,
    marian: Annotated[
        bool, typer.Option("--marian", help="Write 'target source p(target|source)' lines, for Marian's shortlist.")
    ] = False,
    languages: Languages = None,
    columns: Columns = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Count a bilingual lexicon from links: each word pair, its count and both translation probabilities."""
    if marian and unescape:
        raise InputError("Marian needs the tokens as they are in its training text; leave out --unescape")

    from smtflow.align.applications.lexicon import count_links, write_marian_lexicon, write_table

    bitext, links = _read_aligned(files, corpus_reading(encoding, normalize, languages, columns))
    counted = count_links(bitext, links, min_count)
    if marian:
        write_marian_lexicon(output, bitext, counted)
    else:
        write_table(output, bitext, counted, unescape)


@app.command()
def view_links(
    files: AlignedText,
    output: Output = None,
    unescape: Unescape = False,
    languages: Languages = None,
    columns: Columns = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Write a web page that draws the links between the words of each sentence pair."""
    from smtflow.align.applications.viewer import AlignmentPage

    page = AlignmentPage(f"The links of {files[-1].name}", is_escaped=unescape)
    page.add(*_read_aligned(files, corpus_reading(encoding, normalize, languages, columns)))
    page.write(output)


def _read_aligned(files: list[Path], reading: "Reading") -> tuple["Bitext", "Links"]:
    """A line that `align` could not split in two is an empty pair here too, so that its links still fit."""
    if len(files) not in (2, 3):
        raise InputError("give the source text, the target text and the links; or one file for both sides, and links")

    from smtflow.align.links import read_links
    from smtflow.text.corpus import read_bitext

    bitext = read_bitext(files[0], files[1] if len(files) == 3 else None, reading, lenient=True)
    return bitext, read_links(files[-1], bitext)
