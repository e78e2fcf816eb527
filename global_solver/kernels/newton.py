"""The kernels that solve today's equations, given expectations, at LANES points at once.

They serve every model: its own equations are reached through function pointers.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from global_solver.kernels.dispatch import evaluate_lanes, expect_lanes
from global_solver.kernels.elementary import exp, log
from global_solver.kernels.lanes import (
    LANES,
    any_less,
    claim,
    inner_kernel,
    kernel,
    load,
    magnitude,
    spread,
    store,
    where_less,
)
from global_solver.kernels.linear_solve import Plan, solve_lanes
from global_solver.kernels.reference import reference
from global_solver.kernels.roots import asinh, sqrt

MOST_STEPS = 90
# Full steps can cycle across a kink. So after this many, a step is at most half as long as the
# last if it turns back, and otherwise at most so many times as long.
_FULL_STEPS, _LONGER = 12, 1.3
# The largest relative change of a positive variable, or of an exponential, in one step. It
# doubles after a few steps, since a point that needs more has a long way to go.
_LONGEST_STEP, _SHORT_STEPS = 0.3, 5

_DONE, _WORKING, _HOPELESS = 0.0, 1.0, 2.0


class System(NamedTuple):
    """One block's static equations. See `codegen` for the frame and the two kernels."""

    system: int
    finish: int
    constants: np.ndarray
    entries: np.ndarray
    fast_plan: Plan
    sure_plan: Plan  # for the points where the other does not hold
    bounded: np.ndarray
    unknowns: np.ndarray  # positions in the frame
    own_lags: np.ndarray  # the positions of their lags, or -1
    copies: np.ndarray  # rows (unknown, shock) that must be equal to the last bit
    steady: np.ndarray  # of the frame's variables, lags and shocks
    in_logs: np.ndarray  # likewise
    typical: np.ndarray  # a step in an unknown is judged against its size plus this
    in_exponents: np.ndarray  # the relative change in exp(...) that a unit step in each makes
    all_states: np.ndarray  # positions of the variables that become tomorrow's lags
    states: np.ndarray  # positions of the variables that expectations depend on
    state_columns: (
        np.ndarray
    )  # the same among the unknowns; -1 where Newton's method needs no slope
    feeds_back: bool  # whether it needs any
    term_in_logs: np.ndarray
    term_base: np.ndarray
    term_scale: np.ndarray
    term_steady: np.ndarray  # scaled, like the interpolant's outputs


class Fit(NamedTuple):
    """Expectations, as the kernels take them. See `Expectations` and `Domain`."""

    warp: Any  # a `Warp`
    centre: np.ndarray
    to_box: np.ndarray
    trend: np.ndarray
    interpolant: Any
    guess: Any  # a `Guess`
    solves: bool  # false leaves the guess as it is

    @staticmethod
    def expect(system: Any, fit: Any, work: Any, first: Any, tolerance: Any) -> None:
        expect_from_fit(system, fit, work)


class Workspace(NamedTuple):
    """One thread's arrays, each of shape (rows, LANES)."""

    frame: np.ndarray
    out: np.ndarray
    given: np.ndarray
    deviation: np.ndarray
    warped: np.ndarray
    stretch: np.ndarray
    point: np.ndarray
    fitted: np.ndarray
    scratch: np.ndarray
    gradient: np.ndarray
    matrix: np.ndarray
    step: np.ndarray
    last_step: np.ndarray
    status: np.ndarray


