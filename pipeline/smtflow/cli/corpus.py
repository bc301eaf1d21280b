"""`corpus`, `clean` and `check-corpora`, and the options with which other commands pick the two sides of a file."""

import csv
import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from smtflow.cli.options import Encoding, Output, Plugins, Threads
from smtflow.cli.outputs import Writes, guarding
from smtflow.core.errors import InputError
from smtflow.core.progress import log

if TYPE_CHECKING:
    from smtflow.text.formats.pairs import CorpusFiles
    from smtflow.text.formats.plain import Reading

app = typer.Typer()

Languages = Annotated[
    str | None, typer.Option("--languages", metavar="SRC,TRG", help="The source and target language, such as de,en.")
]
Columns = Annotated[
    str | None,
    typer.Option("--columns", metavar="A,B", help="A table's source and target column, by heading, letter or number."),
]

_SET_SIZE = re.compile(r"(\w[\w.+-]{0,79})=([0-9]{1,9})")
_JSON_FORMS = '{"source": PATH, "target": PATH} or {"file": PATH, "columns": [A, B]}, with "tokenized": true if it is'


def parse_two(option: str, text: str | None) -> tuple[str, str] | None:
    """The two values of `--languages` or `--columns`. One that holds a comma is written in double quotes."""
    if text is None:
        return None
    values = [value.strip() for value in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]
    if len(values) != 2 or not all(values):
        raise InputError(f"{option} cannot be '{text}'; give the source's and the target's, with a comma between them")
    return values[0], values[1]


def corpus_reading(encoding: str | None, normalize: bool, languages: str | None, columns: str | None) -> "Reading":
    """How to read a corpus, from a command's options."""
    from smtflow.text.formats.plain import Reading

    return Reading(encoding, normalize, parse_two("--languages", languages), parse_two("--columns", columns))


class _CorpusCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Turn each `--pair SRC TRG` into an INPUT, since Typer can't repeat an option that has two values."""
        while "--pair" in args[:-2]:
            index = args.index("--pair")
            files = json.dumps({"source": args[index + 1], "target": args[index + 2]})
            args = [*args[:index], files, *args[index + 3 :]]
        return super().parse_args(ctx, args)


@app.command(cls=_CorpusCommand)
def corpus(
    source_output: Annotated[Path, Writes(), typer.Option(metavar="FILE", help="Write the source sentences here.")],
    target_output: Annotated[Path, Writes(), typer.Option(metavar="FILE", help="Write the target sentences here.")],
    inputs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INPUT]...", help=f"A file that holds both sides, or as JSON {_JSON_FORMS}."),
    ] = None,
    pair: Annotated[
        tuple[Path, Path] | None,
        typer.Option(metavar="SRC TRG", help="A corpus in two files; may be repeated."),
    ] = None,
    languages: Languages = None,
    columns: Columns = None,
    encoding: Encoding = None,
    tokenized_lines: Annotated[
        Path | None,
        Writes(),
        typer.Option(metavar="FILE", help="Write the ranges of lines from tokenized corpora here."),
    ] = None,
    sizes: Annotated[
        Path | None, Writes(), typer.Option(metavar="FILE", help="Write each corpus's number of lines here.")
    ] = None,
    hold_out: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=COUNT", help="Move COUNT pairs to NAME.source and NAME.target, beside the output."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Another seed holds out other pairs.")] = 0,
    exclude: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Leave out the pairs that have a sentence of this file.")
    ] = None,
    keep_first: Annotated[int, typer.Option(metavar="N", min=0, help="Never hold or leave out the first N pairs.")] = 0,
) -> None:
    """Join corpora of any format into two plain files, and hold out dev and test sets."""
    from smtflow.core.files import write_text
    from smtflow.text.formats.joining import HoldOutRequest, join_corpora
    from smtflow.text.formats.pairs import CorpusFiles

    corpora = ([CorpusFiles(*pair)] if pair else []) + [_parse_input(text) for text in inputs or []]
    if not corpora:
        raise InputError("no corpus is given; name a file that holds both sides, or two files with --pair")
    split = HoldOutRequest(_parse_hold_out(hold_out or []), exclude or [], keep_first, seed)
    held_out = [source_output.parent / f"{name}.{side}" for name in split.hold_out for side in ("source", "target")]
    reading = corpus_reading(encoding, False, languages, columns)
    with guarding(held_out, [path for files in corpora for path in (files.source, files.target)]):
        if replaced := [str(path) for path in held_out if path.exists()]:
            log.warning("--hold-out replaces %s", " and ".join(replaced))
        ranges = join_corpora(corpora, source_output, target_output, reading, split, sizes)
    if tokenized_lines:
        write_text(tokenized_lines, "".join(f"{first}-{last}\n" for first, last in ranges))


