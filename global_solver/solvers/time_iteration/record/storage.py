"""Fitted expectations as named arrays, and back."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import Grid
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.regime_splines import KnotGrid
from global_solver.approximation.regimes import RegimeGrid
from global_solver.approximation.regression import FittedGrid
from global_solver.approximation.smolyak import SparseGrid
from global_solver.approximation.warp import Warp
from global_solver.solvers.time_iteration.today.expectations import ErgodicSet, Expectations
from global_solver.solvers.time_iteration.today.guess import Guess

Arrays = Mapping[str, np.ndarray]

# The names of an ergodic set's paths in a file.
_PATHS = ("lags", "wide", "scouts")


def pack_expectations(fit: Expectations) -> dict[str, np.ndarray]:
    """The domain, the grid, the values and the ergodic_set."""
    domain, ergodic_set = fit.domain, fit.ergodic_set
    arrays = {"centre": domain.centre, "matrix": domain.matrix, "warp": np.array(domain.warp)}
    arrays |= {"values": fit.values, "trend": fit.trend, **_pack_grid(fit.grid)}
    if ergodic_set:
        arrays |= {f"guess.{name}": array for name, array in ergodic_set.guess._asdict().items()}
        arrays |= dict(
            zip((*_PATHS, "unrest", "age"), map(np.asarray, ergodic_set[1:]), strict=True)
        )
    return arrays


def unpack_expectations(arrays: Arrays, prefix: str) -> Expectations:
    """The inverse of `pack_expectations`, from the arrays whose names start with `prefix`.

    Before format 3 there was no warp, and the trend was first order's, for the caller to supply.
    """
    own = _under(arrays, prefix)
    axes, terms = len(own["centre"]), own["values"].shape[-1]
    warp = Warp(*_shaped(own.get("warp", np.array(Warp.none(axes))), float, 2, axes))
    centre, matrix = _shaped(own["centre"], float, axes), _shaped(own["matrix"], float, axes, axes)
    grid = _unpack_grid(own, axes)
    return Expectations(
        Domain(centre, matrix, warp),
        grid,
        _shaped(own["values"], float, len(grid.nodes), terms),
        _shaped(own.get("trend", np.zeros((terms, axes))), float, terms, axes),
        _unpack_ergodic_set(own) if "lags" in own else None,
    )


def _under(arrays: Arrays, prefix: str) -> Arrays:
    return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}


def _unpack_ergodic_set(arrays: Arrays) -> ErgodicSet:
    (unknowns, given), anchors = arrays["guess.slope"].shape, len(arrays["guess.anchors"])
    shapes = (unknowns, given), (max(anchors, 1), unknowns), (anchors, given), (given,)
    named = zip(Guess._fields, shapes, strict=True)
    guess = Guess(*(_shaped(arrays[f"guess.{name}"], float, *shape) for name, shape in named))
    lags, wide, adjusted = (
        _shaped(arrays[name], float, len(arrays[name]), arrays["lags"].shape[-1]) for name in _PATHS
    )
    return ErgodicSet(
        guess, lags, wide, adjusted, float(arrays["unrest"]), int(arrays.get("age", 0))
    )


def _pack_grid(grid: Grid) -> dict[str, np.ndarray]:
    if isinstance(grid, RegimeGrid):
        levels = {f"levels{axis}": levels for axis, levels in enumerate(grid.levels)}
        return _pack_grid(grid.places) | levels
    if isinstance(grid, KnotGrid):
        return {"knots": grid.nodes}
    if isinstance(grid, ScatteredGrid):
        return {"scattered": grid.nodes}
    if isinstance(grid, FittedGrid):
        basis = {"overhang": grid.overhang, "degrees": grid.degrees.astype(np.int16)}
        return {"fitted": grid.nodes, "weights": grid.weights, **basis}
    if isinstance(grid, SparseGrid):
        nodes = {f"nodes{axis}": nodes for axis, nodes in enumerate(grid.axis_nodes)}
        return {"overhang": grid.overhang, "degrees": grid.degrees.astype(np.int16), **nodes}
    from global_solver.approximation.splines import SplineGrid

    assert isinstance(grid, SplineGrid)
    return {"overhang": grid.overhang, "counts": np.array(grid.counts)}


def _unpack_grid(arrays: Arrays, axes: int) -> Grid:
    chains = range(len(_under(arrays, "levels")))
    levels = tuple(arrays[f"levels{axis}"].astype(float).ravel() for axis in chains)
    count = len(arrays["values"]) // math.prod(max(len(x), 1) for x in levels)
    places = _unpack_places(arrays, count, axes - len(levels))
    if not levels:
        return places
    if not isinstance(places, SparseGrid | ScatteredGrid | KnotGrid):
        raise ValueError("regimes do not have such a grid")
    return RegimeGrid(places, levels)


def _unpack_places(arrays: Arrays, count: int, axes: int) -> Grid:
    if "knots" in arrays and axes == 1:
        return KnotGrid(_shaped(arrays["knots"], float, count, axes))
    if "scattered" in arrays:
        return ScatteredGrid(_shaped(arrays["scattered"], float, count, axes))
    overhang = _shaped(arrays["overhang"], float, axes)
    if "fitted" in arrays:
        degrees = arrays["degrees"]
        at = _shaped(arrays["fitted"], float, count, axes), _shaped(arrays["weights"], float, count)
        return FittedGrid(*at, _shaped(degrees, np.int64, min(len(degrees), count), axes), overhang)
    if "degrees" in arrays:
        nodes = [arrays[f"nodes{axis}"].astype(float) for axis in range(axes)]
        degrees = _shaped(arrays["degrees"], np.int64, count, axes)
        return SparseGrid(nodes, degrees, overhang)
    from global_solver.approximation.splines import SplineGrid

    return SplineGrid(tuple(_shaped(arrays["counts"], np.int64, axes).tolist()), overhang)


def _shaped(array: np.ndarray, kind: type, *shape: int) -> np.ndarray:
    """Kernels do not check their indices, so every shape is checked here."""
    if array.shape != shape:
        raise ValueError(f"an array has shape {array.shape} where the model needs {shape}")
    return np.array(array, dtype=kind, order="C")
