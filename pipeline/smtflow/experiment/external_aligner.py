"""Somebody else's aligner as a step: running its command, and checking the links that it gives."""

import re
import shlex
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from smtflow.align.links import Links, read_links, write_links
from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.files import scratch_folder
from smtflow.core.progress import log
from smtflow.text.corpus import Bitext, read_bitext
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import VERBATIM

_PLACEHOLDER = re.compile(r"""(["']?)\{(source|target|bitext|forward|reverse|links|threads)(?::q)?\}\1""")
_NOT_FOUND = 127


def import_links(source: Path, target: Path, links: Path, output: Path) -> None:
    write_links(output, read_links(links, read_bitext(source, target, VERBATIM)))


def run_aligner(
    command: str, source: Path, target: Path, outputs: Mapping[str, Path], directory: Path, threads: int
) -> None:
    """`outputs` has the files for `{links}`, or for `{forward}` and `{reverse}`. They appear only if all are right."""
    if missing := [name for name in outputs if f"{{{name}" not in command]:
        raise InputError(f"the command doesn't say where it writes its {missing[0]}; put {{{missing[0]}}} in it")
    with scratch_folder(beside=next(iter(outputs.values()))) as scratch:
        written = {name: scratch / f"{name}.links" for name in outputs}
        files = {"source": source.absolute(), "target": target.absolute(), "bitext": scratch / "bitext.txt", **written}
        if "{bitext" in command:
            _write_bitext(source, target, files["bitext"])
        _run(fill_in(command, {**files, "threads": threads}), directory)
        bitext = read_bitext(source, target, VERBATIM)
        checked = {name: _checked(name, path, bitext) for name, path in written.items()}
    for name, links in checked.items():
        write_links(outputs[name], links)


def fill_in(command: str, values: Mapping[str, object]) -> str:
    """Each placeholder becomes one quoted word. Other braces, such as awk's, stay as they are."""
    return _PLACEHOLDER.sub(
        lambda found: shlex.quote(str(values[found[2]])) if found[2] in values else found[0], command
    )


def _write_bitext(source: Path, target: Path, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for pairs in read_pairs(source, target, VERBATIM):
            file.writelines(f"{left} ||| {right}\n" for left, right in zip(pairs.source, pairs.target, strict=True))


def _run(command: str, directory: Path) -> None:
    log.info("%s", command)
    shell = ["bash", "-o", "pipefail", "-c", command]
    status = subprocess.run(shell, cwd=directory, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode
    if status == _NOT_FOUND:
        raise SmtflowError("the aligner's command was not found (exit status 127); put it on PATH, or give its path")
    if status:
        raise SmtflowError(f"the aligner's command failed with exit status {status}")


def _checked(name: str, path: Path, bitext: Bitext) -> Links:
    described = f"the command's {{{name}}}"
    if not path.is_file():
        raise InputError(f"the command ended without writing {{{name}}}; check where its output goes")
    try:
        return read_links(path, bitext)
    except InputError as error:
        raise InputError(str(error).replace(str(path), described)) from None
