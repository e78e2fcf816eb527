"""How things are named, and how their figures are written."""
