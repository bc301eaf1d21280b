"""What users make from links: a bilingual lexicon, a page to look at them, and spans projected through them."""
