"""Read a model and show its steady state, stability, states and constraints, without solving."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from global_solver.cli.options import add_model_options, load_model

if TYPE_CHECKING:
    from global_solver.model.structure import Structure
    from global_solver.solvers.perturbation import FirstOrder

# No economy moves by this share of its level. Files for order 1 often have unit shocks.
_IMPLAUSIBLE = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.api.local import local
    from global_solver.cli.console import show
    from global_solver.report.table import Table
    from global_solver.report.units import shown_variables

    model = load_model(arguments)
    shown_variables(model)  # a mistyped display is a fault of the file too
    first, structure = local(model).first, local(model).structure
    lines = [*_overview(first, structure), *_constraints(first), *_obstacles(first, structure)]
    show("\n".join(lines) + "\n")
    rows = [
        [name, f"{value:.8g}", f"{round(sd, 12):.4g}" if not math.isnan(sd) else "unit root"]
        for (name, value), sd in zip(model.steady_state.items(), first.exact_std, strict=False)
    ]
    show(Table("Variables", ["", "steady state", "s.d. at order 1"], {"": rows}))


def _overview(first: FirstOrder, structure: Structure) -> list[str]:
    from global_solver.report.names import counted

    model, core = first.model, structure.core
    read_outs = [name for name in structure.read_outs.variables if name in model.variables]
    sizes = {"variable": model.variables, "shock": model.shocks, "parameter": model.parameters}
    return [
        f"{model.name}: {', '.join(counted(len(names), noun) for noun, names in sizes.items())}",
        "Steady state: verified by its residuals",
        f"Stability: Blanchard-Kahn conditions hold; largest stable root {first.persistence:.4f}",
        f"States ({len(core.states)}): {', '.join(core.states) or 'none'}",
        f"Read-outs ({len(read_outs)}): {', '.join(read_outs) or 'none'}",
        f"Expectation terms: {len(core.terms)}, and {len(structure.read_outs.terms)} in read-outs",
    ]


def _constraints(first: FirstOrder) -> Iterator[str]:
    constraints = first.model.constraints
    yield f"Constraints ({len(constraints)}):" + ("" if constraints else " none")
    spread = first.spread(first.gradient([constraint.gap for constraint in constraints]))
    for constraint, sd in zip(constraints, spread, strict=True):
        gap = first.model.steady_value(constraint.gap)
        distance = f", {abs(gap) / sd:.1f} s.d. from its kink" if sd > 1e-12 else ""
        state = "binding" if gap < 0 else "slack"
        place = f"{constraint.name} (line {constraint.location.line})"
        yield f"  {place}: {state} in the steady state{distance}"


def _obstacles(first: FirstOrder, structure: Structure) -> Iterator[str]:
    """What perturbation puts up with, and a global solution does not."""
    from global_solver.model.derivatives import differentiate

    model = first.model
    stationary = dict(zip(model.all_variables, first.stationary, strict=True))
    if drifting := [name for name in structure.core.states if not stationary[name]]:
        yield f"Unit root in {', '.join(drifting)}: the model cannot be solved globally"
    large = first.exact_std > _IMPLAUSIBLE * abs(model.steady_values).clip(min=1)
    residuals = [equation.residual for equation in model.equations]
    if large.mean() > 0.5 and differentiate(model, residuals, 2).values.any():
        yield (
            "Shocks: so large that a global solution may not exist. Order 1 is the same at any "
            "size, but a nonlinear model is not. If they are meant in percent, divide them by 100."
        )
