"""One solution's welfare, and its gain over a benchmark."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.welfare import Figures, Welfare
from global_solver.report.content.table import Table, figures, never_zero, telling_decimals


def welfare_table(welfare: Welfare) -> Table:
    """The level and the gain, in the model's own units."""
    rows = [_row(welfare.recursion.variable, welfare), _row("gain", welfare.gain)]
    columns = ["", "conditional", "unconditional", "standard error"]
    note = "The gain is over the benchmark. The standard error is that of the unconditional figure."
    if np.ndim(welfare.conditional):
        note += f" The conditional one is the mean over {np.size(welfare.conditional):,} states."
    elif error := welfare.gain.conditional_error:
        note += f" The conditional gain is a mean over ergodic states, to {never_zero(error)}."
    return Table("Welfare", columns, {"": rows}, notes=[note])


def _row(label: str, found: Figures) -> list[str]:
    values = [float(np.mean(found.conditional)), found.unconditional]
    return [label, *figures(values, telling_decimals(values)), never_zero(found.standard_error)]
