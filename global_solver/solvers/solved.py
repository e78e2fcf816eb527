"""A decision rule, how it was found, and where it rests."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from global_solver.analysis.extrapolation import domain_of
from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.steady_state import end_of_calm_path, stochastic_steady_state
from global_solver.errors import ConvergenceError
from global_solver.model.chain_states import States
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.read_only import ReadOnlyDict, frozen
from global_solver.solvers.local import local
from global_solver.solvers.perturbation import SecondOrder, ThirdOrder

if TYPE_CHECKING:
    from global_solver.solvers.time_iteration.settings import GridSettings
    from global_solver.solvers.time_iteration.solve import SolveRecord


@dataclass(frozen=True, eq=False, repr=False)
class Solved:
    """What a `Solution` holds. All that its methods call takes one of these."""

    method: str
    rule: Policy
    settings: GridSettings | None = None
    record: SolveRecord | None = None

    @property
    def model(self) -> Model:
        """The model that was solved."""
        return self.rule.model

    @property
    def bounded_by_solver(self) -> bool:
        """Whether `model.tails` is the solver's choice, which stands for wider tails or none."""
        return bool(self.record and self.record.beyond_tails)

    @property
    def local_model(self) -> Model:
        """The model for the local methods beside it, which do not share the solver's bound."""
        return self.model.with_tails(None) if self.bounded_by_solver else self.model

    @property
    def domain(self) -> dict[str, tuple[float, float]] | None:
        """The range of each state over a global solution's box, which is rotated within them."""
        ranges = domain_of(self.rule)
        return None if ranges is None else ReadOnlyDict(ranges)

    @property
    def parts(self) -> tuple[str, Policy, GridSettings | None, SolveRecord | None]:
        """The arguments that make it again."""
        return self.method, self.rule, self.settings, self.record

    @cached_property
    def resting_point(self) -> np.ndarray:
        """The stochastic steady state as an array over `model.all_variables`."""
        return frozen(self.resting_point_in({}))

    def resting_point_in(self, states: States) -> np.ndarray:
        """The same while chains stay in `states`. The others stay in their likeliest."""
        rule, near = self.rule, local(self.model)
        stationary = near.stationary_under(rule)
        if isinstance(rule, SecondOrder | ThirdOrder):  # they rest where their pruned paths do
            if not self.model.discrete_shocks:
                return rule.resting_point()
            return np.where(stationary, end_of_calm_path(rule, near.persistence, states), np.nan)
        if isinstance(rule, FunctionPolicy) and rule.resting:
            return np.where(stationary, rule.resting_point(), np.nan)
        return stochastic_steady_state(rule, stationary, states)

    def resting_lags(self) -> np.ndarray:
        """The lags at the stochastic steady state."""
        return lags_at(self.model, self.resting_point)


def resting_point_if_any(solution: Solved) -> np.ndarray:
    """`resting_point`, or NaN for a rule without one."""
    try:
        return solution.resting_point
    except ConvergenceError:
        return np.full(len(solution.model.all_variables), np.nan)


def lags_at(model: Model, point: np.ndarray) -> np.ndarray:
    """The lags at a point of rest, with the deterministic steady state's where it has none."""
    return np.where(np.isnan(point), model.steady_values, point)[model.state_index]
