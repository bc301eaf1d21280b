"""The real Moses as a back end."""
