"""Decoding the sentences of concurrent requests together.

Much of a search's cost is paid once for a batch. So whatever has arrived while the workers were busy is decoded as one
batch, and a lone request waits for nothing. A large request goes in slices, between which others get their turn.
"""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from smtflow.system.pipeline import SearchFunction
from smtflow.system.searching import SearchResult, SearchTask
from smtflow.text.streams import in_blocks

_WORDS_IN_SLICE = 500
_WORDS_IN_BATCH = 1500


class _Slice(NamedTuple):
    tasks: list[SearchTask]
    nbest: int
    results: Future[list[list[SearchResult]]]

    @property
    def word_count(self) -> int:
        return sum(len(task.sentence.words) for task in self.tasks)


class BatchingSearch:
    """Stands in for a search function. Each request's thread calls it, and waits for its own results."""

    def __init__(self, search: SearchFunction, workers: int) -> None:
        self._search, self._workers = search, workers
        self._pool = ThreadPoolExecutor(workers, "decoder")
        self._waiting: list[_Slice] = []
        self._lock = threading.Lock()

    def __call__(self, tasks: Sequence[SearchTask], nbest: int) -> list[list[SearchResult]]:
        results = []
        for wave in in_blocks(_sliced(tasks, nbest), self._workers):
            for piece in wave:
                with self._lock:
                    self._waiting.append(piece)
                self._pool.submit(self._decode_waiting)
            results += [lists for piece in wave for lists in piece.results.result()]
        return results

    def _decode_waiting(self) -> None:
        """Runs once for each slice, and finds nothing to do if an earlier batch took it along."""
        batch: list[_Slice] = []
        with self._lock:
            others, room = [], _WORDS_IN_BATCH
            for piece in self._waiting:
                if not batch or (piece.nbest == batch[0].nbest and piece.word_count <= room):
                    batch.append(piece)
                    room -= piece.word_count
                else:
                    others.append(piece)
            self._waiting = others
        if batch:
            self._decode(batch)

    def _decode(self, batch: list[_Slice]) -> None:
        try:
            results = iter(self._search([task for piece in batch for task in piece.tasks], batch[0].nbest))
        except Exception as error:
            if len(batch) == 1:
                batch[0].results.set_exception(error)
                return
            for piece in batch:  # so that only the request which caused the error fails
                self._decode([piece])
        else:
            for piece in batch:
                piece.results.set_result([next(results) for _ in piece.tasks])


def _sliced(tasks: Sequence[SearchTask], nbest: int) -> Iterator[_Slice]:
    start = words = 0
    for end, task in enumerate(tasks, 1):
        words += len(task.sentence.words)
        if words >= _WORDS_IN_SLICE or end == len(tasks):
            yield _Slice(list(tasks[start:end]), nbest, Future())
            start, words = end, 0
