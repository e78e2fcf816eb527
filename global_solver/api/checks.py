"""Checking one solution, and comparing several."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, overload

import numpy as np

from global_solver.analysis.comparison import Statistics
from global_solver.analysis.extrapolation import FAR_OUTSIDE
from global_solver.analysis.simulation import PATHS
from global_solver.analysis.tally import Tally
from global_solver.api.accuracy import Accuracy, DenHaanMarcet, ForecastTests
from global_solver.api.candidates import Candidate, as_solution, owner
from global_solver.api.comparison import Comparison
from global_solver.api.inputs.arguments import check_size, whole_number
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.statistics import (
    POINTS,
    check_cost,
    core_equations,
    errors_of,
    policy_gaps,
    statistics_of,
)
from global_solver.api.methods import local_solution
from global_solver.api.side_by_side import SideBySide, shared_variables
from global_solver.api.solution import Solution
from global_solver.diagnostics.den_haan_marcet import forecast_error_tests
from global_solver.errors import AccuracyWarning, ConvergenceError, InputError, described
from global_solver.model.equation import distinct
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.read_only import ReadOnlyDict, frozen
from global_solver.model.symbols import LEAST, furthest_lead
from global_solver.report.words.names import called
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.local_methods import LOCAL_METHODS, left_out

# On shorter paths, the statistic of den Haan and Marcet is far from chi-squared.
_FEWEST_PERIODS = 100
_BREAKDOWNS = (ConvergenceError, ArithmeticError, np.linalg.LinAlgError)


@contextmanager
def _checking() -> Iterator[None]:
    """A rule that is checked may overflow or go far out. The figures then say so."""
    with using_threads(None), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", FAR_OUTSIDE, AccuracyWarning)
        yield


def accuracy(model: Model, policy: Candidate, *, points: int = POINTS, seed: int = 0) -> Accuracy:
    """The errors that a policy leaves in the model's equations, along its own simulation.

    Parameters
    ----------
    policy
        A Solution, or any function like `Solution.policy`: it takes a dictionary of lags and
        shocks, and returns today's value of every variable. It may leave out read-outs.

    Examples
    --------
    >>> model = gs.load("growth")
    >>> accuracy(model, gs.perturb(model, order=2).policy).mean < -4
    True
    """
    points, seed = whole_number("points", points, 1), whole_number("seed", seed, 0)
    with _checking():
        return errors_of(as_solution(model, policy), points, seed)


def den_haan_marcet(
    model: Model, policy: Candidate, *, periods: int = 1000, paths: int = 200, seed: int = 0
) -> dict[str, DenHaanMarcet]:
    """The test of den Haan and Marcet (1994), for each equation with expectations but read-outs.

    It asks, on each of `paths` simulations, whether today's states predict tomorrow's forecast
    error. An accurate solution has about 5% of its statistics in each tail.

    Examples
    --------
    >>> model = gs.load("burnside")
    >>> den_haan_marcet(model, gs.perturb(model, order=3))["asset price"].upper < 0.1
    True
    """
    periods = whole_number("periods", periods, _FEWEST_PERIODS)
    paths, seed = whole_number("paths", paths, 1), whole_number("seed", seed, 0)
    with _checking():
        solution = as_solution(model, policy)
        rule, near = solution.rule, local(solution.model)
        equations = [e for e in core_equations(rule) if furthest_lead(e.residual)]
        equations = [e for e in equations if LEAST not in e.residual.free_symbols]  # no forecast
        if not equations:
            return ForecastTests()
        check_size(rule.model, f"{paths:,} paths of {periods:,} periods", 2 * paths * periods)
        check_cost(rule, 2 * periods * paths, "periods or paths")
        stationary = dict(zip(near.model.all_variables, near.stationary_under(rule), strict=True))
        states = [name for name in near.structure.core.states if stationary[name]]
        sample = near.horizon(rule, periods + 1).unbroken.sample(rule, seed, paths)
        tests = forecast_error_tests(rule, require_whole(solution, sample), equations, states)
    names = distinct([equation.name for equation in equations])
    return ForecastTests(zip(names, (DenHaanMarcet(**vars(test)) for test in tests), strict=True))


@overload
def compare(*solutions: Candidate, seed: int = 0) -> Comparison: ...
@overload
def compare(
    *solutions: Solution,
    seed: int = 0,
    welfare: str | None = None,
    equivalent: str | None = None,
    **named: Solution,
) -> SideBySide: ...
def compare(
    *solutions: Candidate,
    seed: int = 0,
    welfare: str | None = None,
    equivalent: str | None = None,
    **named: Solution,
) -> Comparison | SideBySide:
    """Steady states, moments, policy gaps, spells at the bounds and errors, under the same shocks.

    Policy gaps are from the first global solution, or else from the first one. A function, as for
    `accuracy`, is taken to solve the model of the first Solution.

    Parameters
    ----------
    named
        Solutions by name, as in `compare(taylor=a, average=b)`. Their models may differ, and are
        compared on the variables that they share, and on welfare, with the first as the benchmark.
    welfare, equivalent
        For those: the present value, by default one called `welfare` if they have it, and the
        variable, such as consumption, as a share of which gains are shown.

    Examples
    --------
    >>> model = gs.load("growth")
    >>> capital = compare(gs.perturb(model, order=3), gs.perturb(model, order=1))["k"]
    >>> capital["order1"]["mean"] < capital["order3"]["mean"]
    True
    >>> round(capital["order1"]["mean_policy_gap"], 4)
    0.0003
    """
    if not all(isinstance(name, str | None) for name in (welfare, equivalent)):
        raise InputError("welfare and equivalent name variables. Call the solution something else.")
    if named or welfare or equivalent:
        return _side_by_side(solutions, named, whole_number("seed", seed, 0), welfare, equivalent)
    candidates = [owner(solution) for solution in solutions]
    models = [candidate.model for candidate in candidates if isinstance(candidate, Solution)]
    if not models:
        raise InputError("compare takes solutions and policy functions, and needs one Solution.")
    seed = whole_number("seed", seed, 0)
    if any(model.variables != models[0].variables for model in models):
        raise InputError(
            "These solutions' models do not have the same variables. To compare those that they "
            "share, name the solutions: gs.compare(first=a, second=b)."
        )
    with _checking():
        found = [c if isinstance(c, Solution) else as_solution(models[0], c) for c in candidates]
    named = dict(zip(distinct([solution.method for solution in found]), found, strict=True))
    return with_uncertainty(comparison_of(models[0], named, seed, {}), named)


def _side_by_side(
    unnamed: Sequence[Any], named: Mapping[str, Any], seed: int, variable: Any, equivalent: Any
) -> SideBySide:
    """Solutions without a name are called by their methods."""
    given = [*unnamed, *named.values()]
    names = distinct([*(getattr(solution, "method", "") for solution in unnamed), *named])
    solutions = dict(zip(names, given, strict=True))
    if not given or not all(isinstance(solution, Solution) for solution in given):
        kinds = ", ".join(type(solution).__name__ for solution in given) or "nothing"
        raise InputError(f"compare takes solutions by name, and was given {kinds}.")
    shared_variables(solutions)
    comparisons = {
        name: with_uncertainty(comparison_of(own.model, {name: own}, seed, {}), {name: own})
        for name, own in solutions.items()
    }
    return SideBySide.of(solutions, comparisons, variable, equivalent)


class Prepared(NamedTuple):
    """What a comparison needs of one solution. Its tally may be another's control."""

    statistics: Statistics
    tally: Tally | None


