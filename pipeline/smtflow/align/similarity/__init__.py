"""Word similarity in alignment (Songyot and Chiang 2014, "Improving Word Alignment using Word Similarity").

`from_text` and `from_vectors` find each word's `neighbours`. EM uses them through `borrowing`, which learns how far to
trust them, or through the paper's `smoothed_table`. `sharing` chooses among these.
"""
