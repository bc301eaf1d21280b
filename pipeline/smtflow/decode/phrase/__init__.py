"""Phrase-based beam search (Koehn, Och and Marcu, Statistical Phrase-Based Translation, 2003).

Read `search.py` first, which collects the translation options, and then `stack_decoding.py`, which is the search.
"""
