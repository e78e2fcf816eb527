"""Arithmetic on many points at once, inside Numba kernels."""
