"""The kinds of step: the function that each runs, its version, and what its jobs ask of a machine."""

from typing import NamedTuple


class Stage(NamedTuple):
    module: str
    """Under `experiment/steps`; the function there has the stage's name."""
    version: int
    """Raise it when the stage's results change, so that run folders redo it."""
    memory: float
    """Megabytes for each million characters of the step's input, beyond the budget for sorting."""
    seconds: float
    """A generous time on one core for each million characters."""
    threaded: bool = True


STAGES = {
    "tokenize": Stage("text", 1, 1, 5, threaded=False),
    "corpus": Stage("text", 1, 1, 5, threaded=False),
    "neighbours": Stage("alignment", 1, 10, 300),
    "grid": Stage("alignment", 1, 40, 2000),
    "aligner": Stage("alignment", 1, 40, 60),
    "apply": Stage("alignment", 1, 10, 10),
    "align": Stage("alignment", 1, 40, 60),
    "word_order": Stage("alignment", 1, 5, 2),
    "extract": Stage("models", 1, 5, 60),
    "grammar": Stage("models", 1, 10, 120),
    "tree_grammar": Stage("models", 1, 50, 120),
    "lm": Stage("models", 1, 20, 10),
    "class_lm": Stage("models", 1, 20, 20),
    "neural_lm": Stage("models", 1, 10, 300),
    "tune": Stage("translation", 1, 10_000, 60_000),
    "decode": Stage("translation", 1, 1000, 6000),
    "translate": Stage("translation", 1, 1000, 6000),
    "tagging": Stage("tagging", 1, 20, 60),
    "report": Stage("results", 1, 5, 5, threaded=False),
}

_BASE_MEMORY_MB = 1000
_MODEL_MEMORY = 20
_BASE_MINUTES = 20  # covers compiling the kernels on a slow node
_CHARACTERS_PER_THREAD = {"tune": 10_000, "decode": 20_000, "translate": 20_000}
_MAX_THREADS = 16


class Request(NamedTuple):
    threads: int
    memory_mb: int
    minutes: int


def request_for(stage_name: str, size: int, model_size: int, budget_mb: int, attempt: int = 1) -> Request:
    """What to ask for an input, and for models trained on text, of so many characters. Each attempt doubles it."""
    stage, millions, growth = STAGES[stage_name], size / 1e6, 2 ** (attempt - 1)
    threads = 1 + size // _CHARACTERS_PER_THREAD.get(stage_name, 500_000) if stage.threaded else 1
    models_mb = _MODEL_MEMORY * model_size / 1e6
    return Request(
        min(threads, _MAX_THREADS),
        growth * int(_BASE_MEMORY_MB + min(budget_mb, 1000 * millions) + stage.memory * millions + models_mb),
        growth * int(_BASE_MINUTES + stage.seconds * millions / 60),
    )
