"""Phrase pairs, Hiero rules and tree-to-string rules: extracting, scoring and storing them."""
