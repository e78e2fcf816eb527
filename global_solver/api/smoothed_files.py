"""A smoothed history as a folder of tables and figures."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from global_solver.api.smoothed import Banded, Smoothed
from global_solver.report.drawing.draw import draw, rendered
from global_solver.report.output.csv_tables import rows_to_csv
from global_solver.runtime.ownership import check_replaceable, replace_own

_TABLES = ("variables.csv", "shocks.csv", "probabilities.csv", "decomposition.csv")
_FIGURES = ("paths.pdf", "shocks.pdf", "probabilities.pdf", "decomposition.pdf")


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a file of the user's would be lost, before the work is done."""
    check_replaceable(folder, _TABLES + _FIGURES)


def write_folder(folder: Path, found: Smoothed) -> None:
    """Write each table with a row for each date, and delete what an earlier history left."""
    parts = found.decomposition()
    tables = (
        _with_bands(found),
        _with_bands(found.shocks),
        {**found.binding, **_flat(found.regimes)},
        _flat(parts),
    )
    files: dict[str, str | bytes] = {}
    for name, columns in zip(_TABLES, tables, strict=True):
        if columns:
            dates = map(str, found.to_pandas().index)
            rows = zip(dates, *(column.tolist() for column in columns.values()), strict=True)
            files[name] = rows_to_csv([["date", *columns], *rows])
    for figure in found.figures(parts):
        files[f"{figure.title.split()[-1]}.pdf"] = rendered(draw(figure), "pdf")
    replace_own(folder, files, stale=_TABLES + _FIGURES)


def _with_bands(paths: Banded) -> dict[str, np.ndarray]:
    return {
        **paths,
        **_flat({n: {"lower": paths.lower[n], "upper": paths.upper[n]} for n in paths}),
    }


def _flat(nested: Mapping[str, Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {f"{name}: {key}": x for name, own in nested.items() for key, x in own.items()}
