"""Tree-to-string rules: GHKM extraction, composition, scoring, and rule Markov models."""
