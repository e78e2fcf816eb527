"""A solution's paths: under random shocks, under given ones, and after one more shock."""

from __future__ import annotations

from typing import Any

import numpy as np

from global_solver.analysis.forecast import paths_under, shared_out
from global_solver.analysis.mean_response import mean_response
from global_solver.analysis.scenarios import requested_shocks, scenario_path
from global_solver.analysis.simulation import Sample, draw_shocks
from global_solver.api.dates import continued, dates_of
from global_solver.api.inputs.arguments import (
    check_size,
    impulse,
    share,
    starting_lags,
    whole_number,
)
from global_solver.api.inputs.chain_states import chain_names, todays_states
from global_solver.api.inputs.shock_tables import shock_columns, shock_table
from global_solver.api.measures.extrapolated import along
from global_solver.api.measures.far_states import AnySolved, Asked, covering_solution
from global_solver.api.measures.starts import as_lags, starting_rows, starting_states
from global_solver.api.values import Dated, Responses, Simulation, Values, longer_lags
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.chain_states import States, calm_shocks, in_states, written_shocks
from global_solver.model.model import Model
from global_solver.model.policy import Policy, has_values
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved, lags_at, resting_point_if_any

IRF_PERIODS, IRF_BAND = 40, 0.8
# By default paths are added so many at a time, until standard errors are this share of the peak.
_IRF_BATCH, _IRF_PRECISION = 1000, 0.01
_RANDOM_PERIODS = 10_000
# An ergodic path may be far outside the domain in this share of its periods without a warning.
RARE = 0.01


def simulated_path(
    solution: Solved,
    periods: Any = None,
    seed: Any = 0,
    shocks: Any = None,
    start: Any = None,
) -> tuple[Simulation, Asked]:
    """See `Solution.simulate`."""
    model, rule, seed = solution.model, solution.rule, whole_number("seed", seed, 0)
    columns = {} if shocks is None else shock_columns(model, shocks)
    given = None if shocks is None else max(map(len, columns.values()), default=0)
    length, ergodic = path_length(model, periods, given), given is None and start is None
    if ergodic:
        sample = local(model).horizon(rule, length).unbroken.sample(rule, seed, paths=1)
        lags, values, innovations = sample.lags[0, 0], sample.values[:, 0], sample.shocks[:, 0]
    else:
        lags = starting_lags(model, as_lags(model, start), solution.resting_lags)
        today = starting_states(model, start)
        if given is None:
            innovations = draw_shocks(model, length, 1, seed, start=lags, today=today)[:, 0]
        else:
            innovations = shock_table(model, from_today(model, today, columns), lags, length)
        values = scenario_path(rule, lags, innovations)
    check_paths(rule, values)
    path = as_simulation(model, values, innovations, shocks if given else None)
    # A random path soon forgets its start, and then goes where the solve has judged it.
    early = slice(IRF_PERIODS if given is None and not ergodic else None)
    asked = along(solution, lags, innovations[early], values[early])
    return path, Asked(asked, tolerated=RARE if ergodic else 0.0)


def as_simulation(model: Model, values: np.ndarray, shocks: np.ndarray, table: Any) -> Simulation:
    """A path from arrays (periods, names), with the dates of a user's `table` if it has any."""
    path = Simulation(Values.of(model.variables, values))
    path.shocks = Dated(Values.of(model.shocks, written_shocks(model, shocks)))
    path.longer_lags = longer_lags(model, values)
    if (dates := dates_of(table)) is not None:
        path.dates = path.shocks.dates = continued(dates, len(values))
    return path


