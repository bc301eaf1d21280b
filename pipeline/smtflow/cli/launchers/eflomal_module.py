"""Stands in for the Python package `eflomal`, as far as OpusFilter uses it.

`smtflow compat` copies this file to `eflomal.py`, beside the `eflomal-align` launcher that it calls. It needs only the
standard library, so the program that imports it may run in an environment without smtflow.
"""

from __future__ import annotations

import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

_LAUNCHER = Path(__file__).resolve().with_name("eflomal-align")


class Aligner:
    """The first five arguments steer eflomal's sampler, and change nothing here."""

    def __init__(
        self,
        model: int = 3,
        score_model: int = 0,
        n_iterations: tuple[int, int, int] | None = None,
        n_samplers: int = 3,
        rel_iterations: float = 1.0,
        null_prior: float | None = None,
        source_prefix_len: int = 0,
        source_suffix_len: int = 0,
        target_prefix_len: int = 0,
        target_suffix_len: int = 0,
    ) -> None:
        self._flags = {
            "--null-prior": null_prior,
            "--source-prefix": source_prefix_len,
            "--source-suffix": source_suffix_len,
            "--target-prefix": target_prefix_len,
            "--target-suffix": target_suffix_len,
        }

    def align(
        self,
        src_input: Iterable[str],
        trg_input: Iterable[str],
        links_filename_fwd: str | None = None,
        links_filename_rev: str | None = None,
        scores_filename_fwd: str | None = None,
        scores_filename_rev: str | None = None,
        priors_input: Iterable[str] | None = None,
        quiet: bool = True,
    ) -> None:
        """Align the lines of two open files, or of any iterables, and write the outputs that are named."""
        inputs = {"-s": src_input, "-t": trg_input, "-p": priors_input}
        named = {
            "-f": links_filename_fwd,
            "-r": links_filename_rev,
            "-F": scores_filename_fwd,
            "-R": scores_filename_rev,
        }
        outputs = {flag: Path(name) for flag, name in named.items() if name is not None}
        with tempfile.TemporaryDirectory() as folder:
            files = {flag: Path(folder, f"output{number}") for number, flag in enumerate(outputs)}
            for flag, lines in inputs.items():
                if lines is not None:
                    files[flag] = Path(folder, f"input{flag}")
                    with files[flag].open("w", encoding="utf-8", newline="\n") as file:
                        file.writelines(line.rstrip("\r\n").replace("\n", " ") + "\n" for line in lines)
            flags = {**self._flags, **files}
            arguments = [str(part) for flag in flags.items() if flag[1] is not None for part in flag]
            subprocess.run([str(_LAUNCHER), *arguments, *([] if quiet else ["-v"])], check=True)
            # The launcher replaces its outputs by renaming, which a caller who has them open wouldn't see.
            for flag, path in outputs.items():
                path.write_bytes(files[flag].read_bytes())


def calculate_priors(
    src_sentences: Iterable[str],
    trg_sentences: Iterable[str],
    fwd_alignments: Iterable[str],
    rev_alignments: Iterable[str],
    reverse: bool = False,
) -> tuple[Counter, ...]:
    """How often each two words are linked, and then four empty tables for eflomal's priors on jumps and fertility."""
    counts: Counter[tuple[str, str]] = Counter()
    for source, target, links in zip(src_sentences, trg_sentences, rev_alignments if reverse else fwd_alignments):  # noqa: B905
        source_words, target_words = source.split(), target.split()
        positions = (map(int, link.split("-")) for link in links.split())
        counts.update((source_words[i], target_words[j]) for i, j in positions)
    return counts, Counter(), Counter(), Counter(), Counter()


def write_priors(priorsf: TextIO, priors_list: Counter, *unused_tables: Counter) -> None:
    """Write the lexical priors in eflomal's format."""
    priorsf.writelines(f"LEX\t{source}\t{target}\t{count}\n" for (source, target), count in sorted(priors_list.items()))
