"""The moments that a paper reports besides means: skewness, persistence and correlations."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import numpy as np

from global_solver.analysis.comovement import Comovement
from global_solver.analysis.comparison import Comparison
from global_solver.analysis.moments import Estimate
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.report.words.digits import cells, rough, size_of
from global_solver.report.words.names import method_label

_DECIMALS = 3
# A standard error below this is rounding, in a figure that has no unit.
_ROUNDING = 1e-10


def filter_words(hp_filter: float | None) -> str:
    """What follows the name of a moment, if it is filtered."""
    return f", HP filter {hp_filter:.10g}" if hp_filter else ""


def shown_error(comparison: Comparison, errors: Sequence[float] | np.ndarray) -> float:
    """Of each method's standard error, the one for a table's last column."""
    methods = [*comparison.statistics]
    return errors[methods.index("global")] if "global" in methods else np.fmax.reduce(errors)


def error_words(comparison: Comparison) -> str:
    """The note that explains that column."""
    if "global" in comparison.statistics:
        return "s.e.: the global figure's standard error."
    return "s.e.: the row's largest standard error."


def comovement_table(comparison: Comparison, names: Sequence[str]) -> Table:
    """A row for each variable, or each pair of them, and a column for each method."""
    found = [statistics.comovement for statistics in comparison.statistics.values()]
    index = {name: comparison.model.variables.index(name) for name in names}
    among = {name: found[0].among.index(k) for name, k in index.items() if k in found[0].among}

    def row(label: str, figure: Callable[[Comovement], Estimate], *at: int) -> list[str]:
        values, errors = np.transpose([[part[at] for part in figure(each)] for each in found])
        return [label, *figures(values, _DECIMALS), _error(shown_error(comparison, errors))]

    sections = {
        "Skewness": [row(n, lambda x: x.skewness, k) for n, k in index.items()],
        "Autocorrelation": [row(n, lambda x: x.autocorrelations, k, 0) for n, k in index.items()],
        "Correlation": [
            row(f"{a} with {b}", lambda x: x.correlation, among[a], among[b])
            for a, b in combinations(among, 2)
        ],
    }
    return Table(
        f"Skewness and correlations{filter_words(found[0].hp_filter)}",
        ["", *map(method_label, comparison.statistics), "s.e."],
        {title: rows for title, rows in sections.items() if rows},
        notes=[
            "Of the levels that the file declares. The autocorrelation is of order 1. "
            f"{error_words(comparison)} A variable that never moves has no figures."
        ],
    )


def one_solution_table(
    title: str,
    hp_filter: float | None,
    values: Mapping[str, Sequence[float]],
    errors: Mapping[str, Sequence[float]],
) -> Table:
    """From each variable's mean, standard deviation, skewness and autocorrelation."""
    rows = []
    for name, (mean, std, *shape) in values.items():
        texts = [*cells([mean], size_of([mean, std])), *cells([std], size_of([std]))]
        texts += figures(shape, _DECIMALS)
        doubts = [rough(x) for x in errors[name][:2]] if errors else []
        doubts += [_error(x) for x in errors[name][2:]] if errors else []
        rows.append([name, *(_interleaved(texts, doubts) if errors else texts)])
    columns = ["mean", "s.d.", "skewness", "autocorr."]
    return Table(
        f"Moments of {title}{filter_words(hp_filter)}",
        ["", *(_interleaved(columns, ["s.e."] * len(columns)) if errors else columns)],
        {"": rows},
        notes=["In the levels that the file declares. The mean is never filtered."],
    )


def _interleaved(first: Sequence[str], second: Sequence[str]) -> list[str]:
    return [text for pair in zip(first, second, strict=True) for text in pair]


def _error(error: float) -> str:
    return never_zero(0.0 if error < _ROUNDING else error, _DECIMALS)
