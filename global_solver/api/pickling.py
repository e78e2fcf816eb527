"""Earlier pickles of a solution name `restored` here."""

from global_solver.api.solution import restored

__all__ = ["restored"]
