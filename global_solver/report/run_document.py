"""The report of a run, and of a run that failed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.model.model import Model
from global_solver.model.transform.structure import Block
from global_solver.report.content.document import Document, Section
from global_solver.report.content.figure import Figure
from global_solver.report.content.table import Table
from global_solver.report.figures.distances import (
    LARGE,
    Distances,
    distance_figures,
    distances,
    distances_at_bound,
)
from global_solver.report.figures.distributions import distribution_figure, spell_figures
from global_solver.report.figures.errors import errors_along_state, errors_by_equation
from global_solver.report.figures.paths import episode_figures, scenario_figures
from global_solver.report.figures.policies import policy_figures
from global_solver.report.figures.responses import response_figures
from global_solver.report.figures.simulated import Simulated, varies
from global_solver.report.figures.solver import convergence_figures, grid_figures
from global_solver.report.figures.transition import transition_figures
from global_solver.report.findings import findings
from global_solver.report.regimes import regime_exhibits
from global_solver.report.tables.comparison import (
    MOST_VARIABLES,
    comparison_table,
    every_variable_table,
)
from global_solver.report.tables.moments import comovement_table
from global_solver.report.verdict import verdict
from global_solver.report.words.names import counted, listed, method_label, variable_title
from global_solver.report.words.units import shown_variables
from global_solver.solvers.time_iteration.record.progress import Progress

_STEADY_STATES = (
    "The deterministic steady state has no risk. In the stochastic steady state, agents expect "
    "shocks and none arrive. The ergodic mean is the long-run average."
)


def run_document(
    simulated: Simulated,
    comparison: Comparison,
    history: Sequence[Progress],
    *,
    core: Block,
    warnings: Sequence[str],
    transition: Mapping[str, np.ndarray],
) -> Document:
    """The verdict and every exhibit that the model allows."""
    model, reference, found = simulated.model, simulated.reference, distances(simulated)
    names = _with_furthest(simulated, found)
    moving = [n for n in names if simulated.stationary(n) and varies(simulated.column(n))]
    shown = list(shown_variables(model))
    tabled = shown if len(shown) <= MOST_VARIABLES else names
    parts: dict[str, Sequence[str | Table | Figure]] = {
        "Steady states and moments": [
            _STEADY_STATES,
            comparison_table(comparison, tabled),
            comovement_table(comparison, names),
        ],
        "Regimes": regime_exhibits(simulated, names),
        "Scenario": scenario_figures(simulated),
        "Transition": transition_figures(simulated, transition, names),
        f"Distance from the {method_label(reference)} solution": distance_figures(found, reference),
        "Policy functions": policy_figures(simulated, names),
        "Impulse responses": response_figures(simulated),
        "Ergodic distributions": [distribution_figure(simulated, moving)] if moving else [],
        "Episodes": episode_figures(simulated, comparison, names),
        "Spell lengths": spell_figures(comparison),
        "Accuracy": [
            errors_by_equation(comparison, reference),
            *errors_along_state(simulated, comparison, core),
        ],
        "Grid and convergence": [*grid_figures(simulated), *convergence_figures(history)],
        "All variables": _all_variables(comparison, tabled),
        "Calibration": _calibration(model),
    }
    sections = [Section(title, content) for title, content in parts.items() if content]
    return Document(
        model.name,
        verdict(comparison, found, distances_at_bound(simulated)),
        sections,
        warnings,
        _subtitle(model, core),
    )


def table_document(comparison: Comparison, warnings: Sequence[str]) -> Document:
    """The tables alone, for a run whose paths give no figures."""
    parts: list[str | Table] = [_STEADY_STATES, comparison_table(comparison)]
    opening = [*findings(comparison), "The methods' paths could not be compared."]
    sections = [Section("Steady states and moments", parts)]
    return Document(comparison.model.name, opening, sections, warnings)


def failure_document(
    name: str, message: str, history: Sequence[Progress], *, earlier_run: bool
) -> Document:
    """Why a run found no solution, and how its iterations went."""
    warnings = [message]
    if earlier_run:
        warnings.append("The solution and the tables in this folder are an earlier run's.")
    figures = convergence_figures(history)
    sections = [Section("How the iterations went", figures)] if figures else []
    return Document(name, ["This run failed, and has no results."], sections, warnings)


def _with_furthest(simulated: Simulated, found: Distances) -> list[str]:
    """The featured variables, which must include the one that the verdict names first."""
    names, shown = simulated.featured(), shown_variables(simulated.model)
    least = {n: min(gaps.get(n, 0.0) for gaps in found.values()) for n in shown} if found else {}
    furthest = max(least, key=least.__getitem__, default=names[0])
    if furthest in names or least[furthest] < LARGE:
        return names
    return [*simulated.featured(len(names) - 1), furthest]


def _subtitle(model: Model, core: Block) -> str:
    sizes = {
        "variable": model.variables,
        "state": core.states,
        "shock": model.shocks,
        "constraint": model.constraints,
    }
    text = ", ".join(counted(len(names), noun) for noun, names in sizes.items() if names)
    changes = {**model.source.defines, **model.source.parameters}
    changed = [f"{name} = {value}" for name, value in changes.items()]
    source = model.source
    changed += [f"shocks scaled by {source.scale_shocks:g}"] * (source.scale_shocks != 1)
    changed += [f"risk bounded at {source.tails:g} standard deviations"] if source.tails else []
    changed += [f"the values of {source.dynare['file']}"] if source.dynare else []
    return f"{text}; with {listed(changed)}" if changed else text


def _all_variables(comparison: Comparison, names: Sequence[str]) -> list[str | Table]:
    if len(names) == len(comparison.model.variables):
        return []
    hint = (
        "To choose which variables the figures show, and in which units, give them a display "
        "in the model's file: var pi (display='annualised') y (display='percent');"
    )
    chosen = any("display" in options for options in comparison.model.attributes.values())
    return [*[hint] * (not chosen), every_variable_table(comparison)]


def _calibration(model: Model) -> list[Table]:
    rows = [[variable_title(model, name), f"{x:.6g}"] for name, x in model.parameters.items()]
    return [Table("Calibration", ["parameter", "value"], {"": rows})] if rows else []
