def translated(decoder, sentences, threads=None):
    """The best translation of each sentence."""
    batches = decoder.batches(sentences, threads)
    return [text for batch in batches for text in decoder.search(batch, threads=threads).texts()]
