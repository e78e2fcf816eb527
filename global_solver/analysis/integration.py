"""Expectations over tomorrow's shocks, with the quadrature split where a constraint starts to bind.

The shocks are rotated so that one of them moves the nearest constraint and the others, to
first order, do not. Along that one, the kink is located anew for every state.
A shock that makes an equation jump gets an axis of its own before that, split at the jump.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from global_solver.analysis.simulation import typical_lags
from global_solver.approximation.quadrature import (
    FURTHEST_CUT,
    Rule,
    piecewise_rule,
    product_rule,
    smooth_rule,
    split_rule,
    twice_split_rule,
)
from global_solver.model.chain_states import calm_shocks
from global_solver.model.jumps import jump_gaps
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.tails import tails_of
from global_solver.model.tape import Tape

# Below this many points, a call to a policy costs more than the points do.
_FEW_POINTS = 64
_ROUNDING = 1e-13
# Steps of the secant method toward a jump. The first is exact if its gap is linear in the shock.
_SECANT_STEPS = 6


@dataclass(frozen=True, eq=False)
class Integrator:
    """Quadrature rules for a policy's model. A higher `level` has more nodes."""

    policy: Policy
    level: int

    def rule(
        self, lags: np.ndarray, centre: np.ndarray | None = None, *, even: bool = False
    ) -> Rule:
        """For each row of lags, shocks (points, nodes, shocks) and their weights.

        The nodes may be laid around another `centre` (points, sources) of the independent normal
        sources than zero. The weights then undo that change of measure.
        Each next state of the chains has a run of nodes. If `even`, they all count alike.
        """
        loadings = self.policy.model.shock_loadings
        if centre is None:
            shocks, weights = self._unbounded(lags, 0.0, even)
        else:
            centre = centre[:, None]
            shocks, weights = self._unbounded(lags, centre @ loadings.T, even)
            sources = shocks @ np.linalg.pinv(loadings).T
            weights = weights * np.exp((centre * (centre / 2 - sources)).sum(axis=2))
        if self.policy.model.tails and centre is None:
            shocks = tails_of(self.policy.model).bounded_rule(lags, shocks, weights)
        else:  # a rule that is laid elsewhere is not meant to have the shocks' own moments
            shocks = self._bounded(lags[:, None], shocks)
        return Rule(shocks, weights)

    def _bounded(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        model = self.policy.model
        return tails_of(model).bounded(lags, shocks) if model.tails else shocks

    def _unbounded(self, lags: np.ndarray, mean: np.ndarray | float, even: bool) -> Rule:
        jumps, probabilities = chain_rule(self.policy.model, lags)
        if even:
            probabilities = np.full_like(probabilities, 1 / probabilities.shape[1])
        jumps = jumps + mean
        for direction, gaps in self._jump_axes[0]:
            jumps, probabilities = self._across_jumps(lags, jumps, probabilities, direction, gaps)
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
        known = "_loadings", "_jump_axes"
        vars(other).update({name: getattr(self, name) for name in known})
        return other

    @cached_property
    def size(self) -> int:
        """The number of nodes in a rule."""
        chains = math.prod(len(d.chain.values) for d in self.policy.model.discrete_shocks)
        across = (
            self._across_kinks(np.zeros(1), np.zeros(1)).weights.size if self._loadings[1] else 1
        )
        jumps = math.prod((1 + len(gaps)) * self._between_jumps for _, gaps in self._jump_axes[0])
        return chains * jumps * across * len(self._smooth_part.weights)

    @property
    def _between_jumps(self) -> int:
        return 2 * self.level

    def _across_jumps(
        self,
        lags: np.ndarray,
        given: np.ndarray,
        weights: np.ndarray,
        direction: np.ndarray,
        gaps: list[int],
    ) -> Rule:
        """The rule so far, times one along `direction` that is cut at the zeros of some gaps."""
        points, count, _ = given.shape
        lags, given = np.repeat(lags, count, axis=0), given.reshape(points * count, -1)
        cuts = np.column_stack([self._zero(lags, given, direction, gap) for gap in gaps])
        along = piecewise_rule(cuts, self._between_jumps)
        shocks = given[:, None] + along.nodes * direction
        weights = (weights.reshape(-1, 1) * along.weights).reshape(points, -1)
        return Rule(shocks.reshape(*weights.shape, -1), weights)

    def _zero(
        self, lags: np.ndarray, given: np.ndarray, direction: np.ndarray, gap: int
    ) -> np.ndarray:
        """How far along `direction` the gap of a jump is zero, by the secant method."""

        def at(x: np.ndarray) -> np.ndarray:
            return self._gaps(lags, given + x[:, None] * direction, jumps=True)[:, gap]

        last, x = np.zeros(len(lags)), np.ones(len(lags))
        before = at(last)
        for _ in range(_SECANT_STEPS):
            now = at(x)
            with np.errstate(all="ignore"):
                move = np.nan_to_num(now * (x - last) / (now - before), False, 0, 0, 0)
            last, before, x = x, now, np.clip(x - move, -2 * FURTHEST_CUT, 2 * FURTHEST_CUT)
            if np.abs(x - last).max() < 1e-9:
                break
        return x

    @cached_property
    def _jump_axes(self) -> tuple[list[tuple[np.ndarray, list[int]]], np.ndarray]:
        """The shocks along each axis with the jumps across it, and the loadings that are left."""
        loadings = self.policy.model.shock_loadings
        if not loadings.size or not _gap_tape(self.policy.model, True).outputs:
            return [], loadings
        normals = self._slopes(loadings, 1.0, jumps=True)[1][0].T
        sources, axes = np.eye(loadings.shape[1]), list[tuple[np.ndarray, list[int]]]()
        for gap in np.flatnonzero(np.linalg.norm(normals, axis=1) > _ROUNDING).tolist():
            if np.linalg.norm(left := normals[gap] @ sources) > 1e-6 * np.linalg.norm(normals[gap]):
                sources = sources @ np.linalg.svd(left[:, None])[0]
                axes, sources = [*axes, (sources[:, 0], [gap])], sources[:, 1:]
            else:  # the last axis that moves it sees where the earlier ones are
                across = [gaps for axis, gaps in axes if abs(normals[gap] @ axis) > _ROUNDING]
                across[-1].append(gap)
        return [(loadings @ axis, gaps) for axis, gaps in axes], loadings @ sources

    def _slopes(
        self, loadings: np.ndarray, size: float, *, jumps: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gaps (points, gaps) at typical lags, and their changes (points, sources, gaps)."""
        steps = size * np.vstack([np.zeros(len(loadings)), loadings.T, -loadings.T])
        lags = typical_lags(self.policy)
        points = np.repeat(lags, len(steps), axis=0), np.tile(steps, (len(lags), 1))
        calm = calm_shocks(self.policy.model, points[0])
        gaps = self._gaps(points[0], points[1] + calm, jumps=jumps).reshape(
            len(lags), len(steps), -1
        )
        return gaps[:, 0], np.nan_to_num(np.subtract(*np.split(gaps[:, 1:], 2, axis=1)))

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

    def _gaps(self, lags: np.ndarray, shocks: np.ndarray, *, jumps: bool = False) -> np.ndarray:
        quick = getattr(self.policy, "rough", self.policy)
        shocks = self._bounded(lags, shocks)
        values = quick.model.bind(quick(lags, shocks), lags, shocks)
        return _gap_tape(quick.model, jumps)(values).T

    @cached_property
    def _loadings(self) -> tuple[np.ndarray, bool]:
        """Shocks per unit of each independent source, and whether the first faces a kink."""
        loadings = self._jump_axes[1]
        if not self.policy.model.constraints or not loadings.size:
            return loadings, False
        for size in (1e-2, FURTHEST_CUT):  # a variable held at its bound needs a push to move
            gaps, slopes = self._slopes(loadings, size)
            moved = np.linalg.norm(slopes, axis=1)
            distance = np.nan_to_num(np.abs(gaps), nan=np.inf) + _ROUNDING
            if (nearness := (moved > _ROUNDING) * moved / distance).any():
                point, gap = np.unravel_index(nearness.argmax(), nearness.shape)
                return loadings @ np.linalg.svd(slopes[point, :, gap, None])[0], True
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
        """Narrow each bracket from 0 to `far` down, eightfold for each level, and interpolate."""
        halvings = 1 if len(far) >= 4 * _FEW_POINTS else 2 if len(far) >= _FEW_POINTS else 3
        parts, rounds = 2**halvings, -(-3 * min(max(self.level, 2), 4) // halvings)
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


def chain_rule(model: Model, lags: np.ndarray) -> Rule:
    """The exact rule over the discrete shocks alone, with the last chain running fastest."""
    shocks = np.zeros((len(lags), 1, len(model.shocks)))
    for discrete in model.discrete_shocks:
        before, values = lags[:, model.states.index(discrete.state)], discrete.chain.values
        innovations = np.tile(discrete.innovation(before[:, None], values), shocks.shape[1])
        shocks = np.repeat(shocks, len(values), axis=1)
        shocks[..., model.shocks.index(discrete.shock)] = innovations
    return Rule(shocks, chain_chances(model, lags))


def chain_chances(model: Model, lags: np.ndarray) -> np.ndarray:
    """The weights (points, next states) of `chain_rule`."""
    weights = np.ones((len(lags), 1))
    for discrete in model.discrete_shocks:
        before, chain = lags[:, model.states.index(discrete.state)], discrete.chain
        weights = weights[:, :, None] * chain.transition[chain.nearest(before)][:, None]
        weights = weights.reshape(len(lags), -1)
    return weights


@lru_cache(maxsize=8)
def _gap_tape(model: Model, jumps: bool) -> Tape:
    return Tape(jump_gaps(model) if jumps else [constraint.gap for constraint in model.constraints])


def _switches(gaps: np.ndarray, others: np.ndarray) -> np.ndarray:
    return ((gaps < 0) & (others >= 0)) | ((gaps >= 0) & (others < 0))
