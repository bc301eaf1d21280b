"""Alignment and translation metrics, and significance."""
