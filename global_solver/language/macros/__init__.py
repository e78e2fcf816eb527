"""Dynare's macro processor, which rewrites the text before anything else reads it."""

from global_solver.language.macros.directives import Expansion, expand_macros

__all__ = ["Expansion", "expand_macros"]
