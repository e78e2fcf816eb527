"""1974 at its full shocks, under the policy rule as A.24 prints it: no response to the gap."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from global_solver.api.solution import Solution
from global_solver.report.content.document import Section
from global_solver.report.content.figure import Figure, Line, Panel
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.studies.bench import Bench
from global_solver.studies.wage_indexation.economy import (
    Curves,
    Economy,
    global_curves,
    second_order_curves,
    solve_shares,
)
from global_solver.studies.wage_indexation.indexation import Column, gap_panel

_ECONOMY = Economy(1974, 1, parameters={"a_y": 0})
# Shares of the shocks. Each starts from the solution of the one before.
_FULL_SCALES, _QUICK_SCALES = (0.3, 0.6, 0.8, 1.0), (0.6, 1.0)
# The check on the grid: ten times the error, and other values of xi.
_COARSER_ERROR, _COARSER_POINTS = -5.0, 6


@dataclass(frozen=True)
class Finding:
    """`columns` by share of the shocks, and the full shocks again with `coarser` solutions."""

    columns: Mapping[float, Column]
    coarser: Curves | None

    @classmethod
    def of(cls, bench: Bench) -> Finding:
        second = second_order_curves(_ECONOMY, bench.choose(full=7, quick=4))
        columns, points = {}, bench.choose(full=5, quick=3)
        solutions: Sequence[Solution] = ()
        for scale in bench.choose(full=_FULL_SCALES, quick=_QUICK_SCALES):
            economy, local = replace(_ECONOMY, scale=scale), second.scaled(scale)
            start, target = next(iter(solutions), None), _COARSER_ERROR if bench.quick else None
            solutions = solve_shares(economy, points, bench, initial=start, target_error=target)
            columns[scale] = Column(economy, local, global_curves(solutions, local, bench))
        if bench.quick:
            return cls(columns, None)
        solutions = solve_shares(_ECONOMY, _COARSER_POINTS, bench, target_error=_COARSER_ERROR)
        return cls(columns, global_curves(solutions, second, bench))

    @property
    def verdict(self) -> str:
        """The result in words."""
        full = self.columns[1.0]
        best = full.exact
        errors = (
            f"sampling error {never_zero(best.equilibrium_error, 3)}, grids' error "
            f"{never_zero(best.equilibrium_uncertainty, 3)}"
        )
        if self.coarser:
            errors += f"; {self.coarser.equilibrium:.2f} on coarser grids"
        return (
            "Under the rule as A.24 prints it, without the gap, 1974 solves globally at its full "
            f"shocks. There xi* falls from {full.second.equilibrium:.2f} at order 2 to "
            f"{best.equilibrium:.2f} ({errors})."
        )


def printed_rule_section(finding: Finding) -> Section:
    """The gap at full shocks, and xi* as the shocks grow."""
    full, scales = finding.columns[1.0], list(finding.columns)
    found = {f"shocks x {scale:g}": column.exact for scale, column in finding.columns.items()}
    found |= {"the same, coarser grids": finding.coarser} if finding.coarser else {}
    curves = {"order 2, any shocks": full.second, **found}
    rows = [[label, *_cells(c)] for label, c in curves.items()]
    note = (
        "1974, case 1, with a_y = 0. s.e.: the sampling error of xi*. grids: its error from the "
        "solver's own uncertainty. The coarser grids are solved afresh, to ten times the "
        "equations' error and at other values of xi."
    )
    headings = ["", "xi*", "s.e.", "grids", "xi^S"]
    table = Table("The rule as printed", headings, {"": rows}, notes=[note])
    shares = [full.second.equilibrium, *(c.exact.equilibrium for c in finding.columns.values())]
    lines = [
        Line([0, *scales], shares, label="global", method="global", marked=True),
        Line([0, 1], np.full(2, shares[0]), label="order 2", method="order2"),
    ]
    panels = [
        replace(gap_panel(full), title="Full shocks"),
        Panel("As the shocks grow", "share of the shocks", "xi*", lines),
    ]
    caption = (
        "Left: the extra disutility of indexing to past inflation, two standard errors each way. "
        "xi* is its root. Right: order 2 is the limit as the shocks vanish."
    )
    figure = Figure("Indexation in 1974 under the rule as printed", panels, caption, columns=2)
    return Section("The rule as printed", [figure, table])


def _cells(c: Curves) -> list[str]:
    return figures([c.equilibrium, c.equilibrium_error, c.equilibrium_uncertainty, c.optimum], 3)
