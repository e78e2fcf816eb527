"""Reading Dynare's model language."""

from global_solver.language.reader import SteadyStateFunction, read_model
from global_solver.language.text import read_text

__all__ = ["SteadyStateFunction", "read_model", "read_text"]
