"""The commands that make word alignments, and those that work from them."""
