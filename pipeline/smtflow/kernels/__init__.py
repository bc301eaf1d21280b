"""Compiling with Numba, and the data structures that kernels share: hash tables, heaps, sorting and byte text."""
