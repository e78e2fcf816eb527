"""Conditional and unconditional welfare, and what a difference in them is worth."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from global_solver.analysis.moments import across_paths, best_mean
from global_solver.analysis.recursion import Recursion
from global_solver.errors import InputError


@dataclass(frozen=True)
class Figures:
    """One measure of welfare. `standard_error` is that of `unconditional`, which is simulated.

    `conditional` is an array if the start is. If it is an average over ergodic states, it has the
    sampling error `conditional_error`.
    """

    conditional: Any
    unconditional: float
    standard_error: float
    conditional_error: float = field(default=0.0, kw_only=True)


@dataclass(frozen=True)
class Welfare(Figures):
    """Welfare in the model's own units.

    Attributes
    ----------
    conditional
        At the starting state, before any shock; by state for arrays of them; or on average over
        the ergodic states, with the sampling error `conditional_error`.
    unconditional, standard_error
        The ergodic mean.
    gain
        The same figures for the difference from the benchmark.
    recursion
        The present value in the benchmark's model.
    """

    gain: Figures
    recursion: Recursion = field(repr=False, compare=False)

    def equivalent(self, quantity: str, *, log: bool | None = None) -> Figures:
        """The gain as a permanent change in the benchmark's `quantity`, all else equal.

        Each side's welfare is that of some constant `quantity` in the benchmark's steady state,
        and this is the share by which the two differ.

        A result of -0.001 for consumption is a loss worth 0.1% of it. For hours, a loss is a rise.

        Parameters
        ----------
        quantity
            A variable in utility, or its level or log, such as `C` where `C = exp(c)`.
        log
            Whether the variable is the log of the quantity. By default the equations tell. The
            share is always of the level.

        Examples
        --------
        >>> result = gs.welfare(gs.perturb(gs.load("zlb")))
        >>> round(100 * result.equivalent("c").unconditional, 3)
        -0.131
        """
        recursion, gain = self.recursion, self.gain
        if recursion.model.no_steady_state:
            raise InputError(
                "An equivalent needs a deterministic steady state, and none was found."
            )
        if log not in (None, True, False):
            raise InputError(f"log must be True or False, not {log!r:.60}.")
        steady = recursion.model.steady_state[recursion.variable]

        def share(benchmark: Any, gained: Any) -> Any:
            without = recursion.equivalent(quantity, benchmark - steady, log=log)
            with_gain = recursion.equivalent(quantity, benchmark - steady + gained, log=log)
            return (with_gain - without) / (1 + without)

        def with_error(level: Any, gained: Any, error: float) -> tuple[Any, float]:
            found = share(level - gained, gained)
            return found, error and abs(share(level - gained, gained + error) - found)

        conditional, error = with_error(self.conditional, gain.conditional, gain.conditional_error)
        long_run = with_error(self.unconditional, gain.unconditional, gain.standard_error)
        return Figures(conditional, *long_run, conditional_error=error)


@dataclass(frozen=True, eq=False)
class Measurement:
    """One variable under one policy: at the start, and averaged along each simulated path.

    `control` is the same variable under perturbation with the same shocks. Measurements that
    share their shocks subtract path by path, so most of their noise cancels.
    """

    conditional: Any
    averages: np.ndarray
    control: np.ndarray
    control_mean: float

    @classmethod
    def exact(cls, conditional: Any, mean: float, paths: int) -> Measurement:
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
        controlled = self.averages - self.control + self.control_mean
        return Figures(self.conditional, *map(float, best_mean(self.averages, controlled)))

    @property
    def averaged_figures(self) -> Figures:
        """The same with the mean of `conditional`, which is an array (dates, independent paths)."""
        mean, error = across_paths(self.conditional.mean(axis=0))
        return replace(self.figures, conditional=float(mean), conditional_error=float(error))
