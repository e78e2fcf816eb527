"""A model, its steady state, its structure and its compiled equations; no file formats."""
