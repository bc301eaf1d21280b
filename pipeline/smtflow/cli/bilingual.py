"""The commands that train models other than rule tables from aligned text."""

from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, MemoryMb, Normalize, Threads, parse_assignments
from smtflow.cli.workflow import Source, Target
from smtflow.core.resources import DEFAULT_MEMORY_MB
from smtflow.decode.features import TRAINED_MODELS

if TYPE_CHECKING:
    from smtflow.align.links import Links
    from smtflow.text.corpus import Bitext

app = typer.Typer()

LinksFile = Annotated[Path, typer.Argument(metavar="LINKS", help="Their links.")]
Model = Annotated[Path, typer.Option("-o", "--output", help="The model to write.")]


def _read(source: Path, target: Path, links: Path, encoding: str | None, normalize: bool) -> tuple["Bitext", "Links"]:
    from smtflow.system.extraction import AlignedFiles
    from smtflow.text.formats.plain import Reading

    return AlignedFiles(source, target, [links], Reading(encoding, normalize)).read_linked()


def _add_training_command(name: str, trainer: str, settings_class: str, role: str) -> None:
    @app.command(name.replace("_", "-"), help=f"Train {role} on aligned text.")
    def train(
        source: Source,
        target: Target,
        links: LinksFile,
        output: Model,
        assignments: Assignments = None,
        encoding: Encoding = None,
        normalize: Normalize = True,
        memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
        threads: Threads = None,
    ) -> None:
        from smtflow.core.settings import parse_settings

        settings = parse_settings(resolve_name(settings_class), parse_assignments(assignments))
        read = partial(_read, source, target, links, encoding, normalize)
        resolve_name(trainer)(read, output, settings, threads, memory_mb)


for _name, _model in TRAINED_MODELS.items():
    if _model.trainer and _model.settings:
        _add_training_command(_name, _model.trainer, _model.settings, _model.role)


@app.command()
def morphology(
    source: Source,
    target: Target,
    links: LinksFile,
    output: Model,
    source_model: Annotated[
        Path | None, typer.Option(help="The text model of the source language, which knows how its words are cased.")
    ] = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Learn how to take OOV words apart into known words and names."""
    from smtflow.bilingual.morphology import learn_morphology
    from smtflow.text.text_model import TextModel

    usual_forms = TextModel.load(source_model).casing.usual_forms if source_model else {}
    learn_morphology(*_read(source, target, links, encoding, normalize), usual_forms).save(output)
