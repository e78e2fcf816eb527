"""Evaluating functions that differ by regime: the nearest values of the last, discrete axes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from global_solver.kernels.dispatch import evaluate_regimes
from global_solver.kernels.lanes import load, spread, store, where_less


class ByRegime(NamedTuple):
    """An Interpolant whose `functions` have a static `evaluate` that also takes each lane's regime.

    Discrete axis k changes its value at `cuts[first_cut[k] : first_cut[k + 1]]`.
    """

    outputs: int
    cuts: np.ndarray
    first_cut: np.ndarray
    functions: Any

    @property
    def scratch_rows(self) -> int:
        return 1 + int(self.functions.scratch_rows)

    # Numba compiles this, as it does an @inner_kernel.
    @staticmethod
    def evaluate(fit: Any, point: Any, out: Any, scratch: Any, gradient: Any) -> None:
        first, regime = fit.first_cut, spread(0.0)
        continuous, width = len(point) + 1 - len(first), fit.outputs + fit.outputs % 2
        for k in range(len(first) - 1):
            regime = regime * (first[k + 1] - first[k] + 1.0)
            for cut in range(first[k], first[k + 1]):
                regime = regime + where_less(fit.cuts[cut], load(point, continuous + k), 1.0, 0.0)
        store(scratch, 0, regime)
        evaluate_regimes(fit.functions, point[:continuous], scratch, out, scratch[1:], gradient)
        for row in range((1 + continuous) * width, (1 + len(point)) * width * gradient):
            store(out, row, spread(0.0))
