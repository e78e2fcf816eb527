"""Priors, and the search for a maximum and the sampling of any log density."""
