"""Expectations over tomorrow's shocks, with the quadrature split where a constraint starts to bind.

The shocks are rotated so that one of them moves the nearest constraint and the others, to
first order, do not. Along that one, the kink is located anew for every state.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.approximation.quadrature import (
    FURTHEST_CUT,
    Rule,
    product_rule,
    smooth_rule,
    split_rule,
)
from global_solver.model.policy import Policy
from global_solver.model.tape import Tape

# Halvings of the bracket around a kink, before a last linear interpolation.
_BISECTIONS = 6


@dataclass(frozen=True, eq=False)
class Integrator:
    """Quadrature rules for a policy's model. A higher `level` has more nodes.

    `scale` multiplies the size of all shocks.
    """

    policy: Policy
    level: int
    scale: float = 1.0

    def rule(self, lags: np.ndarray) -> Rule:
        """For each row of lags, shocks (points, nodes, shocks) and their weights."""
        loadings, kinked = self._loadings
        sources, level = loadings.shape[1], self.level
        if kinked:
            across = split_rule(self._cuts(lags), 2 + 3 * level)
            rule = product_rule(across, smooth_rule(sources - 1, self._along_others, level**2))
        else:
            whole = Rule(np.zeros((len(lags), 1, 0)), np.ones((len(lags), 1)))
            rule = product_rule(whole, smooth_rule(sources, 1 + 3 * level, 7 * level**2))
        return Rule(rule.nodes @ loadings.T, rule.weights)

    @property
    def _along_others(self) -> int:
        return max(self.level, 2) + 2 * (len(self.policy.model.constraints) > 1)

    @cached_property
    def _gap_tape(self) -> Tape:
        return Tape(constraint.gap for constraint in self.policy.model.constraints)

    def _gaps(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        values = self.policy.model.bind(self.policy(lags, shocks), lags, shocks)
        return self._gap_tape(values).T

    @cached_property
    def _loadings(self) -> tuple[np.ndarray, bool]:
        """Shocks per unit of each independent source, and whether the first faces a kink."""
        model = self.policy.model
        loadings = self.scale * model.shock_loadings
        if not model.constraints or not loadings.size:
            return loadings, False
        shocks = np.vstack([np.zeros(len(loadings)), 1e-3 * loadings.T])
        gaps = self._gaps(np.tile(model.steady_values[model.state_index], (len(shocks), 1)), shocks)
        slopes = np.nan_to_num(gaps[1:] - gaps[0])
        nearness = np.linalg.norm(slopes, axis=0) / np.nan_to_num(np.abs(gaps[0]), nan=np.inf)
        if not nearness.any():
            return loadings, False
        return loadings @ np.linalg.svd(slopes[:, [nearness.argmax()]])[0], True

    def _cuts(self, lags: np.ndarray) -> np.ndarray:
        """The first source's value nearest zero at which a regime changes; NaN if there is none."""
        direction, count = self._loadings[0][:, 0], len(lags)
        ends = np.repeat([0.0, -FURTHEST_CUT, FURTHEST_CUT], count)
        gaps = self._gaps(np.tile(lags, (3, 1)), ends[:, None] * direction)
        centre, ends, outer = np.tile(gaps[:count], (2, 1)), ends[count:], gaps[count:]
        rows = np.flatnonzero(_switches(centre, outer).any(axis=1))
        cuts = np.full(2 * count, np.inf)
        if rows.size:
            cuts[rows] = self._bisect(lags[rows % count], ends[rows], centre[rows], outer[rows])
        below, above = cuts.reshape(2, count)
        nearest = np.where(np.abs(below) < np.abs(above), below, above)
        return np.where(np.isfinite(nearest), nearest, np.nan)

    def _bisect(
        self, lags: np.ndarray, far: np.ndarray, near_gaps: np.ndarray, far_gaps: np.ndarray
    ) -> np.ndarray:
        near = np.zeros_like(far)
        for _ in range(_BISECTIONS):
            middle = (near + far) / 2
            gaps = self._gaps(lags, middle[:, None] * self._loadings[0][:, 0])
            passed = _switches(near_gaps, gaps).any(axis=1)
            far[passed], far_gaps[passed] = middle[passed], gaps[passed]
            near[~passed], near_gaps[~passed] = middle[~passed], gaps[~passed]
        with np.errstate(all="ignore"):
            shares = np.where(_switches(near_gaps, far_gaps), near_gaps / (near_gaps - far_gaps), 1)
        return near + shares.min(axis=1) * (far - near)


def _switches(gaps: np.ndarray, others: np.ndarray) -> np.ndarray:
    return ((gaps < 0) & (others >= 0)) | ((gaps >= 0) & (others < 0))
