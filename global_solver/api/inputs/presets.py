"""Reading grid presets."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from pathlib import Path

from global_solver.api.inputs.chains import chains_in
from global_solver.api.inputs.toml_files import toml_table
from global_solver.errors import InputError, suggestion
from global_solver.model.chain import Chains
from global_solver.runtime.resources import built_in_presets, locate
from global_solver.solvers.time_iteration.settings import GridSettings

_KEYS = [*(setting.name for setting in fields(GridSettings)), "chains"]


@dataclass(frozen=True)
class Preset:
    """The settings of a grid, and the Markov chains that go with it."""

    settings: GridSettings
    chains: Chains = field(default_factory=dict)


def read_preset(grid: str | Path | GridSettings) -> Preset:
    """The preset that a built-in name, a TOML file or ready settings stand for."""
    if isinstance(grid, GridSettings):
        return Preset(grid)
    if not isinstance(grid, str | Path):
        raise InputError(f"grid must be a preset's name, a file or GridSettings, not {grid!r}.")
    with toml_table(locate(grid, built_in_presets(), "preset")) as table:
        for key in table:
            if key not in _KEYS:
                raise InputError(f"There is no setting '{key}'." + suggestion(key, _KEYS))
        chains = chains_in(table.pop("chains", {}))
        return Preset(GridSettings(**table), chains)
