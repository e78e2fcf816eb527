"""A simulated path as a file for other programs: CSV, or a .mat file for MATLAB and Octave."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from global_solver.errors import InputError
from global_solver.report.output.csv_tables import rows_to_csv
from global_solver.runtime.ownership import check_replaceable, replace_own

_PERIOD = "period"
_MATLAB_NAME = re.compile(r"[A-Za-z]\w{0,62}", re.A)


def check_path_file(file: Path) -> None:
    """Refuse a file that cannot take a path, before the work is done."""
    if file.suffix.lower() not in (".csv", ".mat"):
        raise InputError(f"A path is saved as .csv or .mat, and '{file.name}' is neither.")
    check_replaceable(file.parent, [file.name])


def write_path(file: Path, columns: Mapping[str, np.ndarray]) -> None:
    """Write equally long columns, after one that counts the periods from 1."""
    check_path_file(file)
    content = _as_mat(_counted(columns)) if file.suffix.lower() == ".mat" else path_csv(columns)
    replace_own(file.parent, {file.name: content})


def _counted(columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    length = len(next(iter(columns.values())))
    return ({} if _PERIOD in columns else {_PERIOD: np.arange(1, length + 1)}) | dict(columns)


def path_csv(columns: Mapping[str, np.ndarray]) -> str:
    """The text that `write_path` gives a CSV file."""
    table = _counted(columns)
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    return rows_to_csv([table]) + rows_to_csv(rows)


def _as_mat(table: Mapping[str, np.ndarray]) -> bytes:
    from scipy.io import savemat

    if odd := [name for name in table if not _MATLAB_NAME.fullmatch(name)]:
        raise InputError(
            f"MATLAB cannot have a variable named '{odd[0]}': its names start with a letter, and "
            "have at most 63 characters. Save the path as .csv."
        )
    content = io.BytesIO()
    savemat(
        content, {name: column.astype(float) for name, column in table.items()}, oned_as="column"
    )
    return content.getvalue()
