"""The data files: found or downloaded, identified by their checksums, and counted before any job starts."""

import hashlib
import http.client
import re
import urllib.parse
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError, SmtflowError, suggest
from smtflow.core.files import atomic_path, open_raw
from smtflow.core.progress import log, progress
from smtflow.core.records import Format, read_record, write_record
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.config.settings import DataFile, ParallelText, TaggingTask
from smtflow.text.formats.pairs import read_pairs, require_equal_lengths
from smtflow.text.formats.plain import Reading, read_blocks

_SURVEY = Format("survey of inputs", 1)
_DOWNLOAD_TIMEOUT_SECONDS = 60


class Input(NamedTuple):
    """A file, or one side of a file that holds both."""

    path: str
    sha256: str
    lines: int
    size: int
    """In characters, which is what jobs' requests for memory and time follow."""
    side: int | None = None
    languages: tuple[str, str] | None = None

    def blocks(self, reading: Reading) -> Iterator[list[str]]:
        if self.side is None:
            return (block.lines() for block in read_blocks(self.path, reading))
        return (
            pairs.target if self.side else pairs.source
            for pairs in read_pairs(self.path, None, reading, self.languages)
        )

    def read(self, reading: Reading) -> Iterator[str]:
        return (line for block in self.blocks(reading) for line in block)


class Parallel(NamedTuple):
    source: Input
    targets: list[Input]
    trees: Input | None


class Inputs(NamedTuple):
    train: Parallel
    dev: Parallel | None
    tests: dict[str, Parallel]
    gold_links: Input | None
    monolingual: dict[str, Input]
    """By side: `source` or `target`."""
    word_vectors: dict[str, Input]
    tagging: dict[str, dict[str, list[Input]]]
    """Each task's `text` and `dictionary`."""
    by_setting: dict[str, Input]


def survey_inputs(configuration: Configuration, run_folder: Path) -> Inputs:
    data = configuration.experiment.data
    survey = _Survey(configuration, run_folder)
    inputs = Inputs(
        survey.parallel("train", data.train),
        survey.parallel("dev", data.dev) if data.dev else None,
        {name: survey.parallel(f"test.{name}", test) for name, test in data.test.items()},
        survey.file("gold_links", data.gold_links) if data.gold_links else None,
        {side: survey.file(f"monolingual.{side}", file) for side, file in data.monolingual if file},
        {side: survey.file(f"word_vectors.{side}", file) for side, file in data.word_vectors if file},
        {name: survey.tagging(name, task) for name, task in configuration.experiment.tagging.items()},
        survey.by_setting,
    )
    survey.save()
    return inputs


class _Survey:
    """Remembers what it learnt of each file until the file changes, so that a second run reads none of them."""

    def __init__(self, configuration: Configuration, run_folder: Path) -> None:
        self.configuration, self.run_folder = configuration, run_folder
        self.by_setting: dict[str, Input] = {}
        self._record = run_folder / "inputs.json"
        try:
            self._known = read_record(self._record, _SURVEY)["files"]
        except InputError:
            self._known = {}
        self._seen: dict[str, tuple[str, int, int]] = {}

    def save(self) -> None:
        if self._seen != self._known:
            write_record(self._record, _SURVEY, {"files": self._seen})

    def parallel(self, name: str, text: ParallelText) -> Parallel:
        if text.source is None:
            assert text.file is not None
            return Parallel(self.file(name, text.file, side=0), [self.file(name, text.file, side=1)], None)
        source = self.file(f"{name}.source", text.source)
        numbers = [f".{number}" for number in range(len(text.target))] if isinstance(text.target, list) else [""]
        targets = [
            self.file(f"{name}.target{number}", file) for number, file in zip(numbers, text.targets, strict=True)
        ]
        for target in targets:
            require_equal_lengths(source.path, source.lines, target.path, target.lines)
        trees = self.file(f"{name}.source_trees", text.source_trees) if text.source_trees else None
        return Parallel(source, targets, trees)

    def tagging(self, name: str, task: TaggingTask) -> dict[str, list[Input]]:
        dictionary = [
            self.file(f"tagging.{name}.dictionary.{number}", file) for number, file in enumerate(task.dictionary)
        ]
        return {"text": [self.file(f"tagging.{name}.text", task.text)], "dictionary": dictionary}

    def file(self, name: str, file: DataFile, side: int | None = None) -> Input:
        experiment = self.configuration.experiment
        setting = name if name.startswith("tagging.") else f"data.{name}"
        path = self._download(file) if file.url else self._find(setting, str(file.path))
        found = Input(str(path), "", 0, 0, side, None if side is None else (experiment.source, experiment.target))
        status = path.stat()
        stamp = repr((found, status.st_size, status.st_mtime_ns, status.st_ctime_ns, experiment.text.encoding))
        sha256, lines, size = self._known.get(stamp) or _measure(found, experiment.text.encoding)
        self._seen[stamp] = sha256, lines, size
        if file.sha256 and file.sha256.lower() != sha256:
            raise InputError(f"its SHA-256 is {sha256}, not {file.sha256}; replace the file or the checksum", path)
        if size == 0:
            raise InputError(f"holds no text; give {setting} a file with one sentence a line", path)
        self.by_setting[name] = found._replace(sha256=sha256, lines=lines, size=size)
        return self.by_setting[name]

    def _find(self, setting: str, written: str) -> Path:
        folder = self.configuration.path.parent / Path(self.configuration.experiment.data_folder).expanduser()
        path = (folder / Path(written).expanduser() if written.startswith("~/") else folder / written).absolute()
        if path.is_file():
            return path.parent.resolve() / path.name  # a link keeps its name, which may say what kind of file it is
        if path.exists():
            raise self.configuration.error(f"{path} is not a regular file; name one", setting)
        names = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggest(path.name, names)
        remedy = hint if hint.endswith("?") else "paths are relative to the configuration, or to data_folder (--data)"
        raise self.configuration.error(f"no such file, {path}; {remedy}", setting)

    def _download(self, file: DataFile) -> Path:
        url, sha256 = str(file.url), str(file.sha256).lower()
        name = re.sub(r"[^\w.-]", "_", Path(urllib.parse.urlsplit(url).path).name)[-100:]
        path = self.run_folder / "downloads" / f"{sha256[:12]}-{name}"
        if not path.exists():
            log.info("downloading %s", url)
            with atomic_path(path) as temporary:
                if (found := _fetch(url, temporary)) != sha256:
                    raise InputError(f"its SHA-256 is {found}, not {sha256}; check the address and the checksum", url)
        return path


def _measure(found: Input, encoding: str | None) -> tuple[str, int, int]:
    with open_raw(found.path) as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    lines = size = 0
    for block in found.blocks(Reading(encoding, normalize=False)):
        lines, size = lines + len(block), size + sum(map(len, block))
    return sha256, lines, size


def _fetch(url: str, path: Path) -> str:
    """Download to `path`, and return the SHA-256."""
    digest = hashlib.sha256()
    try:
        with (
            urllib.request.urlopen(url, timeout=_DOWNLOAD_TIMEOUT_SECONDS) as response,
            progress("downloading", response.length) as advance,
            path.open("wb") as file,
        ):
            while block := response.read(1 << 20):
                digest.update(block)
                file.write(block)
                advance(len(block))
    except (OSError, http.client.HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        raise SmtflowError(f"{url}: cannot be downloaded ({reason}); try again, or name a local copy") from None
    return digest.hexdigest()
