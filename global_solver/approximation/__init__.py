"""Grids, domains and quadrature. Nothing here knows any economics."""
