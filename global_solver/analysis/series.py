"""The values of a user's expression along paths, simulated or observed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from global_solver.analysis.horizon import windows_of
from global_solver.analysis.simulation import Sample
from global_solver.errors import InputError
from global_solver.language.quantities import Quantity
from global_solver.model.chain_states import written_shocks
from global_solver.model.model import Model
from global_solver.model.symbols import dated
from global_solver.model.tape import Tape


@dataclass(frozen=True, eq=False)
class Paths:
    """Arrays (periods, paths) by name, with NaN for what is not known.

    Each path is made of `windows` equal stretches, and no lead or lag spans two of them.
    """

    model: Model
    columns: Mapping[str, np.ndarray]
    windows: int = 1

    @classmethod
    def of(cls, model: Model, sample: Sample) -> Paths:
        """The variables and shocks of a simulation."""
        shocks = written_shocks(model, sample.shocks)
        columns = [*np.moveaxis(sample.values, -1, 0), *np.moveaxis(shocks, -1, 0)]
        names = model.all_variables + model.shocks
        return cls(model, dict(zip(names, columns, strict=True)), windows_of(sample))

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of periods and of paths."""
        return next(iter(self.columns.values())).shape

    def series(self, quantity: Quantity) -> np.ndarray:
        """A quantity's values (periods, paths); NaN where it reads what is not known.

        Raises
        ------
        InputError
            If it has no value although its inputs are known, as with the log of a negative number.
        """
        inputs = {dated(name, date): self._dated(name, date) for name, date in quantity.inputs}
        known = np.ones(self.shape, dtype=bool)
        for column in inputs.values():
            known &= np.isfinite(column)
        outputs = Tape([quantity.expr, *quantity.compared])({**self.model.constants, **inputs})
        if (undefined := known & ~np.isfinite(outputs).all(axis=0)).any():
            raise InputError(
                f'"{quantity.text:.80}" has no value in {undefined.sum():,} of {known.sum():,} '
                "periods. Does it divide by zero, or take the log or a power of a negative number?"
            )
        return np.where(known, outputs[0], np.nan)

    def _dated(self, name: str, date: int) -> np.ndarray:
        if not date:
            return self.columns[name]
        stretches = self.columns[name].reshape(self.windows, -1, self.shape[1])
        moved = np.roll(stretches, -date, axis=1)
        moved[:, slice(-date) if date < 0 else slice(-date, None)] = np.nan
        return moved.reshape(self.shape)
