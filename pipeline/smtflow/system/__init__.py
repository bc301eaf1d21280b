"""A finished translator: assembling, storing, exporting and running it."""
