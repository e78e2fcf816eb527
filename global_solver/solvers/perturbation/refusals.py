"""The reasons why a model has no first-order solution, besides the lack of a steady state."""

from global_solver.errors import ModelError, StabilityError


class OnKink(ModelError):
    """A constraint is neither slack nor binding in the steady state."""


class Indeterminate(StabilityError):
    """There are too few unstable roots, and so many stable solutions."""


class NoStableSolution(StabilityError):
    """There are too many unstable roots, or the stable ones do not belong to the states."""


class ExplosiveProcess(StabilityError):
    """An exogenous process explodes, so no method can find a stationary solution."""


class Singular(StabilityError):
    """The linearised equations do not determine every variable."""
