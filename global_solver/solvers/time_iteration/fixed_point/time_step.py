"""One step of time iteration: from tomorrow's expectations to today's."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.integration import Integrator
from global_solver.ranks import current_ranks, gather
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import EXACT, StaticSystem

# Newton's tolerance while checking a stage. It leaves errors near its square, 1e-8.
_WORKING_TOLERANCE = 1e-4
# An outcome at which the equations have no solution is pulled toward the steady state by this
# factor until they have one, at most `_MOST_PULLS` times.
_PULL, _MOST_PULLS = 0.75, 8
# Pulling is for the far tails. A solution that needs it for a larger share of outcomes is lost.
MOST_PULLED = 0.1
# Outcomes that fail after a tentative step are pulled only if they are at most this share.
_FEW = 0.003
# If the expectations move by more than this, a fresh guess is better than the last solution.
_LEAP = 0.5


@dataclass(frozen=True, eq=False)
class Problem:
    """A block to be solved, after the `earlier` ones, with all shocks multiplied by `scale`.

    `earlier_paths` are those blocks' values in a stage's simulation at full shocks.
    """

    system: StaticSystem
    earlier: GlobalPolicy
    quadrature: int
    scale: float = 1.0
    earlier_paths: np.ndarray | None = None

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
    """The step at given post-decision states, which the ranks share among them.

    Every decision rests on all the nodes, so the result is the same for any number of ranks.
    """

    def __init__(self, problem: Problem, integrator: Integrator, states: np.ndarray) -> None:
        self.lags = problem.system.lags_at(states)
        self._problem, self._integrator = problem, integrator
        self._first_order = states @ problem.system.slope.T
        # Far nodes cost more and come last, so ranks take every n-th node.
        ranks = current_ranks()
        self._nodes = np.arange(ranks.rank, len(states), ranks.size)
        self._order = np.argsort(np.argsort(np.arange(len(states)) % ranks.size, kind="stable"))
        self._own: _Outcomes | None = None

    def __call__(
        self, expectations: Expectations, tolerance: float = EXACT, *, recover: bool = True
    ) -> np.ndarray:
        """Today's expectations at the states, as `Expectations.values` holds them."""
        parts = self._everywhere(lambda own: own.solve(expectations, tolerance))
        if failed := sum(part.failed for part in parts):
            if not recover and failed > _FEW * sum(part.outcomes for part in parts):
                raise StepFailure("an accelerated step went too far")
            parts = self._recover(expectations, parts)
        expected = np.vstack([part.expected for part in parts])[self._order]
        image = self._problem.system.terms.deviation(expected) - self._first_order
        if not np.isfinite(image).all():
            node, term = np.argwhere(~np.isfinite(image))[0]
            raise StepFailure("an expectation changed sign", self.lags[node], term=int(term))
        return image

    def _recover(self, expectations: Expectations, parts: list[_Part]) -> list[_Part]:
        """Retry failed outcomes from a solved neighbour, then afresh, then nearer the centre."""
        *_, lags, shocks = min(part.worst for part in parts if part.worst)
        outcomes = sum(part.outcomes for part in parts)
        most_pulled = max(MOST_PULLED * outcomes, outcomes // len(self.lags))
        for attempt in range(2 + _MOST_PULLS):
            if attempt >= 2 and sum(part.pulled_or_failed for part in parts) > most_pulled:
                break
            retry = partial(_Outcomes.retry, expectations=expectations, attempt=attempt)
            parts = self._everywhere(retry)
            if not any(part.failed for part in parts):
                return parts
        raise StepFailure("today's equations have no solution", lags, shocks)

    def _everywhere(self, work: Callable[[_Outcomes], _Part]) -> list[_Part]:
        def here() -> _Part:
            own = self.lags[self._nodes], self._nodes
            self._own = self._own or _Outcomes(self._problem, self._integrator, *own)
            return work(self._own)

        return gather(lambda: here() if len(self._nodes) else None)


class _Part(NamedTuple):
    """What one rank found. `worst` is its likeliest failure: -weight, node, lags and shocks."""

    expected: np.ndarray
    outcomes: int
    failed: int = 0
    pulled_or_failed: int = 0
    worst: tuple[float, int, np.ndarray, np.ndarray] | None = None


class _Outcomes:
    """Tomorrow's outcomes at some of the nodes, kept to warm-start the next step."""

    def __init__(
        self, problem: Problem, integrator: Integrator, lags: np.ndarray, nodes: np.ndarray
    ) -> None:
        self._problem, self._nodes = problem, nodes
        shocks, self._weights = integrator.rule(lags)
        self._lags = np.repeat(lags, shocks.shape[1], axis=0)
        self._shocks = shocks.reshape(len(self._lags), -1)
        self._values = self._earlier_values(slice(None))
        self._central = np.full(len(problem.system.block.terms), np.nan)
        self._pulled = np.zeros(len(self._lags), dtype=bool)

    def solve(self, expectations: Expectations, tolerance: float) -> _Part:
        """Solve tomorrow's equations, and average each term over the shocks."""
        if np.abs(expectations.central - self._central).max() > _LEAP:
            self._values = self._earlier_values(slice(None))
        self._central = expectations.central
        solving = self._values[None], self._lags, self._shocks[None]
        self._terms = self._problem.system.solve(expectations, *solving, tolerance)
        return self._average()

    def retry(self, expectations: Expectations, attempt: int) -> _Part:
        """Solve the failed outcomes again, in the way that the attempt's number calls for."""
        system, failed = self._problem.system, self._failed
        if (rows := np.flatnonzero(failed)).size:
            if attempt >= 2:
                self._pull(rows)
            values = self._earlier_values(rows)
            if attempt == 0:
                neighbours = self._neighbours(rows, failed)
                values[:, system.unknowns] = self._values[neighbours][:, system.unknowns]
            solving = values[None], self._lags[rows], self._shocks[None, rows]
            self._terms[rows] = system.solve(expectations, *solving)
            self._values[rows] = values
        return self._average()

    @property
    def _failed(self) -> np.ndarray:
        return ~np.isfinite(self._terms).all(axis=1)

    def _average(self) -> _Part:
        weights = self._weights
        expected = np.einsum("pq,pqk->pk", weights, self._terms.reshape(*weights.shape, -1))
        if np.isfinite(expected).all() or not (failed := self._failed).any():
            return _Part(expected, weights.size, pulled_or_failed=self._pulled.sum())
        row = np.where(failed, weights.ravel(), -np.inf).argmax()
        node = self._nodes[row // weights.shape[1]]
        worst = -weights.flat[row], node, self._lags[row].copy(), self._shocks[row].copy()
        return _Part(expected, weights.size, failed.sum(), (self._pulled | failed).sum(), worst)

    def _neighbours(self, rows: np.ndarray, failed: np.ndarray) -> np.ndarray:
        """For each row, the nearest solved outcome of the same node, if it has one."""
        count = self._weights.shape[1]
        node, own = np.divmod(rows, count)
        distance = np.abs(np.arange(count) - own[:, None]) + count * failed.reshape(-1, count)[node]
        return node * count + distance.argmin(axis=1)

    def _pull(self, rows: np.ndarray) -> None:
        model = self._problem.system.model
        steady = model.steady_values[model.state_index]
        self._lags[rows] = steady + _PULL * (self._lags[rows] - steady)
        self._shocks[rows] *= _PULL
        self._pulled[rows] = True

    def _earlier_values(self, rows: slice | np.ndarray) -> np.ndarray:
        lags, earlier = self._lags[rows], self._problem.earlier
        if earlier.systems:
            return earlier(lags, self._shocks[rows])
        return np.full((len(lags), len(self._problem.system.model.all_variables)), np.nan)
