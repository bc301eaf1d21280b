"""The memory budget, past which stages work through the disk. It imports nothing, so that `--help` can show it."""

DEFAULT_MEMORY_MB = 1000
