"""One step of time iteration: from tomorrow's expectations to today's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.runtime.ranks import current_ranks, gather
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.time_step.decisions import Decisions
from global_solver.solvers.time_iteration.time_step.outcomes import Outcomes
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import EXACT


@dataclass(frozen=True, eq=False)
class TimeStep:
    """The step at the post-decision `states` (nodes, states), which the ranks share among them.

    Every outcome counts with its full weight, so the step is a continuous function of the
    expectations wherever it has a value. Each `group` of nodes in a row is a place, with
    `size` outcomes that they share. This rank holds the `outcomes` of the places `own`.
    The `offset` is taken off every residual.
    """

    problem: Problem
    states: np.ndarray
    group: int
    size: int
    own: np.ndarray
    outcomes: Outcomes | Decisions | None
    offset: np.ndarray | float = 0.0

    @classmethod
    def at(cls, problem: Problem, integrator: Integrator, states: np.ndarray) -> TimeStep:
        """The step with the integrator's shocks."""
        ranks, found, system = current_ranks(), list[Outcomes | Decisions](), problem.system
        kind = Decisions if system.block.expected else Outcomes
        shared = system.forgets_regime and system.regimes.is_complete(states)
        group = system.regimes.count if shared else 1
        places = states.reshape(len(states) // group, group, states.shape[1])
        own = np.arange(ranks.rank, len(places), ranks.size)  # far nodes cost more, and come last

        def prepare() -> None:
            if len(own):
                found.append(kind.at(problem, integrator, places[own]))

        gather(prepare)
        return cls(problem, states, group, integrator.size, own, found[0] if found else None)

    @classmethod
    def joined(cls, steps: Sequence[TimeStep], nodes: np.ndarray) -> TimeStep:
        """The step at some `nodes` of several, numbered through all, with what they have solved."""
        first, states = steps[0], np.vstack([step.states for step in steps])
        starts = np.cumsum([0, *(len(step.states) // first.group for step in steps[:-1])])
        held = np.concatenate([start + step.own for start, step in zip(starts, steps, strict=True)])
        places = nodes[:: first.group] // first.group
        own = np.flatnonzero(np.isin(places, held))
        parts: list[Any] = [step.outcomes for step in steps if step.outcomes]
        outcomes = parts[0].joined(parts, np.searchsorted(held, places[own])) if len(own) else None
        return cls(first.problem, states[nodes], first.group, first.size, own, outcomes)

    def __call__(self, fit: Expectations, tolerance: float = EXACT) -> np.ndarray:
        """Today's scaled expectations (nodes, terms), with NaN at a node where they are undefined.

        `tolerance` is that of Newton's method on tomorrow's equations.
        """
        expected = self._by_node(lambda outcomes: outcomes.expected(fit, tolerance))
        return self.problem.system.terms.deviation(expected)

    def residual(self, fit: Expectations, tolerance: float = EXACT) -> np.ndarray:
        """The change that the step makes to `fit.values`. Raises StepFailure if it is undefined."""
        image = self.defined(self(fit, tolerance))
        return np.asarray(image - self.states @ fit.trend.T - fit.values - self.offset)

    def defined(self, image: np.ndarray) -> np.ndarray:
        """The step's result, which must have a value at every node."""
        if np.isfinite(image).all():
            return image
        distance = np.abs(self.states).sum(axis=1)
        node = np.where(np.isfinite(image).all(axis=1), np.inf, distance).argmin()
        lags = self.problem.system.lags_at(self.states[[node]])[0]
        if np.isfinite(image[node]).any():
            raise StepFailure("an expectation changed sign", lags, term=int(image[node].argmax()))
        shocks = self._by_node(lambda outcomes: outcomes.likeliest_failures())[node]
        raise StepFailure("today's equations have no solution", lags, shocks)

    def unsettled(self, residual: np.ndarray, reason: str) -> StepFailure:
        """A failure to converge, at the node and the term of the largest residual."""
        node, term = np.unravel_index(np.abs(residual).argmax(), residual.shape)
        lags = self.problem.system.lags_at(self.states[[node]])[0]
        return StepFailure(reason, lags, term=int(term))

    def copy(self) -> TimeStep:
        """The same step, which a trial with this one leaves as it is."""
        return replace(self, outcomes=self.outcomes and self.outcomes.copy())

    def derivative(self, fit: Expectations) -> Callable[[np.ndarray], np.ndarray]:
        """The function from a change in `fit.values` to the change in the step's result."""
        if self.outcomes:
            with np.errstate(all="ignore"):
                own = self.outcomes.effects(fit).derivative(fit)
        return lambda change: self._by_node(lambda _: own(change))

    def derivative_by(
        self, fit: Expectations, functions: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """The same as an array (nodes, terms, functions x terms), for changes along `functions`."""
        return self._by_node(lambda outcomes: outcomes.effects(fit).along(fit, functions))

    def moves(self, fit: Expectations) -> tuple[np.ndarray, np.ndarray]:
        """The states (nodes, outcomes, states) that outcomes lead to, and their chances."""
        both = self._by_node(lambda outcomes: np.dstack(outcomes.moves(fit)))
        return both[..., :-1], both[..., -1]

    def examples(self, fit: Expectations, picks: np.ndarray) -> list[np.ndarray]:
        """The lags, the shocks and the values in one outcome of each node, if all are of chains."""
        model, own = self.problem.system.model, picks.reshape(-1, self.group)[self.own]
        rows = self._by_node(lambda outcomes: np.hstack(outcomes.examples(fit, own)))
        return np.split(rows, np.cumsum([len(model.states), len(model.shocks)]), axis=1)

    def change_of_measure(self, fit: Expectations) -> tuple[np.ndarray, np.ndarray]:
        """How each expectation depends on its own value tomorrow.

        Gives the effect (nodes, terms) of a rise in that value, and the mean shocks (nodes, terms,
        shocks) when outcomes are weighted by their part in it.
        """

        def weigh(outcomes: Outcomes | Decisions) -> np.ndarray:
            assert isinstance(outcomes, Outcomes)  # only normal shocks have a change of measure
            shares = outcomes.effects(fit).on_themselves()
            both = np.dstack([shares.sum(axis=2), outcomes.mean_shocks(shares)])
            return both.reshape(-1, len(fit.trend), both.shape[2])

        both = self._by_node(weigh)
        return both[..., 0], both[..., 1:]

    def _by_node(self, work: Callable[[Outcomes | Decisions], np.ndarray]) -> np.ndarray:
        """What `work` gives on each rank, with a row for each node."""
        with np.errstate(all="ignore"):
            parts = gather(lambda: (self.own, work(self.outcomes)) if self.outcomes else None)
        if len(parts) == 1:
            return parts[0][1]
        places, rows = map(np.concatenate, zip(*parts, strict=True))
        return np.asarray(rows[np.argsort(places.repeat(self.group), kind="stable")])
