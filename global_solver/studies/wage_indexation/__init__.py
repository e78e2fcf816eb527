"""Carrillo, Peersman and Wauters: how many workers index their wage to past inflation?"""

from __future__ import annotations

from collections.abc import Sequence

from global_solver.report.content.document import Document
from global_solver.studies.bench import Bench
from global_solver.studies.policy_exhibits import linear_negative_share
from global_solver.studies.wage_indexation.costs import costs_section
from global_solver.studies.wage_indexation.economy import Economy
from global_solver.studies.wage_indexation.existence import existence_section
from global_solver.studies.wage_indexation.indexation import (
    PUBLISHED,
    SCALE,
    Column,
    indexation_section,
    solve_columns,
)
from global_solver.studies.wage_indexation.printed_rule import Finding, printed_rule_section
from global_solver.studies.wage_indexation.readings import (
    FITTED,
    Readings,
    find_readings,
    readings_section,
)
from global_solver.studies.wage_indexation.responses import responses_section
from global_solver.studies.wage_indexation.risk_terms import risk_terms_section
from global_solver.studies.wage_indexation.sensitivity import sensitivity_section

# Table 1 prints two decimals.
_ROUNDING = 0.005


def run(bench: Bench) -> Document:
    """Table 1 under several readings, and the exercises of sections B, C, E and F."""
    columns, finding, readings = solve_columns(bench), Finding.of(bench), find_readings(bench)
    return Document(
        "Endogenous wage indexation",
        _verdict(columns, finding, readings),
        [
            printed_rule_section(finding),
            indexation_section(columns),
            readings_section(readings, bench),
            costs_section(columns),
            risk_terms_section(bench),
            sensitivity_section(bench),
            responses_section(),
            existence_section(bench),
        ],
        subtitle='Carrillo, Peersman and Wauters, "Endogenous Wage Indexation and Aggregate '
        'Shocks", technical appendix',
    )


def _verdict(columns: Sequence[Column], finding: Finding, readings: Readings) -> list[str]:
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
    fitted = readings[FITTED]["1974, case 1"].equilibrium
    late, early = (
        linear_negative_share(Economy(year, 1).model(PUBLISHED[year, 1][0]))
        for year in (2000, 1974)
    )
    return [
        "How many workers index their wage to past inflation? The paper finds none in 2000 and "
        f"{PUBLISHED[1974, 1][0]:.0%} in 1974, by perturbation at order 2. That method matches "
        f"{matched} of the {2 * len(columns)} published shares shown here. Two readings of the "
        "appendix were chosen after seeing results: omega = 2, and the output gap in the policy "
        f"rule. Smets and Wouters's form of the rule gives {fitted:.1%} for 1974, but only with a "
        "government share that is fitted.",
        finding.verdict,
        "With the gap in the rule, xi* moves as follows from order 2 to the global solution. "
        f"{moves}.",
        f"Those figures for 1974 use {SCALE[1974]:.2f} of its shocks, because no global "
        "solution is found at the full ones. They are not comparable with the published values.",
        "The rate has no floor, and the inflation target is zero. At first order, in case 1 with "
        f"the published xi*, it is negative in {late:.1%} of quarters in 2000, and {early:.1%} in "
        "1974.",
    ]