@app.command()
def corpus_part(
    text: Annotated[Path, typer.Argument(help="A side of joined corpora, or a file with a line for each pair.")],
    number: Annotated[int, typer.Option("--corpus", min=1, help="The corpus's number, from 1.")],
    sizes: Annotated[Path | None, typer.Option(metavar="FILE", help="What `corpus --sizes` wrote.")] = None,
    part: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Or one side of each corpus.")] = None,
    output: Output = None,
) -> None:
    """Take one corpus's lines out of joined text or links."""
    from smtflow.text.formats.plain import VERBATIM, count_lines, read_lines
    from smtflow.text.streams import write_lines

    counts = list(read_lines(sizes)) if sizes else [str(count_lines(path, VERBATIM)) for path in part or []]
    if number > len(counts) or not all(map(str.isdecimal, counts)):
        raise InputError(f"the sizes of {number} corpora are needed; give --sizes, or a --part for each", sizes)
    ends = [0, *itertools.accumulate(map(int, counts))]
    write_lines(output, itertools.islice(read_lines(text, VERBATIM), ends[number - 1], ends[number]))


@app.command()
def check_corpora(
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...", help="Corpora and sets, as JSON for `corpus`.")],
    languages: Languages = None,
    raw: Annotated[bool, typer.Option("--raw/--tokenized", help="Whether the text is to be tokenized.")] = True,
    output: Output = None,
) -> None:
    """Warn of swapped sides, lines that are out of step, and text that is escaped or tokenized."""
    from smtflow.align.corpus_checks import check_files
    from smtflow.text.streams import write_lines

    warnings = list(check_files(list(map(_parse_input, inputs)), corpus_reading(None, True, languages, None), raw))
    for warning in warnings:
        log.warning("%s", warning)
    if output:
        write_lines(output, warnings)


