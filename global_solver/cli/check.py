"""Read a model and show its steady state, stability, states and constraints, without solving."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from global_solver.cli.options import add_model_options, load_model
from global_solver.errors import ModelError

if TYPE_CHECKING:
    from global_solver.report.content.table import Table
    from global_solver.solvers.local import Local


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.cli.console import show
    from global_solver.report.words.units import shown_variables
    from global_solver.solvers.local import local

    model = load_model(arguments)
    shown_variables(model)  # a mistyped display is a fault of the file too
    near = local(model)
    parts = _overview, _chains, _tails, _constraints, _obstacles
    show("\n".join(line for part in parts for line in part(near)) + "\n")
    show(_variables(near))


def _overview(near: Local) -> Iterator[str]:
    from global_solver.report.words.names import counted
    from global_solver.solvers.local_methods import obstacle_to

    model, core, read_outs = near.model, near.structure.core, near.structure.read_outs
    sizes = {"variable": model.variables, "shock": model.shocks, "parameter": model.parameters}
    yield f"{model.name}: {', '.join(counted(len(names), noun) for noun, names in sizes.items())}"
    if model.no_steady_state:
        yield "Steady state: none was found, so a global solve starts from the guess"
    else:
        yield "Steady state: verified by its residuals"
    if obstacle := near.obstacle or obstacle_to("order1", model):
        yield f"Local methods do not apply, though a global solve may. {obstacle}"
    else:
        root = near.first.persistence
        yield f"Stability: Blanchard-Kahn conditions hold; largest stable root {root:.4f}"
    declared = [name for name in read_outs.variables if name in model.variables]
    yield f"States ({len(core.states)}): {', '.join(core.states) or 'none'}"
    yield f"Read-outs ({len(declared)}): {', '.join(declared) or 'none'}"
    yield f"Expectation terms: {len(core.terms)}, and {len(read_outs.terms)} in read-outs"


def _chains(near: Local) -> Iterator[str]:
    from global_solver.solvers.perturbation.switching import switching_root

    for discrete in near.model.discrete_shocks:
        chain = discrete.chain
        sets = f" that set {', '.join(chain.sets)}" if chain.sets else ""
        usual = f"{discrete.labels[chain.likeliest]}, {chain.stationary.max():.1%} of the time"
        yield f"Chain {discrete.name}: {len(chain.values)} states{sets}; the likeliest is {usual}"
    if (root := switching_root(near.model)) is not None:
        yield f"The switching economy is determinate: its largest root is {root:.4f}"


def _tails(near: Local) -> Iterator[str]:
    from global_solver.model.tails import tails_of
    from global_solver.report.words.caveats import bounded_risk

    if tails := near.model.tails:
        yield f"{bounded_risk(tails)} Each s.d. below is that of unbounded risk"
        for name, (least, most) in tails_of(near.model).ranges.items():
            yield f"  {name}: from {least:.4g} to {most:.4g}"


def _constraints(near: Local) -> Iterator[str]:
    from global_solver.solvers.perturbation.first_order import ON_KINK

    model, constraints = near.model, near.model.constraints
    yield f"Constraints ({len(constraints)}):" + ("" if constraints else " none")
    spread = [0.0] * len(constraints)
    if not near.obstacle:
        spread = near.first.spread(near.first.gradient([c.gap for c in constraints])).tolist()
    where = "at the guess" if model.no_steady_state else "in the steady state"
    for constraint, sd in zip(constraints, spread, strict=True):
        gap = model.steady_value(constraint.gap)
        distance = f", {abs(gap) / sd:.1f} s.d. from its kink" if sd > 1e-12 else ""
        state = "on its kink" if abs(gap) < ON_KINK else "binding" if gap < 0 else "slack"
        yield f"  {constraint.name} (line {constraint.location.line}): {state} {where}{distance}"


def _obstacles(near: Local) -> Iterator[str]:
    """What perturbation puts up with, and a global solution may not."""
    from global_solver.api.inputs.large_shocks import scaling_advice
    from global_solver.solvers.local import local
    from global_solver.solvers.solvable import solvable

    rest = solvable(near.model)
    yield from rest.doubts[len(near.model.doubts) :]
    start = local(rest).start
    drifting = ", ".join(start.drifting)
    try:
        start.refuse_unit_roots()
    except ModelError:
        yield f"Unit root in {drifting or 'a state'}: the model cannot be solved globally"
    else:
        if drifting:
            yield f"Unit root in {drifting} at order 1: globally, risk or a bound must remove it"
    if advice := scaling_advice(near.model):
        yield advice


def _variables(near: Local) -> Table:
    from global_solver.report.content.table import Table
    from global_solver.solvers.local_methods import obstacle_to

    model = near.model
    columns = ["", "guess" if model.no_steady_state else "steady state"]
    rows = [[name, f"{value:.8g}"] for name, value in model.steady_state.items()]
    if not obstacle_to("order1", model):
        columns.append("s.d. at order 1")
        for row, sd in zip(rows, near.first.exact_std, strict=False):
            row.append("unit root" if math.isnan(sd) else f"{round(sd, 12):.4g}")
    return Table("Variables", columns, {"": rows})
