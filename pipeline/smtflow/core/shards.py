"""One of several equal parts of a job's input, so that a large step can run as many jobs."""

from typing import NamedTuple


class Shard(NamedTuple):
    number: int
    """Counted from 1."""
    total: int

    def of(self, items: int) -> range:
        """Which of so many items, counted from 0, fall to this shard."""
        return range(items * (self.number - 1) // self.total, items * self.number // self.total)
