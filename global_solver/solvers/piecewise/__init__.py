"""The piecewise-linear solution of OccBin (Guerrieri and Iacoviello, 2015)."""

from global_solver.solvers.piecewise.policy import PiecewiseLinear

__all__ = ["PiecewiseLinear"]
