"""Phrase-based beam search (Koehn et al. 2003), with stacks or with cube pruning (Huang and Chiang 2007)."""
