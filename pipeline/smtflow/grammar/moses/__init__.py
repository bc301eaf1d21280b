"""Reading and writing the text tables of Moses."""
