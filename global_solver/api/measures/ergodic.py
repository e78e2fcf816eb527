"""A solution's long-run moments: exact where there is a formula, and else simulated."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from global_solver.analysis.comovement import LAGS, Comovement, Yardstick, comovement
from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.linear_moments import linear_moments
from global_solver.analysis.moments import Control, Estimate, ergodic_mean, ergodic_std
from global_solver.analysis.simulation import Sample
from global_solver.api.rules.local import local
from global_solver.api.rules.local_methods import obstacle_to
from global_solver.model.policy import Policy, has_values
from global_solver.solvers.perturbation import FirstOrder, ThirdOrder
from global_solver.solvers.piecewise import PiecewiseLinear


@dataclass(frozen=True, eq=False)
class Ergodic:
    """The paths of a rule that do not break down. `simulate` gives any rule's, on the same shocks.

    Perturbation serves as a control variate wherever it exists and helps.
    """

    rule: Policy
    simulate: Callable[[Policy], Sample]
    whole: np.ndarray
    sample: Sample

    @classmethod
    def of(cls, rule: Policy, simulate: Callable[[Policy], Sample]) -> Ergodic:
        every = simulate(rule)
        whole = np.asarray(has_values(rule, every.values).all(axis=0))
        if whole.all():
            return cls(rule, simulate, whole, every)
        kept = Sample(every.lags[:, whole], every.shocks[:, whole], every.values[:, whole])
        return cls(rule, simulate, whole, kept)

    @property
    def exists(self) -> bool:
        """Whether there are paths enough. If most searches for regimes fail, the rest mislead."""
        least = len(self.whole) / 2 if isinstance(self.rule, PiecewiseLinear) else 2
        return bool(self.whole.sum() >= least)

    def mean(self) -> Estimate:
        near, control = local(self.rule.model), None
        if not self.exists:
            return self._unknown()
        if isinstance(self.rule, FirstOrder) and self._has_control("order1"):
            control = Control(self._paths_of(near.first), near.first.exact_mean)
        elif self._has_control("order2"):
            # Pruned terms of order 3 are odd in the shocks, and add nothing to the mean.
            with_that_mean = self.rule if isinstance(self.rule, ThirdOrder) else near.second
            control = Control(self._paths_of(with_that_mean), near.second.exact_mean)
        return ergodic_mean(self.sample.values, control).times(np.where(self._known(), 1, np.nan))

    def std(self) -> Estimate:
        near, control = local(self.rule.model), None
        if not self.exists:
            return self._unknown()
        if self._has_control("order1"):
            control = Control(self._paths_of(near.first), near.first.exact_std)
        return ergodic_std(self.sample.values, control).times(np.where(self._known(), 1, np.nan))

    def comovement(self, among: Sequence[int], hp_filter: float | None) -> Comovement:
        """The other moments, with correlations among the variables at some positions."""
        if not self.exists:
            square = Estimate(*np.full((2, len(among), len(among)), np.nan))
            vector = self._unknown()
            return Comovement(hp_filter, tuple(among), vector, vector, self._unknown(LAGS), square)
        yardstick = None
        if self._has_control("order1"):
            first = local(self.rule.model).first
            yardstick = Yardstick(self._paths_of(first), *linear_moments(first, among, hp_filter))
        # The filter removes a linear rule's unit roots. Those of another may be geometric.
        exists = self._known() | bool(hp_filter and isinstance(self.rule, FirstOrder))
        return comovement(self.sample.values, exists, among, hp_filter, yardstick)

    def _has_control(self, method: str) -> bool:
        model = self.rule.model  # the formulas assume independent normal shocks
        return not model.discrete_shocks and not obstacle_to(method, model)

    def _paths_of(self, rule: Policy) -> np.ndarray:
        if rule is self.rule:
            return self.sample.values
        paths = self.simulate(rule).values
        return paths if self.whole.all() else paths[:, self.whole]

    def _known(self) -> np.ndarray:
        return local(self.rule.model).stationary_under(self.rule) & given_by(self.rule)

    def _unknown(self, *axes: int) -> Estimate:
        return Estimate(*np.full((2, len(self.rule.model.all_variables), *axes), np.nan))


def given_by(rule: Policy) -> np.ndarray:
    """Which variables a rule has values for: a user's function may leave some out."""
    unknown = rule.unknown if isinstance(rule, FunctionPolicy) else ()
    return np.array([name not in unknown for name in rule.model.all_variables])
