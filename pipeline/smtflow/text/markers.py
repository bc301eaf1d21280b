"""The unknown-word and sentence-boundary markers, with the ids that they have in every language model."""

UNKNOWN_WORD, BEGIN_WORD, END_WORD = range(3)
MARKERS = ("<unk>", "<s>", "</s>")
