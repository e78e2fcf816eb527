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

from global_solver.approximation.interpolant import evaluate_lanes
from global_solver.approximation.lanes import (
    LANES,
    any_less,
    inner_kernel,
    kernel,
    load,
    magnitude,
    spread,
    store,
    where_less,
)
from global_solver.solvers.time_iteration.linear_solve import solve_lanes

MOST_STEPS = 40
# Full steps can cycle across a kink, so steps after this many are halved.
_FULL_STEPS = 12
# The largest relative change of a positive variable in one step.
_LONGEST_STEP = 0.3

_DONE, _WORKING = 0.0, 1.0


class System(NamedTuple):
    """One block's static equations. See `model.codegen` for the frame and the two kernels."""

    system: int
    finish: int
    constants: np.ndarray
    entries: np.ndarray
    bounded: np.ndarray
    unknowns: np.ndarray  # positions in the frame
    steady: np.ndarray  # of the frame's variables, lags and shocks
    in_logs: np.ndarray  # likewise
    typical: np.ndarray  # the size against which a step in each unknown is judged
    guess: np.ndarray  # first-order response of the unknowns to lags and shocks
    all_states: np.ndarray  # positions of the variables that become tomorrow's lags
    states: np.ndarray  # positions of the variables that expectations depend on
    state_columns: np.ndarray  # the same among the unknowns, or -1
    term_in_logs: np.ndarray
    term_scale: np.ndarray
    term_steady: np.ndarray  # scaled, like the interpolant's outputs
    term_slope: np.ndarray  # likewise


class Workspace(NamedTuple):
    """One thread's arrays, each of shape (rows, LANES)."""

    frame: np.ndarray
    out: np.ndarray
    deviation: np.ndarray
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
    expectations: Any,
    work: Workspace,
    values: np.ndarray,
    lags: np.ndarray,
    shocks: np.ndarray,
    terms: np.ndarray,
    tolerance: float,
) -> None:
    """Complete `values` (periods, points, variables), and give the realised `terms`.

    The first period starts from `lags`, and each later one from the period before. The block's
    entries of `values` are the starting guess, unless they are NaN. They end as NaN on failure.
    """
    periods, points, variables = values.shape
    frame, first_shock = work.frame, variables + lags.shape[1]
    for start in range(0, points, LANES):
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
            _guess_where_missing(system, frame, count)
            _newton(system, expectations, work, count, tolerance)
            for lane in range(count):
                _finish(system, work, lane)
                for i in system.unknowns:
                    values[period, start + lane, i] = frame[i, lane]
                for k in range(terms.shape[1]):
                    terms[start + lane, k] = work.out[len(system.bounded) + k, lane]


@inner_kernel
def _guess_where_missing(system: System, frame: np.ndarray, count: int) -> None:
    """The first-order solution, in logs for positive variables."""
    unknowns, steady = system.unknowns, system.steady
    first_lag = len(steady) - system.guess.shape[1]
    for lane in range(count):
        if math.isnan(frame[unknowns[0], lane]):
            for i in unknowns:
                frame[i, lane] = 0.0
            for j in range(system.guess.shape[1]):
                deviation = _deviation(system, first_lag + j, frame[first_lag + j, lane])
                if not math.isnan(deviation):  # the lags of later blocks may be unknown yet
                    for k in range(len(unknowns)):
                        frame[unknowns[k], lane] += system.guess[k, j] * deviation
            for i in unknowns:
                change = frame[i, lane]
                logged = system.in_logs[i]
                frame[i, lane] = steady[i] * math.exp(change) if logged else steady[i] + change


@inner_kernel
def _deviation(system: System, row: int, value: float) -> float:
    steady = system.steady[row]
    return math.log(value / steady) if system.in_logs[row] else value - steady


@inner_kernel
def _newton(
    system: System, expectations: Any, work: Workspace, count: int, tolerance: float
) -> None:
    status = work.status
    for lane in range(LANES):
        status[0, lane] = _WORKING if lane < count else _DONE
    for k in range(len(work.last_step)):
        store(work.last_step, k, spread(0.0))
    for iteration in range(MOST_STEPS):
        _expect(system, expectations, work, count)
        for lane in range(count):
            if status[0, lane] == _WORKING:
                _call(system.system, work.frame, system.constants, work.out, lane)
        _assemble(system, work)
        solve_lanes(work.matrix, len(system.unknowns), work.step)
        if not _take_step(system, work, 1.0 if iteration < _FULL_STEPS else 0.5, tolerance):
            return


