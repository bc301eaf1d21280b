"""Phrase and Hiero extraction, in order: `phrase_pairs`, `occurrences` and `scoring`."""
