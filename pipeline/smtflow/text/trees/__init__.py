"""Source trees: parsers' files, their tidy form, and trees as arrays. Nothing here recurses."""
