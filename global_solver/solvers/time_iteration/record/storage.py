"""A global policy as named arrays, and back."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import Grid
from global_solver.approximation.smolyak import SparseGrid
from global_solver.model.structure import find_structure
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.scaling import Scaling
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

Arrays = Mapping[str, np.ndarray]


def pack(policy: GlobalPolicy) -> dict[str, np.ndarray]:
    """All that the model's text does not determine."""
    core, blocks = policy.systems[0], tuple(system.block for system in policy.systems)
    # A policy that was read from format 1 keeps that format's blocks.
    first_format = blocks != find_structure(core.model, core.first.transition).blocks
    arrays = {"in_logs": core.variables.in_logs, "first_format": np.array(first_format)}
    for k, (system, fit) in enumerate(zip(policy.systems, policy.expectations, strict=True)):
        block = {
            "term_steady": system.terms.steady,
            "term_in_logs": system.terms.in_logs,
            "term_unit": system.terms.unit,
            **pack_expectations(fit),
        }
        arrays.update({f"block{k}.{name}": array for name, array in block.items()})
    return arrays


def unpack(first: FirstOrder, arrays: Arrays) -> GlobalPolicy:
    """The policy that `pack` stored. Raises KeyError or ValueError if the arrays do not fit."""
    steady = first.model.steady_values
    variables = Scaling(steady, _shaped(arrays["in_logs"], bool, len(steady)), np.ones_like(steady))
    policy, first_format = GlobalPolicy((), ()), bool(arrays.get("first_format", True))
    structure = find_structure(first.model, first.transition, first_format=first_format)
    for k, block in enumerate(structure.blocks):
        own = _under(arrays, f"block{k}.")
        axes, count = len(block.states), len(block.terms)
        terms = Scaling(
            _shaped(own["term_steady"], float, count),
            _shaped(own["term_in_logs"], bool, count),
            _shaped(own["term_unit"], float, count),
        )
        fit = unpack_expectations(arrays, f"block{k}.")
        if (len(fit.domain.centre), fit.values.shape[1]) != (axes, count):
            raise ValueError("the expectations do not fit the model")
        policy = policy.extended(StaticSystem(first, block, variables, terms), fit)
    return policy


def pack_expectations(fit: Expectations) -> dict[str, np.ndarray]:
    """The domain, the grid and the values."""
    domain = {"centre": fit.domain.centre, "matrix": fit.domain.matrix}
    return {**domain, "values": fit.values, **_pack_grid(fit.grid)}


def unpack_expectations(arrays: Arrays, prefix: str) -> Expectations:
    """The inverse of `pack_expectations`, from the arrays whose names start with `prefix`."""
    own = _under(arrays, prefix)
    axes, terms = len(own["centre"]), own["values"].shape[-1]
    domain = Domain(_shaped(own["centre"], float, axes), _shaped(own["matrix"], float, axes, axes))
    grid = _unpack_grid(own, axes)
    return Expectations(domain, grid, _shaped(own["values"], float, len(grid.nodes), terms))


def _under(arrays: Arrays, prefix: str) -> Arrays:
    return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}


def _pack_grid(grid: Grid) -> dict[str, np.ndarray]:
    if isinstance(grid, SparseGrid):
        nodes = {f"nodes{axis}": nodes for axis, nodes in enumerate(grid.axis_nodes)}
        return {"overhang": grid.overhang, "degrees": grid.degrees.astype(np.int16), **nodes}
    from global_solver.approximation.splines import SplineGrid

    assert isinstance(grid, SplineGrid)
    return {"overhang": grid.overhang, "counts": np.array(grid.counts)}


def _unpack_grid(arrays: Arrays, axes: int) -> Grid:
    overhang = _shaped(arrays["overhang"], float, axes)
    if "degrees" in arrays:
        nodes = [arrays[f"nodes{axis}"].astype(float) for axis in range(axes)]
        degrees = _shaped(arrays["degrees"], np.int64, len(arrays["values"]), axes)
        return SparseGrid(nodes, degrees, overhang)
    from global_solver.approximation.splines import SplineGrid

    return SplineGrid(tuple(_shaped(arrays["counts"], np.int64, axes).tolist()), overhang)


def _shaped(array: np.ndarray, kind: type, *shape: int) -> np.ndarray:
    """Kernels do not check their indices, so every shape is checked here."""
    if array.shape != shape:
        raise ValueError(f"an array has shape {array.shape} where the model needs {shape}")
    return np.array(array, dtype=kind, order="C")
