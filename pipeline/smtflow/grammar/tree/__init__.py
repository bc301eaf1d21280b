"""Tree-to-string rules (Galley et al. 2004, 2006) and rule Markov models (Vaswani et al. 2011)."""
