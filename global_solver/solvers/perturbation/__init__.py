"""Taylor approximations around the deterministic steady state."""

from global_solver.solvers.perturbation.first_order import FirstOrder, solve_first_order
from global_solver.solvers.perturbation.refusals import (
    ExplosiveProcess,
    Indeterminate,
    NoStableSolution,
    OnKink,
    Singular,
)
from global_solver.solvers.perturbation.second_order import SecondOrder, solve_second_order
from global_solver.solvers.perturbation.third_order import ThirdOrder, solve_third_order

__all__ = [
    "ExplosiveProcess",
    "FirstOrder",
    "Indeterminate",
    "NoStableSolution",
    "OnKink",
    "SecondOrder",
    "Singular",
    "ThirdOrder",
    "solve_first_order",
    "solve_second_order",
    "solve_third_order",
]
