"""The global solution of a model, in the names and the lags of its own file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from global_solver.analysis.simulation import typical_lags
from global_solver.model.chain_states import calm_shocks, lags_by_state
from global_solver.model.model import Model
from global_solver.model.spelling import as_written
from global_solver.model.transform.rewriting import Rewriting
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.wealth_system import WealthSystem


@dataclass(frozen=True, eq=False)
class GlobalRule:
    """A Policy of the given model, from the `inner` one of its rewritten `blocks`."""

    inner: GlobalPolicy
    blocks: Blocks

    @property
    def rewriting(self) -> Rewriting:
        return self.blocks.rewriting

    @property
    def model(self) -> Model:
        return self.rewriting.given

    @cached_property
    def rough(self) -> GlobalRule:
        """A quicker version, good for finding kinks."""
        return replace(self, inner=self.inner.rough)

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.rewriting.values(self.inner(self.rewriting.lags(lags), shocks))

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.rewriting.values(self.inner.simulate(self.rewriting.lags(start), shocks))

    @cached_property
    def typical_lags(self) -> np.ndarray | None:
        """Where simulations start, if that is not the steady state. NaN leaves a lag there."""
        if self.inner.typical_lags is None:
            return None
        lags = typical_lags(self.inner)
        today = self.inner(lags, calm_shocks(self.inner.model, lags))
        return today[:, self.model.state_index]

    @cached_property
    def optional(self) -> tuple[str, ...]:
        """The variables that may have no value while the economy goes on."""
        return tuple(self.inner.reports.formulas)

    def outside_domain(self, values: np.ndarray) -> np.ndarray:
        """Where today's values leave the domain on which the core's expectations were fitted."""
        return self.inner.outside_domain(self.completed(values))

    def is_well_inside(self, values: np.ndarray) -> np.ndarray:
        """Where today's values (points, variables) are so usual that every fit is sure of them."""
        own, inside = self.completed(values), np.ones(len(values), dtype=bool)
        for system, fit in zip(self.inner.systems, self.inner.expectations, strict=True):
            if system.block.terms:
                inside &= fit.surely_covers(system.states.deviation(own[:, system.state_index]))
        return inside

    def completed(self, values: np.ndarray) -> np.ndarray:
        """Values that hold the states of the inner rule, from the given model's (..., names).

        Wealth is that of the next period, if the chains stay where they are.
        """
        if not self.inner.systems[0].block.expected:
            return self.rewriting.completed(values)
        rows = values.reshape(-1, values.shape[-1])
        lags = rows[:, self.model.state_index]
        after = self.inner.rough(self.rewriting.lags(lags), calm_shocks(self.model, lags))
        return after.reshape(*values.shape[:-1], -1)

    @property
    def state_names(self) -> list[str]:
        """The axes of the core's grid. A combination of variables is named by its formula."""
        formulas = self.rewriting.added
        states = self.inner.systems[0].block.states
        return [as_written(formulas[name]) if name in formulas else name for name in states]

    @cached_property
    def nodes(self) -> np.ndarray:
        """All variables at the core's nodes. Those that are not its states are a period on."""
        return self._at_nodes(0.0)

    def _at_nodes(self, scale: float) -> np.ndarray:
        core, states = self.inner.systems[0], self.inner.expectations[0].states
        if isinstance(core, WealthSystem):
            values = core.guess_at(fit := self.inner.expectations[0], states)
            core.decide(fit, values)
            return self.rewriting.values(values)
        lags = core.lags_at(states)
        normal = self.inner.model.shock_loadings
        draws = np.random.default_rng(0).standard_normal((len(lags), normal.shape[1]))
        values = self.inner(lags, calm_shocks(core.model, lags) + scale * draws @ normal.T)
        values[:, core.state_index] = core.levels_at(states)
        return self.rewriting.values(values)

    @cached_property
    def state_ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest level of each state that the file has, in the domain."""
        ranges, states = self.inner.state_ranges, self.blocks.declared_states
        for discrete in self.model.discrete_shocks:
            for k, levels in lags_by_state(self.model, discrete).items():
                ranges[self.model.states[k]] = float(levels.min()), float(levels.max())
        if others := set(states) - set(ranges):  # they are a period on, so shocks move them too
            shaken = np.vstack([self._at_nodes(2.0), self._at_nodes(-2.0)])
        for name in others:
            levels = shaken[:, self.model.all_variables.index(name)]
            ranges[name] = float(np.nanmin(levels)), float(np.nanmax(levels))
        return {name: ranges[name] for name in states}
