"""The step of time iteration, its derivative, and driving it to rest."""
