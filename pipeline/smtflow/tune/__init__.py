"""Tuning the weights of the log-linear model for BLEU on a dev set.

`tuning.py` has the loop of decoding and optimizing. `mira.py` and `mert.py` are the optimizers, which work on the
accumulated n-best lists of `pool.py`.
"""
