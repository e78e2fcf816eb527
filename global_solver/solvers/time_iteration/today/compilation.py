"""Turning a block into the plain arrays and addresses that Newton's kernels take."""

from __future__ import annotations

from ctypes import POINTER, c_double
from typing import Any

import numpy as np

from global_solver.approximation.interpolant import padded
from global_solver.kernels.codegen import BlockSource, generate_source
from global_solver.kernels.elimination import dense_plan, plan_elimination
from global_solver.kernels.kernel_cache import compile_source
from global_solver.kernels.lanes import LANES, lane_array
from global_solver.kernels.newton import System, Workspace
from global_solver.model.model import Model
from global_solver.model.signs import exponent_scales, under_roots
from global_solver.model.tape import Tape
from global_solver.model.transform.structure import Block
from global_solver.solvers.time_iteration.today.scaled_block import ScaledBlock, positions
from global_solver.solvers.time_iteration.today.scaling import typical_size

# Within this share of its steady state of zero, a variable that may change sign can step across.
_NEAR_ZERO = 0.1


def compile_block(scaled: ScaledBlock) -> tuple[System, np.ndarray]:
    """The system, and the response of its scaled unknowns to a rise in each fitted output."""
    source = generate_source(scaled.model, scaled.block)
    system = newton_system(scaled, scaled.block, source, scaled.block.states)
    point, kernel = (
        np.append(system.steady, scaled.terms.steady),
        compile_source(source.text).system,
    )
    entries = _entries_at(kernel, source, point, system.constants)
    jacobian, pattern, by_terms = _assembled(scaled, source, entries)
    plan = plan_elimination(jacobian, pattern, ~source.kinked, _sizes(scaled)[scaled.unknowns])
    try:
        response = np.linalg.solve(jacobian, -by_terms @ scaled.terms.slopes)
    except np.linalg.LinAlgError:  # Newton's method will fail too, and say where
        response = np.zeros_like(by_terms)
    return system._replace(fast_plan=plan), response / scaled.variables.slope[scaled.unknowns, None]


def newton_system(
    scaled: ScaledBlock, block: Block, source: BlockSource, states: tuple[str, ...]
) -> System:
    """Some of a scaled block's equations, whose expectations depend on today's `states`."""
    model, variables, terms = scaled.model, scaled.variables, scaled.terms
    kernels, unknowns = compile_source(source.text), positions(block.variables, model.all_variables)
    lags, shocks = variables[model.state_index], np.zeros(len(model.shocks))
    columns = [block.variables.index(s) if s in block.variables else -1 for s in states]
    first_lag = len(model.all_variables)
    lag_rows = {name: first_lag + row for row, name in enumerate(model.states) if name in states}
    exponents, plan = exponent_scales(model, source.residuals), dense_plan(len(unknowns))
    return System(
        system=kernels.system.address,
        finish=kernels.finish.address,
        constants=Tape(source.constants)(model.constants),
        entries=source.entries,
        fast_plan=plan,
        sure_plan=plan,
        bounded=source.bounded,
        unknowns=unknowns,
        copies=_copies(model, block),
        own_lags=np.array([lag_rows.get(name, -1) for name in block.variables]),
        steady=np.concatenate([variables.steady, lags.steady, shocks]),
        in_logs=np.concatenate([variables.in_logs, lags.in_logs, shocks > 0]),
        typical=np.where(
            variables.in_logs[unknowns],
            _leeway(scaled, block) * variables.steady[unknowns],
            _sizes(scaled)[unknowns],
        ),
        in_exponents=np.array([exponents.get(name, 0.0) for name in block.variables]),
        all_states=model.state_index,
        states=positions(states, model.all_variables),
        state_columns=np.array(columns, np.int64),
        feeds_back=bool(block.terms) and any(column >= 0 for column in columns),
        term_in_logs=terms.in_logs,
        term_base=terms.base,
        term_scale=terms.slope,
        term_steady=np.where(terms.in_logs, 0.0, terms.steady / terms.slope),
    )


def _copies(model: Model, block: Block) -> np.ndarray:
    """The chains that equal their shocks. Equations may test such a one for equality."""
    first_shock = len(model.all_variables) + len(model.states)
    rows = [
        (model.all_variables.index(d.state), first_shock + model.shocks.index(d.shock))
        for d in model.discrete_shocks
        if d.state in block.variables and (d.innovations == d.chain.values).all()
    ]
    return np.array(rows, dtype=np.int64).reshape(-1, 2)


def _sizes(scaled: ScaledBlock) -> np.ndarray:
    return typical_size(scaled.variables.steady, scaled.first.spread(scaled.first.slope))


def _entries_at(
    kernel: Any, source: BlockSource, point: np.ndarray, constants: np.ndarray
) -> np.ndarray:
    """The Jacobian's entries at one point of the frame."""
    frame, out = np.repeat(point, LANES), lane_array(len(source.kinked) + len(source.entries))
    kernel.ctypes(*(array.ctypes.data_as(POINTER(c_double)) for array in (frame, constants, out)))
    return np.nan_to_num(out[len(source.kinked) :, 0], posinf=0.0, neginf=0.0)


def _assembled(
    scaled: ScaledBlock, source: BlockSource, entries: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Newton's matrix, where it can ever differ from zero, and the derivatives by the terms."""
    size, own = len(scaled.unknowns), scaled.state_index[:, None] == scaled.unknowns
    values, present = np.zeros((2, size, size + len(scaled.slope)))
    values[tuple(source.entries.T)], present[tuple(source.entries.T)] = entries, 1
    by_states = scaled.terms.slopes @ scaled.slope / scaled.states.slope
    jacobian = values[:, :size] + values[:, size:] @ by_states @ own
    pattern = present[:, :size] + np.outer(present[:, size:].any(axis=1), own.any(axis=0))
    return jacobian, pattern > 0, values[:, size:]


def _leeway(scaled: ScaledBlock, block: Block) -> np.ndarray:
    """Zero keeps a variable in logs positive, since no step takes more than a share of it.

    That is not for one which is in logs only because, say, a read-out takes its log.
    """
    positive = under_roots(scaled.model, block.equations) | set(block.states)
    free = np.array([name not in positive for name in block.variables])
    return _NEAR_ZERO * free


def new_workspace(system: System, given: int, scratch_rows: int) -> Workspace:
    """One thread's arrays, for `given` lags and shocks and an interpolant's `scratch_rows`."""
    size, axes, terms = len(system.unknowns), len(system.states), len(system.term_scale)
    rows = {
        "frame": len(system.steady) + terms,
        "out": max(size + len(system.entries), len(system.bounded) + terms),
        "given": given,
        "deviation": axes,
        "warped": axes,
        "stretch": axes,
        "point": axes,
        "fitted": (1 + axes) * padded(terms),
        "scratch": scratch_rows,
        "gradient": terms * axes,
        "matrix": size * (size + 1),
        "step": size,
        "last_step": size,
        "status": 1,
    }
    parts = np.split(lane_array(sum(rows.values())), np.cumsum(list(rows.values()))[:-1])
    return Workspace(**dict(zip(rows, parts, strict=True)))
