"""The welfare of a solved model, against a benchmark."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from global_solver.analysis.horizon import Horizon
from global_solver.analysis.present_values import conditional_shortfalls, ergodic_shortfalls
from global_solver.analysis.recursion import Recursion
from global_solver.analysis.responses import pair_means
from global_solver.analysis.simulation import PATHS, PERIODS
from global_solver.analysis.welfare import Measurement
from global_solver.analysis.welfare import Welfare as _Welfare
from global_solver.api.inputs.arguments import policy_arguments, whole_number
from global_solver.api.inputs.chain_states import chain_names
from global_solver.api.inputs.common_start import common_start, usual_rest
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.far_states import accurately
from global_solver.api.measures.paths import RARE
from global_solver.api.measures.points import policy_values
from global_solver.api.measures.starts import as_lags, checked_rows, ergodic_inputs, is_ergodic
from global_solver.api.solution import Solution
from global_solver.api.transition import Transition
from global_solver.api.values import Values
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.chain_states import (
    Outcomes,
    first_outcomes,
    set_by_chains,
    written_lags,
    written_shocks,
)
from global_solver.report.output.page import table_to_html
from global_solver.report.tables.welfare import welfare_table
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local

# Paths come in mirrored pairs, and only the pairs are independent.
PAIRS = PATHS // 2


class Welfare(_Welfare):
    __doc__ = _Welfare.__doc__

    def _repr_html_(self) -> str:
        return table_to_html(welfare_table(self))


def welfare(
    solution: Solution | Transition,
    variable: str = "welfare",
    *,
    benchmark: Solution | Transition | str | None = None,
    start: Any = None,
    periods: int = PERIODS,
    seed: int = 0,
) -> Welfare:
    """Conditional and unconditional welfare, and the gain over a benchmark.

    Parameters
    ----------
    solution
        Or a transition. That is valued in period 0 from its own start, and by default against the
        initial economy from there. Its unconditional welfare is the final economy's.
    variable
        A present value that the model defines, as in `welfare = log(c) + beta*welfare(+1)`.
    benchmark
        Another solution, which is simulated with the same shocks, or another variable of this
        one, such as welfare under flexible prices. By default, the deterministic steady state;
        without one the gain is NaN.
    start
        The lags that conditional welfare starts from, as for `Solution.policy`. Those left out
        are at the benchmark's deterministic steady state, for both sides. A chain's state may be
        given for today, or else for yesterday, over whose sequels welfare is then averaged.
        Arrays, or rows of a simulation, give welfare by state. "ergodic" gives its mean over the
        benchmark's ergodic states.
    periods
        The length of each of the 64 simulated paths. A slow economy gets several such windows.

    Examples
    --------
    >>> result = welfare(gs.perturb(gs.load("ehl")), benchmark="welfare_flex")
    >>> round(result.gain.conditional, 5), round(result.gain.unconditional, 5)
    (-0.04719, -0.05329)
    """
    periods, seed = whole_number("periods", periods, 1), whole_number("seed", seed, 0)
    if isinstance(solution, Transition):
        way = solution if start is None else solution.starting_at(start)
        return _of_transition(way, variable, benchmark, periods, seed)
    if not isinstance(solution, Solution):
        raise InputError("welfare takes a solution. Use gs.solve() or gs.perturb() first.")
    if not isinstance(benchmark, Solution | str | None):
        raise InputError("benchmark must be a solution, or the name of a variable.")
    solutions = [solution, benchmark] if isinstance(benchmark, Solution) else [solution]
    recursion = [Recursion.of(s.model, variable) for s in solutions][-1]
    variables = [variable, benchmark] if isinstance(benchmark, str) else [variable]
    horizon = _common_horizon(solutions, periods)
    tolerated = RARE if is_ergodic(start) else 0.0
    own, *others = (
        found
        for s, inputs in zip(solutions, _starts(solutions, start, seed), strict=True)
        for found in measure(s, variables, inputs, horizon=horizon, seed=seed, tolerated=tolerated)
    )
    steady = np.nan if solution.model.no_steady_state else solution.model.steady_state[variable]
    gain = own - (others[0] if others else Measurement.exact(steady, steady, PAIRS))
    return _result(own, gain, start, recursion)


def _result(own: Measurement, gain: Measurement, start: Any, recursion: Recursion) -> Welfare:
    level, gained = (x.averaged_figures if is_ergodic(start) else x.figures for x in (own, gain))
    return Welfare(**asdict(level), gain=gained, recursion=recursion)


def _of_transition(
    way: Transition, variable: str, benchmark: Any, periods: int, seed: int
) -> Welfare:
    """`welfare` of a transition, against a solution or another transition from the same start."""
    from global_solver.solvers.transition.welfare import shortfall  # which loads Numba

    initial, start = way.initial, way.start
    if isinstance(benchmark, Transition) and benchmark.start is not start:
        benchmark = benchmark.starting_at(start)
    sides = way, initial if benchmark is None else benchmark
    if not isinstance(sides[1], Solution | Transition):
        raise InputError("The benchmark of a transition must be a solution or another transition.")
    lasting = [side.final if isinstance(side, Transition) else side for side in sides]
    recursion = [Recursion.of(solution.model, variable) for solution in lasting][-1]
    inputs, horizon = _starts([initial], start, seed)[0], _common_horizon(lasting, periods)
    model = initial.model
    resting = zip(model.lag_names, initial.resting_lags(), set_by_chains(model), strict=True)
    given = {str(name).replace(" ", ""): x for name, x in inputs.items()}
    inputs = {lag: x for lag, x, is_set in resting if not is_set} | given

    def measured(side: Solution | Transition) -> Measurement:
        if isinstance(side, Solution):
            rare = RARE if is_ergodic(start) else 0.0
            return measure(side, [variable], inputs, horizon=horizon, seed=seed, tolerated=rare)[0]
        lags, outcomes, shape = _period_zero(side.initial, inputs)
        with using_threads(None):
            today = side.rule(lags[outcomes.rows], outcomes.shocks)[
                :, _column(side.final, variable)
            ]
            lacking = shortfall(side.rule, variable, lags, seed)
        if not np.isfinite(today).all():
            raise ConvergenceError("The transition starts from a state where welfare has no value.")
        by_state = np.bincount(outcomes.rows, outcomes.chances * today) + lacking
        long_run = measure(side.final, [variable], {}, horizon=horizon, seed=seed)[0]
        return replace(long_run, conditional=by_state.reshape(shape) if shape else by_state.item())

    own, other = map(measured, sides)
    return _result(own, own - other, start, recursion)


def _starts(solutions: Sequence[Solution], start: Any, seed: int) -> list[dict[str, Any]]:
    """The inputs of `policy` for a solution and for any benchmark, which comes last."""
    models, today = [solution.model for solution in solutions], {}
    if is_ergodic(start):
        start = ergodic_inputs(solutions[-1], models, seed)
        normal = set(models[-1].shocks) - chain_names(models[-1]).keys()
        today = {name: start.pop(name) for name in normal & start.keys()}
    elif start is None:
        start = {}
    elif hasattr(start, "items"):
        start = {lag: x for model in models for lag, x in as_lags(model, start).items()}
    starts = common_start(solutions[0], solutions[1], start) if len(solutions) > 1 else [start]
    for solution, lags in zip(solutions, starts, strict=True):
        checked_rows(solution.model, lags, usual_rest(solution))
    return [
        {**lags, **{name: x for name, x in today.items() if name in model.shocks}}
        for model, lags in zip(models, starts, strict=True)
    ]


def measure(
    solution: Solution,
    variables: Sequence[str],
    start: Mapping[str, Any],
    *,
    horizon: Horizon,
    seed: int,
    corrected: bool = True,
    tolerated: float = 0.0,
) -> list[Measurement]:
    """Present values of one solution, from one simulation, with order 2 as their control.

    `corrected` takes out the error of their own approximation on a grid. A `tolerated` share of
    the states may be far outside that grid without a warning.
    """
    model, near = solution.model, local(solution.model)
    columns = [_column(solution, name) for name in variables]
    lags, outcomes, shape = _period_zero(solution, start)
    given = np.hstack(
        [written_lags(model, lags[outcomes.rows]), written_shocks(model, outcomes.shocks)]
    )
    inputs = Values.of(model.lag_names + model.shocks, given)
    today = accurately(solution, lambda own: policy_values(own, inputs, tolerated))
    by_state = (np.bincount(outcomes.rows, outcomes.chances * today[name]) for name in variables)
    conditional = [x.reshape(shape) if shape else x.item() for x in by_state]
    if (means := _exact_mean(solution)) is not None:
        pairs = zip(conditional, means[columns], strict=True)
        return [Measurement.exact(value, mean, PAIRS) for value, mean in pairs]

    with using_threads(None):
        sample = require_whole(solution, horizon.sample(solution.rule, seed, mirror=True))
        own = pair_means(sample.values[..., columns].mean(axis=0)).T
        if not np.isfinite(own).all():
            raise ConvergenceError("The simulation reached a state where welfare has no value.")
        if corrected and solution.method == "global":  # a local method is shown as it is
            recursions = [Recursion.of(model, name) for name in variables]
            lacking = conditional_shortfalls(solution.rule, recursions, lags, seed, outcomes)
            conditional = [x + lack for x, lack in zip(conditional, lacking.tolist(), strict=True)]
            own += pair_means(ergodic_shortfalls(solution.rule, recursions, sample)).T
        controls = np.zeros_like(own)
        normal = not model.discrete_shocks
        controlled = normal and not near.obstacle and near.first.stationary[columns].all()
        if controlled:
            paths = horizon.sample(near.second, seed, mirror=True, control=True).values
            controls = pair_means(paths[..., columns].mean(axis=0)).T
    exact = near.second.exact_mean[columns] if controlled else np.zeros(len(columns))
    parts = zip(conditional, own, controls, exact, strict=True)
    return [Measurement(*part) for part in parts]


def _period_zero(
    solution: Solution, start: Mapping[str, Any]
) -> tuple[np.ndarray, Outcomes, tuple[int, ...]]:
    """Rows of lags, the shocks that may follow them, and the shape that the start has.

    A chain moves at random if `start` gives only its lag. Otherwise its state is known.
    """
    model = solution.model
    lags, shocks, shape = policy_arguments(model, start, usual_rest(solution))
    named = {str(name).replace(" ", "") for name in start}
    moving = [name for name in chain_names(model) if f"{name}(-1)" in named and name not in named]
    return lags, first_outcomes(model, lags, shocks, moving), shape


def _common_horizon(solutions: Sequence[Solution], periods: int) -> Horizon:
    """One that is long enough for each, and so keeps their shocks common."""
    burn_in = max(local(s.model).burn_in for s in solutions)
    times = (local(s.model).mixing_time(s.rule) for s in solutions if _exact_mean(s) is None)
    return Horizon.of(solutions[0].model, burn_in, periods, max(times, default=0.0))


def _exact_mean(solution: Solution) -> np.ndarray | None:
    """Perturbation's formula for the mean, which assumes normal shocks."""
    return getattr(solution.rule, "exact_mean", None) if solution.model.has_normal_shocks else None


def _column(solution: Solution, variable: str) -> int:
    model = solution.model
    column = model.variables.index(Recursion.of(model, variable).variable)
    if not local(model).stationary_under(solution.rule)[column]:
        raise InputError(f"'{variable}' has a unit root, so it has no ergodic mean.")
    return column
