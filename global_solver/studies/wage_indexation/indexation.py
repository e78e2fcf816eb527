"""Table 1: equilibrium indexation and the social optimum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from global_solver.analysis.moments import across_paths
from global_solver.report.content.document import Section
from global_solver.report.content.figure import (
    PAPER,
    Band,
    Figure,
    Line,
    Panel,
    Points,
    Rule,
    Series,
)
from global_solver.report.content.table import Table, figures
from global_solver.studies.bench import Bench
from global_solver.studies.wage_indexation.economy import (
    XI,
    Curves,
    Economy,
    global_curves,
    second_order_curves,
    solve_shares,
)

# xi* and xi^S by year and case, as Table 1 prints them.
PUBLISHED: dict[tuple[int, int], tuple[float, float]] = {
    (2000, 1): (0, 1),
    (2000, 2): (0, 1),
    (1974, 1): (0.86, 0),
    (1974, 2): (0.87, 0),
}
# With the gap in the rule, 1974 does not solve at its full shocks. This share does at every xi.
SCALE = {2000: 1.0, 1974: 1 / 3}


@dataclass(frozen=True)
class Column:
    """One of the table's columns, solved by both methods at the same size of shocks."""

    economy: Economy
    second: Curves
    exact: Curves

    @property
    def published(self) -> tuple[float, float]:
        return PUBLISHED[self.economy.year, self.economy.case]

    @property
    def methods(self) -> dict[str, Curves]:
        return {"order 2": self.second, "global": self.exact}


def solve_columns(bench: Bench) -> list[Column]:
    """The table's columns; in the quick form, only those with a constant inflation target."""
    columns = []
    for year, case in PUBLISHED:
        if case in bench.choose(full=(1, 2), quick=(1,)):
            economy = Economy(year, case, SCALE[year])
            second = second_order_curves(economy, bench.choose(full=7, quick=4))
            solutions = solve_shares(economy, bench.choose(full=5, quick=2), bench)
            exact = global_curves(solutions, second, bench, corrected=not bench.quick)
            columns.append(Column(economy, second, exact))
    return columns


def indexation_section(columns: Sequence[Column]) -> Section:
    """The table, and the curves behind it."""
    gaps = Figure(
        "Extra disutility of indexing to past inflation",
        [gap_panel(column) for column in columns],
        caption="Workers index while the gap is negative, so xi* is where it reaches zero. "
        "The band is two standard errors wide on each side.",
        columns=2,
    )
    welfare = Figure(
        "Mean welfare by indexation",
        [_welfare_panel(column) for column in columns],
        caption="Less welfare in the deterministic steady state. xi^S is the highest point. "
        "The band is the solver's own uncertainty.",
        columns=2,
    )
    return Section("Equilibrium and optimal indexation", [_table(columns), gaps, welfare])


def _table(columns: Sequence[Column]) -> Table:
    rows = {
        "Equilibrium xi*": {
            "published": [c.published[0] for c in columns],
            "order 2": [c.second.equilibrium for c in columns],
            "global": [c.exact.equilibrium for c in columns],
            "its sampling error": [c.exact.equilibrium_error for c in columns],
            "its grids' error": [c.exact.equilibrium_uncertainty for c in columns],
        },
        "Social optimum xi^S": {
            "published": [c.published[1] for c in columns],
            "order 2": [c.second.optimum for c in columns],
            "global": [c.exact.optimum for c in columns],
        },
        "Size of the shocks": {"global, as a share": [c.economy.scale for c in columns]},
    }
    return Table(
        "Indexation",
        ["", *(str(column.economy) for column in columns)],
        {
            heading: [[label, *figures(values, 3)] for label, values in section.items()]
            for heading, section in rows.items()
        },
        notes=[
            "Case 1 has a constant inflation target, and case 2 a random walk.",
            "At order 2, neither share depends on the common size of the shocks.",
        ],
    )


def gap_panel(column: Column) -> Panel:
    """The gap by both methods, and the published root."""
    gap, error = across_paths(1e4 * column.exact.gaps)
    series: list[Series | Rule] = [
        Rule(y=0),
        Band(XI, gap - 2 * error, gap + 2 * error, method="global"),
        Line(XI, gap, label="global", method="global"),
        Line(XI, 1e4 * column.second.gaps[0], label="order 2", method="order2"),
        Points([column.published[0]], [0], label="published xi*", method=PAPER),
    ]
    return Panel(_title(column.economy), "xi", "mean gap x 10,000", series)


def _welfare_panel(column: Column) -> Panel:
    exact, error = column.exact.means["welfare"].mean(axis=0), column.exact.uncertainty["welfare"]
    series: list[Series] = [Band(XI, exact - error, exact + error, method="global")]
    series += [
        Line(XI, curves.means["welfare"].mean(axis=0), label=label, method=label.replace(" ", ""))
        for label, curves in column.methods.items()
    ]
    return Panel(_title(column.economy), "xi", "utility", series)


def _title(economy: Economy) -> str:
    return str(economy) + (f", {economy.scale:.2f} of the shocks" if economy.scale < 1 else "")
