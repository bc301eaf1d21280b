"""Incremental tree-to-string decoding with GHKM rules, and with a rule Markov model if the system has one.

See Huang and Mi, Efficient Incremental Decoding for Tree-to-String Translation, 2010, and Vaswani, Mi, Huang and
Chiang, Rule Markov Models for Fast Tree-to-String Translation, 2011. `matching.py` finds the rules that fit each node,
`forest.py` estimates future costs, and `incremental.py` is the search.
"""
