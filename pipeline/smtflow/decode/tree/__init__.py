"""The incremental tree-to-string search (Huang and Mi 2010), with a rule Markov model."""
