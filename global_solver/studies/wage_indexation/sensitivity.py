"""Section E: equilibrium indexation as one parameter moves at a time."""

from __future__ import annotations

import numpy as np

from global_solver.errors import ConvergenceError
from global_solver.report.content.document import Section
from global_solver.report.content.figure import PAPER, Figure, Line, Panel, Points
from global_solver.report.content.table import Table, figures
from global_solver.studies.bench import Bench
from global_solver.studies.wage_indexation.economy import (
    Economy,
    global_curves,
    second_order_curves,
    solve_shares,
)

PUBLISHED_POINT = 0.55
# The reference point has 15% more volatile technology, and no monetary shock.
_MORE_VOLATILE = 1.15
# The appendix's text names neither the parameters nor their ranges, so these are ours.
_RANGES = {
    "sigma_z": ("technology shock", 0.003, 0.0045),
    "gamma_h": ("habit", 0.2, 0.6),
    "alpha_p": ("price stickiness", 0.7, 0.85),
    "alpha_w": ("wage stickiness", 0.45, 0.65),
    "a_pi": ("response to inflation", 1.25, 2.0),
    "a_y": ("response to the gap", 0.05, 0.15),
    "g_share": ("government's share", 0.18, 0.22),
}


def reference_point(economy: Economy) -> Economy:
    """Section E's calibration, from that of 2000."""
    return economy.changed(sigma_z=_MORE_VOLATILE * economy.calibration["sigma_z"], sigma_m=0.0)


def sensitivity_section(bench: Bench) -> Section:
    """Curves at order 2, with global solutions at the reference point and at both ends."""
    reference = reference_point(Economy(2000, 1))
    centre = _equilibria(reference, bench, global_points=bench.choose(full=3, quick=0))
    rows, panels = [["reference point", "", *figures([*centre, PUBLISHED_POINT], 3)]], []
    for name, (title, low, high) in list(_RANGES.items())[: bench.choose(full=None, quick=1)]:
        bench.say(f"section E: {name} from {low} to {high}")
        values, found = np.linspace(low, high, bench.choose(full=5, quick=2)), []
        for value in values:
            economy = reference.changed(**{name: value})
            at_end = value in (low, high) and not bench.quick
            found.append(_equilibria(economy, bench, global_points=2 if at_end else 0))
            rows += [[name, f"{value:g}", *figures(found[-1], 3)]] if value in (low, high) else []
        second, exact = np.transpose(found)
        here = reference.calibration[name]
        series = [
            Line(values, second, label="order 2", method="order2"),
            Points([*values, here], [*exact, centre[1]], label="global", method="global"),
            Points([here], [PUBLISHED_POINT], label="published", method=PAPER),
        ]
        panels.append(Panel(title.capitalize(), name, "xi*", series))
    note = (
        "2000, case 1, with sigma_z 15% larger and no monetary shock. Away from the reference "
        "point, the global correction is interpolated from xi = 0 and 1, so it is rough."
    )
    headings = ["", "value", "order 2", "global", "published"]
    table = Table("Sensitivity of xi*", headings, {"": rows}, notes=[note])
    return Section("Sensitivity", [table, Figure("Sensitivity of xi*", panels, caption=note)])


def _equilibria(economy: Economy, bench: Bench, *, global_points: int) -> tuple[float, float]:
    """xi* at order 2 and globally; NaN if the latter is not sought, or is not found."""
    second = second_order_curves(economy, bench.choose(full=5, quick=3))
    if global_points:
        try:
            exact = global_curves(solve_shares(economy, global_points, bench), second, bench)
        except ConvergenceError:
            bench.say("no global solution was found there")
        else:
            return second.equilibrium, exact.equilibrium
    return second.equilibrium, np.nan
