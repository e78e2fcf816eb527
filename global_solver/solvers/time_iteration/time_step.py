"""One step of time iteration: from tomorrow's expectations to today's."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.integration import Integrator
from global_solver.ranks import current_ranks, gather
from global_solver.solvers.time_iteration.policy import GlobalPolicy
from global_solver.solvers.time_iteration.static_system import EXACT, Expectations, StaticSystem

# Newton's tolerance while simulating and checking a stage. It leaves errors near 1e-9.
_WORKING_TOLERANCE = 2e-5
# An outcome at which the equations have no solution is pulled toward the steady state by this
# factor until they have one, at most `_MOST_PULLS` times.
_PULL, _MOST_PULLS = 0.75, 8
# Pulling is for the far tails. A solution that needs it for a larger share of outcomes is lost.
MOST_PULLED = 0.1
# Outcomes that fail after a tentative step are pulled only if they are at most this share.
_FEW = 0.003


@dataclass(frozen=True, eq=False)
class Problem:
    """A block to be solved, after the `earlier` ones, with all shocks multiplied by `scale`."""

    system: StaticSystem
    earlier: GlobalPolicy
    quadrature: int
    scale: float = 1.0

    @property
    def name(self) -> str:
        """How messages refer to the block."""
        return "read-outs" if self.earlier.systems else "core"

    def policy(self, expectations: Expectations) -> GlobalPolicy:
        """The decision rule that given expectations imply."""
        return replace(
            self.earlier.extended(self.system, expectations), tolerance=_WORKING_TOLERANCE
        )

    def integrator(self, expectations: Expectations) -> Integrator:
        """Quadrature that is split at the kinks of that rule."""
        return Integrator(self.policy(expectations), self.quadrature, self.scale)


class StepFailure(Exception):
    """Time iteration broke down: at `lags` and `shocks`, and in `term`, where these are known."""

    def __init__(
        self,
        reason: str,
        lags: ArrayLike | None = None,
        shocks: ArrayLike | None = None,
        term: int | None = None,
    ) -> None:
        super().__init__(reason)
        self.lags, self.shocks = (None if x is None else np.array(x) for x in (lags, shocks))
        self.term = term

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments as plain data."""
        lags, shocks = (None if x is None else x.tolist() for x in (self.lags, self.shocks))
        return {"reason": str(self), "lags": lags, "shocks": shocks, "term": self.term}


class TimeStep:
    """The step at given post-decision states, which the ranks share among them."""

    def __init__(self, problem: Problem, integrator: Integrator, states: np.ndarray) -> None:
        self.lags = problem.system.lags_at(states)
        # Far nodes cost more and come last, so ranks take every n-th node.
        ranks = current_ranks()
        own = states[ranks.rank :: ranks.size]
        self._order = np.argsort(np.argsort(np.arange(len(states)) % ranks.size, kind="stable"))
        self._outcomes = _Outcomes(problem, integrator, own) if len(own) else None

    def __call__(
        self, expectations: Expectations, tolerance: float = EXACT, *, recover: bool = True
    ) -> np.ndarray:
        """Today's expectations at the states, as `Expectations.values` holds them."""
        own = self._outcomes
        parts = gather(
            lambda: own.average(expectations, tolerance, recover) if own else None, StepFailure
        )
        return np.vstack(parts)[self._order]


class _Outcomes:
    """Tomorrow's outcomes at given post-decision states, kept to warm-start the next step."""

    def __init__(self, problem: Problem, integrator: Integrator, states: np.ndarray) -> None:
        self._problem, system = problem, problem.system
        self._first_order = states @ system.slope.T
        lags = system.lags_at(states)
        shocks, self._weights = integrator.rule(lags)
        self._lags = np.repeat(lags, shocks.shape[1], axis=0)
        self._shocks = shocks.reshape(len(self._lags), -1)
        self._values = self._earlier_values(slice(None))
        self._pulled = np.zeros(len(self._lags), dtype=bool)

    def average(self, expectations: Expectations, tolerance: float, recover: bool) -> np.ndarray:
        """Solve tomorrow's equations, and average each term over the shocks."""
        system = self._problem.system
        solving = self._values[None], self._lags, self._shocks[None]
        terms = system.solve(expectations, *solving, tolerance)
        if not np.isfinite(terms.sum()):
            if not recover and np.isnan(terms[:, 0]).mean() > _FEW:
                raise StepFailure("an accelerated step went too far")
            self._recover(expectations, terms)
        expected = np.einsum("pq,pqk->pk", self._weights, terms.reshape(*self._weights.shape, -1))
        image = system.terms.deviation(expected) - self._first_order
        if not np.isfinite(image).all():
            node, term = np.argwhere(~np.isfinite(image))[0]
            lags = self._lags[node * self._weights.shape[1]]
            raise StepFailure("an expectation changed sign", lags, term=int(term))
        return image

    def _earlier_values(self, rows: slice | np.ndarray) -> np.ndarray:
        lags, earlier = self._lags[rows], self._problem.earlier
        if earlier.systems:
            return earlier(lags, self._shocks[rows])
        return np.full((len(lags), len(self._problem.system.model.all_variables)), np.nan)

    def _recover(self, expectations: Expectations, terms: np.ndarray) -> None:
        """Retry failed outcomes from a solved neighbour, then afresh, then nearer the centre."""
        system, model = self._problem.system, self._problem.system.model
        rows = np.flatnonzero(~np.isfinite(terms).all(axis=1))
        worst = rows[self._weights.ravel()[rows].argmax()]
        failure = StepFailure(
            "today's equations have no solution",
            self._lags[worst],
            self._shocks[worst],
        )
        solved = np.flatnonzero(np.isfinite(terms).all(axis=1))
        steady = model.steady_values[model.state_index]
        for attempt in range(2 + _MOST_PULLS):
            if attempt >= 2:
                self._pulled[rows] = True
                if self._pulled.sum() > max(
                    MOST_PULLED * len(self._pulled), self._weights.shape[1]
                ):
                    break
                self._lags[rows] = steady + _PULL * (self._lags[rows] - steady)
                self._shocks[rows] *= _PULL
            values = self._earlier_values(rows)
            if attempt == 0 and solved.size:
                neighbours = solved[np.minimum(np.searchsorted(solved, rows), len(solved) - 1)]
                values[:, system.unknowns] = self._values[neighbours][:, system.unknowns]
            found = system.solve(
                expectations, values[None], self._lags[rows], self._shocks[None, rows]
            )
            self._values[rows], terms[rows] = values, found
            rows = rows[~np.isfinite(found).all(axis=1)]
            if not rows.size:
                return
        raise failure
