"""A model's local solutions, which every other solution and comparison leans on."""

from __future__ import annotations

from functools import cached_property, lru_cache

from global_solver.analysis.simulation import Sample, burn_in_periods, draw_shocks, simulate_sample
from global_solver.errors import InputError
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.structure import Structure, find_structure
from global_solver.solvers.perturbation import (
    SecondOrder,
    ThirdOrder,
    solve_first_order,
    solve_second_order,
    solve_third_order,
)
from global_solver.solvers.piecewise import PiecewiseLinear
from global_solver.workers import using_threads

# The ergodic sample: independent paths give honest standard errors.
PATHS, PERIODS = 64, 2000


class Local:
    """Computed once for each model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        with using_threads(None):  # so that its rounding does not depend on who asks first
            self.first = solve_first_order(model)
        self.burn_in = burn_in_periods(self.first.persistence)

    @cached_property
    def second(self) -> SecondOrder:
        return solve_second_order(self.first)

    @cached_property
    def third(self) -> ThirdOrder:
        return solve_third_order(self.second)

    @cached_property
    def piecewise(self) -> PiecewiseLinear:
        return PiecewiseLinear(self.first)

    @cached_property
    def structure(self) -> Structure:
        return find_structure(self.model, self.first.transition)

    def sample(
        self, policy: Policy, seed: int, periods: int = PERIODS, *, explore: bool = False
    ) -> Sample:
        """The ergodic sample of a policy. A seed gives every policy the same shocks."""
        shocks = draw_shocks(self.model, self.burn_in + periods, PATHS, seed, explore=explore)
        return simulate_sample(policy, shocks, self.burn_in)


def local(model: Model) -> Local:
    """The local solutions of a model."""
    if not isinstance(model, Model):
        raise InputError(f"A Model is needed, not {type(model).__name__}. Use gs.load() first.")
    return _remembered(model)


_remembered = lru_cache(maxsize=8)(Local)
