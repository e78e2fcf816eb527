"""Conditional and unconditional welfare, and what a difference in them is worth."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from global_solver.analysis.moments import Control, ergodic_mean
from global_solver.analysis.recursion import Recursion


@dataclass(frozen=True)
class Figures:
    """One measure of welfare. `standard_error` is that of `unconditional`, which is simulated."""

    conditional: float
    unconditional: float
    standard_error: float


@dataclass(frozen=True)
class Welfare(Figures):
    """Welfare in the model's own units.

    Attributes
    ----------
    conditional
        At the starting state, before any shock.
    unconditional, standard_error
        The ergodic mean.
    gain
        The same three figures for the difference from the benchmark.
    """

    gain: Figures
    recursion: Recursion = field(repr=False, compare=False)

    def equivalent(self, quantity: str) -> Figures:
        """The gain as a permanent change in the steady state's `quantity`, all else equal.

        A result of -0.001 for consumption is a loss worth 0.1% of it. For hours, a loss is a rise.

        Examples
        --------
        >>> result = gs.welfare(gs.perturb(gs.load("zlb")))
        >>> round(100 * result.equivalent("c").unconditional, 3)
        -0.131
        """
        gain = self.gain
        conditional, unconditional, higher = (
            self.recursion.equivalent(quantity, x)
            for x in (
                gain.conditional,
                gain.unconditional,
                gain.unconditional + gain.standard_error,
            )
        )
        return Figures(conditional, unconditional, abs(higher - unconditional))


@dataclass(frozen=True, eq=False)
class Measurement:
    """One variable under one policy: at the start, and averaged along each simulated path.

    `control` is the same variable under perturbation with the same shocks. Measurements that
    share their shocks subtract path by path, so most of their noise cancels.
    """

    conditional: float
    averages: np.ndarray
    control: np.ndarray
    control_mean: float

    @classmethod
    def exact(cls, conditional: float, mean: float, paths: int) -> Measurement:
        """A measurement that needs no simulation."""
        return cls(conditional, np.full(paths, mean), np.zeros(paths), 0.0)

    def __sub__(self, other: Measurement) -> Measurement:
        return Measurement(
            self.conditional - other.conditional,
            self.averages - other.averages,
            self.control - other.control,
            self.control_mean - other.control_mean,
        )

    @property
    def figures(self) -> Figures:
        """The estimates, using the control if it helps."""
        if not np.ptp(self.averages):
            return Figures(self.conditional, float(self.averages[0]), 0.0)
        control = Control(self.control[None], np.array(self.control_mean))
        return Figures(self.conditional, *map(float, ergodic_mean(self.averages[None], control)))
