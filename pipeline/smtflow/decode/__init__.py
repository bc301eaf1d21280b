"""The searches, their features, and k-best extraction."""
