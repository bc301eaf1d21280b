"""The dictionary-constrained HMM tagger."""
