"""Models other than rule tables that are learnt from word-aligned sentence pairs."""
