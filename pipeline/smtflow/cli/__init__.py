"""Argument parsing only. Commands import their stage when they run, so that --help is instant."""
