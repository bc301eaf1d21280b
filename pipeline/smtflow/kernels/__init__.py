"""Compiling with Numba, and the containers and algorithms over arrays that compiled code shares."""