@kernel
def solve_points(
    system: System,
    fit: Any,
    work: Workspace,
    values: np.ndarray,
    lags: np.ndarray,
    shocks: np.ndarray,
    terms: np.ndarray,
    tolerance: float,
    taken: np.ndarray,
) -> None:
    """Complete `values` (periods, points, variables), and give the realised `terms`.

    The first period starts from `lags`, and each later one from the period before. The block's
    entries of `values` are the starting guess, unless they are NaN. They end as NaN on failure.
    Threads share the count of points `taken`, so that none waits for a slower one.
    """
    system, fit, work = reference(system), reference(fit), reference(work)
    periods, points, variables = values.shape
    frame, first_shock = work.frame, variables + lags.shape[1]
    start = claim(taken)
    while start < points:
        count = min(LANES, points - start)
        for period in range(periods):
            for lane in range(LANES):
                p = start + min(lane, count - 1)
                for i in range(variables):
                    frame[i, lane] = values[period, p, i]
                for i in range(lags.shape[1]):
                    earlier = values[max(period - 1, 0), p, system.all_states[i]]
                    frame[variables + i, lane] = earlier if period else lags[p, i]
                for i in range(shocks.shape[2]):
                    frame[first_shock + i, lane] = shocks[period, p, i]
            _guess_where_missing(system, fit.guess, work)
            for i in range(len(system.copies)):
                store(frame, system.copies[i, 0], load(frame, system.copies[i, 1]))
            shock = magnitude(load(frame, first_shock)) if shocks.shape[2] else spread(0.0)
            status = _WORKING if fit.solves else _DONE
            store(work.status, 0, where_less(shock, math.inf, status, _HOPELESS))
            if fit.solves:
                _newton(system, fit, work, tolerance)
            _finish(system, work)
            for lane in range(count):
                for i in system.unknowns:
                    values[period, start + lane, i] = frame[i, lane]
                for k in range(terms.shape[1]):
                    terms[start + lane, k] = work.out[len(system.bounded) + k, lane]
        start = claim(taken)


@inner_kernel
def _guess_where_missing(system: System, guess: Any, work: Workspace) -> None:
    frame, unknowns = work.frame, system.unknowns
    given = magnitude(load(frame, unknowns[0]))
    if not any_less(where_less(given, math.inf, 1.0, 0.0), 1.0):
        return
    for j in range(len(work.given)):
        deviation = _deviation(system, frame, len(system.steady) - len(work.given) + j)
        # The lags of later blocks may not be known yet.
        store(work.given, j, where_less(magnitude(deviation), math.inf, deviation, 0.0))
    _nearest_intercepts(guess, work)
    for k in range(len(unknowns)):
        row, change = unknowns[k], load(work.step, k)
        for j in range(len(work.given)):
            change = change + guess.slope[k, j] * load(work.given, j)
        steady = system.steady[row]
        value = steady * exp(change) if system.in_logs[row] else steady + change
        store(frame, row, where_less(given, math.inf, load(frame, row), value))


@inner_kernel
def _nearest_intercepts(guess: Any, work: Workspace) -> None:
    """Put in `step` the intercepts of each lane's nearest anchor."""
    if len(guess.anchors) == 1:
        for k in range(len(work.step)):
            store(work.step, k, spread(guess.intercepts[0, k]))
        return
    least, nearest = spread(math.inf), spread(0.0)
    for anchor in range(len(guess.anchors)):
        square = spread(0.0)
        for j in range(len(work.given)):
            gap = guess.weights[j] * (load(work.given, j) - guess.anchors[anchor, j])
            square = square + gap * gap
        nearest = where_less(square, least, spread(anchor), nearest)
        least = where_less(square, least, square, least)
    store(work.status, 0, nearest)
    for lane in range(LANES):
        for k in range(len(work.step)):
            work.step[k, lane] = guess.intercepts[int(work.status[0, lane]), k]


@inner_kernel
def _deviation(system: System, frame: np.ndarray, row: int) -> Any:
    value, steady = load(frame, row), system.steady[row]
    return log(value * (1.0 / steady)) if system.in_logs[row] else value - steady


@inner_kernel
def _newton(system: System, fit: Fit, work: Workspace, tolerance: float) -> None:
    # If the guess has no value, the way back leads to yesterday's values or the steady state.
    for k in range(len(work.last_step)):
        safe = spread(system.steady[system.unknowns[k]])
        if system.own_lags[k] >= 0:
            safe = load(work.frame, system.own_lags[k])
        store(work.last_step, k, safe - load(work.frame, system.unknowns[k]))
    for iteration in range(MOST_STEPS):
        expect_lanes(system, fit, work, iteration == 0, tolerance)
        call(system.system, work.frame, system.constants, work.out)
        _find_step(system, work)
        longest = _LONGEST_STEP if iteration < _SHORT_STEPS else 2 * _LONGEST_STEP
        _take_step(system, work, iteration >= _FULL_STEPS, longest, tolerance)
        if not any_less(magnitude(load(work.status, 0) - _WORKING), 0.5):
            return


