"""Observed series, from a frame, a CSV file, a workbook or a .mat file."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from global_solver.api.inputs.arguments import numbers
from global_solver.api.inputs.dates import checked_dates
from global_solver.api.inputs.shock_tables import PERIOD_HEADINGS
from global_solver.errors import InputError, ModelError, suggestion
from global_solver.estimation.observations import Observations
from global_solver.language.matlab.mat_file import read_mat
from global_solver.model.model import Model
from global_solver.runtime.resources import user_path
from global_solver.storage import NOTE_HEADINGS
from global_solver.storage.sheets import WORKBOOKS
from global_solver.storage.tables import located, read_table

# FRED's files have the last.
_DATE_HEADINGS = (*PERIOD_HEADINGS, "dates", "quarters", "obs", "observation_date")
# What pandas, R, MATLAB, Stata and spreadsheets write for a gap.
_GAPS = ("", "nan", "na", "n/a", "#n/a", ".", "null", "<na>")
_VAROBS = re.compile(r"^\s*varobs\b", re.M | re.I)


def read_observations(
    model: Model, data: Any, errors: Mapping[str, float] | None = None
) -> Observations:
    """Read the series that are observed, and give them their measurement errors.

    The series are the file's `varobs` and those that have `errors`. In a file without `varobs`,
    they are all the variables in the data. `errors` take the place of all the file's own.
    """
    own = model.measurement
    if own.unmet:
        raise ModelError(own.unmet)
    if errors is None and not own.observed and _VAROBS.search(model.source.text):
        raise InputError(
            "The model's text has varobs, but the model holds none, as when an earlier release "
            "saved it. Solve it again, or give its measurement errors."
        )
    sizes = errors or {}
    _check_errors(model, sizes)
    needed = list(dict.fromkeys([*own.observed, *sizes]))
    wanted = needed if own.observed else model.variables
    if isinstance(data, str | os.PathLike):
        with located(path := user_path(data)):
            read = _from_mat if path.suffix.lower() == ".mat" else _from_table
            names, values, dates = _series(model, read(path, wanted), needed, wanted)
    else:
        names, values, dates = _series(model, _from_object(data), needed, wanted)
    if errors is None and own.observed:
        return Observations(names, values, dates, own.covariance)
    return Observations(names, values, dates, np.diag([sizes.get(n, 0.0) ** 2 for n in names]))


def _check_errors(model: Model, sizes: Mapping[str, float]) -> None:
    for name, size in sizes.items():
        if name not in model.variables:
            hint = suggestion(name, model.variables)
            raise InputError(f"In errors, '{name:.60}' is not a variable of the model.{hint}")
        if size < 0:
            raise InputError(f"The error of {name} is a standard deviation, and cannot be {size}.")


def _series(
    model: Model, frame: pd.DataFrame, needed: Sequence[str], wanted: Sequence[str]
) -> tuple[tuple[str, ...], np.ndarray, pd.Index]:
    """Pick the names, the values (periods, series) and the dates out of a frame."""
    frame = frame.rename(columns=lambda heading: str(heading).strip())
    headings = list(frame.columns)
    others = [heading for heading in headings if heading not in wanted]
    for name in needed:
        if name not in headings:
            hint = suggestion(name, others) or f" They have {', '.join(headings):.200}."
            raise InputError(f"The data lack the series '{name}'.{hint}")
    if not model.measurement.observed:
        _refuse_unknown(model, others)
    names = tuple(name for name in wanted if name in headings)
    if not names:
        raise InputError("No column of the data is named after a variable of the model.")
    if twice := [name for name in names if headings.count(name) > 1]:
        raise InputError(f"The data have the series '{twice[0]}' twice.")
    if frame.empty:
        raise InputError("The data have no periods.")
    dates = checked_dates(_labels(frame, others))
    return names, np.column_stack([_column(name, frame[name], dates) for name in names]), dates


def _refuse_unknown(model: Model, headings: Sequence[str]) -> None:
    """Without `varobs`, a mistyped heading would drop its series unnoticed."""
    for heading in headings:
        if heading not in model.shocks and heading.lower() not in _DATE_HEADINGS + NOTE_HEADINGS:
            hint = suggestion(heading, model.variables)
            raise InputError(
                f"The column '{heading:.60}' is not a variable of the model.{hint} To pass over "
                "columns, list the observed series in the model's file, after varobs."
            )


def _labels(frame: pd.DataFrame, others: Sequence[str]) -> pd.Index:
    """Take the dates from their columns, such as a year and a quarter, or else from the index."""
    columns = {h.lower(): frame[h] for h in others if h.lower() in _DATE_HEADINGS}
    for part, mark in (("quarter", "Q"), ("month", "M")):
        if {"year", part} <= columns.keys():
            parts = columns[part].astype(str).str.upper().str.removeprefix(mark)
            if parts.str.fullmatch(r"\d\d?").all():
                return pd.Index(columns["year"].astype(str) + mark + parts, name=part)
    if not columns:
        return frame.index
    # An index that pandas wrote has no heading, and says less than a column that has one.
    heading = max(columns, key=lambda own: (columns[own].nunique(), bool(own)))
    labels = pd.Index(columns[heading], name=heading or None)
    return labels.astype(int) if labels.astype(str).str.fullmatch(r"-?\d{1,9}").all() else labels


def _column(name: str, series: pd.Series, dates: pd.Index) -> np.ndarray:
    """Convert a series to numbers, with NaN for its gaps."""
    if series.dtype.kind in "bcmM":
        raise InputError(f"The series '{name}' holds {series.dtype} values, not real numbers.")
    values = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (wrong := ~np.isfinite(values) & series.notna().to_numpy()).any():
        row = wrong.argmax()
        raise InputError(
            f"In period {dates[row]}, '{name}' is '{series.iloc[row]!s:.60}', which is not a "
            "finite number. Write NaN for a gap."
        )
    if np.isnan(values).all():
        raise InputError(f"The series '{name}' has no values.")
    return values


def _from_object(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.Series | pd.DataFrame):
        return pd.DataFrame(data)
    if not isinstance(data, Mapping):
        raise InputError(
            f"data must be a pandas frame, lists by name or a file's path, not {data!r:.60}."
        )
    if all(isinstance(values, pd.Series) for values in data.values()):
        return pd.DataFrame(dict(data))
    columns = {name: np.asarray(values, dtype=object) for name, values in data.items()}
    if len({c.shape for c in columns.values()}) > 1 or any(c.ndim != 1 for c in columns.values()):
        found = ", ".join(f"{name} has shape {c.shape}" for name, c in columns.items())
        raise InputError(f"Each series needs one number for each period, and {found:.200}.")
    return pd.DataFrame(columns)


def _from_mat(path: Path, wanted: Collection[str]) -> pd.DataFrame:
    """Read a vector for each name, as Dynare does."""
    found = read_mat(path)
    if not (names := [name for name in found if name in wanted]):
        held = ", ".join(name for name in found if not name.startswith("__"))
        raise InputError(
            f"The file needs a vector for each series ({', '.join(wanted):.200}), and it has "
            f"{held or 'none':.200}."
        )
    return _from_object({name: np.atleast_1d(numbers(name, found[name])) for name in names})


def _from_table(path: Path, wanted: Collection[str]) -> pd.DataFrame:
    table = read_table(path, wanted, "observed variables")
    # Unless labels say which period a row is, a blank one is a period without data.
    is_dated = any(h not in wanted and h.lower() in _DATE_HEADINGS for h in table.cells)
    # In a workbook, every formula that fails reads as #N/A, so that is no sure sign of a gap.
    gaps = set(_GAPS) - ({"#n/a"} if path.suffix.lower() in WORKBOOKS else set())
    rows: list[dict[str, Any]] = []
    for line, row in table.rows():
        if any(row.values()) or not is_dated:
            with located(path, line):
                figures = {
                    name: np.nan if cell.lower() in gaps else table.number(name, cell)
                    for name, cell in row.items()
                    if name in wanted
                }
            rows.append({**row, **figures})
    return pd.DataFrame(rows, columns=table.cells.columns)
