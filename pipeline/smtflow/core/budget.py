"""The memory budget. A stage holds its text and links, works in what is left, and spills the rest to disk.

This module imports nothing at its top, so that `--help` can show the default without loading NumPy.
"""

DEFAULT_MEMORY_MB = 1000

_LEAST_WORKING_SHARE = 0.25


def working_memory_mb(memory_mb: float, held_bytes: int) -> float:
    """What is left of the budget beside the text and links that a stage holds. Warns if that is too little."""
    from smtflow.core.progress import log

    held_mb, least_mb = held_bytes / 2**20, _LEAST_WORKING_SHARE * memory_mb
    if held_mb + least_mb > memory_mb:
        log.warning(
            "the text and its links take %s MB, so this stage will exceed its memory budget of %s MB; it needs %s MB",
            *(f"{round(size):,}" for size in (held_mb, memory_mb, held_mb / (1 - _LEAST_WORKING_SHARE) + 0.5)),
        )
    return max(memory_mb - held_mb, least_mb)