@inner_kernel
def expect_from_fit(system: System, fit: Fit, work: Workspace) -> None:
    """Put the expectations in the frame, and their derivatives by the states in `gradient`."""
    frame, fitted, states, terms = work.frame, work.fitted, system.states, len(system.term_scale)
    width = len(fitted) // (1 + len(states))
    _locate(system, fit, work)
    evaluate_lanes(fit.interpolant, work.point, fitted, work.scratch, system.feeds_back)
    for k in range(terms):
        total, scale = load(fitted, k) + system.term_steady[k], system.term_scale[k]
        for j in range(len(states)):
            total = total + fit.trend[k, j] * load(work.deviation, j)
        value = scale * (exp(total) if system.term_in_logs[k] else total)
        store(frame, len(system.steady) + k, value)
        outer = value if system.term_in_logs[k] else spread(scale)
        for j in range(len(states)):
            if system.state_columns[j] >= 0:
                slope = spread(0.0)
                for axis in range(len(states)):
                    slope = slope + fit.to_box[axis, j] * load(fitted, (1 + axis) * width + k)
                slope = slope * load(work.stretch, j) + fit.trend[k, j]
                store(work.gradient, k * len(states) + j, outer * slope)
    _multiply_by_bases(system, work)
    for j in range(len(states)):
        if system.in_logs[states[j]]:
            inverse = 1.0 / load(frame, states[j])
            for row in range(j, terms * len(states), len(states)):
                store(work.gradient, row, load(work.gradient, row) * inverse)


@inner_kernel
def _multiply_by_bases(system: System, work: Workspace) -> None:
    """See `TermScaling`."""
    frame, gradient, first, axes = work.frame, work.gradient, len(system.steady), len(system.states)
    for k in range(len(system.term_base)):
        base = system.term_base[k]
        if base >= 0:
            level = load(frame, first + base)
            share = load(frame, first + k) * (1.0 / system.term_scale[base])
            growth = level * (1.0 / system.term_scale[base])
            store(frame, first + k, share * level)
            for j in range(axes):
                own, other = load(gradient, k * axes + j), load(gradient, base * axes + j)
                store(gradient, k * axes + j, growth * own + share * other)


@inner_kernel
def _locate(system: System, fit: Fit, work: Workspace) -> None:
    """Today's states as deviations, and as a point of the fit's domain."""
    for j in range(len(system.states)):
        deviation, width = _deviation(system, work.frame, system.states[j]), fit.warp.width[j]
        warped, stretch = deviation - fit.warp.pivot[j], spread(1.0)
        if width < math.inf:
            ratio = warped * (1.0 / width)
            warped, stretch = width * asinh(ratio), 1.0 / sqrt(1.0 + ratio * ratio)
        store(work.deviation, j, deviation)
        store(work.warped, j, warped - fit.centre[j])
        store(work.stretch, j, stretch)
    for axis in range(len(system.states)):
        total = spread(0.0)
        for j in range(len(system.states)):
            total = total + fit.to_box[axis, j] * load(work.warped, j)
        store(work.point, axis, total)


@inner_kernel
def _find_step(system: System, work: Workspace) -> None:
    """Each lane takes Newton's step from the first plan that gives it one."""
    missing = spread(1.0)
    for plan in (system.fast_plan, system.sure_plan):
        _assemble(system, plan, work)
        solve_lanes(work.matrix, plan)
        total = spread(0.0)
        for k in range(len(system.unknowns)):
            step = where_less(0.0, missing, load(work.matrix, plan.solution[k]), load(work.step, k))
            store(work.step, k, step)
            total = total + magnitude(step)
        missing = where_less(total, math.inf, 0.0, 1.0)
        if not any_less(0.0, missing):
            return


