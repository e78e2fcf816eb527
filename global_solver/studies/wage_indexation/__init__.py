"""Carrillo, Peersman and Wauters: how many workers index their wage to past inflation?"""

from __future__ import annotations

from collections.abc import Sequence

from global_solver.report.content.document import Document
from global_solver.studies.bench import Bench
from global_solver.studies.wage_indexation.costs import costs_section
from global_solver.studies.wage_indexation.existence import existence_section
from global_solver.studies.wage_indexation.indexation import (
    SCALE,
    Column,
    indexation_section,
    solve_columns,
)
from global_solver.studies.wage_indexation.sensitivity import sensitivity_section

# Table 1 prints two decimals.
_ROUNDING = 0.005


def run(bench: Bench) -> Document:
    """Table 1, the welfare costs of section C.3, and the curves of section E."""
    columns = solve_columns(bench)
    return Document(
        "Endogenous wage indexation",
        _verdict(columns),
        [
            indexation_section(columns, bench),
            costs_section(columns),
            sensitivity_section(bench),
            existence_section(bench),
        ],
        subtitle='Carrillo, Peersman and Wauters, "Endogenous Wage Indexation and Aggregate '
        'Shocks", technical appendix',
    )


def _verdict(columns: Sequence[Column]) -> list[str]:
    matched = sum(
        abs(found - published) < _ROUNDING
        for c in columns
        for found, published in zip(
            (c.second.equilibrium, c.second.optimum), c.published, strict=True
        )
    )
    moves = "; ".join(
        f"{c.economy}: {c.second.equilibrium:.2f} to {c.exact.equilibrium:.2f}" for c in columns
    )
    return [
        f"Order 2, the paper's method, matches {matched} of the {2 * len(columns)} published "
        "shares shown here. Two readings of the appendix were chosen after seeing results: "
        "omega = 2, and the output gap in the policy rule.",
        f"From order 2 to the global solution, equilibrium indexation moves as follows. {moves}.",
        f"The global figures for 1974 use {SCALE[1974]:.2f} of its shocks, because the full ones "
        "appear to leave no equilibrium. They are not comparable with the published values.",
    ]
