"""A separate function of the continuous axes for each regime, all on the same nodes.

A regime is one combination of the values that the last, discrete axes can take.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from global_solver.approximation.by_regime import ByRegime
from global_solver.approximation.chebyshev import ChebyshevSum
from global_solver.approximation.interpolant import Interpolant, padded
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.regime_splines import KnotGrid, Lines, RadialSums
from global_solver.approximation.smolyak import SparseGrid
from global_solver.kernels.dispatch import evaluate_lanes
from global_solver.kernels.lanes import LANES, inner_kernel, load, store, where_less


@dataclass(frozen=True, eq=False)
class RegimeGrid:
    """Each node of `places` in every regime, with the regimes running fastest.

    `levels` has the increasing coordinates of each discrete axis.
    """

    places: SparseGrid | ScatteredGrid | KnotGrid
    levels: tuple[np.ndarray, ...]

    @property
    def regimes(self) -> int:
        return math.prod(map(len, self.levels))

    @cached_property
    def nodes(self) -> np.ndarray:
        places, regimes = self.places.nodes, np.array([*product(*self.levels)])
        return np.hstack([places.repeat(len(regimes), axis=0), np.tile(regimes, (len(places), 1))])

    def fit(self, values: np.ndarray) -> Interpolant:
        """The functions that take `values` (nodes, outputs) at the nodes."""
        places, outputs = self.places, values.shape[1]
        values = values.reshape(-1, self.regimes, outputs)
        functions: ChebyshevSums | Lines | RadialSums
        if isinstance(places, SparseGrid):
            functions = ChebyshevSums.through(places, values)
        elif isinstance(places, KnotGrid):
            functions = Lines.through(places, values)
        else:
            functions = RadialSums.through(places, values)
        return ByRegime(outputs, *self._cuts, functions)

    @cached_property
    def _cuts(self) -> tuple[np.ndarray, np.ndarray]:
        middles = [(levels[1:] + levels[:-1]) / 2 for levels in self.levels]
        return np.concatenate(middles), np.cumsum([0, *map(len, middles)])


class ChebyshevSums(NamedTuple):
    """Sums with the basis of `first`, and with `constants` and `weights` for each regime."""

    first: Any
    constants: np.ndarray
    weights: np.ndarray

    @classmethod
    def through(cls, grid: SparseGrid, values: np.ndarray) -> ChebyshevSums:
        """Those that take `values` (nodes, regimes, outputs) at a grid's nodes."""
        nodes, regimes, outputs = values.shape
        whole = np.zeros((nodes, regimes, padded(outputs)))
        whole[..., :outputs] = values
        joint = grid.fit(whole.reshape(nodes, -1))
        weights = joint.weights.reshape(regimes, padded(outputs), -1)
        return cls(joint, joint.constants.reshape(regimes, -1), weights)

    @property
    def scratch_rows(self) -> int:
        return int(self.first.scratch_rows + self.constants.shape[1] * len(self.first.first_factor))

    @staticmethod
    def evaluate(sums: Any, point: Any, regimes: Any, out: Any, scratch: Any, slopes: Any) -> None:
        """One pass for each regime that some lane is in."""
        first = sums.first
        rows = sums.constants.shape[1] * (1 + len(point) * slopes)
        for lane in range(LANES):
            if _is_first_of_its_regime(regimes, lane):
                regime = int(regimes[0, lane])
                own = ChebyshevSum(
                    first.outputs,
                    sums.constants[regime],
                    sums.weights[regime],
                    first.members,
                    first.runs,
                    first.first_factor,
                    first.stems,
                    first.overhang,
                )
                evaluate_lanes(own, point, scratch, scratch[rows:], slopes)
                gap = load(regimes, 0) - regimes[0, lane]
                for row in range(rows):
                    store(out, row, where_less(gap * gap, 0.5, load(scratch, row), load(out, row)))


@inner_kernel
def _is_first_of_its_regime(regimes: np.ndarray, lane: int) -> bool:
    earlier = 0
    while regimes[0, earlier] != regimes[0, lane]:
        earlier += 1
    return earlier == lane
