from smtflow.align.similarity.smoothed_table import similarity_table_factory as similarity_lexicon  # noqa: F401  OLD NAMES
