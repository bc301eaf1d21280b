from smtflow.align.similarity.from_vectors import vector_neighbours  # noqa: F401  OLD NAMES
