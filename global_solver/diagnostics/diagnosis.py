"""Saying why no solution was found, and no more than was shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from global_solver.diagnostics.edges import Breakdowns
from global_solver.diagnostics.ending import ends
from global_solver.diagnostics.folds import fold
from global_solver.diagnostics.trace_table import trace_lines, trace_records
from global_solver.diagnostics.undefined import undefined_expression
from global_solver.diagnostics.verdict import ACCEPT, NO_ADVICE
from global_solver.errors import ConvergenceError
from global_solver.model.equation import Equation
from global_solver.model.spelling import as_written
from global_solver.model.tape import Tape
from global_solver.solvers.piecewise.coherence import incoherence
from global_solver.solvers.time_iteration.continuation import usable_steps
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.solve import Outcome
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.state import Purpose, Rung
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# A fault must show within this many times the widest tails that were solved, to be why they are.
_JUST_ABOVE = 1.5
_AT_FULL_RISK = (Purpose.WARM, Purpose.DIRECT)


class Kind(StrEnum):
    EQUILIBRIUM_ENDS = "equilibrium_ends"
    UNDEFINED = "undefined"
    UNSOLVED = "unsolved"


class Cause(NamedTuple):
    """A kind of failure, with its evidence in words and as plain data."""

    kind: Kind
    text: str
    evidence: dict[str, Any]


def diagnose(outcome: Outcome, shown: Sequence[str]) -> ConvergenceError:
    """The error for a solve without an answer. It shows the figures of the variables `shown`."""
    economy, start = outcome.economy, outcome.economy.blocks.start
    direct = next(rung for rung in reversed(outcome.state.rungs) if rung.purpose in _AT_FULL_RISK)
    failure = direct.failure or StepFailure(_shortfall(direct))
    with np.errstate(all="ignore"):
        cause = impossible_bound(start) or _from_the_steps(outcome) or _unsolved(failure)
        lines = [f"No global solution was found. {cause.text}"]
        details: dict[str, Any] = {
            "kind": cause.kind.value,
            "reason": str(failure),
            "iterations": economy.budget.spent.iterations,
            **NO_ADVICE,
        }
        if "equation" not in cause.evidence:
            k = economy.blocks.looking_ahead[len(direct.blocks) - 1]
            system = economy.blocks.system(k, trusted=start.informed)
            lines += _where(system, failure, details)
        if cause.kind is Kind.UNSOLVED:
            lines += _hints(outcome, direct)
        lines += _with_bounded_risk(outcome, shown, details)
    return ConvergenceError("\n".join(lines), details | cause.evidence)


def _shortfall(rung: Rung) -> str:
    """Why a rung in which nothing failed is no answer."""
    if best := rung.blocks[-1].best:
        return f"the mean error was still {best.error:.1f} (log10) with {best.nodes} nodes"
    return "the time ran out before a first solution"


def _where(system: StaticSystem, failure: StepFailure, details: dict[str, Any]) -> Iterator[str]:
    """The equation and the state of a failure, which are also added to the `details`."""
    if equation := _equation_at_fault(system, failure):
        details["equation"] = equation.name
        yield f"The trouble is greatest in {_named(equation)}."
    if failure.lags is not None and len(system.lag_index):
        details["state"] = states = _furthest_states(system, failure.lags)
        listed = ", ".join(f"{name} = {value:.5g}" for name, value in states.items())
        yield f"It arises at {listed}, the states furthest from normal there."


def _hints(outcome: Outcome, direct: Rung) -> Iterator[str]:
    start, settings = outcome.economy.blocks.start, outcome.economy.settings
    if outcome.economy.budget.is_spent:
        limit = f"{settings.max_seconds:g} seconds" if settings.max_seconds < np.inf else "work"
        yield f"The solve was stopped by its limit of {limit}. --max-seconds sets another."
    if settings.bounds:
        yield (
            f"The bounds of {', '.join(settings.bounds)} may take in states that have no solution. "
            "Try narrower ones, or none."
        )
    if start.obstacle:
        yield f"First order does not apply either: {start.obstacle}"
    if start.drifting:
        yield (
            f"At first order, there is a unit root in {', '.join(start.drifting)}. Unless risk or "
            "a bound removes it, no grid can cover the economy: use stationary variables."
        )
    if direct.blocks[-1].best and not direct.failure:
        yield f"Try --grid fine. {ACCEPT}"


def _with_bounded_risk(
    outcome: Outcome, shown: Sequence[str], details: dict[str, Any]
) -> Iterator[str]:
    """The trace and the widest tails that solve, which are also added to the `details`."""
    limits = outcome.state.solved(Purpose.LIMIT)
    if top := _widest_step(outcome):
        points = [point for back in (2, 1, 0) if (point := outcome.traces.point(top, back))]
        details["trace"] = trace_records(points, shown)
        yield "With risk bounded at so many standard deviations, the figures are:"
        yield from trace_lines(details["trace"])
    if limits:
        details["tails"] = tails = limits[-1].tails
        advice = f"use --tails {tails:g} (tails= in gs.load)"
        yield f"The widest tails that solve are {tails:g}: {advice}."
    elif any(rung.purpose is Purpose.STEP for rung in outcome.state.rungs):
        yield "No bound on risk was found at which it solves accurately."


def _widest_step(outcome: Outcome) -> Rung | None:
    steps = [rung for rung in usable_steps(outcome.state) if rung.tails]
    return steps[-1] if steps else None


def _from_the_steps(outcome: Outcome) -> Cause | None:
    """What the widest step shows of the first that failed beyond it."""
    state, top = outcome.state, _widest_step(outcome)
    if not (top and top.tails) or outcome.economy.budget.is_spent:
        return None
    failed = [r for r in state.rungs if r.purpose not in _AT_FULL_RISK and r.tails and not r.solved]
    if not (beyond := min(failed, key=lambda rung: rung.tails or 0, default=None)):
        return None
    goal, last = outcome.economy.blocks.start.model.tails, top.stages[-1]
    policy = outcome.economy.policy(top.stages, top.tails)
    above = Breakdowns(last, policy.with_tails(min(_JUST_ABOVE * top.tails, goal or np.inf)))
    if cause := _undefined(above, goal):
        return cause
    if not (other := _on_other_nodes(outcome, top)):
        return None
    policy = outcome.economy.policy(other.stages, other.tails)
    return _fold(above, [policy]) or _end(outcome, [top, other], beyond)


def _on_other_nodes(outcome: Outcome, step: Rung) -> Rung | None:
    """The same step on a smaller grid. What both grids show is not the doing of either."""
    fewer = max(3 * step.stages[0].nodes // 4, 1)
    settings, other = replace(outcome.economy.settings, max_nodes=fewer), replace(step, blocks=[])
    replace(outcome.economy, settings=settings).solve(other, step.stages)
    return other if other.solved and other.stages[0].nodes < step.stages[0].nodes else None


def impossible_bound(start: Start) -> Cause | None:
    """A bound that leaves no solution near it, whatever the size of the shocks."""
    if not (start.first and start.informed and (found := incoherence(start.first))):
        return None
    return Cause(
        Kind.EQUILIBRIUM_ENDS,
        f"The equilibrium ends at the bound in {_named(found.equation)}, even without risk. At "
        f"first order, a push of 1 away from that bound ends up {-found.effect:.2g} nearer to it, "
        "as when a tightening lowers the rate. So the bound cannot stop an economy that just "
        "crosses it. Change the rule or the calibration.",
        {"equation": found.equation.name, "effect": found.effect},
    )


def _end(outcome: Outcome, rungs: Sequence[Rung], beyond: Rung) -> Cause | None:
    try:
        found = ends(outcome.traces, rungs, beyond.tails or 0, len(beyond.blocks) - 1)
    except StepFailure:  # it has converged on its nodes, but its economy breaks down
        return None
    if not found:
        return None
    first, second = found
    return Cause(
        Kind.EQUILIBRIUM_ENDS,
        "The equilibrium that grows out of narrow tails ends where they reach about "
        f"{first.tails:.2g} standard deviations. The largest root of time iteration rises from "
        f"{first.earlier_root:.3f} at {first.earlier_tails:.3g} to {first.root:.3f} at "
        f"{first.tails:.3g}, with {first.nodes} nodes. On another grid, of {second.nodes}, it is "
        f"{second.root:.3f} at {second.tails:.3g}. "
        "At a root of 1, expectations feed on themselves.",
        {"ends": [end._asdict() for end in found]},
    )


def _fold(above: Breakdowns, others: Sequence[GlobalPolicy]) -> Cause | None:
    if not (found := fold(above, others)):
        return None
    evidence = found._asdict() | {"constraint": found.constraint and found.constraint.name}
    where = f"{found.variable} is about {found.value:.3g}, and their solution turns back"
    if found.constraint:
        place = f"'{found.constraint.name}' ({found.constraint.location})"
        where = f"{place} starts or stops binding, and neither regime is consistent"
    return Cause(
        Kind.EQUILIBRIUM_ENDS,
        "The equilibrium that grows out of narrow tails ends before they reach "
        f"{found.tails:.2g} standard deviations. By then, {100 * found.share:.2g}% of periods lie "
        f"beyond a fold in today's equations, where {where}. It is at the same place on two grids.",
        {"fold": evidence},
    )


def _undefined(above: Breakdowns, tails: float | None) -> Cause | None:
    if not (found := undefined_expression(above, tails)):
        return None
    whole, positive = as_written(found.whole), as_written(found.positive)
    fault = "would have to be negative" if whole == positive else f"needs {positive} to be positive"
    return Cause(
        Kind.UNDEFINED,
        f"In {_named(found.equation)}, {whole} {fault}{', and it is not' * (whole != positive)} in "
        f"{100 * found.share:.2g}% of periods. That is under these shocks, and the expectations "
        f"that were found for tails of {above.stage.policy.model.tails:g} standard deviations.",
        {
            "equation": found.equation.name,
            "expression": whole,
            "line": found.equation.location.line,
            "frequency": found.share,
        },
    )


def _unsolved(failure: StepFailure) -> Cause:
    text = f"The solver gave up: {failure}. This does not show that the model has none."
    return Cause(Kind.UNSOLVED, text, {})


def _named(equation: Equation) -> str:
    return f"{equation.title} ({equation.location})"


def _equation_at_fault(system: StaticSystem, failure: StepFailure) -> Equation | None:
    """The equation of the term that did not settle, or else the one furthest from linear."""
    model, equations = system.model, system.block.equations
    if failure.term is not None:
        term = system.block.terms[failure.term]
        using = (equation for equation in equations if term in model.expectation_terms(equation))
        return next(using, None)
    if failure.lags is None or failure.shocks is None:
        return None
    steady = model.steady_values[model.state_index]
    lags = np.where(np.isfinite(failure.lags), failure.lags, steady)
    today = system.first(lags, failure.shocks)
    tomorrow = system.first(today[model.state_index], 0 * failure.shocks)
    values = model.bind(today, lags, failure.shocks, tomorrow)
    residuals = np.abs(Tape(equation.residual for equation in equations)(values))
    sizes = np.abs(Tape(equation.lhs for equation in equations)(model.steady_point))
    gaps = np.nan_to_num(residuals / np.where(sizes > 0, sizes, 1.0), nan=np.inf)
    return equations[int(gaps.argmax())]


def _furthest_states(system: StaticSystem, lags: np.ndarray) -> dict[str, float]:
    model, first, own = system.model, system.first, system.lag_index
    spread = first.spread(first.slope)[model.state_index][own]
    distance = np.abs(lags[own] - model.steady_values[model.state_index][own]) / np.where(
        spread > 1e-10, spread, np.inf
    )
    furthest = own[np.argsort(-distance)[:3]]
    return {model.lag_names[k]: float(lags[k]) for k in furthest}
