"""Tomorrow at some nodes: today's equations solved under each shock of the quadrature."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from global_solver.analysis.integration import Integrator, chain_chances
from global_solver.model.chain import IMPOSSIBLE
from global_solver.model.chain_states import calm_shocks, states_at
from global_solver.model.expectations import least_of
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.time_step.centring import centre_of_weight
from global_solver.solvers.time_iteration.time_step.effects import Effects, weights_of
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import EXACT


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The arrays run over places, then over the quadrature's shocks.

    A place is a node, or the nodes of all regimes at one point, which share their outcomes.

    Attributes
    ----------
    states
        (places, nodes of each, states).
    weights
        Each next state of the chains has a run of outcomes, whose weights sum to 1.
    chances
        (places, nodes of each, next states): the probabilities of those runs.
    values
        All variables as they were last solved, from which Newton's method starts the next time.
        They are NaN where it failed, or has yet to run.
    """

    problem: Problem
    states: np.ndarray
    lags: np.ndarray
    shocks: np.ndarray
    weights: np.ndarray
    chances: np.ndarray
    values: np.ndarray

    @classmethod
    def at(cls, problem: Problem, integrator: Integrator, states: np.ndarray) -> Outcomes:
        """The unsolved outcomes of nodes with these `states` (places, nodes of each, states)."""
        assert isinstance(integrator.policy, GlobalPolicy)
        fit, lags = integrator.policy.expectations[-1], problem.system.lags_at(_rows(states))
        chances = chain_chances(problem.system.model, lags).reshape(*states.shape[:2], -1)
        lags = lags[:: states.shape[1]]
        centre = centre_of_weight(problem, fit, lags) if fit.risk_adjusted else None
        shocks, weights = integrator.rule(lags, centre, even=True)
        lags = np.repeat(lags[:, None], weights.shape[1], axis=1)
        values = problem.earlier_values(_rows(lags), _rows(shocks)).reshape(*weights.shape, -1)
        return cls(problem, states, lags, shocks, weights * chances.shape[2], chances, values)

    @classmethod
    def joined(cls, parts: Sequence[Outcomes], places: np.ndarray) -> Outcomes:
        """Some `places` of the parts, which are numbered through all of them."""
        arrays = zip(
            *((p.states, p.lags, p.shocks, p.weights, p.chances, p.values) for p in parts),
            strict=True,
        )
        return cls(parts[0].problem, *(np.concatenate(same)[places] for same in arrays))

    def expected(self, fit: Expectations, tolerance: float) -> np.ndarray:
        """The mean of each term (nodes, terms); NaN where a possible outcome has no solution."""
        terms = self._solve(fit, self.values, tolerance)
        if not np.isfinite(terms).all():
            self._solve_again(fit, terms)
        return self._mean(terms)

    def likeliest_failures(self) -> np.ndarray:
        """The shocks (nodes, shocks) of each node's likeliest outcome that has no solution."""
        failed = np.isnan(self.values[..., self.problem.system.unknowns[0]])
        likeliest = (self._probabilities() * failed[:, None]).argmax(axis=2)
        return _rows(np.take_along_axis(self.shocks, likeliest[..., None], axis=1))

    def effects(self, fit: Expectations) -> Effects:
        """How each outcome passes tomorrow's scaled expectations on to today's.

        From the exact solution, one of Newton's steps gives the response to a small change.
        """
        system, terms = self.problem.system, self._solve(fit, self.values, EXACT)
        changes = np.empty((*terms.shape, terms.shape[2]))
        for k, rise in enumerate(EXACT * np.eye(terms.shape[2])):
            changes[:, :, k] = self._solve(fit.shifted(rise), self.values.copy(), np.inf) - terms
        changes *= self.weights[..., None, None] / EXACT
        states = system.states.deviation(self.values[..., system.state_index])
        return Effects.of(
            changes, states, self._counting(self._by_run(terms)), self._mean(terms), system.terms
        )

    def moves(self, fit: Expectations) -> tuple[np.ndarray, np.ndarray]:
        """As `TimeStep.moves`."""
        self.expected(fit, EXACT)
        system, chances = self.problem.system, _rows(self._probabilities())
        states = system.states.deviation(self.values[..., system.state_index])
        states = states.repeat(self.chances.shape[1], axis=0)
        return np.nan_to_num(states), chances * np.isfinite(states).all(axis=2)

    def examples(self, fit: Expectations, picks: np.ndarray) -> tuple[np.ndarray, ...]:
        """As `TimeStep.examples`, for `picks` (places, nodes of each) that have been solved."""
        system = self.problem.system
        values = _rows(np.take_along_axis(self.values, picks[..., None], axis=1))
        lags = system.lags_at(_rows(self.states))
        today = states_at(system.model, values[:, system.model.state_index])
        return lags, calm_shocks(system.model, lags, today), values

    def mean_shocks(self, shares: np.ndarray) -> np.ndarray:
        """The means (places, n, shocks) when outcomes count by `shares` (places, n, outcomes)."""
        weights = np.abs(shares) * np.sign(self.weights)[:, None]
        means = weights @ self.shocks / weights.sum(axis=2, keepdims=True)
        return np.where(np.isfinite(means), means, 0.0)

    def copy(self) -> Outcomes:
        """The same outcomes, with values of their own."""
        return replace(self, values=self.values.copy())

    def _probabilities(self) -> np.ndarray:
        """Of each outcome, as seen from each node: (places, nodes of each, outcomes)."""
        run = self.weights.shape[1] // self.chances.shape[2]
        return np.asarray(self.chances.repeat(run, axis=2) * self.weights[:, None])

    def _mean(self, terms: np.ndarray) -> np.ndarray:
        means = self._by_run(terms)
        chances, failed = self._counting(means), ~np.isfinite(means)
        found = chances @ np.where(failed, 0.0, means)
        if failed.any():
            found[(self.chances[:, None] > IMPOSSIBLE) @ failed] = np.nan
        return _rows(found[..., 0].swapaxes(1, 2))

    def _by_run(self, terms: np.ndarray) -> np.ndarray:
        """Each term's mean (places, terms, next states, 1), given the next state of the chains."""
        runs = len(terms), self.chances.shape[2]
        means = self.weights.reshape(*runs, 1, -1) @ terms.reshape(*runs, -1, terms.shape[2])
        return np.asarray(means).transpose(0, 3, 1, 2)

    def _counting(self, means: np.ndarray) -> np.ndarray:
        """How much each of `_by_run` counts at each node: (places, terms or 1, nodes, runs)."""
        return weights_of(
            self.chances[:, None], means.swapaxes(2, 3), least_of(self.problem.system.block.terms)
        )

    def _solve(self, fit: Expectations, values: np.ndarray, tolerance: float) -> np.ndarray:
        given = _rows(values)[None], _rows(self.lags), _rows(self.shocks)[None]
        return self.problem.system.solve(fit, *given, tolerance).reshape(*self.weights.shape, -1)

    def _solve_again(self, fit: Expectations, terms: np.ndarray) -> None:
        """Start Newton's method on each failed outcome from the nearest that was solved."""
        system, spread = self.problem.system, _rows(self.shocks).std(axis=0) + np.finfo(float).tiny
        unsolved = ~np.isfinite(terms).all(axis=2)
        node, outcome = np.nonzero(unsolved)
        lags, shocks = self.lags[node, outcome], self.shocks[node, outcome]
        distance = np.linalg.norm((self.shocks[node] - shocks[:, None]) / spread, axis=2)
        nearest = np.where(unsolved[node], np.inf, distance).argmin(axis=1)
        values = self.values[node, outcome]
        values[:, system.unknowns] = self.values[node, nearest][:, system.unknowns]
        terms[node, outcome] = system.solve(fit, values[None], lags, shocks[None])
        self.values[node, outcome] = values


def _rows(array: np.ndarray) -> np.ndarray:
    """A view with a row for each outcome."""
    return array.reshape(array.shape[0] * array.shape[1], array.shape[2])
