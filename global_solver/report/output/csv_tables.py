"""A comparison as tidy CSV tables, in the levels that the model's file declares."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

from global_solver.analysis.comparison import Comparison
from global_solver.report.content.table import NUMBER, Table

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_tables(comparison: Comparison) -> dict[str, str]:
    """The text of each table, by file name."""
    methods = comparison.statistics.items()
    moments = [
        {"variable": name, "method": method, **figures}
        for name in comparison.model.variables
        for method, figures in comparison[name].items()
    ]
    errors = [
        {"equation": name, "method": method, **{f"log10_{k}": x for k, x in figures.items()}}
        for method, found in methods
        for name, figures in found.accuracy.by_equation.items()
    ]
    constraints = [
        [name, method, s.share, s.standard_error, s.broken, s.mean_length, s.longest]
        for method, found in methods
        for name, s in found.spells.items()
    ]
    heading = [
        "constraint",
        "method",
        "binding",
        "binding_standard_error",
        "broken",
        "mean_spell",
        "longest_spell",
    ]
    return {
        "moments.csv": records_to_csv(moments),
        "errors.csv": records_to_csv(errors),
        "constraints.csv": rows_to_csv([heading, *constraints]),
    }


def table_to_csv(table: Table) -> str:
    """A table as it is shown, with each row's section in a column of its own."""
    titled = any(table.sections)
    rows = [
        [heading] * titled + ["" if cell == "-" else cell for cell in row]
        for heading, section in table.rows()
        for row in section
    ]
    return rows_to_csv([["section"] * titled + list(table.columns), *rows])


def records_to_csv(records: Iterable[Mapping[str, Any]]) -> str:
    """A row for each record, and a column for each key that any of them has."""
    records = list(records)
    columns = list(dict.fromkeys(key for record in records for key in record))
    return rows_to_csv([columns, *([record.get(key) for key in columns] for record in records)])


def rows_to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which text stays text, and a figure that does not exist is empty."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return value if NUMBER.fullmatch(value) else f"'{value}"
    return "" if isinstance(value, float) and not math.isfinite(value) else value
