"""`smtflow serve` under load, beside `smtflow translate` on the same text.

It starts its own server on the loopback address. Each client sends one line of the text at a time, over and over, and
every answer must equal what `translate` wrote for that line. The clients run on the same cores as the server.
"""

import argparse
import asyncio
import itertools
import json
import re
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import psutil

from harness import SMTFLOW, measure, print_table, work_folder

LOOPBACK = "127.0.0.1"
LONGEST_LINE_WORDS = 100
"""Longer lines are left out, since the server may cut them into sentences where `translate` doesn't."""


class Case(NamedTuple):
    request: bytes
    expected: str
    words: int


class Answer(NamedTuple):
    seconds: float
    is_right: bool
    words: int


def translate_as_command(system: Path, lines: list[str], folder: Path, threads: int) -> tuple[list[str], float, float]:
    """The translations, and the words a second and CPU seconds a word without loading, which a first line pays for."""
    costs = []
    for part in (lines[:1], lines[:1], lines):  # the first run may have to compile
        (folder / "text").write_text("".join(f"{line}\n" for line in part), encoding="utf-8")
        command = [*SMTFLOW, "translate", system, folder / "text", "--format", "text", "--threads", threads]
        costs.append(measure(command, stdout=folder / "translation"))
    words = sum(len(line.split()) for line in lines[1:])
    seconds, cpu_seconds = costs[2].seconds - costs[1].seconds, costs[2].cpu_seconds - costs[1].cpu_seconds
    return (folder / "translation").read_text(encoding="utf-8").split("\n")[:-1], words / seconds, cpu_seconds / words


@contextmanager
def running_server(system: Path, log: Path, threads: int) -> Iterator[tuple[psutil.Process, int]]:
    command = [*SMTFLOW, "serve", str(system), "--host", LOOPBACK, "--port", "0", "--threads", str(threads)]
    with log.open("w") as errors, subprocess.Popen(command, stderr=errors) as process:
        try:
            while not (address := re.search(r"http://[\d.]+:(\d+)\n", log.read_text())):
                if process.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.1)
            yield psutil.Process(process.pid), int(address[1])
        finally:
            process.terminate()


def cases_for(lines: list[str], translations: list[str], port: int) -> list[Case]:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        f"http://{LOOPBACK}:{port}/systems"
    ) as reply:
        (system,) = json.load(reply)
    cases = []
    for line, translation in zip(lines, translations, strict=True):
        body = json.dumps({"q": line, "source": system["source"], "target": system["target"]})
        head = f"POST /translate HTTP/1.1\r\nHost: {LOOPBACK}\r\nContent-Type: application/json\r\n"
        cases.append(Case(f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode(), translation, len(line.split())))
    return cases


async def client(port: int, cases: Iterator[Case], deadline: float) -> list[Answer]:
    """It speaks HTTP itself, because a client library would take a good part of the cores from the server."""
    reader, writer = await asyncio.open_connection(LOOPBACK, port)
    answers = []
    while (started := time.perf_counter()) < deadline and (case := next(cases, None)):
        writer.write(case.request)
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
        is_right = json.loads(body).get("translatedText") == case.expected
        answers.append(Answer(time.perf_counter() - started, is_right, case.words))
    writer.close()
    return answers


async def under_load(
    server: psutil.Process, port: int, cases: list[Case], clients: int, seconds: float
) -> tuple[list[Answer], list[float]]:
    """All answers, and the server's memory in megabytes after each fifth of the time."""
    endless, deadline = itertools.cycle(cases), time.perf_counter() + seconds
    running = asyncio.gather(*(client(port, endless, deadline) for _ in range(clients)))
    memory = []
    for _ in range(5):
        await asyncio.sleep(seconds / 5)
        memory.append(server.memory_info().rss / 2**20)
    return [answer for answers in await running for answer in answers], memory


def milliseconds(answers: list[Answer]) -> str:
    percentiles = statistics.quantiles([1000 * answer.seconds for answer in answers], n=100, method="inclusive")
    return f"{percentiles[49]:.0f} ms median, {percentiles[94]:.0f} ms at the 95th percentile"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", type=Path)
    parser.add_argument("text", type=Path, help="raw source text, with some lines of about 20 words")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    lines = options.text.read_text(encoding="utf-8").split("\n")
    lines = [line for line in lines if 0 < len(line.split()) <= LONGEST_LINE_WORDS]
    with work_folder() as folder:
        translations, command_rate, command_cpu = translate_as_command(options.system, lines, folder, options.threads)
        with running_server(options.system, folder / "log", options.threads) as (server, port):
            cases = cases_for(lines, translations, port)
            usual = sorted(cases, key=lambda case: abs(case.words - 20))[:100]
            alone = asyncio.run(client(port, iter(usual), float("inf")))
            started, cpu_before = time.perf_counter(), sum(server.cpu_times()[:2])
            answers, memory = asyncio.run(under_load(server, port, cases, options.clients, options.seconds))
            seconds, cpu_seconds = time.perf_counter() - started, sum(server.cpu_times()[:2]) - cpu_before
    words = sum(answer.words for answer in answers)
    rate, cpu = words / seconds, cpu_seconds / words
    rows = [
        ("Requests", f"{len(answers):,} from {options.clients} clients in {seconds:.0f} s"),
        ("Errors or other translations", sum(not answer.is_right for answer in alone + answers)),
        ("Words a second", f"{rate:,.0f}, which is {rate / command_rate:.0%} of translate's {command_rate:,.0f}"),
        ("CPU time for a word", f"{1e6 * cpu:.0f} µs; translate takes {1e6 * command_cpu:.0f} µs"),
        ("Answer time under load", milliseconds(answers)),
        (f"A lone sentence of {statistics.mean(case.words for case in usual):.0f} words", milliseconds(alone)),
        ("Memory after each fifth of the time", ", ".join(f"{size:.0f}" for size in memory) + " MB"),
    ]
    print_table(["Measure", "Result"], rows)


if __name__ == "__main__":
    main()
