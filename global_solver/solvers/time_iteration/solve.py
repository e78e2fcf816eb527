"""The global solver from end to end: the core first, then the read-outs."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from global_solver.errors import ConvergenceError, InputError, ModelError, suggestion
from global_solver.model.structure import Structure, find_structure
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.fallback import solve_block
from global_solver.solvers.time_iteration.fixed_point.time_step import Problem
from global_solver.solvers.time_iteration.nodes.grids import check_memory, planned_nodes
from global_solver.solvers.time_iteration.record.journal import Journal
from global_solver.solvers.time_iteration.record.progress import Observer
from global_solver.solvers.time_iteration.record.runner import Runner
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.scaling import variable_scaling
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# Read-outs get as many nodes as the core, up to this, even if their own error is small already.
_READ_OUT_NODES = 800


@dataclass(frozen=True)
class SolveRecord:
    """How a global solution was reached. `nodes` are the core's; `quadrature` is its top level."""

    iterations: int
    nodes: int
    quadrature: int
    compile_seconds: float
    solve_seconds: float
    warnings: tuple[str, ...] = ()


def solve_globally(
    first: FirstOrder,
    settings: GridSettings,
    *,
    initial: GlobalPolicy | None = None,
    observer: Observer | None = None,
    journal: Journal | None = None,
) -> tuple[GlobalPolicy, SolveRecord]:
    """Time iteration from the first-order solution, or from the grids of `initial`."""
    structure = find_structure(first.model, first.transition)
    _check(first, structure, settings)
    started = time.perf_counter()
    variables = variable_scaling(first, structure.core)
    systems = [StaticSystem(first, block, variables) for block in structure.blocks]
    _refuse_impossible_grid(systems[0], settings)

    compiled, journal = time.perf_counter(), journal or Journal()
    runner = Runner(observer, journal)
    policy, quadrature = GlobalPolicy((), ()), settings.quadrature
    paths: np.ndarray | None = None
    warnings: list[str] = []
    for k, system in enumerate(systems):
        expectations = system.first_order_expectations()
        if system.block.terms:
            own = _read_out_settings(settings, policy) if k else settings
            problem = Problem(system, policy, quadrature, earlier_paths=paths)
            start = _inherited_start(problem, journal) or _warm_start(system, initial, k)
            try:
                result = solve_block(problem, own, runner, start)
            except ConvergenceError as error:
                error.details["iterations"] = runner.iterations
                raise
            expectations, quadrature = result.stage.expectations, result.stage.problem.quadrature
            paths, warnings = result.measured.paths, [*warnings, *result.warnings]
        policy = policy.extended(system, expectations)
    return policy, SolveRecord(
        iterations=runner.iterations,
        nodes=len(policy.expectations[0].values),
        quadrature=quadrature,
        compile_seconds=compiled - started,
        solve_seconds=time.perf_counter() - compiled,
        warnings=tuple(warnings),
    )


def _check(first: FirstOrder, structure: Structure, settings: GridSettings) -> None:
    model = first.model
    states = [name for name in model.states if any(name in b.states for b in structure.blocks)]
    if drifting := [s for s in states if not first.stationary[model.all_variables.index(s)]]:
        raise ModelError(
            f"{', '.join(drifting)} {'has' if len(drifting) == 1 else 'have'} a unit root, so no "
            "grid can cover where the economy goes. Write the model in stationary variables.",
            model.location,
        )
    for name in [name for name in settings.bounds if name not in states]:
        # Bounds on a lag that only read-outs need are accepted, and have no effect.
        blocks = find_structure(model, first.transition, first_format=True).blocks
        if not any(name in block.states for block in blocks):
            raise InputError(
                f"Bounds are given for '{name}', which is not a state ({', '.join(states)})."
                + suggestion(name, states)
            )


def _refuse_impossible_grid(core: StaticSystem, settings: GridSettings) -> None:
    """Before any work is done. This first use of the shared kernels also compiles them."""
    problem = Problem(core, GlobalPolicy((), ()), settings.quadrature)
    nodes = planned_nodes(core, min(settings.nodes, settings.max_nodes), settings)
    integrator, model = problem.integrator(core.first_order_expectations()), core.model
    integrator.policy(
        model.steady_values[None, model.state_index], np.zeros((1, len(model.shocks)))
    )
    check_memory(core, integrator, nodes)


def _read_out_settings(settings: GridSettings, core: GlobalPolicy) -> GridSettings:
    """Read-outs may have more states than the core's kind of grid can take.

    They also converge further: welfare is a hundred periods' utility, and its gaps are tiny.
    """
    nodes = min(len(core.expectations[0].values), max(settings.nodes, _READ_OUT_NODES))
    tolerance = min(settings.tolerance, max(settings.tolerance / 100, 1e-11))
    return replace(
        settings,
        kind="smolyak",
        rotate=True,
        level=None,
        points=None,
        nodes=nodes,
        tolerance=tolerance,
    )


def _inherited_start(problem: Problem, journal: Journal) -> Expectations | None:
    """What another release left in the journal, if it has the right shape."""
    found, block = journal.inherited(problem.name), problem.system.block
    shape = found and (len(found.domain.centre), found.values.shape[1])
    return found if shape == (len(block.states), len(block.terms)) else None


def _warm_start(system: StaticSystem, initial: GlobalPolicy | None, k: int) -> Expectations | None:
    """The earlier solution's expectations, if they mean the same in this model."""
    if initial is None or k >= len(initial.systems):
        return None
    other = initial.systems[k]
    alike = (
        (other.block.states, other.block.terms) == (system.block.states, system.block.terms)
        and np.array_equal(other.states.in_logs, system.states.in_logs)
        and np.array_equal(other.terms.in_logs, system.terms.in_logs)
    )
    return initial.expectations[k] if alike else None
