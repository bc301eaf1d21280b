"""Translating documents: only their text is translated, and they come out valid."""
