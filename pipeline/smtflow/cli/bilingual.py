"""The commands that train models other than rule tables from aligned text."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, MemoryMb, Normalize, Threads, parse_assignments
from smtflow.cli.workflow import Source, Target
from smtflow.core.resources import DEFAULT_MEMORY_MB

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


@app.command()
def osm(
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
    """Estimate an operation sequence model. `convert-lm` turns it into the ARPA file that Moses reads."""
    from smtflow.bilingual.operations import estimate_osm
    from smtflow.bilingual.settings import OsmSettings
    from smtflow.core.settings import parse_settings

    settings = parse_settings(OsmSettings, parse_assignments(assignments))
    estimate_osm(lambda: _read(source, target, links, encoding, normalize), output, settings, threads, memory_mb)


@app.command()
def word_order(
    source: Source,
    target: Target,
    links: LinksFile,
    output: Model,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Train a model of the order in which a sentence's words are translated."""
    from smtflow.bilingual.settings import WordOrderSettings
    from smtflow.bilingual.word_order import train_word_order
    from smtflow.core.settings import parse_settings

    settings = parse_settings(WordOrderSettings, parse_assignments(assignments))
    bitext, read_links = _read(source, target, links, encoding, normalize)
    train_word_order(bitext.source, read_links, settings).save(output)


@app.command()
def joint_model(
    source: Source,
    target: Target,
    links: LinksFile,
    output: Model,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Train a neural joint model. Run it again to resume."""
    from smtflow.bilingual.joint_model import train_joint_model
    from smtflow.bilingual.settings import JointModelSettings
    from smtflow.core.settings import parse_settings
    from smtflow.neural.training import checkpoint_beside

    settings = parse_settings(JointModelSettings, parse_assignments(assignments))
    aligned = _read(source, target, links, encoding, normalize)
    train_joint_model(*aligned, settings, threads, checkpoint_beside(output)).save(output)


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
