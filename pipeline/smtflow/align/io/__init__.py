"""The files of GIZA++, and gold links."""
