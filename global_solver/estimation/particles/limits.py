"""Series that a constraint holds at a floor or a ceiling, as it does a rate or a spread.

Such a series is clip(x, floor, ceiling) of a latent x. Beyond a limit, x follows the constraint's
gap, and so goes on answering to shocks. Limits are found by trying the solution, since a series may
be any function of the variable that has the bound.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from global_solver.analysis.spells import constraints_of
from global_solver.errors import InputError
from global_solver.estimation.particles.state_space import StateSpace
from global_solver.model.tape import Tape

# Points are tried about each kink, under shocks of this many standard deviations. Half of them
# also move the states by a share of their spread, to tell a fixed limit from one that moves.
_TRIED, _SHOCK_SIZE, _STATE_SHARE = 64, 2.0, 0.1
# A series that moves by less than this share of its range is constant but for rounding.
_CONSTANT = 1e-8
# Data within this share of their range from a limit are at it: files hold some six digits.
_AT_LIMIT = 1e-4


class _Limit(NamedTuple):
    """The `series` is `level` where `side` * gap < 0, and leaves it with a `slope` in the gap."""

    series: int
    constraint: int
    side: float
    level: float
    slope: float


class Points(NamedTuple):
    """Rows of states, of standard normal shocks, and of regimes."""

    states: np.ndarray
    normal: np.ndarray
    regime: np.ndarray


@dataclass(frozen=True, eq=False)
class Latent:
    """The map from points to tomorrow's states and the latent series.

    `stuck` lists the series that a constraint holds still, but that have no latent one: their limit
    moves, or the constraint does not say how far it binds.
    """

    space: StateSpace
    gaps: Tape
    limits: tuple[_Limit, ...] = ()
    stuck: frozenset[int] = field(default_factory=frozenset)

    @classmethod
    def of(cls, space: StateSpace) -> Latent:
        """Make the map as it is before any limit is known."""
        constraints = constraints_of(space.rule)
        return cls(space, Tape(constraint.gap for constraint in constraints))

    def at(self, points: np.ndarray, regimes: np.ndarray) -> np.ndarray:
        """Map (groups, points, states + shocks), in each group's regime, to the outputs."""
        flat, n = points.reshape(-1, points.shape[2]), self.space.states
        rows = Points(flat[:, :n], flat[:, n:], regimes.repeat(points.shape[1]))
        states, series, gaps = self._evaluate(rows, with_gaps=bool(self.limits))
        for own in self.limits:
            gap = gaps[own.constraint]
            beyond = own.side * gap < 0
            series[beyond, own.series] = own.level + own.slope * gap[beyond]
        return np.concatenate([states, series], axis=1).reshape(*points.shape[:2], -1)

    @cached_property
    def ends(self) -> np.ndarray:
        """The floor and the ceiling of each series, (series, 2)."""
        ends = np.tile([-np.inf, np.inf], (len(self.space.errors), 1))
        for own in self.limits:
            ends[own.series, int(own.side * own.slope < 0)] = own.level
        return ends

    def with_limits(self, path: Points, spreads: np.ndarray) -> Latent:
        """Find the limits that a `path` comes near. `spreads` are the states' usual sizes."""
        if not self.gaps.outputs:
            return self
        limits, stuck, rng = [], set(), np.random.default_rng(0)
        shaken = np.arange(_TRIED) % 2 == 1
        for k, along in enumerate(self._evaluate(path)[2]):
            near = np.nan_to_num(np.abs(along), nan=np.inf).argmin()
            moves = _STATE_SHARE * spreads * rng.standard_normal((_TRIED, len(spreads)))
            _, series, gaps = self._evaluate(
                Points(
                    path.states[near] + shaken[:, None] * moves,
                    path.normal[near]
                    + _SHOCK_SIZE * rng.standard_normal((_TRIED, self.space.shocks)),
                    np.full(_TRIED, path.regime[near]),
                )
            )
            known = np.isfinite(series).all(axis=1) & np.isfinite(gaps[k])
            for j, side in np.ndindex(series.shape[1], 2):
                own, gap, sign = series[known, j], gaps[k, known], 1.0 - 2 * side
                held, still = sign * gap < 0, ~shaken[known]
                if not _is_flat(own[still], held[still]):
                    continue
                if _is_flat(own, held) and not _is_flat(gap, held):
                    level = float(own[held][0])
                    slope = np.sum((own - level) * gap) / np.sum(gap[~held] ** 2)
                    limits.append(_Limit(j, k, sign, level, float(slope)))
                else:
                    stuck.add(j)
        return replace(self, limits=tuple(limits), stuck=frozenset(stuck))

    @cached_property
    def censored_data(self) -> tuple[np.ndarray, np.ndarray]:
        """The data (periods, series), and where the latent series may be beyond a limit.

        A value without error that is at a limit but for rounding is put exactly there.
        """
        space, ends = self.space, self.ends
        values, exact = space.values.copy(), space.errors == 0
        censored = ~np.isnan(values) & np.isfinite(ends).any(axis=1) & ~exact
        if stuck := [space.data.names[j] for j in self.stuck if exact[j]]:
            raise InputError(
                f"A constraint holds {stuck[0]} still, and either its limit moves or the model "
                f"does not say by how much it binds. Give {stuck[0]} a measurement error."
            )
        for j, side in np.argwhere(np.isfinite(ends) & exact[:, None]):
            column, limit = values[:, j], ends[j, side]
            inside = (column - limit) * (1 - 2 * side)
            rounding = _AT_LIMIT * max(np.nanmax(inside, initial=0.0), abs(limit) * _AT_LIMIT)
            if (beyond := inside < -rounding).any():
                name, row = space.data.names[j], beyond.argmax()
                raise InputError(
                    f"In period {space.data.dates[row - space.burn_in]}, {name} is "
                    f"{column[row]:.8g}, beyond the model's {('floor', 'ceiling')[side]} of "
                    f"{limit:.8g}. Set such values to that, or give {name} a measurement error."
                )
            column[inside <= rounding] = limit
            censored[:, j] |= inside <= rounding
        return values, censored

    def _evaluate(
        self, points: Points, *, with_gaps: bool = True
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give tomorrow's states, the series, and the gaps (constraints, points)."""
        space, before = self.space, self.space.on_chains(points.states)
        shocks = space.innovations(before, points.normal, points.regime)
        states, values = space.step(before, shocks)
        gaps = np.empty(0)
        if with_gaps:
            gaps = self.gaps(space.model.bind(values, space.lags_at(before), shocks))
        return states, space.series(values, points.normal), gaps


def _is_flat(values: np.ndarray, where: np.ndarray) -> bool:
    """Whether values are constant at several points `where`, and not at the rest."""
    if where.sum() < 2 or where.all():
        return False
    return bool(np.ptp(values[where]) < _CONSTANT * np.ptp(values))
