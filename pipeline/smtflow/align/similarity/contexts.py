from smtflow.align.similarity.from_network import learn_neighbours  # noqa: F401  OLD NAMES
