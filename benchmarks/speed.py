"""Every stage beside the programs that it replaces, in one table: time, quality and peak memory.

Each part prints its own details first. Peers are found on PATH, and one that is missing leaves its columns empty.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import align
import decode
import extract
import lm
import recipe
from harness import Outcome, argument_parser, plain_copy, print_table, work_folder


class Race(NamedTuple):
    task: str
    ours: Outcome
    peer_name: str
    peer: Outcome | None
    target: float
    """How many times as fast as the peer smtflow means to be."""


def default_aligner(data: Path, threads: int) -> Iterator[Race]:
    found = align.compare("hansards", ["default", "eflomal", "fast_align"], data, threads)
    for peer, target in (("eflomal", 3), ("fast_align", 1)):
        yield Race("Default aligner", found["default"], peer, found.get(peer), target)


def giza(data: Path, threads: int) -> Iterator[Race]:
    found = align.compare("hansards", ["giza", "mgiza"], data, threads)
    yield Race("`giza` preset", found["giza"], "mkcls, MGIZA++", found.get("mgiza"), 10)


def prior(data: Path, threads: int) -> Iterator[Race]:
    found = align.compare("hansards", ["hmm", "hmm-l0", "ibm4", "ibm4-l0"], data, threads)
    for plain in ("hmm", "ibm4"):
        yield Race(f"`{plain}-l0`", found[f"{plain}-l0"], f"`{plain}`", found[plain], 1 / 1.2)


def extraction(data: Path, threads: int) -> Iterator[Race]:
    for grammar, task in (("phrase", "Phrase tables"), ("hiero", "Hiero grammar")):
        found = extract.compare(grammar, data, None, threads)
        yield Race(task, found["smtflow --moses"], "train-model.perl", found.get("train-model.perl"), 10)


def language_model(data: Path, threads: int) -> Iterator[Race]:
    with work_folder() as folder:
        found = lm.compare_estimation(plain_copy(data / "hansards/train.en.gz", folder / "train"), folder, threads)
    ours, peer = found["smtflow lm --stored, and ARPA"], found.get("lmplz and build_binary")
    yield Race("5-gram model", ours, "lmplz, build_binary", peer, 1)


def decoding(data: Path, threads: int) -> Iterator[Race]:
    peers = {"moses": ("Moses", 5), "moses2": ("Moses2", 2)}
    for search, found in decode.compare(list(decode.SEARCHES), data / "multi30k", None, threads).items():
        grammar, task, _ = decode.SEARCHES[search]
        for program in decode.PEERS[grammar]:
            name, target = peers[program]
            yield Race(task, found["smtflow"], name, found.get(program), target)


def whole_recipe(data: Path, threads: int) -> Iterator[Race]:
    recipe.warm_up("news-de", ["default"], data, threads)
    with work_folder() as folder:
        found = recipe.compare("news-de", ["default"], data, threads, folder)
    yield Race("Raw text to BLEU", found["default"], "Moses recipe", found.get("Moses recipe"), 10)


PARTS = {
    "align": default_aligner,
    "giza": giza,
    "l0": prior,
    "extract": extraction,
    "lm": language_model,
    "decode": decoding,
    "recipe": whole_recipe,
}


def row_of(race: Race) -> list[str]:
    sides = [side for side in (race.ours, race.peer) if side]
    ratio = f"{race.peer.cost.seconds / race.ours.cost.seconds:.2f}×" if race.peer else ""
    return [
        race.task,
        race.peer_name,
        " / ".join(f"{side.cost.seconds:.1f}" for side in sides),
        ratio,
        f"{race.target:.2g}×",
        " / ".join(side.quality for side in sides),
        " / ".join(f"{side.cost.peak_mb:,.0f}" for side in sides),
    ]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="only these")
    arguments = parser.parse_args()
    races = [race for part in arguments.parts for race in PARTS[part](arguments.data, arguments.threads)]
    header = ["Stage", "Peer", "Seconds, ours / peer's", "Speed", "Target", "Quality", "Peak MB"]
    print_table(header, map(row_of, races))


if __name__ == "__main__":
    main()
