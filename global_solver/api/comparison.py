"""The user's handle on a comparison."""

from __future__ import annotations

from typing import TYPE_CHECKING

from global_solver.analysis import comparison
from global_solver.report.output.page import table_to_html
from global_solver.report.tables.comparison import comparison_table

if TYPE_CHECKING:
    import pandas


class Comparison(comparison.Comparison):
    """The statistics of each method, all simulated with the same shocks.

    `comparison["pi"]["global"]["mean"]` is one figure, in the levels that the file declares.
    It prints as a table, and a notebook shows it as one.
    """

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each variable and method, and a column for each figure.

        Examples
        --------
        >>> table = gs.compare(gs.perturb(gs.load("burnside"), order=1)).to_pandas()
        >>> round(float(table.loc[("x", "order1"), "mean"]), 4)
        0.0179
        """
        import pandas

        rows = {(n, m): row for n in self.model.variables for m, row in self[n].items()}
        frame = pandas.DataFrame.from_dict(rows, orient="index")
        return frame.rename_axis(["variable", "method"])

    def __repr__(self) -> str:
        return f"<Comparison of {self.model.name}: {', '.join(self.statistics)}>"

    def __str__(self) -> str:
        return str(comparison_table(self))

    def _repr_html_(self) -> str:
        return table_to_html(comparison_table(self))
