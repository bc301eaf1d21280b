"""Word classes, for the alignment models and the class language model."""
