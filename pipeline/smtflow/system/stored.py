"""A finished system: a folder with the decoder's configuration and the text model of each language."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.records import Format, read_record, write_record
from smtflow.core.shards import Shard
from smtflow.decode import export
from smtflow.decode.config import DecoderConfig
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini_reading import read_config
from smtflow.decode.moses.ini_writing import write_config
from smtflow.system import names
from smtflow.system.sources import Sources, TextFile, in_blocks, read_sources
from smtflow.text.formats.plain import Reading, count_lines, read_blocks
from smtflow.text.preparation import Preparation
from smtflow.text.streams import write_blocks
from smtflow.text.trees.files import read_parses

FORMAT = Format("system", 1)


TextModels = tuple[Preparation, Preparation]


def write_system(folder: Path, config: DecoderConfig, text_models: TextModels) -> None:
    """The models stay where they are, and are named by relative paths so that a run folder can be moved."""
    write_config(config, folder / names.DECODER, relative=True)
    _finish_system(folder, text_models)


def _finish_system(folder: Path, text_models: TextModels) -> None:
    text_models[0].save(folder / names.SOURCE_MODEL)
    text_models[1].save(folder / names.TARGET_MODEL)
    write_record(folder / names.MANIFEST, FORMAT, {})


def read_system(folder: Path) -> tuple[DecoderConfig, TextModels]:
    if not (folder / names.MANIFEST).is_file():
        siblings = [path.parent.name for path in folder.parent.glob(f"*/{names.MANIFEST}")]
        remedy = suggest(folder.name, siblings) if siblings else "name DIR/systems/NAME of a run that has a dev set"
        raise InputError(f"not a finished system; {remedy}", folder)
    read_record(folder / names.MANIFEST, FORMAT)
    text_models = Preparation.load(folder / names.SOURCE_MODEL), Preparation.load(folder / names.TARGET_MODEL)
    return read_config(folder / names.DECODER), text_models


def decoder_input(config: DecoderConfig, preparation: Preparation, sources: Sources) -> list[str]:
    if config.grammar == "tree":
        return sources.prepared_trees(preparation)
    return list(map(preparation.respeller.respell, sources.prepared_text(preparation), sources.tokenized))


class System:
    def __init__(self, folder: Path, threads: int | None = None, moses: str | None = None) -> None:
        config, (self.source, self.target) = read_system(folder)
        self.decoder, self.threads = load_decoder(config, threads, moses), threads

    def reading(self, encoding: str | None) -> Reading:
        return Reading(encoding, self.source.settings.normalize)

    def translate(self, blocks: Iterable[Sources], path: StrPath, first_line: int = 1) -> Iterator[list[str]]:
        """Each block as raw text in the target language. `path` and `first_line` are for messages."""
        for sources in blocks:
            lines = decoder_input(self.decoder.config, self.source, sources)
            batches = self.decoder.batches(lines, self.threads, path, first_line)
            outputs = (text for batch in batches for text in self.decoder.search(batch, threads=self.threads).texts())
            yield [self.target.restore(*pair) for pair in zip(outputs, sources.tokenized, strict=True)]
            first_line += len(lines)

    def translate_file(
        self, path: Path, output: StrPath | None, encoding: str | None, trees: Path | None, shard: Shard | None
    ) -> None:
        reading = self.reading(encoding)
        if trees is None and shard is None:
            return write_blocks(output, self.translate(self._sources_in(path, reading), path))
        lines = shard.of(count_lines(path, reading)) if shard else range(sys.maxsize)
        parses = TextFile(str(trees)) if trees else None
        blocks = read_sources(self.source, TextFile(str(path)), parses, reading, lines.start, lines.stop)
        return write_blocks(output, self.translate(blocks, path, lines.start + 1))

    def _sources_in(self, path: StrPath, reading: Reading) -> Iterator[Sources]:
        if self.decoder.config.grammar != "tree":
            blocks = (lines for block in read_blocks(path, reading) for lines in in_blocks(block.lines()))
            return (Sources(self.source.tokenize(lines)) for lines in blocks)
        trees = (parse.tree for parse in read_parses(path, reading))
        # Whoever writes to a pipe may be waiting for each answer.
        is_file = Path("/dev/stdin" if str(path) == "-" else path).is_file()
        return map(Sources.from_trees, in_blocks(trees) if is_file else in_blocks(trees, size=1))


def export_system(folder: Path, destination: Path) -> None:
    """Copy a system with all its models."""
    _, text_models = read_system(folder)
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise InputError("already exists; name a new folder", destination)
    with scratch_folder(beside=destination) as scratch:
        packed = scratch / "system"
        export.export_system(folder / names.DECODER, packed / names.DECODER)
        _finish_system(packed, text_models)
        packed.replace(destination)
