"""What all searches share: the hypergraph, recombination and pruning, and k-best extraction."""
