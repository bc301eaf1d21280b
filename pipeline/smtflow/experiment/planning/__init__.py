"""Resolving an experiment's settings to the steps of its plan."""
