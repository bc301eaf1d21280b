"""The arrays that the phrase search works in. Kernels allocate nothing, and say when they have no room."""

import threading

import numpy as np

from smtflow.decode.phrase.records import BUNDLE, Workspace, hypothesis_type
from smtflow.decode.search.hypergraph import EDGE
from smtflow.decode.settings import SearchSettings
from smtflow.kernels.hashing import new_table


class ThreadMemory(threading.local):
    """A thread's workspace and edges. If a sentence doesn't fit they are doubled, and its search starts again."""

    def __init__(self, settings: SearchSettings, language_models: int) -> None:
        self._settings, self._hypothesis = settings, hypothesis_type(language_models)
        self._pops = settings.pop_limit if settings.algorithm == "cube" else 0
        self._room = 16 * settings.stack_size
        self.edges = np.empty(1, EDGE)
        self.work = self._new_workspace()

    def fit(self, length: int) -> None:
        if len(self.edges) < (usual := (length + 4) * 2 * max(self._pops, self._settings.stack_size)):
            self.edges = np.empty(2 * usual, EDGE)

    def grow(self, edges: bool) -> None:
        if edges:
            self.edges = np.empty(2 * len(self.edges), EDGE)
        else:
            self._room *= 2
        self.work = self._new_workspace()

    def _new_workspace(self) -> Workspace:
        stacks, stack_size = self._settings.max_phrase_length + 1, self._settings.stack_size
        candidates = self._room + 2 * self._pops
        return Workspace(
            np.empty(stacks * stack_size, self._hypothesis),
            np.empty((stacks, stack_size), BUNDLE),
            np.empty(stacks, np.int64),
            np.empty(self._room, BUNDLE),
            np.empty(candidates, self._hypothesis),
            np.empty(candidates + stack_size, np.float64),
            np.empty(candidates + stack_size, np.int64),
            new_table(2 * self._pops or candidates),
            new_table(2 * stack_size),
            np.empty(self._room, np.int64),
        )
