"""A model's local solutions, which every other solution and comparison leans on."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.horizon import Horizon
from global_solver.analysis.mixing import measured_mixing_time, mixing_time_of_roots
from global_solver.analysis.simulation import PERIODS, Sample, burn_in_periods
from global_solver.errors import InputError, ModelError
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.transform.structure import Structure
from global_solver.runtime.workers import using_threads
from global_solver.solvers.perturbation import (
    FirstOrder,
    SecondOrder,
    ThirdOrder,
    solve_second_order,
    solve_third_order,
)
from global_solver.solvers.piecewise import PiecewiseLinear
from global_solver.solvers.time_iteration.start import Start

_LocalRule = FirstOrder | SecondOrder | ThirdOrder | PiecewiseLinear


class Local:
    """Computed once for each model. It raises only what rules out every method."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._mixing_times: WeakKeyDictionary[Policy, float] = WeakKeyDictionary()
        with using_threads(None):  # so that its rounding does not depend on who asks first
            self.start = Start.of(model)

    @property
    def obstacle(self) -> str | None:
        """Why there is no first-order solution, if there is none."""
        return str(self.start.obstacle) if self.start.obstacle else None

    @property
    def first(self) -> FirstOrder:
        """Raises the obstacle, if there is one."""
        if self.start.first is None:
            raise cast(ModelError, self.start.obstacle).with_traceback(None)
        return self.start.first

    @cached_property
    def persistence(self) -> float:
        """The slowest root at the steady state, apart from unit roots."""
        return (self.start.first or self.start.rule).persistence

    @property
    def burn_in(self) -> int:
        """Enough for an ordinary economy. `horizon` adds what a slow one needs."""
        return burn_in_periods(self.persistence)

    @cached_property
    def mixing_time_of_roots(self) -> float:
        """How long the local solutions take to forget their state."""
        return mixing_time_of_roots(self.model, self.persistence)

    def mixing_time(self, policy: Policy) -> float:
        """How long a rule takes to forget its state. A global one's is measured, once.

        A user's function is not tried: it may be slow to call, or be there to be found wrong.
        """
        by_roots = self.mixing_time_of_roots
        if isinstance(policy, _LocalRule | FunctionPolicy):
            return by_roots
        if policy not in self._mixing_times:
            with using_threads(None), np.errstate(all="ignore"):
                found = measured_mixing_time(policy, self.stationary, self.burn_in, by_roots)
            self._mixing_times[policy] = found
        return self._mixing_times[policy]

    def horizon(self, policy: Policy, periods: int = PERIODS) -> Horizon:
        """How to simulate a rule for its ergodic figures, in windows of `periods`."""
        return Horizon.of(self.model, self.burn_in, periods, self.mixing_time(policy))

    @property
    def stationary(self) -> np.ndarray:
        """For each variable, whether it is free of unit roots under a global solution."""
        return self.start.rule.stationary

    def stationary_under(self, policy: Policy) -> np.ndarray:
        """The same under any rule: a local one keeps the unit roots that risk removes."""
        return self.first.stationary if isinstance(policy, _LocalRule) else self.stationary

    @cached_property
    def second(self) -> SecondOrder:
        return solve_second_order(self.first)

    @cached_property
    def third(self) -> ThirdOrder:
        return solve_third_order(self.second)

    @cached_property
    def piecewise(self) -> PiecewiseLinear:
        return PiecewiseLinear(self.first)

    @property
    def structure(self) -> Structure:
        return self.start.structure

    def sample(
        self,
        policy: Policy,
        seed: int,
        periods: int = PERIODS,
        *,
        explore: bool = False,
        control: bool = False,
    ) -> Sample:
        """The ergodic sample of a policy. A seed gives every policy the same shocks."""
        return self.horizon(policy, periods).sample(policy, seed, explore=explore, control=control)


def local(model: Model) -> Local:
    """The local solutions of a model."""
    return _remembered(checked(model))


def checked(model: Model) -> Model:
    """What a user gave as a model, if it is one."""
    if not isinstance(model, Model):
        raise InputError(f"A Model is needed, not {type(model).__name__}. Use gs.load() first.")
    return model


_remembered = lru_cache(maxsize=8)(Local)
