"""Word similarity from a pretrained multilingual encoder, as evidence for the default aligner."""
