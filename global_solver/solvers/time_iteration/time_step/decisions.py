"""The step when wealth is the state: today's equations solved at each node itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from global_solver.analysis.integration import Integrator
from global_solver.model.chain_states import calm_shocks, states_at
from global_solver.model.expectations import least_of
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.time_step.effects import Effects, weights_of
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import EXACT
from global_solver.solvers.time_iteration.today.wealth_system import Decided, WealthSystem


@dataclass(frozen=True, eq=False)
class Decisions:
    """What `Outcomes` are to the other operator. The arrays are (places, nodes of each, names).

    Attributes
    ----------
    values
        All variables as they were last solved, from which Newton's method starts the next time.
    """

    system: WealthSystem
    states: np.ndarray
    values: np.ndarray

    @classmethod
    def at(cls, problem: Problem, integrator: Integrator, states: np.ndarray) -> Decisions:
        """The unsolved decisions at nodes with these `states`."""
        system, policy = problem.system, integrator.policy
        assert isinstance(system, WealthSystem) and isinstance(policy, GlobalPolicy)
        values = system.guess_at(policy.expectations[-1], np.vstack([*states]))
        return cls(system, states, values.reshape(*states.shape[:2], -1))

    @classmethod
    def joined(cls, parts: Sequence[Decisions], places: np.ndarray) -> Decisions:
        """Some `places` of the parts, which are numbered through all of them."""
        arrays = zip(*((part.states, part.values) for part in parts), strict=True)
        return cls(parts[0].system, *(np.concatenate(same)[places] for same in arrays))

    def expected(self, fit: Expectations, tolerance: float) -> np.ndarray:
        """Today's values (nodes, terms) of what is fitted; NaN where there is no solution."""
        system, (states, values) = self.system, self._rows
        if not fit.solves:
            return system.realised(system.without_foresight(states))
        trial = values.copy()
        terms = system.decide(fit, trial, tolerance).terms
        tried = np.full(len(terms), -1)
        while (failed := ~np.isfinite(terms).all(axis=1)).any() and not failed.all():
            rows, solved = np.flatnonzero(failed), np.flatnonzero(~failed)
            points = system.apart(fit, states)
            nearest = solved[KDTree(points[solved]).query(points[rows])[1]]
            if not (fresh := nearest != tried[rows]).any():
                break
            tried[rows], rows = nearest, rows[fresh]
            again = trial[nearest[fresh]]
            again[:, system.state_index] = values[rows][:, system.state_index]
            terms[rows], trial[rows] = system.decide(fit, again, tolerance).terms, again
        values[~failed] = trial[~failed]
        return terms

    def likeliest_failures(self) -> np.ndarray:
        """NaN for each node and shock, since a node is no outcome of shocks."""
        return np.full((len(self._rows[0]), len(self.system.model.shocks)), np.nan)

    def effects(self, fit: Expectations) -> Effects:
        """How each next regime passes its fitted values on to today's.

        From the exact solution, one of Newton's steps gives the response to a small change.
        """
        system, values = self.system, self._rows[1].copy()
        system.decide(fit, values)

        def respond(fit: Expectations, rise: np.ndarray | None = None) -> Decided:
            return system.decide(fit, values.copy(), np.inf, rise)

        base = respond(fit)
        sizes = EXACT * np.abs(base.expected).max(axis=1).mean(axis=0).clip(
            min=np.finfo(float).tiny
        )
        today = np.stack([respond(fit, rise).terms - base.terms for rise in np.diag(sizes)], axis=1)
        rises = EXACT * np.eye(base.terms.shape[1])
        tomorrow = np.stack(
            [respond(fit.shifted(x)).expected - base.expected for x in rises], axis=2
        )
        chances, least = system.chances(self._rows[0]), least_of(system.block.expected)
        weights = weights_of(
            chances[:, None, None], base.expected.swapaxes(1, 2)[:, :, None], least
        )
        weights = weights.transpose(0, 3, 2, 1) / EXACT
        changes = (weights * tomorrow / sizes) @ today[:, None]
        states, ones = system.states.deviation(base.states), np.ones((len(values), 1, 1, 1))
        return Effects.of(changes, states, ones, base.terms, system.terms)

    def moves(self, fit: Expectations) -> tuple[np.ndarray, np.ndarray]:
        """As `TimeStep.moves`."""
        system, (states, values) = self.system, self._rows
        arrivals = system.states.deviation(system.decide(fit, values.copy()).states)
        known = np.isfinite(arrivals).all(axis=2)
        return np.nan_to_num(arrivals), system.chances(states) * known

    def examples(self, fit: Expectations, picks: np.ndarray) -> tuple[np.ndarray, ...]:
        """As `TimeStep.examples`, for `picks` (places, nodes of each) of the next regime."""
        system, (states, values) = self.system, self._rows
        arrivals = self.moves(fit)[0][np.arange(len(states)), picks.ravel()]
        nearest = KDTree(system.apart(fit, states)).query(system.apart(fit, arrivals))[1]
        after, lags = values[nearest], values[:, system.model.state_index]
        after[:, system.state_index] = system.levels_at(arrivals)
        system.decide(fit, after)
        today = states_at(system.model, after[:, system.model.state_index])
        return lags, calm_shocks(system.model, lags, today), after

    def copy(self) -> Decisions:
        """The same decisions, with values of their own."""
        return replace(self, values=self.values.copy())

    @property
    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Views of the states and the values, with a row for each node."""
        nodes = self.states.shape[0] * self.states.shape[1]
        return self.states.reshape(nodes, -1), self.values.reshape(nodes, -1)
