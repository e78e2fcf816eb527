"""What is refused before any work is done."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.errors import InputError, ModelError, suggestion
from global_solver.model.symbols import LEAST
from global_solver.solvers.time_iteration.bases.grids import check_memory, planned_nodes
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import StaticSystem


def admitted(start: Start, settings: GridSettings) -> Blocks:
    """The model's blocks. States stay as the file has them wherever the settings speak of them."""
    start.refuse_unit_roots()
    model, blocks = start.model, start.structure.blocks
    for equation in model.equations if not model.discrete_shocks else ():
        if LEAST in equation.residual.free_symbols:
            raise ModelError(
                "min_next and max_next run over the next states of Markov chains, and this model "
                "has none. Give it one with --chains, or chains= in Python.",
                equation.location,
            )
    states = [name for name in model.states if any(name in block.states for block in blocks)]
    for name in [name for name in settings.bounds if name not in states]:
        raise InputError(
            f"Bounds are given for '{name}', which is not a state ({', '.join(states)})."
            + suggestion(name, states)
        )
    by_axis = len(settings.points or ()) > 1
    named = {*settings.bounds, *(discrete.state for discrete in model.discrete_shocks)}
    kept = tuple(name for name in states if by_axis or name in named)
    return Blocks(start, kept, any_states=settings.any_nodes)


def refuse_impossible_grid(core: StaticSystem, settings: GridSettings) -> None:
    """This first use of the shared kernels also compiles them."""
    problem = Problem(core, GlobalPolicy((), ()), settings.quadrature)
    nodes = planned_nodes(core, min(settings.nodes, settings.max_nodes), settings)
    integrator, model = (
        problem.integrator(replace(core.first_order_expectations(), solves=False)),
        core.model,
    )
    integrator.policy(
        model.steady_values[None, model.state_index], np.zeros((1, len(model.shocks)))
    )
    check_memory(core, integrator, nodes)
