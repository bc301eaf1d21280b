"""The file formats in which users keep their text."""
