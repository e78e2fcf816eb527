"""The solutions that share a figure, whose models may differ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from global_solver.analysis.counterparts import Counterpart, by_name
from global_solver.errors import InputError, suggestion
from global_solver.model.equation import distinct
from global_solver.report.figures.paths import Fan
from global_solver.report.figures.simulated import PERIODS, Simulated
from global_solver.report.words.names import band_label
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved, resting_point_if_any

Names = str | Sequence[str] | None
Solutions = Solved | Sequence[Solved] | Mapping[str, Solved]


@dataclass(frozen=True, eq=False)
class Rivals:
    """Solutions by their labels. The last is the one that was asked, and sets names and units."""

    solutions: dict[str, Solved]

    @classmethod
    def of(cls, solution: Solved, against: Solutions) -> Rivals:
        """A solution is called by its method unless `against` names it, which may hold it too."""
        given: list[tuple[str, Any]]
        if isinstance(against, Mapping):
            given = [(str(name), other) for name, other in against.items()]
            own = next((name for name, other in given if other is solution), None)
            given = [(name, other) for name, other in given if name != own]
        else:
            others = against if isinstance(against, list | tuple) else [against]
            given, own = [(getattr(other, "method", ""), other) for other in others], None
        if not all(isinstance(other, Solved) for _, other in given):
            raise InputError("against must be a solution, a list of them, or solutions by name.")
        for _, other in given:
            if not set(other.model.variables) & set(solution.model.variables):
                raise InputError(f"{other.model.name} and {solution.model.name} share no variable.")
        own, *names = distinct([own or solution.method, *(name for name, _ in given)])
        return cls({**dict(zip(names, (other for _, other in given), strict=True)), own: solution})

    @property
    def own(self) -> str:
        """The label of the solution that was asked."""
        return list(self.solutions)[-1]

    @property
    def main(self) -> Solved:
        return self.solutions[self.own]

    @cached_property
    def simulated(self) -> Simulated:
        """Each one's short simulation, with other models' arrays under the main one's names."""
        alike = {name: s for name, s in self.solutions.items() if self._is_alike(s)}
        found = simulated_together(alike, 0)
        rules, samples = dict(found.rules), dict(found.samples)
        stationaries = dict(found.stationaries)
        for name in (name for name in self.solutions if name not in alike):
            other = self.solutions[name]
            rule, theirs = Counterpart(found.model, other.rule, other.resting_lags), _alone(other)
            sample, settles = theirs.samples[other.method], theirs.stationaries[other.method]
            rules[name], samples[name] = rule, replace(sample, values=rule.renamed(sample.values))
            stationaries[name] = rule.renamed(settles) == 1
        rules = {name: rules[name] for name in self.solutions}
        samples = {name: samples[name] for name in rules if name in samples}
        return replace(found, rules=rules, samples=samples, stationaries=stationaries)

    def featured(self, variables: Names, simulated: Simulated | None = None) -> list[str]:
        """The variables that were asked for, or else a report's that all the models have."""
        if names := chosen_variables(self.main, variables):
            return names
        models = [solution.model for solution in self.solutions.values()]
        shared = [n for n in self.main.model.variables if all(n in m.variables for m in models)]
        if not shared:
            raise InputError("No variable is in all the models. Say which `variables` to draw.")
        return (simulated or self._alone).featured(among=shared)

    @property
    def origin(self) -> np.ndarray:
        """The values from which deviations are measured."""
        model = self.main.model
        return self._alone.origin if model.no_steady_state else model.steady_values

    def table(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        """Paths by name as (periods, the main model's variables), with NaN for those it lacks."""
        paths = np.transpose([*values.values()])
        return by_name(self.main.model.variables, [*values], paths, np.nan)

    def fan(
        self, share: float, noun: str, lower: Mapping[str, Any], upper: Mapping[str, Any]
    ) -> Fan:
        """The main solution's band, which holds a `share` of its paths or episodes."""
        label = band_label(share, noun, self.own if len(self.solutions) > 1 else "")
        return Fan(self.own, label, self.table(lower), self.table(upper))

    def options_for(self, solution: Solved, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, without the lags in `start` that only the other models have."""
        if type(start := options.get("start")) is not dict:
            return dict(options)
        foreign = {lag for other in self.solutions.values() for lag in other.model.lag_names}
        foreign -= set(solution.model.lag_names)
        own = {name: x for name, x in start.items() if str(name).replace(" ", "") not in foreign}
        return {**options, "start": own}

    @cached_property
    def _alone(self) -> Simulated:
        return _alone(self.main)

    def _is_alike(self, other: Solved) -> bool:
        own, theirs = (
            (model.all_variables, model.states, model.shocks)
            for model in (self.main.model, other.model)
        )
        return own == theirs


def simulated_together(solutions: Mapping[str, Solved], seed: int) -> Simulated:
    """The short simulation from which the figures of some solutions of one model are drawn."""
    main = solutions.get("global", list(solutions.values())[-1])
    horizon = local(main.model).horizon(main.rule, PERIODS)
    rules = {method: solution.rule for method, solution in solutions.items()}
    stationaries = {m: local(rule.model).stationary_under(rule) for m, rule in rules.items()}
    resting = cache(lambda method: resting_point_if_any(solutions[method]))
    return Simulated.of(rules, stationaries, resting, horizon, seed)


def _alone(solution: Solved) -> Simulated:
    return simulated_together({solution.method: solution}, 0)


def chosen_variables(solution: Solved, variables: Names) -> list[str]:
    """The variables that were asked for, if any were."""
    if variables is None:
        return []
    names: list[Any] = (
        list(variables) if isinstance(variables, list | tuple | np.ndarray) else [variables]
    )
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError("variables must be a name, or a list of names.")
    known = solution.model.variables
    for name in names:
        if name not in known:
            raise InputError(f"The model has no variable '{name}'." + suggestion(name, known))
    return names
