"""Choosing the nodes in a placed domain, for each kind of grid."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.approximation.adaptive import Degrees, grow_grid
from global_solver.approximation.interpolant import Grid
from global_solver.approximation.smolyak import (
    SparseGrid,
    chebyshev_extrema,
    leja_order,
    smolyak_grid,
    smolyak_size,
    tensor_grid,
)
from global_solver.errors import InputError
from global_solver.runtime.workers import memory_granted
from global_solver.solvers.time_iteration.bases.box import WIDER, Box
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

MOST_DEGREE = 64
# Nodes are Chebyshev extrema, taken in an order that favours the sample: a normal weight of this
# variance, in standard deviations. Low degrees then sample where the economy spends its time.
KINK_VARIANCE, OTHER_VARIANCE = 2.0, 3.0
_CANDIDATES = chebyshev_extrema(257)
# How many simulated points judge the benefit of a node.
_JUDGES = 1000
# The fewest nodes on an axis of a tensor grid, and the most axes that a spline can have.
_FEWEST = {"chebyshev": 3, "spline": 4}
SPLINE_AXES = 4

Function = Callable[[np.ndarray], np.ndarray]


def build_grid(
    box: Box, function: Function, budget: int, settings: GridSettings
) -> tuple[Grid, np.ndarray, np.ndarray]:
    """A grid of about `budget` nodes that suits `function`, and the function's values there.

    Last comes the position of each node among all the points at which the function was called.
    """
    axes, called = len(box.unit), [0]

    def counted(points: np.ndarray) -> np.ndarray:
        called[0] += len(points)
        return function(points)

    grid: Grid
    if not axes or settings.adaptive:
        return _adaptive_grid(box, function, budget, settings)
    if settings.level is not None:
        grid = smolyak_grid(axes, settings.level, box.overhang)
    else:
        counts = _given_counts(axes, settings) or _tensor_counts(box, counted, budget, settings)
        grid = (tensor_grid if settings.kind == "chebyshev" else _spline)(counts, box.overhang)
    return grid, function(grid.nodes), called[0] + np.arange(len(grid.nodes))


def planned_nodes(system: StaticSystem, budget: int, settings: GridSettings) -> int:
    """The most nodes that `build_grid` will make. Refuses a kind that cannot serve the block."""
    axes = len(system.state_index)
    if system.model.discrete_shocks and not settings.adaptive:
        raise InputError("Markov chains need the adaptive smolyak grid, without a fixed level.")
    if settings.kind == "spline" and axes > SPLINE_AXES:
        raise InputError(
            f"Splines serve up to {SPLINE_AXES} states, and this model has {axes} "
            f"({', '.join(system.block.states)}). Use a smolyak grid."
        )
    if settings.level is not None:
        return smolyak_size(axes, settings.level)
    if counts := _given_counts(axes, settings):
        return math.prod(counts)
    return max(budget, _FEWEST.get(settings.kind, 1) ** axes)


def check_memory(system: StaticSystem, integrator: Integrator, nodes: int) -> None:
    """Refuse a grid whose outcomes, one for each node and quadrature shock, would not fit."""
    model, outcomes = system.model, integrator.size
    terms, shocks = len(system.block.terms), len(model.shocks)
    row = len(model.all_variables) + len(model.states) + 3 * shocks + 2 * terms
    needed, granted = 8 * nodes * outcomes * row, memory_granted()
    if needed > granted / 2:
        raise InputError(
            f"A grid of {nodes:,} nodes, with {outcomes} quadrature shocks at each, needs about "
            f"{needed / 1e9:,.1f} GB, and half of the {granted / 1e9:.1f} GB available is the "
            "limit. Use fewer nodes, or the adaptive smolyak grid."
        )


def _adaptive_grid(
    box: Box, function: Function, budget: int, settings: GridSettings
) -> tuple[SparseGrid, np.ndarray, np.ndarray]:
    sample = np.clip(box.sample[:: 1 + len(box.sample) // _JUDGES], -1, 1)
    axis_nodes = [_weighted_nodes(box, axis, settings.width) for axis in range(sample.shape[1])]
    degrees, values, rows = grow_grid(
        function,
        axis_nodes,
        sample=sample,
        budget=budget,
        negligible=1e-4 * settings.tolerance,
        allowed=_short_of_the_corners(box, axis_nodes, settings.width),
    )
    return SparseGrid(axis_nodes, degrees, box.overhang), values, rows


def _short_of_the_corners(
    box: Box, axis_nodes: list[np.ndarray], width: float
) -> Callable[[Degrees], bool]:
    """A test that keeps nodes off the corners at the ends of a kink's axis.

    Deep at a bound and far out on another axis too, an economy barely exists. Nodes there add no
    accuracy where it goes, and are the last to converge.
    """
    if box.overhang.all():
        return lambda degrees: True
    squares = [
        (_distance(box, axis, nodes, width) ** 2).tolist() for axis, nodes in enumerate(axis_nodes)
    ]

    def allowed(degrees: Degrees) -> bool:
        parts = [square[degree] for square, degree in zip(squares, degrees, strict=True) if degree]
        return not degrees[0] or len(parts) < 2 or sum(parts) <= (WIDER * width) ** 2

    return allowed


def _weighted_nodes(box: Box, axis: int, width: float) -> np.ndarray:
    variance = OTHER_VARIANCE if box.overhang[axis] else KINK_VARIANCE
    weight = np.exp(-(_distance(box, axis, _CANDIDATES, width) ** 2) / (2 * variance))
    return leja_order(_CANDIDATES, weight, MOST_DEGREE + 1)


def _distance(box: Box, axis: int, points: np.ndarray, width: float) -> np.ndarray:
    """From the sample's centre, in standard deviations that are stretched along a long tail."""
    centre = np.clip(box.sample[:, axis].mean(), -1, 1)
    room = np.where(points < centre, 1 + centre, 1 - centre)
    return np.abs(points - centre) / np.maximum(box.unit[axis], room / (WIDER * width))


def _given_counts(axes: int, settings: GridSettings) -> tuple[int, ...]:
    """The user's points, with the last count serving for any further axes."""
    points = tuple(settings.points or ())
    return (points + points[-1:] * axes)[:axes]


def _tensor_counts(
    box: Box, function: Function, budget: int, settings: GridSettings
) -> tuple[int, ...]:
    """Nodes for each axis, in the proportions that a small adaptive grid finds."""
    axes = len(box.unit)
    trial, *_ = _adaptive_grid(box, function, 10 * axes**2 + 10, settings)
    # A spline's error falls with a power of its nodes and not exponentially, so it needs more
    # even shares.
    wanted = (trial.degrees.max(axis=0) + 1.0) ** (0.5 if settings.kind == "spline" else 1)
    counts = np.full(axes, _FEWEST[settings.kind])
    most = MOST_DEGREE if settings.kind == "chebyshev" else budget
    while True:
        axis = (wanted / counts).argmax()
        if counts[axis] >= most or math.prod(counts.tolist()) * (1 + 1 / counts[axis]) > budget:
            return tuple(counts.tolist())
        counts[axis] += 1


def _spline(counts: tuple[int, ...], overhang: np.ndarray) -> Grid:
    from global_solver.approximation.splines import SplineGrid  # slow to import

    return SplineGrid(counts, overhang)
