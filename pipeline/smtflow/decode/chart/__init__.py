"""The chart search for hierarchical grammars (Chiang 2007), with Moses's conventions."""
