"""Setting feature weights on a dev set."""