@app.command()
def clean(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="The source text, or a file with both sides.")],
    source_output: Annotated[Path, Writes(), typer.Option(metavar="FILE", help="Write the kept sources here.")],
    target_output: Annotated[Path, Writes(), typer.Option(metavar="FILE", help="Write the kept targets here.")],
    target: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="Its translation, line by line.")] = None,
    rejected: Annotated[
        Path | None,
        Writes(),
        typer.Option(metavar="FILE", help="Write each dropped pair's line, reason, source and target here, with tabs."),
    ] = None,
    languages: Languages = None,
    columns: Columns = None,
    filters: Annotated[
        list[str] | None, typer.Option("--filter", metavar="NAME", help="clean (the default) or a plugin; repeatable.")
    ] = None,
    plugin: Plugins = None,
    blank: Annotated[bool, typer.Option("--blank", help="Leave an empty line for each dropped pair.")] = False,
    keep_first: Annotated[int, typer.Option(metavar="N", min=0, help="Never drop the first N pairs.")] = 0,
    encoding: Encoding = None,
    threads: Threads = None,
) -> None:
    """Drop copies, text in a wrong language, and cut-off or misaligned pairs, and say why."""
    from smtflow.align.settings import FILTERS
    from smtflow.text.formats.pairs import read_pairs
    from smtflow.text.streams import write_lines

    judges = [FILTERS.load(name) for name in filters or ["clean"]]
    blocks = list(read_pairs(source, target, corpus_reading(encoding, False, languages, columns)))
    sources = [line for pairs in blocks for line in pairs.source]
    targets = [line for pairs in blocks for line in pairs.target]
    reasons: dict[int, str] = {}
    for judge in judges:
        rows = [row for row in range(len(sources)) if row not in reasons]
        found = judge([sources[row] for row in rows], [targets[row] for row in rows], threads)
        reasons |= {row: reason for row, reason in zip(rows, found, strict=True) if reason and row >= keep_first}
    counts = ", ".join(f"{count:,} {reason}" for reason, count in Counter(reasons.values()).most_common())
    if len(reasons) == len(sources):
        raise InputError(f"no pair is left ({counts or 'it is empty'}); check the files and the filters", source)
    report = log.warning if 2 * len(reasons) > len(sources) else log.info
    report("dropped %s of %s pairs%s", f"{len(reasons):,}", f"{len(sources):,}", counts and f": {counts}")
    for path, lines in ((source_output, sources), (target_output, targets)):
        kept = (None if row in reasons else line for row, line in enumerate(lines))
        write_lines(path, (line or "" for line in kept if blank or line is not None))
    if rejected:
        rows_of_table = ((str(row + 1), reasons[row], sources[row], targets[row]) for row in sorted(reasons))
        write_lines(rejected, ("\t".join(cell.replace("\t", " ") for cell in cells) for cells in rows_of_table))


@contextmanager
def in_utf8(path: Path, encoding: str | None) -> Iterator[Path]:
    """A list of words as it is if it is UTF-8 or a spreadsheet, and else a copy of it that is recoded."""
    from smtflow.core.files import plain_suffix, read_chunks, scratch_folder
    from smtflow.text.formats.plain import decode_chunks

    def text_in(encoding: str | None) -> str:
        return "".join(decode_chunks(read_chunks(path), path, encoding))

    needs_recoding = False
    if encoding and path.is_file() and plain_suffix(path) not in (".xlsx", ".zip"):
        try:
            text_in(None)
        except InputError:
            needs_recoding = True
    if not needs_recoding:
        yield path
        return
    with scratch_folder() as scratch:
        copy = scratch / f"{path.name.partition('.')[0]}{plain_suffix(path)}"
        copy.write_text(text_in(encoding), encoding="utf-8", newline="")
        yield copy


def _parse_input(text: str) -> "CorpusFiles":
    from smtflow.text.formats.pairs import CorpusFiles

    if not re.match(r'\s*\{\s*"', text):
        return CorpusFiles(text)
    try:
        fields = {name: value for name, value in json.loads(text).items() if value is not None}
    except (ValueError, RecursionError):
        fields = {}
    tokenized, encoding = fields.pop("tokenized", False), fields.pop("encoding", None)
    if isinstance(tokenized, bool) and isinstance(encoding, str | None):
        match fields:
            case {"source": str(source), "target": str(target), **rest} if not rest:
                return CorpusFiles(source, target, None, tokenized, encoding)
            case {"file": str(file), **rest} if not rest:
                return CorpusFiles(file, None, None, tokenized, encoding)
            case {"file": str(file), "columns": [str() | int() as first, str() | int() as second], **rest} if not rest:
                return CorpusFiles(file, None, (str(first), str(second)), tokenized, encoding)
    raise InputError(f"{text} does not describe a corpus; write {_JSON_FORMS}")


def _parse_hold_out(requests: list[str]) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for request in requests:
        parts = _SET_SIZE.fullmatch(request)
        if not parts or int(parts[2]) == 0 or parts[1] in sizes:
            raise InputError(f"--hold-out cannot be '{request}'; give each set its own name and a size, as in dev=1000")
        sizes[parts[1]] = int(parts[2])
    return sizes
