"""Tomorrow at some nodes: today's equations solved under each shock of the quadrature."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.solvers.time_iteration.fixed_point.centring import centred_rule
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import EXACT


class Outcomes:
    """They are kept to warm-start the next step. Every result has a row for each node."""

    def __init__(self, problem: Problem, integrator: Integrator, lags: np.ndarray) -> None:
        self._problem, self._system = problem, problem.system
        shocks, self._weights, odds = centred_rule(problem, integrator, lags)
        self._true_weights = odds * self._weights
        self._lags = np.repeat(lags, shocks.shape[1], axis=0)
        self._shocks = shocks.reshape(len(self._lags), -1)
        self._linearised: tuple[np.ndarray, np.ndarray] | None = None
        self.reset()

    def reset(self) -> None:
        """Go back to the solutions that were last linearised, or else to none."""
        if self._linearised:
            self._values, self._lost = (array.copy() for array in self._linearised)
            return
        self._values = self._earlier_values(slice(None))
        self._lost = np.zeros(len(self._lags), dtype=bool)

    def solve(self, expectations: Expectations, tolerance: float) -> np.ndarray:
        """Solve tomorrow's equations, and give the share of outcomes that newly fail."""
        self._terms = self._solved(expectations, self._values, tolerance)
        if np.isfinite(self._terms).all():
            return np.zeros(len(self._weights))
        return self._failed.reshape(self._weights.shape).mean(axis=1)

    def retry(self, expectations: Expectations) -> np.ndarray:
        """Solve the failed outcomes from a neighbour, then afresh, and give up the rest."""
        unknowns = self._system.unknowns
        for from_neighbour in (True, False, True):
            if (rows := np.flatnonzero(self._failed)).size:
                values = self._earlier_values(rows)
                if from_neighbour:
                    values[:, unknowns] = self._values[self._neighbours(rows)][:, unknowns]
                solving = values[None], self._lags[rows], self._shocks[None, rows]
                self._terms[rows] = self._system.solve(expectations, *solving)
                self._values[rows] = values
        self._lost |= self._failed
        return self._lost.reshape(self._weights.shape)

    def average(self) -> np.ndarray:
        """The expectation of each term, and last the probability that was left out."""
        terms = self._terms.reshape(*self._weights.shape, -1)
        lost = (np.abs(self._weights) * self._lost.reshape(self._weights.shape)).sum(axis=1)
        kept = np.where(np.isfinite(terms), terms, 0.0) if lost.any() else terms
        return np.column_stack([np.einsum("pq,pqk->pk", self._kept_weights, kept), lost])

    def likeliest_failures(self) -> np.ndarray:
        """The shocks of each node's likeliest outcome that has no solution."""
        count = self._weights.shape[1]
        outcome = (self._weights * self._lost.reshape(-1, count)).argmax(axis=1)
        return self._shocks[count * np.arange(len(outcome)) + outcome]

    def linearise(self, expectations: Expectations) -> np.ndarray:
        """Find how each outcome moves today's scaled expectations with tomorrow's.

        From the exact solution, one of Newton's steps gives the response to a small change.
        """
        system, count = self._system, len(self._system.block.terms)
        self._terms = self._solved(expectations, self._values, EXACT)
        self._linearised = self._values.copy(), self._lost.copy()
        effects = np.empty((count, *self._terms.shape))
        for k, rise in enumerate(EXACT * np.eye(count)):
            risen = replace(expectations, values=expectations.values + rise)
            effects[k] = self._solved(risen, self._values.copy(), np.inf) - self._terms
        levels = self.average()[:, :-1]
        effects = effects.reshape(count, *self._weights.shape, count)
        effects *= self._kept_weights[..., None] / EXACT
        effects = system.terms.response(levels[:, None], effects)
        # By node: (outcomes x tomorrow's terms, today's terms).
        self._effects = np.nan_to_num(effects.transpose(1, 2, 0, 3).copy(), False, 0, 0, 0)
        states = system.states.deviation(self._values[:, system.state_index])
        self.points = np.nan_to_num(expectations.domain.to_box(states), False, 0, 0, 0)
        return levels

    def respond(self, changes: np.ndarray) -> np.ndarray:
        """The change in today's expectations, from that in tomorrow's at each of `points`."""
        nodes, *_, count = self._effects.shape
        return (changes.reshape(nodes, 1, -1) @ self._effects.reshape(nodes, -1, count))[:, 0]

    def respond_to_each(self, functions: np.ndarray) -> np.ndarray:
        """The same for each function (a column) of `points`, as a change in each term."""
        (nodes, outcomes), count = self._weights.shape, self._effects.shape[2]
        functions = functions.reshape(nodes, outcomes, -1).transpose(0, 2, 1)
        effects = functions @ self._effects.reshape(nodes, outcomes, -1)
        return effects.reshape(nodes, -1, count).transpose(0, 2, 1)

    def own_effects(self) -> np.ndarray:
        """For each term, its effect on itself, then the mean of the shocks weighted by that."""
        effects = np.einsum("pqkk->pkq", self._effects)
        weights = np.abs(effects) * np.sign(self._weights)[:, None]
        shocks = weights @ self._shocks.reshape(*self._weights.shape, -1)
        tilts = np.nan_to_num(shocks / weights.sum(axis=2, keepdims=True), False, 0, 0, 0)
        return np.concatenate([effects.sum(axis=2, keepdims=True), tilts], axis=2)

    def _solved(self, fit: Expectations, values: np.ndarray, tolerance: float) -> np.ndarray:
        """Lost outcomes get no shocks to work on, so that Newton's method gives up at once."""
        shocks = self._shocks
        if self._lost.any():
            shocks = np.where(self._lost[:, None], np.nan, shocks)
        return self._system.solve(fit, values[None], self._lags, shocks[None], tolerance)

    @property
    def _failed(self) -> np.ndarray:
        return ~np.isfinite(self._terms).all(axis=1) & ~self._lost

    @property
    def _kept_weights(self) -> np.ndarray:
        if not self._lost.any():
            return self._true_weights
        kept = ~self._lost.reshape(self._weights.shape)
        return self._true_weights * kept / (self._weights * kept).sum(axis=1, keepdims=True)

    def _neighbours(self, rows: np.ndarray) -> np.ndarray:
        """For each row, the solved outcome of the same node whose shocks are nearest."""
        count = self._weights.shape[1]
        node, spread = rows // count, self._shocks.std(axis=0) + 1e-300
        own = self._shocks.reshape(-1, count, len(spread))[node]
        distance = (((own - self._shocks[rows, None]) / spread) ** 2).sum(axis=2)
        unsolved = (self._failed | self._lost).reshape(-1, count)[node]
        return node * count + np.where(unsolved, np.inf, distance).argmin(axis=1)

    def _earlier_values(self, rows: slice | np.ndarray) -> np.ndarray:
        return self._problem.earlier_values(self._lags[rows], self._shocks[rows])
