"""Tuning the weights of the log-linear model for BLEU or chrF on a dev set.

`tuning.py` has the loop of decoding and optimizing. `expected.py`, `mira.py` and `mert.py` are the optimizers, which
work on the accumulated n-best lists of `pool.py`.
"""
