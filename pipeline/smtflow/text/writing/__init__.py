"""How a language is written: its case, spacing, quotation marks and apostrophes, learnt from a system's own text."""
