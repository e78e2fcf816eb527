"""The user's handle on the moments of a paper's table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.analysis.comovement import Comovement
from global_solver.analysis.moments import Estimate
from global_solver.api.values import Values
from global_solver.model.model import Model
from global_solver.report.content.table import Table
from global_solver.report.output.page import table_to_html
from global_solver.report.tables.moments import one_solution_table

if TYPE_CHECKING:
    import pandas

# A standard error below this share of its figure is rounding: the figure comes from a formula.
_ROUNDING = 1e-12
_COLUMNS = ("mean", "std", "skewness", "autocorrelation")


@dataclass(frozen=True, eq=False, repr=False)
class Moments:
    """Ergodic moments by variable, in the levels that the file declares; NaN where there is none.

    Attributes
    ----------
    hp_filter
        The smoothing parameter, or None. The mean is never filtered.
    autocorrelation, autocorrelations
        Of order 1; and an array of those of orders 1 to 5.
    correlation
        `correlation[a][b]`.
    standard_errors
        The same attributes again, with the sampling error of each figure. It is 0 if exact.
    """

    title: str
    hp_filter: float | None
    mean: Values
    std: Values
    skewness: Values
    autocorrelation: Values
    autocorrelations: Values
    correlation: Values
    standard_errors: Moments | None = None

    @classmethod
    def of(cls, model: Model, title: str, mean: Estimate, found: Comovement) -> Moments:
        """Name the figures of the analysis."""
        names, among = model.variables, [model.variables[k] for k in found.among]

        size = np.fmax(np.abs(mean.value), found.std.value)
        sized = [_without_rounding(e, size) for e in (mean, found.std)]
        unitless = found.skewness, found.autocorrelations, found.correlation
        estimates = [*sized, *(_without_rounding(estimate, 1.0) for estimate in unitless)]

        def part(k: int, errors: Moments | None = None) -> Moments:
            *vectors, lagged, matrix = (estimate[k] for estimate in estimates)
            vectors += [lagged[:, 0], lagged.T]
            rows = Values(zip(among, (Values.of(among, row) for row in matrix), strict=True))
            figures: list[Any] = [*(Values.of(names, x) for x in vectors), rows, errors]
            return cls(title, found.hp_filter, *figures)

        return part(0, part(1))

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each variable. `correlation.to_pandas()` gives the matrix.

        Examples
        --------
        >>> table = gs.perturb(gs.load("nk"), order=1).moments().to_pandas()
        >>> round(float(table.loc["a", "autocorrelation"]), 12)
        0.9
        """
        import pandas

        columns = {name: dict(getattr(self, name)) for name in _COLUMNS}
        return pandas.DataFrame(columns).rename_axis("variable")

    def __repr__(self) -> str:
        return f"<Moments of {self.title}>"

    def __str__(self) -> str:
        return str(self._table())

    def _repr_html_(self) -> str:
        return table_to_html(self._table())

    def _table(self) -> Table:
        def rows(moments: Moments) -> dict[str, list[float]]:
            return {name: [getattr(moments, c)[name] for c in _COLUMNS] for name in moments.mean}

        errors = rows(self.standard_errors) if self.standard_errors else {}
        return one_solution_table(self.title, self.hp_filter, rows(self), errors)


def _without_rounding(estimate: Estimate, size: np.ndarray | float) -> Estimate:
    value, error = estimate
    return Estimate(value, np.where(error < _ROUNDING * size, 0.0, error))
