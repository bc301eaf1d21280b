"""For each rule: the version of its results, and what its jobs ask of a machine."""

from typing import NamedTuple

from smtflow.decode.features import TRAINED_MODELS

_CHARACTERS_PER_THREAD = 500_000


class RuleCost(NamedTuple):
    memory: float
    """Megabytes for each million characters of the job's text, beyond the memory budget."""
    seconds: float
    """A generous time on one core for each million characters."""
    characters_per_thread: int | None = _CHARACTERS_PER_THREAD
    """`None` for a job that uses one thread."""
    version: int = 1
    """Snakemake can't see changes in the package. Raise this when the rule's results change, so that runs redo it."""


RULES = {
    "read_corpus": RuleCost(1, 2, None, version=2),
    "split_corpus": RuleCost(4, 4, None, version=2),
    "check_corpora": RuleCost(4, 2, None),
    "filter_corpus": RuleCost(20, 60),
    "train_parser": RuleCost(100, 600, None),
    "parse": RuleCost(1, 200, None),
    "tokenize": RuleCost(10, 5, None, version=2),
    "tokenize_shard": RuleCost(1, 5, None, version=2),
    "tokenize_trees": RuleCost(10, 20, None, version=2),
    "tokenize_monolingual": RuleCost(1, 5, None, version=2),
    "subwords": RuleCost(10, 10, None),
    "split_words": RuleCost(1, 5, None),
    "first_lines": RuleCost(0, 1, None),
    "corpus_part": RuleCost(0, 1, None),
    "join_shards": RuleCost(0, 1, None),
    "check_data": RuleCost(1, 2, None),
    "word_similarity": RuleCost(10, 300, version=2),
    "l0_grid": RuleCost(40, 2000),
    "align": RuleCost(40, 60),
    "apply_aligner": RuleCost(10, 10),
    "external_align": RuleCost(40, 300),
    "external_links": RuleCost(40, 300),
    "symmetrize": RuleCost(10, 2),
    "distortion_limit": RuleCost(5, 2),
    "lexical_weights": RuleCost(10, 5),
    "lexical_tables": RuleCost(10, 5),
    "lexicon": RuleCost(10, 5, None),
    "extract": RuleCost(10, 120),
    "extract_shard": RuleCost(5, 60),
    "rule_values": RuleCost(10, 300, None),
    "extract_trees": RuleCost(50, 120),
    "import_lm": RuleCost(20, 10),
    "combine_rules": RuleCost(40, 20, None),
    "dictionary_rules": RuleCost(100, 60, None),
    **{
        name: RuleCost(*model.cost, _CHARACTERS_PER_THREAD if model.is_threaded else None, model.version)
        for name, model in TRAINED_MODELS.items()
        if model.learns_from != "extraction"
    },
    "assemble": RuleCost(5, 2, None, version=2),
    "tune": RuleCost(10_000, 60_000, 10_000, version=3),
    "decode": RuleCost(1000, 6000, 20_000, version=3),
    "export_moses": RuleCost(10, 60),
    "tagging": RuleCost(20, 60),
    "score": RuleCost(500, 600, None, version=2),
    "score_links": RuleCost(10, 5, None, version=2),
    "significance": RuleCost(100, 100, None, version=2),
}

RELEASED_RULE_NAMES = {
    "corpus": ("read_corpus", "split_corpus", "tokenize", "tokenize_trees", "tokenize_monolingual"),
    "tokenize": ("tokenize_shard",),
    "neighbours": ("word_similarity",),
    "grid": ("l0_grid",),
    "aligner": ("align",),
    "apply": ("apply_aligner",),
    "align": ("apply_aligner", "symmetrize"),
    "word_order": ("distortion_limit",),
    "extract": ("extract_shard",),
    "grammar": ("lexical_weights", "extract", "osm", "word_order", "morphology"),
    "tree_grammar": ("extract_trees",),
    "tune": ("assemble",),
    "translate": ("decode",),
    "report": ("score", "score_links", "significance"),
}
"""Names that users' profiles may set resources for, and the other rules that now do the same work."""

_BASE_MEMORY_MB = 1000
_MODEL_MEMORY = 20
"""Megabytes of models for each million characters that they were trained on."""
_BASE_MINUTES = 20  # covers compiling the kernels on a slow node
_MAX_THREADS = 16


class JobRequest(NamedTuple):
    threads: int
    memory_mb: int
    minutes: int


def request_for(rule: str, characters: int, training_characters: int, budget_mb: int, attempt: int = 1) -> JobRequest:
    """What to ask for a text, and for models trained on text, of so many characters. Each attempt doubles it."""
    cost, millions, growth = RULES[rule], characters / 1e6, 2 ** (attempt - 1)
    threads = 1 + characters // cost.characters_per_thread if cost.characters_per_thread else 1
    models_mb = _MODEL_MEMORY * training_characters / 1e6
    return JobRequest(
        min(threads, _MAX_THREADS),
        growth * int(_BASE_MEMORY_MB + min(budget_mb, 1000 * millions) + cost.memory * millions + models_mb),
        growth * int(_BASE_MINUTES + cost.seconds * millions / 60),
    )
