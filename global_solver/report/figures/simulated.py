"""The one short simulation on which a run's figures draw, and what it says to feature."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.analysis.comparison import origin_of
from global_solver.analysis.horizon import Horizon
from global_solver.analysis.moments import moving
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import gaps
from global_solver.errors import ConvergenceError
from global_solver.model.model import Model
from global_solver.model.policy import Policy, has_values
from global_solver.model.symbols import dates, furthest_lead
from global_solver.report.words.units import shown_variables, unit_of

# Enough for a smooth histogram, and an eighth of the work behind the table of moments.
PATHS, PERIODS = 32, 500
# Two rows of three panels.
MOST_FEATURED = 6
# A variable this closely correlated with one that is shown adds little to it.
_ALIKE = 0.95


@dataclass(frozen=True, eq=False)
class Simulated:
    """Each method's rule, and its paths under the same shocks.

    Chains leave their absorbing states at random, so that every state is seen. A method with a
    path that breaks down has no sample. The others are measured against `reference`, which is
    the global solution or else the last that has one. `stationaries` marks, by method, the
    variables that have a distribution, and `resting` gives a method's stochastic steady state.
    """

    rules: Mapping[str, Policy]
    samples: Mapping[str, Sample]
    reference: str
    seed: int
    stationaries: Mapping[str, np.ndarray]
    resting: Callable[[str], np.ndarray]

    @classmethod
    def of(
        cls,
        rules: Mapping[str, Policy],
        stationaries: Mapping[str, np.ndarray],
        resting: Callable[[str], np.ndarray],
        horizon: Horizon,
        seed: int,
    ) -> Simulated:
        """Simulate. Raises ConvergenceError if no reference is free of broken paths."""
        every = {m: horizon.sample(rule, seed, PATHS, explore=True) for m, rule in rules.items()}
        samples = {m: s for m, s in every.items() if has_values(rules[m], s.values).all()}
        reference = "global" if "global" in rules else list(samples or rules)[-1]
        if reference not in samples:
            raise ConvergenceError(f"A simulated path of the {reference} solution breaks down.")
        lacking = ~np.isfinite(samples[reference].values).all(axis=(0, 1))
        stationaries = {method: known & ~lacking for method, known in stationaries.items()}
        return cls(rules, samples, reference, seed, stationaries, resting)

    @property
    def model(self) -> Model:
        return self.rules[self.reference].model

    @cached_property
    def origin(self) -> np.ndarray:
        """The values from which deviations are measured."""
        return origin_of(self.model, self.resting(self.reference), self.values.mean(axis=0))

    @cached_property
    def rest(self) -> np.ndarray:
        """The lags at the reference's stochastic steady state, or at the origin without one."""
        return self.rest_of(self.reference)

    @cached_property
    def values(self) -> np.ndarray:
        """The reference's variables, with a row for each period of each path."""
        return _rows(self.samples[self.reference].values)

    @cached_property
    def inputs(self) -> np.ndarray:
        """The lags and shocks behind `values`, side by side."""
        sample = self.samples[self.reference]
        return np.hstack([_rows(sample.lags), _rows(sample.shocks)])

    @cached_property
    def gaps(self) -> dict[str, np.ndarray]:
        """The gaps behind `values`, for the constraint that binds most often first."""
        found = gaps(self.model, self.samples[self.reference])
        named = {c.name: gap.ravel() for c, gap in zip(self.model.constraints, found, strict=True)}
        moving = [(name, gap) for name, gap in named.items() if varies(gap)]
        return dict(sorted(moving, key=lambda item: -(item[1] < 0).mean()))

    @cached_property
    def exogenous(self) -> list[str]:
        """The variables that depend on nothing but their own past and shocks."""
        model, alone = self.model, set()
        for equation in model.equations:
            names = {name for name, _ in dates(equation.residual)} - set(model.shocks)
            if len(names) == 1 and not furthest_lead(equation.residual) and not equation.bounds:
                alone |= names
        kinked = {name for c in model.constraints for name, _ in dates(c.breach)}
        driving = set(model.states) | (alone - kinked)
        return [name for name in model.variables if name in alone & driving]

    def rest_of(self, method: str) -> np.ndarray:
        """The same as `rest` for any method."""
        resting = self.resting(method)
        return np.where(np.isnan(resting), self.origin, resting)[self.model.state_index]

    def column(self, name: str) -> np.ndarray:
        """One variable of `values`."""
        return self.values[:, self.model.all_variables.index(name)]

    def stationary(self, name: str) -> bool:
        """Whether a variable is free of unit roots, and so has an ergodic distribution."""
        return bool(self.stationaries[self.reference][self.model.all_variables.index(name)])

    def settles(self, method: str, names: Iterable[str]) -> bool:
        """Whether a method gives some variables no unit root that the reference does not."""
        own, index = self.stationaries[method], self.model.all_variables.index
        return all(own[index(name)] for name in names if self.stationary(name))

    def featured(self, most: int = MOST_FEATURED, among: Sequence[str] = ()) -> list[str]:
        """The shown variables. If they are too many: those held at a bound, then the first
        declared, passing over the exogenous, the constant and those much like an earlier one.

        They are all `among` some names, if any are given.
        """
        shown = [n for n in shown_variables(self.model) if n in among or not among] or list(among)
        ranked = [name for name in shown if self.stationary(name)] or shown
        if len(ranked) <= most:
            return ranked
        inner = [name for name in ranked if name not in self.exogenous]
        first = self.unlike(sorted(inner, key=lambda name: not self._held_at_bound(name)))
        return sorted(list(dict.fromkeys([*first, *inner, *ranked]))[:most], key=shown.index)

    def unlike(self, names: Iterable[str]) -> list[str]:
        """The variables that move, and not much like an earlier one."""
        chosen: dict[str, np.ndarray] = {}
        for name in names:
            path = self.column(name)
            if varies(path) and all(abs(correlation(path, x)) < _ALIKE for x in chosen.values()):
                chosen[name] = path
        return list(chosen)

    def shown(self, name: str, values: np.ndarray) -> np.ndarray:
        """One variable out of an array over all of them, in the unit in which it is shown."""
        k = self.model.all_variables.index(name)
        with np.errstate(all="ignore"):
            return unit_of(self.model, name).convert(values[..., k], self.origin[k])

    def _held_at_bound(self, name: str) -> bool:
        return any(
            (gap < 0).sum() > 1 and not varies(self.column(name)[gap < 0])
            for gap in self.gaps.values()
        )


def varies(path: np.ndarray) -> bool:
    """Whether a path moves by more than rounding."""
    return bool(moving(path[..., None])[0])


def correlation(a: np.ndarray, b: np.ndarray) -> float:
    """The correlation of two paths; 0 if one of them is constant."""
    return float(np.corrcoef(a, b)[0, 1]) if varies(a) and varies(b) else 0.0


def explained(path: np.ndarray, others: Iterable[np.ndarray]) -> float:
    """The shares of other paths' variances that one path explains, summed."""
    return sum(correlation(path, other) ** 2 for other in others)


def _rows(paths: np.ndarray) -> np.ndarray:
    return paths.reshape(paths.shape[0] * paths.shape[1], paths.shape[2])
