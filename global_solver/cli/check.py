"""Read a model and show its steady state, stability, states and constraints, without solving."""

from __future__ import annotations

import argparse

from global_solver.cli.options import add_model_options, load_model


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
    core, spread = structure.core, first.spread(first.gradient([c.gap for c in model.constraints]))
    read_outs = [name for name in structure.read_outs.variables if name in model.variables]
    lines = [
        f"{model.name}: {len(model.variables)} variables, {len(model.shocks)} shocks, "
        f"{len(model.parameters)} parameters",
        "Steady state: verified by its residuals",
        f"Stability: Blanchard-Kahn conditions hold; largest stable root {first.persistence:.4f}",
        f"States ({len(core.states)}): {', '.join(core.states) or 'none'}",
        f"Read-outs ({len(read_outs)}): {', '.join(read_outs) or 'none'}",
        f"Expectation terms: {len(core.terms)}, and {len(structure.read_outs.terms)} in read-outs",
        f"Constraints ({len(model.constraints)}):" + ("" if model.constraints else " none"),
    ]
    for constraint, sd in zip(model.constraints, spread, strict=True):
        gap = model.steady_value(constraint.gap)
        distance = f", {abs(gap) / sd:.1f} s.d. from its kink" if sd > 1e-12 else ""
        state = "binding" if gap < 0 else "slack"
        lines.append(
            f"  {constraint.name} (line {constraint.location.line}): "
            f"{state} in the steady state{distance}"
        )
    stationary = dict(zip(model.all_variables, first.stationary, strict=True))
    if drifting := [name for name in core.states if not stationary[name]]:
        lines.append(f"Unit root in {', '.join(drifting)}: the model cannot be solved globally")
    show("\n".join(lines) + "\n")
    rows = [
        [name, f"{value:.8g}", f"{round(sd, 12):.4g}" if sd == sd else "unit root"]
        for (name, value), sd in zip(model.steady_state.items(), first.exact_std, strict=False)
    ]
    show(Table("Variables", ["", "steady state", "s.d. at order 1"], {"": rows}))
