"""The names of the files in a system's folder."""

MANIFEST, DECODER, SOURCE_MODEL, TARGET_MODEL = SYSTEM = ("system.json", "decoder.ini", "source.json", "target.json")
"""Every finished system has these."""
GLUE = "glue-grammar"
"""A Hiero system's glue rules."""
MORPHOLOGY = "morphology.store"
"""An exported system's copy of that model."""
RULES = "rules.store"
"""The rule store in a folder of rules."""
