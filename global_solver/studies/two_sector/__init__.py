"""Monetary policy in two Calvo sectors that use the final good as an input."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from global_solver.report.content.document import Document, Section
from global_solver.report.content.figure import Figure, Line, Panel, Points, Series
from global_solver.report.content.table import Table, figures
from global_solver.studies import policy_exhibits as exhibits
from global_solver.studies.bench import Bench
from global_solver.studies.policy_losses import (
    DISCRETION,
    Case,
    Economy,
    Solved,
    exact_loss,
    solve_all,
)
from global_solver.studies.two_sector.optimal_rule import coefficients_table, determinacy_table
from global_solver.studies.two_sector.variants import floor_table, markups_table

TWO_SECTOR = Economy(
    name="two_sector",
    efficient_welfare="welfare_flex",
    consumption="C",
    curvature="sigma",
    loss={
        "y": ("y_gap", "y_gap"),
        "s": ("Pi_s", "Pi_s"),
        "f": ("Pi_f", "Pi_f"),
        "T": ("T_gap", "T_gap"),
    },
    shock_sizes=("sd_s", "sd_f"),
    shown={
        "Pi_s": ("Inflation in sector s, % p.a.", 400),
        "Pi_f": ("Inflation in sector f, % p.a.", 400),
        "y_gap": ("Output gap, %", 100),
    },
)
# Section H's rule needs the sectors to differ, so theta_f stays below theta_s = 0.75.
_SWEEPS = {
    "theta_f": ("Stickiness of sector f", (0.1, 0.25, 0.45, 0.65)),
    "chi": ("Share of inputs", (0.1, 0.3, 0.5, 0.6)),
}


def run(bench: Bench) -> Document:
    """Taylor rules, commitment and section H's rule, as stickiness and the input share vary."""
    rule = Case(TWO_SECTOR, "Rule (1.5, 0.125)")
    strict_rule = Case(TWO_SECTOR, "Rule (3, 0)", parameters={"phi_pi": 3, "phi_y": 0})
    commitment = Case(TWO_SECTOR, "Commitment", "commitment")
    optimal_rule = Case(TWO_SECTOR, "Section H's rule", "optimal_rule")
    discretion = Case(TWO_SECTOR, DISCRETION, "discretion")
    natural_rule = Case(TWO_SECTOR, "Natural-rate rule", "natural_rule")
    groups = {
        "Taylor rules (inflation, output gap)": [rule, strict_rule, natural_rule],
        "Optimal": [discretion, commitment, optimal_rule, Case(TWO_SECTOR, "Ramsey", "ramsey")],
        "Optimal for the printed weights": [
            replace(case, design="printed") for case in (commitment, optimal_rule)
        ],
    }
    solved = solve_all(bench, [rule, optimal_rule], groups)
    main = {case.label: case for case in (rule, optimal_rule)}
    scaled = bench.choose(full=main, quick={rule.label: rule})
    scales = bench.choose(full=(0.5, 1, 1.5), quick=(0.5, 1))
    taylor, best = (case.consumption_equivalent(case.loss(solved[case])) for case in main.values())
    natural = natural_rule.consumption_equivalent(natural_rule.loss(solved.get(natural_rule)))
    coefficients = optimal_rule.model.parameters
    note = (
        "Section H's rule carries out commitment to the quadratic loss, so the two agree at "
        "first order. Ramsey maximises utility itself. The natural-rate rule is (1.5, 0.125), "
        "with the natural rate of interest as its intercept."
    )
    welfare: exhibits.Parts = [
        exhibits.loss_table(groups, solved),
        note,
        exhibits.weights_table({"": rule}),
    ]
    title = "A fall in the productivity of sector s"
    dynamics: exhibits.Parts = [
        exhibits.responses_figure(bench, title, main, solved, "e_s", -2),
        exhibits.volatility_table(bench, {"": [*main.values(), natural_rule]}, solved),
    ]
    optimal = [coefficients_table(optimal_rule), determinacy_table(bench, rule.model)]
    variants = [markups_table(bench, rule, solved), floor_table(bench, natural_rule, solved)]
    return Document(
        "Monetary policy in two sectors with intermediate inputs",
        [
            "What should policy do when sectors differ in stickiness and use each other's goods? "
            f"Section H's optimal rule answers inflation in the sticky sector "
            f"{coefficients['rule_s'] / coefficients['rule_f']:.0f} times as strongly as in the "
            f"other. Under it, sticky prices cost {best:.4f}% of consumption for ever, against "
            f"{taylor:.4f}% under the Taylor rule, and {natural:.4f}% if that rule tracks the "
            "natural rate.",
            exhibits.accuracy_verdict(solved),
            exhibits.negative_rate_verdict(bench, rule, solved),
        ],
        [
            Section("Welfare", welfare),
            Section("The optimal rule", optimal),
            Section("Stickiness and inputs", _sweeps(bench, [*main.values()], solved)),
            Section("Dynamics", dynamics),
            Section("Markups and a floor", variants),
            Section("Risk", exhibits.risk_exhibits(bench, scaled, solved, scales)),
        ],
        subtitle="After an untitled appendix, probably Singh and Beetsma's",
    )


def _sweeps(bench: Bench, cases: Sequence[Case], solved: Solved) -> tuple[Table, Figure]:
    """Consumption equivalents by the paper's formula (25), with either weights, and exactly."""
    sections: dict[str, list[list[str]]] = {}
    panels = []
    for name, (title, grid) in _SWEEPS.items():
        values = bench.choose(full=grid, quick=grid[1:3])
        series: list[Series] = []
        for case in cases:
            printed, corrected, exact = costs = _costs(bench, case, name, values, solved)
            sections.setdefault(f"{title}, {name}", []).extend(
                [case.label, f"{value:g}", *figures(row, 4)]
                for value, row in zip(values, costs.T, strict=True)
            )
            label = case.label
            series += [
                Line(values, printed, label=f"{label}, printed", method=label, dashed=True),
                Line(values, corrected, label=f"{label}, corrected", method=label),
                Points(values, exact, label=f"{label}, global", method=label),
            ]
        panels.append(Panel(title, name, "loss, % of consumption", series, log_y=True))
    note = "The permanent cut in steady-state consumption, in percent, that costs as much."
    columns = ["policy", "value", "printed", "corrected", "global"]
    return (
        Table("Consumption equivalents", columns, sections, labels=2, notes=[note]),
        Figure("The cost of sticky prices", panels, note, columns=2),
    )


def _costs(
    bench: Bench, case: Case, name: str, values: Sequence[float], solved: Solved
) -> np.ndarray:
    """Rows for the printed, corrected and exact loss. The quick form solves no new calibration."""
    costs = np.full((3, len(values)), np.nan)
    for column, value in zip(costs.T, values, strict=True):
        varied = case.changed(**{name: value})
        losses = [varied.quadratic_loss(printed=True), varied.quadratic_loss(), np.nan]
        if value == case.model.parameters[name]:
            losses[2] = case.loss(solved[case])
        elif not bench.quick:
            losses[2] = exact_loss(bench, varied, solved[case])
        column[:] = [varied.consumption_equivalent(loss) for loss in losses]
    return costs
