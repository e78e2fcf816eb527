"""A scenario's innovations, from arrays, a pandas frame, or a CSV file or workbook."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.api.inputs.arguments import numbers
from global_solver.api.inputs.chain_states import chain_names, chain_paths, state_indices
from global_solver.errors import InputError, suggestion
from global_solver.model.model import Model
from global_solver.runtime.resources import user_path
from global_solver.storage import NOTE_HEADINGS

# Columns that only say which period a row is. pandas gives its index no heading.
_COUNTERS = ("period", "periods", "t")
PERIOD_HEADINGS = (*_COUNTERS, "", "time", "date", "year", "quarter", "month")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.A)
_WHOLE = re.compile(r"-?\d{1,9}(?=([.,]0*)?$)", re.A)
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")
_TOTALS = ("total", "totals", "sum", "mean", "average")
_ADVICE = "Give one row for each period, in order, with 0 for no shock."


def shock_columns(model: Model, shocks: Any) -> dict[str, np.ndarray]:
    """Equally long columns by name: a shock's innovations, or the numbers of a chain's states."""
    known = _known(model)
    if isinstance(shocks, str | os.PathLike):
        shocks = _read(model, user_path(shocks))
    elif isinstance(shocks, np.ndarray | list | tuple):
        shocks = _by_position(model, numbers("shocks", shocks))
    elif getattr(shocks, "name", None) in known and np.ndim(shocks) == 1:  # a Series
        shocks = {shocks.name: shocks}
    if not hasattr(shocks, "items"):
        raise InputError(
            f"shocks must be lists by name, a pandas frame or a CSV file, not {shocks!r:.60}."
        )
    given = [(str(name).strip(), values) for name, values in shocks.items()]
    _check_names(model, [name for name, _ in given])
    for name, values in given:
        if name not in known:
            check_order(name, list(map(str, np.atleast_1d(values))), _ADVICE)
    columns = {name: _column(model, name, values) for name, values in given if name in known}
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name}: {length}" for name, length in lengths.items())
        raise InputError(f"The shocks must be equally long ({found}). Fill up with zeros.")
    return columns


def shock_table(
    model: Model, columns: Mapping[str, np.ndarray], lags: np.ndarray, length: int
) -> np.ndarray:
    """The model's shocks (length, shocks) on a path from `lags`.

    Where `shock_columns` say nothing, an innovation is zero and a chain stays in its state.
    """
    table = chain_paths(model, lags, columns, length)
    normal = set(model.shocks) - {discrete.shock for discrete in model.discrete_shocks}
    for name in columns.keys() & normal:
        table[: len(columns[name]), model.shocks.index(name)] = columns[name]
    return table


def _known(model: Model) -> tuple[str, ...]:
    """The shocks, and the variables that are on a chain of their own."""
    return tuple(dict.fromkeys([*model.shocks, *chain_names(model)]))


def _by_position(model: Model, array: np.ndarray) -> dict[str, np.ndarray]:
    table = array[:, None] if array.ndim == 1 and len(model.shocks) == 1 else array
    if table.shape[1:] != (len(model.shocks),):
        raise InputError(
            f"An array of shocks needs a row for each period and a column for each of "
            f"{', '.join(model.shocks)}; this one has shape {array.shape}. Or give them by name."
        )
    return dict(zip(model.shocks, table.T, strict=True))


def _check_names(model: Model, names: Sequence[str]) -> None:
    for discrete in model.discrete_shocks:
        if discrete.name != discrete.shock and {discrete.name, discrete.shock} <= set(names):
            raise InputError(f"Give {discrete.name} or {discrete.shock}, and not both.")
    for name in names:
        if name not in _known(model) and name in model.variables:
            hint = f"is a variable, not a shock. The shocks are {', '.join(model.shocks)}."
            raise InputError(f"'{name}' {hint}")
        if name not in _known(model) and name.lower() not in PERIOD_HEADINGS + NOTE_HEADINGS:
            hint = suggestion(name, model.shocks) or f" Its shocks are {', '.join(model.shocks)}."
            raise InputError(f"The model has no shock '{name:.60}'.{hint}")
        if name and names.count(name) > 1:
            raise InputError(f"'{name}' is given twice.")


def _column(model: Model, name: str, values: Any) -> np.ndarray:
    if discrete := chain_names(model).get(name):
        values = discrete.numbers[state_indices(discrete, values)]
    if hasattr(values, "isna"):  # pandas has more kinds of empty cell than NaN
        values = values.astype(object).where(~values.isna(), np.nan)
    column = numbers(name, values)
    if column.ndim != 1:
        found = f"has shape {column.shape}" if column.ndim else f"is one number: write [{column}]"
        raise InputError(f"'{name}' must be a list with a number for each period, and {found}.")
    if not np.isfinite(column).all():
        period = np.flatnonzero(~np.isfinite(column))[0] + 1
        raise InputError(
            f"'{name}' is empty or not finite in period {period}, counting from 1. "
            "Write 0 for no shock."
        )
    return column


def check_order(heading: str, labels: Sequence[str], advice: str) -> None:
    """Rows are taken as they come, so their labels must not say anything else."""
    if heading.lower() in NOTE_HEADINGS:
        return
    counts = [int(found[0]) for label in labels if (found := _WHOLE.match(label))]
    if heading.lower() in ("", "time", *_COUNTERS) and len(counts) == len(labels):
        if heading.lower() in _COUNTERS and counts and 1 < counts[0] < 1000:  # 1000 is a year
            raise InputError(f"The first period is {counts[0]}, not 0 or 1. {advice}")
        for first, second in pairwise(counts):
            if second != first + 1:
                raise InputError(f"Period {first} is followed by {second}. {advice}")
    elif heading.lower() in ("", *_COUNTERS) and (counts or all(map(_NUMBER.fullmatch, labels))):
        odd = next(label for label in labels if not _WHOLE.match(label))
        if not _YEAR.match(odd):
            column = f"the column '{heading}'" if heading else "the column without a heading"
            raise InputError(f"'{odd:.60}' in {column} is not the number of a period. {advice}")
    years = [found[0] for label in labels if (found := _YEAR.search(label))]
    if len(years) == len(labels) and years != sorted(years):
        raise InputError(f"The dates do not run from the earliest to the latest. {advice}")
    if totals := [label for label in labels if label.lower() in _TOTALS]:
        raise InputError(f"The row '{totals[0]}' is not a period. Delete it.")


def _cell(model: Model, name: str, text: str, number: Callable[[str, str], float]) -> float:
    if not (discrete := chain_names(model).get(name)):
        return number(name, text)
    is_name = text in (discrete.chain.states or ()) or text[0].isalpha()
    return float(discrete.numbers[state_indices(discrete, text if is_name else number(name, text))])


def _read(model: Model, path: Path) -> dict[str, list[float]]:
    """Read the innovations of each shock that has a column in a file."""
    from global_solver.storage.tables import located, read_table  # pandas is slow to import

    table = read_table(path, known := _known(model), "shocks")
    headings = list(table.cells.columns)
    with located(path, table.header_line):
        _check_names(model, headings)
    labels = [heading for heading in headings if heading not in known]
    # Unless labels say which period a row is, a blank one may be a period.
    is_labelled = any(heading.lower() in PERIOD_HEADINGS for heading in labels)
    rows = {line: row for line, row in table.rows() if any(row.values()) or not is_labelled}
    columns: dict[str, list[float]] = {name: [] for name in headings if name in known}
    for line, row in rows.items():
        with located(path, line):
            for name, column in columns.items():
                if not row[name]:
                    raise InputError(f"The cell of '{name}' is empty. Write 0 for no shock.")
                column.append(_cell(model, name, row[name], table.number))
    with located(path):
        if not rows:
            raise InputError("There are no periods under the header.")
        for heading in labels:
            check_order(heading, [row[heading] for row in rows.values()], _ADVICE)
    return columns