@inner_kernel
def _assemble(system: System, plan: Plan, work: Workspace) -> None:
    """[Jacobian, residual], where today's states also act through the expectations."""
    matrix, size, states = work.matrix, len(system.unknowns), len(system.states)
    for i in range(plan.used):
        store(matrix, i, spread(0.0))
    for i in range(size):
        store(matrix, plan.slots[i, size], load(work.out, i))
    for entry in range(len(system.entries)):
        row, column = system.entries[entry, 0], system.entries[entry, 1]
        value = load(work.out, size + entry)
        if column < size:
            store(matrix, plan.slots[row, column], load(matrix, plan.slots[row, column]) + value)
            continue
        for j in range(states):
            if system.state_columns[j] >= 0:
                at = plan.slots[row, system.state_columns[j]]
                indirect = value * load(work.gradient, (column - size) * states + j)
                store(matrix, at, load(matrix, at) + indirect)


@inner_kernel
def _take_step(
    system: System, work: Workspace, wary: bool, longest: float, tolerance: float
) -> None:
    """Step, or go half way back where the equations had no value."""
    frame, status, unknowns = work.frame, work.status, system.unknowns
    size, limited, check = spread(0.0), spread(0.0), spread(0.0)
    for k in range(len(unknowns)):
        level, step = magnitude(load(frame, unknowns[k])), magnitude(load(work.step, k))
        check = check + step
        relative = step * (1.0 / (level + system.typical[k]))
        stride = relative if system.in_logs[unknowns[k]] else step * system.in_exponents[k]
        limited = where_less(limited, stride, stride, limited)
        size = where_less(size, relative, relative, size)
    length = _wary_length(system, work) if wary else spread(1.0)
    length = where_less(longest, length * limited, longest / limited, length)
    length = where_less(size, tolerance, 1.0, length)
    before, retreat = load(status, 0), spread(0.0)
    for k in range(len(unknowns)):
        half = 0.5 * load(work.last_step, k)
        retreat = retreat + magnitude(half)
        forward = length * load(work.step, k)
        move = where_less(check, math.inf, forward, 0.0 - half)
        store(frame, unknowns[k], load(frame, unknowns[k]) - where_less(_DONE, before, move, 0.0))
        store(work.last_step, k, where_less(check, math.inf, forward, half))
    stuck = where_less(0.0, retreat, before, before * _HOPELESS)  # there is nowhere to go back to
    store(status, 0, where_less(check, math.inf, where_less(size, tolerance, _DONE, before), stuck))


@inner_kernel
def _wary_length(system: System, work: Workspace) -> Any:
    """The share of its step that a lane takes, so that it closes in on a root as bisection does.

    The states alone decide, if there are any: the other unknowns only follow them.
    """
    onward, own, last = spread(0.0), spread(0.0), spread(0.0)
    for k in range(len(system.unknowns)):
        if system.own_lags[k] >= 0 or not system.feeds_back:
            per_unit = 1.0 / (magnitude(load(work.frame, system.unknowns[k])) + system.typical[k])
            step, before = load(work.step, k) * per_unit, load(work.last_step, k) * per_unit
            onward, own, last = onward + step * before, own + step * step, last + before * before
    length = where_less(onward, 0.0, 0.5, _LONGER) * sqrt(last / own)
    return where_less(length, 1.0, where_less(0.0, length, length, 1.0), 1.0)


@inner_kernel
def _finish(system: System, work: Workspace) -> None:
    """Mark the failures, put bounded variables exactly within bounds, and compute the terms."""
    frame, failed = work.frame, where_less(_DONE, load(work.status, 0), math.nan, 0.0)
    for row in system.unknowns:
        store(frame, row, load(frame, row) + failed)
    call(system.finish, frame, system.constants, work.out)
    for k in range(len(system.bounded)):
        store(frame, system.bounded[k], load(work.out, k) + failed)
    for row in range(len(system.bounded), len(system.bounded) + len(system.term_scale)):
        store(work.out, row, load(work.out, row) + failed)


@intrinsic
def call(typing: Any, address: Any, frame: Any, constants: Any, out: Any) -> Any:
    """Call a generated kernel."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = [
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[1:], arguments[1:], strict=True)
        ]
        kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), pointers)

    return types.void(types.int64, frame, constants, out), generate
