"""The numbers that a model takes from other files, by `load` or load_params_and_steady_state."""

from __future__ import annotations

import json
import re
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from global_solver.errors import InputError, Location, ModelError
from global_solver.language.matlab.mat_file import read_mat
from global_solver.language.neighbours import NeedsMatlab, Neighbours
from global_solver.language.statements import Statement
from global_solver.language.text import read_text
from global_solver.language.workspace import Array, Number, Structure, Value, unevaluated

# A larger array is data, and no calibration. It is not kept with the model.
_MOST_NUMBERS = 2_500
# A larger file, such as the draws of an estimation, is not opened.
_MOST_BYTES = 50_000_000
_QUOTED = r"""(?:'[^']*'|"[^"]*")"""
_AS_FUNCTION = re.compile(rf"load ?\( ?({_QUOTED}(?: ?, ?{_QUOTED})*) ?\)")
_AS_COMMAND = re.compile(r"load ([^(=].*)")
_OCTAVE_VARIABLE = re.compile(r"^# name: (\w+)\n# type: ([\w ]+)\n(.*?)(?=^# name|\Z)", re.M | re.S)


class Loaded(NamedTuple):
    """The variables that a file gives. A bare `table` is one, named after its file."""

    variables: dict[str, Value]
    table: bool

    def as_result(self, name: str, here: Location) -> Value:
        """The value of `name = load(...)`."""
        if self.table:
            return next(iter(self.variables.values()))
        return Structure(name, self.variables, here)


def load(code: str, neighbours: Neighbours, here: Location) -> Loaded | None:
    """What a `load` with literal arguments gives; None for other code, or a file beyond reading."""
    if not (call := _AS_FUNCTION.fullmatch(code) or _AS_COMMAND.fullmatch(code)):
        return None
    words = [word.strip("'\"") for word in re.findall(rf"{_QUOTED}|[^\s,]+", call[1])]
    name, *wanted = [word for word in words if not word.startswith("-")] or [""]
    if "-regexp" in words or not all(word.isidentifier() for word in wanted):
        return None
    try:
        text = neighbours.keep(f"{name}.mat", _as_json) or neighbours.keep(name, _as_json)
        found = json.loads(text or "")
    except (InputError, ValueError):
        return None
    if table := not isinstance(found, dict):
        stem = re.sub(r"\W", "_", PurePosixPath(name.replace("\\", "/")).stem)
        found = {stem if stem[:1].isalpha() else f"X{stem}": found}
    names = [name for name in found if table or not wanted or name in wanted]
    return Loaded({name: _value(name, found[name], here) for name in names}, table)


def saved_values(command: Statement, neighbours: Neighbours) -> dict[str, float]:
    """The names and numbers in the file of a load_params_and_steady_state."""
    refusal = f"'{command.kind}' cannot be honoured."
    name = command.text[len(command.kind) :].strip("(); \n'\"")
    if (text := neighbours.keep(name)) is None:
        message = f"{refusal} The file '{name}' was not found beside the model."
        raise NeedsMatlab(message, command.location)
    words = text.split()
    try:
        values = dict(zip(words[::2], map(float, words[1::2]), strict=True))
    except ValueError:
        message = f"{refusal} Each line of '{name}' must hold a name and a number."
        raise ModelError(message, command.location) from None
    return {name: value for name, value in values.items() if np.isfinite(value)}


def _value(name: str, found: Any, here: Location) -> Value:
    if isinstance(found, dict):
        return Structure(name, {key: _value(key, x, here) for key, x in found.items()}, here)
    if found is None:
        return unevaluated(name, here)
    rows = [[Number(x) for x in row] for row in found]
    return rows[0][0] if np.size(found) == 1 else Array(name, rows, here)


def _as_json(path: Path) -> str:
    """Rows of numbers, or an object of such; null stands for anything else."""
    if path.stat().st_size > _MOST_BYTES:
        raise ValueError("too large")
    try:
        text = read_text(path)
    except InputError:
        found = read_mat(path, simplified=False)
        return json.dumps({key: _plain(x) for key, x in found.items() if key[0] != "_"})
    if variables := _OCTAVE_VARIABLE.findall(text):  # Octave's own format, in which it saves
        if any(re.search("struct|cell|object", kind) for _, kind, _ in variables):
            raise ValueError("the members of a container look like variables")
        plain = {n: _table(rows) for n, kind, rows in variables if kind in ("scalar", "matrix")}
        return json.dumps({name: plain.get(name) for name, _, _ in variables})
    return json.dumps(_table(text))


def _table(text: str) -> Any:
    lines = (re.sub(r"[%#].*", "", line) for line in text.split("\n"))
    rows = [cells for line in lines if (cells := re.findall(r"[^\s,;]+", line))]
    return _plain(np.array([[float(cell) for cell in row] for row in rows]))


def _plain(array: Any) -> Any:
    if not isinstance(array, np.ndarray) or array.ndim != 2:
        return None
    if array.dtype.names and array.size == 1:
        return {name: _plain(array[0, 0][name]) for name in array.dtype.names}
    usable = array.dtype.kind in "fiub" and 0 < array.size <= _MOST_NUMBERS
    return array.astype(float).tolist() if usable else None
