"""From a raw line to its tokens: tags, protected spans, the rules of Moses's tokenizer, and word segmentation."""