def from_today(
    model: Model, today: States, columns: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """A scenario's columns, with one period for each chain whose state only `start` gives."""
    columns = dict(columns)
    for name, state in today.items():
        discrete = chain_names(model)[name]
        first = columns.setdefault(name, discrete.numbers[[state]])[:1]
        has_innovations = discrete.shock != name and discrete.shock in columns
        if has_innovations or (first != discrete.numbers[state]).any():
            raise InputError(
                f"Both start and shocks give the state of '{name}' in period 0. In start, give "
                f"{name}(-1) for the state before it."
            )
    return columns


def own_scenario(model: Model, periods: Any) -> dict[str, np.ndarray]:
    """The innovations of the file's `shocks(surprise)` block, in its first `periods` or in all."""
    shocks = requested_shocks(model)
    if shocks is None:
        raise InputError(f"{model.name} has no shocks(surprise) block that can be read.")
    shocks = shocks[: None if periods is None else whole_number("periods", periods, 1)]
    return {s.shock: shocks[:, model.shocks.index(s.shock)] for s in model.requests.surprises}


def covering_own_scenario(solution: AnySolved) -> AnySolved:
    """The solution or, if it is not accurate along its file's scenario, an extension that is."""
    shocks = requested_shocks(solution.model)
    if shocks is None or not solution.settings or solution.settings.lenient:
        return solution

    def ask(own: Solved) -> Asked:
        lags = lags_at(own.model, resting_point_if_any(own))
        return Asked(along(own, lags, shocks, scenario_path(own.rule, lags, shocks)))

    return covering_solution(solution, ask(solution), ask)


def responses(
    solution: Solved,
    shock: Any,
    size: Any,
    periods: Any = IRF_PERIODS,
    start: Any = None,
    paths: Any = None,
    band: Any = IRF_BAND,
    seed: Any = 0,
) -> tuple[Responses, Asked]:
    """See `Solution.irf`. What is asked is the path under the shock alone."""
    model, rule, band = solution.model, solution.rule, share("band", band)
    periods, seed = whole_number("periods", periods, 1), whole_number("seed", seed, 0)
    watched = range(len(model.variables)) if paths is None else ()
    paths = _IRF_BATCH if paths is None else whole_number("paths", paths, 1)
    check_size(model, f"{paths:,} paths of {periods:,} periods", 2 * paths * periods)
    push, switch = _joint_impulse(model, shock, size)
    lags, today = starting_rows(solution, start, seed), starting_states(model, start)
    found = mean_response(
        rule,
        lags,
        push,
        periods=periods,
        paths=paths,
        seed=seed,
        precision=_IRF_PRECISION,
        watched=watched,
        today=today,
        switch=switch,
    )
    check_paths(rule, found.differences)
    result = Responses(Values.of(model.variables, found.mean))
    result.standard_errors = Values.of(model.variables, found.standard_error)
    result.paths = found.paths
    edges = np.quantile(found.differences, [(1 - band) / 2, (1 + band) / 2], axis=1)
    result.lower, result.upper = (Values.of(model.variables, edge) for edge in edges)
    if not solution.domain:
        return result, Asked(Sample(*(np.empty((0, 0)),) * 3))
    starts = lags if len(lags) <= paths else shared_out(lags, paths, seed)
    first = {**today, **switch}
    alone = np.tile(calm_shocks(model, in_states(model, starts, first)), (periods, 1, 1))
    alone[0] = calm_shocks(model, starts, first) + push
    with np.errstate(all="ignore"):
        asked = paths_under(rule, starts, alone)
    return result, Asked(as_rows(asked), tolerated=RARE if len(lags) > 1 else 0.0)


def as_rows(sample: Sample) -> Sample:
    """A sample with a row for each period of each path."""
    arrays = sample.lags, sample.shocks, sample.values
    return Sample(*(x.reshape(x.shape[0] * x.shape[1], x.shape[2]) for x in arrays))


def _joint_impulse(model: Model, shock: Any, size: Any) -> tuple[np.ndarray, States]:
    """The innovations and the switches of period 0, from a name, names, or sizes by name."""
    if hasattr(shock, "items"):
        if size is not None:
            raise InputError("The shocks are given with their sizes, so leave out `size`.")
        shock, size = [name for name, _ in shock.items()], [x for _, x in shock.items()]
    if not isinstance(shock, list | tuple):
        shock, size = [shock], [size]
    sizes: Any = [None] * len(shock) if size is None else size
    is_list = isinstance(sizes, list | tuple) or np.ndim(sizes) == 1
    if not shock or not is_list or len(sizes) != len(shock):
        raise InputError("Several shocks need a size each, as in {'e_a': 0.01, 'e_b': -0.02}.")
    if twice := [name for name in shock if shock.count(name) > 1]:
        raise InputError(f"'{twice[0]}' is given twice.")
    push, switches = np.zeros(len(model.shocks)), {}
    for name, amount in zip(shock, sizes, strict=True):
        if isinstance(name, str) and name in chain_names(model) and amount is not None:
            switches[name] = amount
        else:
            push += impulse(model, name, amount)
    return push, todays_states(model, switches)


def check_paths(rule: Policy, paths: np.ndarray) -> None:
    """Refuse paths, with periods along the first axis, that break down."""
    whole = np.asarray(has_values(rule, paths).reshape(len(paths), -1).all(axis=1))
    if not whole.all():
        cause = getattr(rule, "failure", None)
        raise ConvergenceError(
            "The simulation reached a state where the solution has no values, after "
            f"{whole.argmin():,} of {len(whole):,} periods." + (f" {cause}." if cause else "")
        )


def path_length(model: Model, periods: Any, given: int | None) -> int:
    """The `periods` that were asked for, or else as many as shocks are `given` for."""
    least = given or 0
    if periods is None and given is not None and not least:
        raise InputError("No shock is given, so say how many periods the path has.")
    length = (least or _RANDOM_PERIODS) if periods is None else whole_number("periods", periods, 1)
    if length < least:
        raise InputError(f"periods is {length}, but shocks are given for {least}.")
    check_size(model, f"{length:,} periods", length)
    return length
