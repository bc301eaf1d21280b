"""One feed-forward network and its trainer, shared by word similarity and the neural LM."""
