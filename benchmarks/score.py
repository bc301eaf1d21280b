"""TER beside sacreBLEU's, both as whole commands and without their start-up,.

One human translation of an Urdu test set stands in for a system's output, and is scored against the other three.
"""

import json
import sys
import time
from pathlib import Path

import sacrebleu

import smtflow
from harness import SMTFLOW, argument_parser, measure, print_table, work_folder


def print_without_start_up(output: Path, references: list[Path]) -> None:
    lines, *reference_lines = (path.read_text("utf-8").split("\n")[:-1] for path in (output, *references))
    smtflow.score(["a"], ["b"], metrics=["ter"])  # loads the kernel
    calls = {
        "sacrebleu.corpus_ter": lambda: sacrebleu.corpus_ter(lines, reference_lines).score,
        "smtflow.score": lambda: smtflow.score(lines, reference_lines, metrics=["ter"])["ter"]["score"],
    }
    rows = []
    for name, call in calls.items():
        started = time.process_time()
        ter = call()
        rows.append([name, f"{time.process_time() - started:.3f}", f"{ter:.6f}"])
    print_table(["Function", "CPU seconds", "TER"], rows)


def main() -> None:
    output, *references = sorted((argument_parser(__doc__).parse_args().data / "urdu-refs").glob("translation*.en"))
    ours = [*SMTFLOW, "score", output, *(f"--ref={path}" for path in references), "--json", "--no-normalize"]
    theirs = [sys.executable, "-m", "sacrebleu", *references, "-i", output, "-m", "ter", "--score-only", "--width", 6]
    commands = {
        "sacreBLEU, TER": theirs,
        "smtflow, TER": [*ours, "--threads", 1, "--metrics", "ter"],
        "smtflow, five metrics": [*ours, "--threads", 1],
    }
    rows = []
    with work_folder() as folder:
        measure(commands["smtflow, TER"])  # compiles
        for name, command in commands.items():
            cost = measure(command, stdout=folder / "out")
            printed = json.loads((folder / "out").read_text())
            ter = printed if command is theirs else printed["systems"][str(output)]["ter"]["score"]
            rows.append([name, cost.seconds, cost.cpu_seconds, cost.peak_mb, f"{ter:.6f}"])
    print_table(["Program", "Seconds", "CPU seconds", "Peak MB", "TER"], rows)
    print_without_start_up(output, references)


if __name__ == "__main__":
    main()
