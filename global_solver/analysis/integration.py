"""Expectations over tomorrow's shocks, with the quadrature split where a constraint starts to bind.

The shocks are rotated so that one of them moves the nearest constraint and the others, to
first order, do not. Along that one, the kink is located anew for every state.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from global_solver.approximation.quadrature import (
    FURTHEST_CUT,
    Rule,
    product_rule,
    smooth_rule,
    split_rule,
    twice_split_rule,
)
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.tape import Tape

# Below this many points, a call to a policy costs more than the points do.
_FEW_POINTS = 64
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Integrator:
    """Quadrature rules for a policy's model. A higher `level` has more nodes.

    `scale` multiplies the size of the normal shocks.
    """

    policy: Policy
    level: int
    scale: float = 1.0

    def rule(self, lags: np.ndarray) -> Rule:
        """For each row of lags, shocks (points, nodes, shocks) and their weights."""
        jumps, probabilities = self._jumps(lags)
        lags, given = np.repeat(lags, jumps.shape[1], axis=0), jumps.reshape(probabilities.size, -1)
        loadings, kinked = self._loadings
        if kinked:
            leading = self._across_kinks(*self._cuts(lags, given))
        else:
            leading = Rule(np.zeros((len(lags), 1, 0)), np.ones((len(lags), 1)))
        nodes, weights = product_rule(leading, self._smooth_part)
        weights = (probabilities.reshape(-1, 1) * weights).reshape(len(jumps), -1)
        shocks = given[:, None] + nodes @ loadings.T
        return Rule(shocks.reshape(*weights.shape, given.shape[1]), weights)

    def at_level(self, level: int) -> Integrator:
        """The same with another number of nodes, which need not look for the kink again."""
        other = replace(self, level=level)
        vars(other)["_loadings"] = self._loadings
        return other

    @property
    def size(self) -> int:
        """The number of nodes in a rule."""
        chains = math.prod(len(d.chain.values) for d in self.policy.model.discrete_shocks)
        across = (
            self._across_kinks(np.zeros(1), np.zeros(1)).weights.size if self._loadings[1] else 1
        )
        return chains * across * len(self._smooth_part.weights)

    def _jumps(self, lags: np.ndarray) -> Rule:
        """The rule over the discrete shocks alone, which is exact."""
        model = self.policy.model
        shocks, weights = np.zeros((len(lags), 1, len(model.shocks))), np.ones((len(lags), 1))
        for discrete in model.discrete_shocks:
            before, chain = lags[:, model.states.index(discrete.state)], discrete.chain
            innovations = discrete.innovation(before[:, None], chain.values)
            shocks = np.repeat(shocks, len(chain.values), axis=1)
            shocks[..., model.shocks.index(discrete.shock)] = np.tile(innovations, weights.shape[1])
            weights = weights[:, :, None] * chain.transition[chain.nearest(before)][:, None]
            weights = weights.reshape(len(lags), -1)
        return Rule(shocks, weights)

    def _across_kinks(self, below: np.ndarray, above: np.ndarray) -> Rule:
        count = max(6 * self.level - 4, 5)
        if len(self.policy.model.constraints) > 1:
            return twice_split_rule(below, above, count)
        return split_rule(np.where(np.abs(below) < np.abs(above), below, above), count)

    @cached_property
    def _smooth_part(self) -> Rule:
        (_, sources), kinked, level = self._loadings[0].shape, self._loadings[1], self.level
        if not kinked:
            many = sources > 3 and level > 2  # room for the rule of degree 5, up to 8 sources
            return smooth_rule(sources, 1 + 3 * level, (15 if many else 7) * level**2)
        if len(self.policy.model.constraints) > 1:  # their kinks lie across the other sources
            return smooth_rule(sources - 1, 2 * level, 3 * level**2)
        return smooth_rule(sources - 1, level, level**3 if level > 2 else 1)

    def _gaps(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        quick = getattr(self.policy, "rough", self.policy)
        values = quick.model.bind(quick(lags, shocks), lags, shocks)
        return _gap_tape(quick.model)(values).T

    @cached_property
    def _loadings(self) -> tuple[np.ndarray, bool]:
        """Shocks per unit of each independent source, and whether the first faces a kink."""
        model = self.policy.model
        loadings = self.scale * model.shock_loadings
        if not model.constraints or not loadings.size:
            return loadings, False
        steps = np.vstack([np.zeros(len(loadings)), loadings.T, -loadings.T])
        lags = np.tile(model.steady_values[model.state_index], (len(steps), 1))
        for size in (1e-2, FURTHEST_CUT):  # a variable held at its bound needs a push to move
            gaps = self._gaps(lags, size * steps)
            slopes = np.nan_to_num(np.subtract(*np.split(gaps[1:], 2)))
            moved = np.linalg.norm(slopes, axis=0)
            nearness = (moved > _ROUNDING) * moved / np.nan_to_num(np.abs(gaps[0]), nan=np.inf)
            if nearness.any():
                return loadings @ np.linalg.svd(slopes[:, [nearness.argmax()]])[0], True
        return loadings, loadings.shape[1] == 1

    def _cuts(self, lags: np.ndarray, given: np.ndarray) -> np.ndarray:
        """The first source's nearest values below and above zero at which a regime changes."""
        direction, count = self._loadings[0][:, 0], len(lags)
        ends = np.repeat([0.0, -FURTHEST_CUT, FURTHEST_CUT], count)
        gaps = self._gaps(np.tile(lags, (3, 1)), np.tile(given, (3, 1)) + ends[:, None] * direction)
        centre, ends, outer = np.tile(gaps[:count], (2, 1)), ends[count:], gaps[count:]
        rows = np.flatnonzero(_switches(centre, outer).any(axis=1))
        cuts = np.full(2 * count, np.inf)
        if rows.size:
            cuts[rows] = self._bisect(
                lags[rows % count], given[rows % count], ends[rows], centre[rows], outer[rows]
            )
        return cuts.reshape(2, count)

    def _bisect(
        self,
        lags: np.ndarray,
        given: np.ndarray,
        far: np.ndarray,
        near_gaps: np.ndarray,
        far_gaps: np.ndarray,
    ) -> np.ndarray:
        """Narrow each bracket from 0 to `far` down to a 64th, and interpolate."""
        rounds = 2 if len(far) < _FEW_POINTS else 3 if len(far) < 4 * _FEW_POINTS else 6
        parts = round(64 ** (1 / rounds))
        near, length, rows = np.zeros_like(far), far, np.arange(len(far))
        for _ in range(rounds):
            length = length / parts
            inner = near[:, None] + length[:, None] * np.arange(1, parts)
            shocks = given[:, None] + inner[..., None] * self._loadings[0][:, 0]
            gaps = self._gaps(np.repeat(lags, parts - 1, axis=0), shocks.reshape(inner.size, -1))
            gaps = np.hstack(
                [near_gaps[:, None], gaps.reshape(*inner.shape, -1), far_gaps[:, None]]
            )
            passed = _switches(near_gaps[:, None], gaps[:, 1:]).any(axis=2).argmax(axis=1)
            near = near + passed * length
            near_gaps, far_gaps = gaps[rows, passed], gaps[rows, passed + 1]
        with np.errstate(all="ignore"):
            shares = np.where(_switches(near_gaps, far_gaps), near_gaps / (near_gaps - far_gaps), 1)
        return near + shares.min(axis=1) * length


@lru_cache(maxsize=4)
def _gap_tape(model: Model) -> Tape:
    return Tape(constraint.gap for constraint in model.constraints)


def _switches(gaps: np.ndarray, others: np.ndarray) -> np.ndarray:
    return ((gaps < 0) & (others >= 0)) | ((gaps >= 0) & (others < 0))
