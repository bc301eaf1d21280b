"""Chart decoding with a synchronous context-free grammar (SCFG), with Moses's conventions.

See Chiang, Hierarchical Phrase-Based Translation, 2007. `parsing.py` finds where the rules' source sides match, and
`cube_pruning.py` adds the language models.
"""
