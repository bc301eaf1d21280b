"""The default memory budget, beyond which a stage spills to disk.

This module imports nothing, so that `--help` can show the default without loading NumPy.
"""

DEFAULT_MEMORY_MB = 1000
