"""The user's handle on a solved model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.episodes import AFTER, BAND, BEFORE
from global_solver.analysis.extrapolation import domain_of, far_outside, warn_if_far
from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.responses import response_paths
from global_solver.analysis.scenarios import requested_shocks, scenario_path
from global_solver.analysis.steady_state import stochastic_steady_state
from global_solver.api.local import PERIODS, local
from global_solver.api.paths import check_paths, simulated_path
from global_solver.api.values import (
    Episodes,
    Responses,
    Simulation,
    Values,
    check_size,
    impulse,
    policy_arguments,
    share,
    starting_lags,
    whole_number,
)
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.read_only import ReadOnlyDict, frozen
from global_solver.solvers.perturbation import SecondOrder, ThirdOrder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from global_solver.api.moments import Moments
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
        ranges = domain_of(self.rule)
        return None if ranges is None else ReadOnlyDict(ranges)

    def __copy__(self) -> Solution:
        return replace(self)

    def __reduce__(self) -> tuple[Any, ...]:
        from global_solver.api.pickling import reduced

        return reduced(self)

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
        state or, in a model without one, the stochastic one. An innovation left out is zero.

        Examples
        --------
        >>> gs.solve(gs.load("nk")).policy({"d(-1)": 0.008, "e_d": 0.002})["r"]
        1.0
        """
        rest = self._resting_lags if self.model.no_steady_state else None
        lags, shocks, shape = policy_arguments(self.model, inputs, rest)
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
        warn_if_far(far_outside(self.rule, values, "points"))
        return Values.of(self.model.variables, values.reshape(*shape, -1))

    def simulate(
        self,
        periods: int | None = None,
        seed: int = 0,
        *,
        shocks: Any = None,
        start: Mapping[str, float] | None = None,
    ) -> Simulation:
        """One path, under random shocks or given ones. A seed gives every method the same shocks.

        Parameters
        ----------
        periods
            By default 10,000, or as many as `shocks` has. After those, no shock comes.
        shocks
            Innovations, each a surprise: lists by name, a pandas frame, the path of a CSV file,
            or an array (periods, shocks). Those left out are zero.
        start
            Lags as for `policy`. Those left out are at the stochastic steady state. A random path
            without a `start` is drawn from the ergodic distribution.

        Examples
        --------
        >>> solution = gs.perturb(gs.load("nk"), order=1)
        >>> solution.simulate(periods=200, seed=1)["pi"].shape
        (200,)
        >>> solution.simulate(3, shocks={"e_a": [0.01]}, start={"a(-1)": 0.1})["a"].round(3)
        array([0.1  , 0.09 , 0.081])
        """
        path, doubt = simulated_path(self.rule, self._resting_lags, periods, seed, shocks, start)
        warn_if_far(doubt)
        return path

    def scenario(
        self, periods: int | None = None, *, start: Mapping[str, float] | None = None
    ) -> Simulation:
        """`simulate` under the innovations of the file's own `shocks(surprise)` block."""
        shocks = requested_shocks(self.model)
        if shocks is None:
            raise InputError(f"{self.model.name} has no shocks(surprise) block that can be read.")
        length = None if periods is None else whole_number("periods", periods, 1)
        return self.simulate(length, shocks=shocks[:length], start=start)

    def moments(
        self, hp_filter: float | None = None, *, periods: int = PERIODS, seed: int = 0
    ) -> Moments:
        """Means, standard deviations, skewness and correlations, with standard errors.

        Parameters
        ----------
        hp_filter
            The smoothing parameter of Hodrick and Prescott's filter, such as 1600 for quarters.
        periods
            The length of each of the 64 simulated paths. The figures of order 1 are exact.

        Examples
        --------
        >>> moments = gs.perturb(gs.load("nk"), order=1).moments(hp_filter=1600)
        >>> round(moments.autocorrelation["a"], 3), round(moments.correlation["a"]["d"], 3)
        (0.692, 0.0)
        """
        from global_solver.api.long_run import moments

        return moments(self, hp_filter, periods, seed)

    def episodes(
        self,
        constraint: str | None = None,
        before: int = BEFORE,
        after: int = AFTER,
        *,
        band: float = BAND,
        periods: int = PERIODS,
        seed: int = 0,
    ) -> Episodes:
        """The typical path of each variable around the start of a spell at a constraint.

        Parameters
        ----------
        constraint
            Its name, which may be left out if there is only one.
        before, after
            How many periods are shown on each side of period 0, in which it starts to bind.
        band
            The share of episodes between the result's `lower` and `upper`.
        periods
            The length of each of the 64 simulated paths in which episodes are sought.

        Examples
        --------
        >>> crises = gs.piecewise(gs.load("nk")).episodes("policy rule", 1, 0, periods=200)
        >>> (crises["r"] > 1 + 1e-9).tolist()
        [True, False]
        """
        from global_solver.api.long_run import episodes

        return episodes(self, constraint, before, after, band, periods, seed)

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
        rule, stationary = self.rule, local(self.model).stationary_under(self.rule)
        if isinstance(rule, SecondOrder | ThirdOrder):  # they rest where their pruned paths do
            return frozen(rule.resting_point())
        if isinstance(rule, FunctionPolicy) and rule.resting:
            return frozen(np.where(stationary, rule.resting_point(), np.nan))
        return frozen(stochastic_steady_state(rule, stationary))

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
        model, band = self.model, share("band", band)
        periods, paths = whole_number("periods", periods, 1), whole_number("paths", paths, 1)
        check_size(model, f"{paths:,} paths of {periods:,} periods", 2 * paths * periods)
        push, lags = impulse(model, shock, size), starting_lags(model, start, self._resting_lags)
        differences = response_paths(
            self.rule, lags, push, periods=periods, paths=paths, seed=whole_number("seed", seed, 0)
        )
        check_paths(self.rule, differences)
        if self.domain:
            alone = scenario_path(self.rule, lags, np.outer(np.arange(periods) == 0, push))
            warn_if_far(far_outside(self.rule, alone))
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

    def plot_episodes(
        self,
        constraint: str | None = None,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solution | Sequence[Solution] = (),
        **options: Any,
    ) -> Figure:
        """`episodes` as a matplotlib figure, with this solution's band. `options` go to it.

        Examples
        --------
        >>> len(gs.perturb(gs.load("nk")).plot_episodes(variables=["pi", "r"], before=4).axes)
        2
        """
        from global_solver.api.plots import plot_episodes

        return plot_episodes(self, constraint, variables, against, options)

    def plot_scenario(
        self,
        shocks: Any = None,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solution | Sequence[Solution] = (),
        **options: Any,
    ) -> Figure:
        """`simulate` under `shocks`, or else `scenario`, as a matplotlib figure.

        `options` are their `periods` and `start`.

        Examples
        --------
        >>> figure = gs.piecewise(gs.load("nk")).plot_scenario({"e_d": [0.01]}, periods=9)
        >>> figure.axes[0].get_xlabel()
        'period'
        """
        from global_solver.api.plots import plot_scenario

        return plot_scenario(self, shocks, variables, against, options)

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

    def _resting_lags(self) -> np.ndarray:
        return lags_at(self.model, self.resting_point)


def resting_point_if_any(solution: Solution) -> np.ndarray:
    """`resting_point`, or NaN for a rule without one."""
    try:
        return solution.resting_point
    except ConvergenceError:
        return np.full(len(solution.model.all_variables), np.nan)


def lags_at(model: Model, point: np.ndarray) -> np.ndarray:
    """The lags at a point of rest, with the deterministic steady state's where it has none."""
    return np.where(np.isnan(point), model.steady_values, point)[model.state_index]
