"""Phrase and Hiero extraction, in order: `phrase_pairs`, `occurrences`, `scoring` with `smoothing`, and `pruning`."""
