"""The translation table t(f | e), and the word pairs that it covers."""
