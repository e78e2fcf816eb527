"""The user's handle on a solved model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.responses import response_paths
from global_solver.analysis.simulation import draw_shocks, simulate_sample
from global_solver.analysis.steady_state import stochastic_steady_state
from global_solver.api.local import local
from global_solver.api.values import (
    Responses,
    Simulation,
    Values,
    impulse,
    policy_arguments,
    starting_lags,
    whole_number,
)
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.model import Model
from global_solver.model.policy import Policy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from global_solver.solvers.time_iteration.settings import GridSettings
    from global_solver.solvers.time_iteration.solve import SolveRecord


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A solved model, with the same methods however it was solved.

    Results are indexed by the model's names, in the levels that its file declares.

    Attributes
    ----------
    method
        "global", "order1", "order2", ...
    rule
        The same decision rule as `policy`, on plain arrays.
    settings, record
        For a global solution, what was asked for and how the solve went.
    """

    method: str
    rule: Policy
    settings: GridSettings | None = None
    record: SolveRecord | None = None

    @property
    def model(self) -> Model:
        """The model that was solved."""
        return self.rule.model

    @property
    def domain(self) -> dict[str, tuple[float, float]] | None:
        """The range of each state over a global solution's box, which is rotated within them."""
        return getattr(self.rule, "state_ranges", None)

    def __repr__(self) -> str:
        grid = f", {self.record.nodes} nodes" if self.record else ""
        return f"<Solution of {self.model.name}: {self.method}{grid}>"

    def _repr_html_(self) -> str:
        from global_solver.report.page import table_to_html
        from global_solver.report.solution_table import solution_table

        resting = resting_point_if_any(self)
        table = solution_table(self.model, self.method, resting, self.domain, self.record)
        return table_to_html(table)

    def policy(self, inputs: Mapping[str, ArrayLike]) -> Values:
        """Today's value of every variable, from lags and innovations.

        Inputs are numbers or equally long arrays. A lag left out is at the deterministic steady
        state, and an innovation left out is zero.

        Examples
        --------
        >>> gs.solve(gs.load("nk")).policy({"d(-1)": 0.008, "e_d": 0.002})["r"]
        1.0
        """
        lags, shocks, shape = policy_arguments(self.model, inputs)
        if not len(lags):
            return Values.of(self.model.variables, np.empty((*shape, len(self.model.variables))))
        values = self.rule(lags, shocks)
        given = np.hstack([lags, shocks])
        failed = np.flatnonzero(np.isnan(values).any(axis=1) & np.isfinite(given).all(axis=1))
        if failed.size:
            where = f"at {failed.size} of {len(lags)} points, the first being number {failed[0]}"
            if cause := getattr(self.rule, "failure", None):
                raise ConvergenceError(f"There are no values {where}. {cause}.")
            raise ConvergenceError(
                f"The equations have no solution {where}. Are the inputs in the file's own levels?"
            )
        return Values.of(self.model.variables, values.reshape(*shape, -1))

    def simulate(self, periods: int = 10_000, seed: int = 0) -> Simulation:
        """One path from the ergodic distribution. A seed gives every method the same shocks.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).simulate(periods=200, seed=1)["pi"].shape
        (200,)
        """
        model, burn_in = self.model, local(self.model).burn_in
        length = burn_in + whole_number("periods", periods, 1)
        shocks = draw_shocks(model, length, 1, whole_number("seed", seed, 0))
        sample = simulate_sample(self.rule, shocks, burn_in)
        _check_paths(self.rule, sample.values)
        result = Simulation(Values.of(model.variables, sample.values[:, 0]))
        result.shocks = Values.of(model.shocks, sample.shocks[:, 0])
        return result

    def stochastic_steady_state(self) -> Values:
        """Where the economy rests when agents expect shocks and none arrive.

        Examples
        --------
        >>> round(gs.solve(gs.load("burnside")).stochastic_steady_state()["y"], 4)
        12.4812
        """
        return Values.of(self.model.variables, self.resting_point)

    @cached_property
    def resting_point(self) -> np.ndarray:
        """The stochastic steady state as an array over `model.all_variables`."""
        return stochastic_steady_state(self.rule, local(self.model).first.stationary)

    def irf(
        self,
        shock: str,
        size: float | None = None,
        *,
        periods: int = 40,
        start: Mapping[str, float] | None = None,
        paths: int = 1000,
        band: float = 0.8,
        seed: int = 0,
    ) -> Responses:
        """The generalised impulse response: the mean difference that one more shock makes.

        Parameters
        ----------
        shock, size
            The innovation and its size, by default one standard deviation. It hits in period 0.
            It comes alone, even if the model correlates it with others.
        start
            Lags as for `policy`. Those left out are at the stochastic steady state.
        paths
            How many paths of other shocks are averaged over.
        band
            The share of paths between the result's `lower` and `upper`.

        Examples
        --------
        >>> response = gs.perturb(gs.load("nk"), order=1).irf("e_a", size=0.01, periods=3)
        >>> response["a"].round(4).tolist()
        [0.01, 0.009, 0.0081]
        """
        model = self.model
        if not isinstance(band, Real) or not 0 < float(band) < 1:
            raise InputError(f"band must be between 0 and 1, not {band!r}.")
        differences = response_paths(
            self.rule,
            starting_lags(model, start, lambda: lags_at(model, self.resting_point)),
            impulse(model, shock, size),
            periods=whole_number("periods", periods, 1),
            paths=whole_number("paths", paths, 1),
            seed=whole_number("seed", seed, 0),
        )
        _check_paths(self.rule, differences)
        result = Responses(Values.of(model.variables, differences.mean(axis=1)))
        edges = np.quantile(differences, [(1 - band) / 2, (1 + band) / 2], axis=1)
        result.lower, result.upper = (Values.of(model.variables, edge) for edge in edges)
        return result

    def plot_policy(
        self,
        variables: str | Sequence[str] | None = None,
        *,
        along: str | None = None,
        against: Solution | Sequence[Solution] = (),
    ) -> Figure:
        """Policy functions as a matplotlib figure, across the kink if the model has one.

        Parameters
        ----------
        variables
            By default, those that a report shows.
        along
            One lag or shock to vary, with the rest at the stochastic steady state. By default
            all states move together, as they do in a simulation.
        against
            Other solutions to draw in the same panels.

        Examples
        --------
        >>> len(gs.perturb(gs.load("nk")).plot_policy(["pi", "r"], along="d(-1)").axes)
        2
        """
        from global_solver.api.plots import plot_policy

        return plot_policy(self, variables, along, against)

    def plot_irf(
        self,
        shock: str,
        size: float | None = None,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solution | Sequence[Solution] = (),
        **options: Any,
    ) -> Figure:
        """`irf` as a matplotlib figure, with this solution's band. `options` go to `irf`.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).plot_irf("e_a", periods=12).savefig(folder / "irf.pdf")
        """
        from global_solver.api.plots import plot_irf

        return plot_irf(self, shock, size, variables, against, options)

    def plot_distribution(
        self,
        variables: str | Sequence[str] | None = None,
        *,
        against: Solution | Sequence[Solution] = (),
    ) -> Figure:
        """Ergodic distributions as a matplotlib figure.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).plot_distribution("pi").axes[0].get_xlabel()
        '% p.a.'
        """
        from global_solver.api.plots import plot_distribution

        return plot_distribution(self, variables, against)

    def plot_grid(self) -> Figure:
        """A global solution's nodes over its simulated states, as a matplotlib figure.

        Examples
        --------
        >>> gs.solve(gs.load("burnside")).plot_grid().axes[0].get_xlabel()
        'x (level)'
        """
        from global_solver.api.plots import plot_grid

        return plot_grid(self)

    def save(self, path: str | Path) -> None:
        """Write the solution and its model's text to one file, for `gs.load_solution`.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).save(folder / "nk.npz")
        """
        from global_solver.api.storage import save_solution

        save_solution(self, path)


def resting_point_if_any(solution: Solution) -> np.ndarray:
    """`resting_point`, or NaN for a rule without one, as a Taylor polynomial can be."""
    try:
        return solution.resting_point
    except ConvergenceError:
        return np.full(len(solution.model.all_variables), np.nan)


def lags_at(model: Model, point: np.ndarray) -> np.ndarray:
    """The lags at a point of rest, with the deterministic steady state's where it has none."""
    return np.where(np.isnan(point), model.steady_values, point)[model.state_index]


def _check_paths(rule: Policy, paths: np.ndarray) -> None:
    if not np.isfinite(paths).all():
        cause = getattr(rule, "failure", None)
        raise ConvergenceError(
            "The simulation reached a state where the solution has no values."
            + (f" {cause}." if cause else "")
        )