@inner_kernel
def _expect(system: System, expectations: Any, work: Workspace, count: int) -> None:
    """Put the expectations in the frame, and their derivatives by the states in `gradient`."""
    centre, to_box, interpolant = expectations
    frame, fitted, states, terms = work.frame, work.fitted, system.states, len(system.term_scale)
    width = len(fitted) // (1 + len(states))
    for j in range(len(states)):
        for lane in range(count):
            work.deviation[j, lane] = _deviation(system, states[j], frame[states[j], lane])
    for axis in range(len(states)):
        total = spread(0.0)
        for j in range(len(states)):
            total = total + to_box[axis, j] * (load(work.deviation, j) - centre[j])
        store(work.point, axis, total)
    evaluate_lanes(interpolant, work.point, fitted, work.scratch, terms > 0)
    for k in range(terms):
        row, scale = len(system.steady) + k, system.term_scale[k]
        total = load(fitted, k) + system.term_steady[k]
        for j in range(len(states)):
            total = total + system.term_slope[k, j] * load(work.deviation, j)
        store(frame, row, total)
        if system.term_in_logs[k]:
            for lane in range(count):
                frame[row, lane] = math.exp(frame[row, lane])
        store(frame, row, scale * load(frame, row))
        outer = load(frame, row) if system.term_in_logs[k] else spread(scale)
        for j in range(len(states)):
            slope = spread(system.term_slope[k, j])
            for axis in range(len(states)):
                slope = slope + to_box[axis, j] * load(fitted, (1 + axis) * width + k)
            if system.in_logs[states[j]]:
                slope = slope / load(frame, states[j])
            store(work.gradient, k * len(states) + j, outer * slope)


@inner_kernel
def _assemble(system: System, work: Workspace) -> None:
    """[Jacobian, residual], where today's states also act through the expectations."""
    matrix, size, states = work.matrix, len(system.unknowns), len(system.states)
    for i in range(len(matrix)):
        store(matrix, i, spread(0.0))
    for i in range(size):
        store(matrix, i * (size + 1) + size, load(work.out, i))
    for entry in range(len(system.entries)):
        first, column = system.entries[entry, 0] * (size + 1), system.entries[entry, 1]
        value = load(work.out, size + entry)
        if column < size:
            store(matrix, first + column, load(matrix, first + column) + value)
            continue
        for j in range(states):
            if system.state_columns[j] >= 0:
                at = first + system.state_columns[j]
                indirect = value * load(work.gradient, (column - size) * states + j)
                store(matrix, at, load(matrix, at) + indirect)


@inner_kernel
def _take_step(system: System, work: Workspace, damping: float, tolerance: float) -> bool:
    """Step, or go half way back where the equations had no value. True if work remains."""
    frame, status, unknowns = work.frame, work.status, system.unknowns
    size, limited, check = spread(0.0), spread(_LONGEST_STEP), spread(0.0)
    for k in range(len(unknowns)):
        level, step = magnitude(load(frame, unknowns[k])), magnitude(load(work.step, k))
        check = check + step
        if system.in_logs[unknowns[k]]:
            relative = step / level
            limited = where_less(limited, relative, relative, limited)
        else:
            relative = step / (level + system.typical[k])
        size = where_less(size, relative, relative, size)
    length = where_less(size, tolerance, 1.0, damping * _LONGEST_STEP / limited)
    before = load(status, 0)
    for k in range(len(unknowns)):
        half = 0.5 * load(work.last_step, k)
        forward = length * load(work.step, k)
        move = where_less(check, math.inf, forward, 0.0 - half)
        store(frame, unknowns[k], load(frame, unknowns[k]) - where_less(_DONE, before, move, 0.0))
        store(work.last_step, k, where_less(check, math.inf, forward, half))
    finished = where_less(check, math.inf, where_less(size, tolerance, _DONE, before), before)
    store(status, 0, finished)
    return any_less(_DONE, finished)


@inner_kernel
def _finish(system: System, work: Workspace, lane: int) -> None:
    if work.status[0, lane] != _DONE:
        for i in system.unknowns:
            work.frame[i, lane] = math.nan
    _call(system.finish, work.frame, system.constants, work.out, lane)
    if work.status[0, lane] == _DONE:
        for k in range(len(system.bounded)):
            work.frame[system.bounded[k], lane] = work.out[k, lane]


@intrinsic
def _call(typing: Any, address: Any, frame: Any, constants: Any, out: Any, lane: Any) -> Any:
    """Call a generated kernel on one lane of `frame` and `out`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, *arrays, lane = arguments
        frame, constants, out = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[1:4], arrays, strict=True)
        )
        passed = [builder.gep(frame, [lane]), constants, builder.gep(out, [lane]), lane.type(LANES)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(address, kind.as_pointer()), passed)

    return types.void(types.int64, frame, constants, out, types.int64), generate
