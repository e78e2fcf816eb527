"""Grids, domains, quadrature and acceleration. Nothing here knows any economics."""
