"""Decoding a file or a pipe as Moses does. A line from a pipe is answered before the next one is waited for."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import BinaryIO

from smtflow.core.files import STANDARD_STREAM, open_output, open_raw
from smtflow.core.threads import chunk_ranges
from smtflow.decode.config import DecoderConfig
from smtflow.decode.decoder import Decoder
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.request import Request
from smtflow.decode.nbest import NBestLists, format_nbest, link_lines
from smtflow.text.formats.plain import Reading, read_blocks

_HYPOTHESES_AT_ONCE = 400_000


def decode_stream(config: DecoderConfig, request: Request) -> None:
    with ExitStack() as stack:
        # Files are opened first, so that a wrong name is reported before the models are loaded.
        stack.enter_context(open_raw(request.input))
        output, nbest_file, links_file = (
            None if path is None else stack.enter_context(open_output(path))
            for path in (request.output, request.nbest_path, request.links_path)
        )
        if request.nbest_path == request.output == STANDARD_STREAM:
            output = None  # as in Moses, the list then takes the place of the translations
        decoder, done = load_decoder(config, request.threads, request.moses), 0
        for lists in _search_input(decoder, request):
            best = lists.best()
            texts, links = best.texts(), [] if best.links is None else link_lines(best.links)
            if request.links_in_output:
                texts = [f"{text} ||| {pairs}" for text, pairs in zip(texts, links, strict=True)]
            listed = lists if request.links_in_nbest else replace(lists, links=None)
            _write(nbest_file, format_nbest(listed, decoder.feature_names, done))
            _write(links_file, (f"{line}\n" for line in links))
            _write(output, (f"{text}\n" for text in texts))
            done += len(lists)


def _search_input(decoder: Decoder, request: Request) -> Iterator[NBestLists]:
    links = request.links_in_output or request.links_in_nbest or request.links_path is not None
    size = max(1, _HYPOTHESES_AT_ONCE // request.nbest)
    for block in read_blocks(request.input, Reading(request.encoding, request.normalize)):
        lines = block.lines()
        for start, end in chunk_ranges(len(lines), size):
            for prepared in decoder.batches(lines[start:end], request.threads, request.input, block.first_line + start):
                yield decoder.search(prepared, None, request.nbest, request.distinct, request.threads, links)


def _write(file: BinaryIO | None, lines: Iterable[str]) -> None:
    if file is not None:
        file.writelines(map(str.encode, lines))
        file.flush()
