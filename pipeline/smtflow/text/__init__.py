"""Reading corpora, tokenizing, casing, vocabularies, sentences as id arrays, and trees."""
