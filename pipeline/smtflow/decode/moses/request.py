"""The parameters that say what to read and write, rather than how to translate."""

from dataclasses import dataclass

from smtflow.core.files import STANDARD_STREAM
from smtflow.decode.moses.parameters import Entry, Parameters, is_switched_on, parse_count, single_value

MAX_NBEST = 1_000_000
_MAX_THREADS = 1024


@dataclass(frozen=True)
class Request:
    input: str
    encoding: str | None
    normalize: bool
    output: str
    links_in_output: bool
    links_path: str | None
    nbest_path: str | None
    nbest: int
    distinct: bool
    links_in_nbest: bool
    threads: int | None
    quiet: bool
    moses: str | None


def request_of(parameters: Parameters) -> Request:
    def text_of(name: str) -> str | None:
        return entry.text if (entry := single_value(parameters, name)) else None

    threads = single_value(parameters, "threads") or Entry("all")
    nbest_path, nbest, distinct = _nbest_list(parameters)
    return Request(
        input=text_of("input-file") or STANDARD_STREAM,
        encoding=text_of("encoding"),
        normalize=not is_switched_on(parameters, "no-normalize"),
        output=text_of("output") or STANDARD_STREAM,
        links_in_output=is_switched_on(parameters, "print-alignment-info"),
        links_path=text_of("alignment-output-file"),
        nbest_path=nbest_path,
        nbest=nbest,
        distinct=distinct,
        links_in_nbest=is_switched_on(parameters, "print-alignment-info-in-n-best"),
        threads=None if threads.text == "all" else parse_count(threads.text, "threads", threads, 1, _MAX_THREADS),
        quiet=text_of("verbose") == "0",
        moses=text_of("moses-program"),
    )


def _nbest_list(parameters: Parameters) -> tuple[str | None, int, bool]:
    if (entries := parameters.get("n-best-list")) is None:
        return None, 1, False
    if len(entries) < 2 or [entry.text for entry in entries[2:]] not in ([], ["distinct"]):
        raise (entries or [Entry("")])[-1].error("n-best-list is incomplete or has too much; give FILE N [distinct]")
    return entries[0].text, parse_count(entries[1].text, "the n-best size", entries[1], 1, MAX_NBEST), len(entries) == 3