@_checking()
def local_statistics(
    model: Model, methods: Sequence[str], seed: int
) -> dict[str, Prepared | Exception]:
    """Simulate local methods ahead of a comparison. One that breaks down gives its exception."""
    tallies: dict[Policy, Tally] = {}
    prepared: dict[str, Prepared | Exception] = {}
    for method in methods:
        solution = local_solution(method, model)
        try:
            statistics = statistics_of(solution, seed, tallies)
            prepared[method] = Prepared(statistics, tallies.get(solution.rule))
        except _BREAKDOWNS as error:
            prepared[method] = error
    return prepared


@_checking()
def comparison_of(
    model: Model,
    solutions: Mapping[str, Solution],
    seed: int,
    prepared: Mapping[str, Prepared | Exception],
    say: Callable[[str], None] = lambda _: None,
) -> Comparison:
    """Compare solutions in all but their uncertainty, and tell `say` how the work goes.

    `prepared` is from `local_statistics`. A local method that breaks down is left out with a
    note, unless it is the last that remains.
    """
    missing = {method: why for method, why in left_out(model).items() if method not in solutions}
    ready = {name: own for name, own in prepared.items() if isinstance(own, Prepared)}
    found = {name: own.statistics for name, own in ready.items()}
    tallies = {solutions[name].rule: own.tally for name, own in ready.items() if own.tally}
    remaining = dict(solutions)

    @contextmanager
    def dispensable(name: str) -> Iterator[None]:
        try:
            yield
        except _BREAKDOWNS as error:
            if name not in LOCAL_METHODS or len(remaining) == 1:
                raise
            del remaining[name]
            missing[name] = str(error) if isinstance(error, ConvergenceError) else described(error)
            say(f"leaving out {called(name)}, which breaks down")

    # The local methods come first, since they are the controls of the others.
    for name in sorted(solutions, key=lambda name: name not in LOCAL_METHODS):
        with dispensable(name):
            if isinstance(failure := prepared.get(name), Exception):
                raise failure
            if name not in found:
                say(f"simulating {called(name)}, and measuring its errors")
                found[name] = statistics_of(solutions[name], seed, tallies)
    reference = max(remaining, key=lambda name: solutions[name].record is not None)
    gap, statistics = policy_gaps(solutions[reference].rule, found[reference]), {}
    for name in list(remaining):
        with dispensable(name):
            statistics[name] = replace(found[name], policy_gap=gap(solutions[name].rule))
    rule = solutions[reference].rule
    periods = PATHS * local(rule.model).horizon(rule).kept
    return Comparison(
        model, ReadOnlyDict(statistics), seed, periods, reference, ReadOnlyDict(missing)
    )


@_checking()
def with_uncertainty(comparison: Comparison, solutions: Mapping[str, Solution]) -> Comparison:
    """The comparison of these solutions, with the error bars of the global ones."""
    statistics = dict(comparison.statistics)
    for name, found in comparison.statistics.items():
        if uncertainty := solutions[name].uncertainty:
            bars = {kind: frozen(np.array([*bar.values()])) for kind, bar in uncertainty.items()}
            statistics[name] = replace(found, uncertainty=ReadOnlyDict(bars))
    return replace(comparison, statistics=ReadOnlyDict(statistics))
