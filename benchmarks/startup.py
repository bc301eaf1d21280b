"""How long users wait before anything happens: help, compiling, a stored system's first answer, a finished run."""

import os
import statistics
import subprocess
import time
from pathlib import Path

from harness import SMTFLOW, argument_parser, measure, print_table, work_folder
from recipe import copy_corpus, run_smtflow

REPEATS = 5


def median_seconds(*arguments: object, cwd: Path) -> float:
    return statistics.median(measure([*SMTFLOW, *arguments], cwd=cwd).seconds for _ in range(REPEATS))


def first_answer_seconds(system: Path) -> float:
    started = time.perf_counter()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*SMTFLOW, "translate", system], text=True, bufsize=1, **pipes) as process:
        process.stdin.write("Ein Mann, der einen Hut trägt, liest.\n")
        process.stdout.readline()
        return time.perf_counter() - started


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    with work_folder() as folder:
        copy_corpus(arguments.data / "news-de", "de", folder)
        run_smtflow("de", True, "default", arguments.threads, folder)
        seconds = {
            "`smtflow --help`": median_seconds("--help", cwd=folder),
            "A stored news-de system's first translation": statistics.median(
                first_answer_seconds(folder / "default/systems/default") for _ in range(REPEATS)
            ),
            "A news-de run with nothing to do": median_seconds("run", "config.yaml", "-o", "default", cwd=folder),
        }
        os.environ["SMTFLOW_CACHE"] = str(folder / "cache")
        cold, warm = (
            measure([*SMTFLOW, "run", "-o", name, "--cores", arguments.threads], cwd=folder).seconds
            for name in ("cold", "warm")
        )
        seconds |= {"The demo": warm, "Compiling what the demo needs, once": cold - warm}
    print_table(["Waiting for", "Seconds"], [[what, f"{value:.2f}"] for what, value in seconds.items()])


if __name__ == "__main__":
    main()
