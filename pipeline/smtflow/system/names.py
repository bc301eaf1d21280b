"""The names of the files that steps hand to each other."""

TOKENS = "tokens.txt"
TEXT = "prepared.txt"
TREES = "prepared.trees"
TEXT_MODEL = "text-model.json"
NEIGHBOURS = "neighbours.bin"
ALIGNER = "aligner.bin"
LINKS = "links.txt"
RULES = "rules.bin"
RULE_MARKOV = "rule-markov.bin"
GLUE = "glue-grammar"
NGRAMS = "ngrams.bin"
NETWORK = "network.bin"
CHECKPOINT = "checkpoint.bin"
TRANSLATION = "translation.txt"

MANIFEST, DECODER, SOURCE_MODEL, TARGET_MODEL = SYSTEM = ("system.json", "decoder.ini", "source.json", "target.json")
"""The files of a finished system."""
