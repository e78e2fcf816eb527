"""Results indexed by the model's own names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.api.dates import position_of
from global_solver.errors import suggestion
from global_solver.model.chain_states import written_lags
from global_solver.model.model import Model
from global_solver.model.read_only import ReadOnlyDict
from global_solver.runtime.resources import user_path

if TYPE_CHECKING:
    import pandas


class Values(ReadOnlyDict[str, Any]):
    """A read-only dictionary of numbers, or of equally long arrays, by name."""

    @classmethod
    def of(cls, names: Sequence[str], array: np.ndarray) -> Values:
        """Name the first entries along the last axis."""
        columns = array.tolist() if array.ndim == 1 else np.moveaxis(array, -1, 0).copy()
        return cls(zip(names, columns, strict=False))

    def __missing__(self, name: str) -> Any:
        raise KeyError(f"There is no '{name}'." + suggestion(name, self))

    def to_pandas(self) -> pandas.Series | pandas.DataFrame:
        """A Series of numbers, or a DataFrame with a column for each array.

        Examples
        --------
        >>> float(Values(c=1.5).to_pandas()["c"])
        1.5
        """
        import pandas

        if any(isinstance(value, Values) for value in self.values()):
            return pandas.DataFrame({name: dict(column) for name, column in self.items()})
        arrays = any(np.ndim(value) for value in self.values())
        if not arrays:
            return pandas.Series(dict(self))
        return pandas.DataFrame({name: np.ravel(value) for name, value in self.items()})

    def _repr_html_(self) -> str | None:
        import pandas

        return pandas.DataFrame(self.to_pandas()).rename(columns={0: "value"})._repr_html_()


class Row(Values):
    """The variables at one date, or arrays of them, from which `start=` goes on.

    It also holds the longer lags that the next period needs, under names such as `c(-2)`.
    """

    @classmethod
    def in_model(cls, model: Model, values: np.ndarray) -> Row:
        """From an array whose last axis runs over `model.all_variables`."""
        return cls(Values.of(model.variables, values) | longer_lags(model, values))


def longer_lags(model: Model, values: np.ndarray) -> dict[str, Any]:
    """The auxiliary states among `values`, under the names that they have as lags."""
    lags = Values.of(model.lag_names, written_lags(model, values[..., model.state_index]))
    named = zip(model.states, model.lag_names, strict=True)
    return {lag: lags[lag] for state, lag in named if state not in model.variables}


class Dated(Values):
    """Paths by name. `dates` labels their periods, if they came from a table that had dates."""

    dates: pandas.Index | None = None

    def to_pandas(self) -> pandas.DataFrame:
        """A column for each variable, indexed by `dates` if there are any."""
        frame = super().to_pandas()
        return frame if self.dates is None else frame.set_axis(self.dates)


class Simulation(Dated):
    """The path of every variable. `shocks` holds the innovations that drove it."""

    shocks: Dated
    longer_lags: Mapping[str, np.ndarray] = ReadOnlyDict()

    def at(self, when: Any) -> Row:
        """The row of a period, counted from 0, or of a date. A slice or a mask gives arrays.

        Examples
        --------
        >>> solution = gs.perturb(gs.load("nk"), order=1)
        >>> path = solution.simulate(2, shocks={"e_a": [0.01]})
        >>> solution.simulate(1, shocks={}, start=path.at(-1))["a"].round(4)
        array([0.0081])
        """
        columns = self | dict(self.longer_lags)
        position = position_of(when, self.dates, len(next(iter(self.values()))))
        return Row({name: column[position] for name, column in columns.items()})

    def save(self, path: str | Path) -> None:
        """Write the period, the variables and the shocks as a .mat file, or with any dates as .csv.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).simulate(periods=20).save(folder / "path.mat")
        """
        from global_solver.api.path_files import write_path

        file = user_path(path)
        with_dates = self.dates is not None and file.suffix.lower() == ".csv"
        dates = {"date": np.array([*map(str, self.to_pandas().index)])} if with_dates else {}
        write_path(file, dates | self | self.shocks)


class Responses(Values):
    """Mean responses by period. `lower` and `upper` bound the central share of the paths.

    `standard_errors` are the sampling errors of the means, and `paths` is how many were drawn.
    """

    lower: Values
    upper: Values
    standard_errors: Values
    paths: int
