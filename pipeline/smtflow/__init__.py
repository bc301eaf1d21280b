"""Statistical machine translation from raw parallel text to a significance table."""

__version__ = "0.1.0"
