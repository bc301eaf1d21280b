"""Word similarity in alignment (Songyot and Chiang 2014, "Improving Word Alignment using Word Similarity").

`from_network` and `from_vectors` find each word's `neighbours`. `smoothed_table` uses them in EM, through the kernels
of `sparse_products`.
"""
