"""The words that language models and networks add to a text, with the ids that all of them use."""

UNKNOWN_WORD, BEGIN_WORD, END_WORD = range(3)
MARKERS = ("<unk>", "<s>", "</s>")
