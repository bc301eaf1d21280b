"""Source-side parse trees: reading parsers' output, normalizing and binarizing it, and holding many trees as arrays.

Nothing here is recursive, so a deep tree cannot overflow the stack.
"""
