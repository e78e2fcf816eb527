"""Figures of a smoothed history: paths beside the data, shocks, probabilities and decomposition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from global_solver.estimation.observations import Observations
from global_solver.report.content.figure import Band, Figure, Line, Panel, Points, Rule, Series
from global_solver.report.words.constraint_names import constraint_label
from global_solver.report.words.names import variable_title
from global_solver.report.words.units import unit_of
from global_solver.solvers.solved import Solved, resting_point_if_any

ByName = Mapping[str, np.ndarray]
# A legend with more states of a chain than this cannot be read. Their mean is among the paths.
_MOST_STATES = 6


class Bands(Protocol):
    """Mean paths by name, with the ends of their bands."""

    @property
    def lower(self) -> ByName: ...
    @property
    def upper(self) -> ByName: ...
    def __getitem__(self, name: str, /) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class History:
    """What the figures share: a solution, its data, and the probability within a band."""

    solution: Solved
    data: Observations
    band: float

    def paths_figure(
        self, paths: Bands, names: Sequence[str], against: Bands | None = None
    ) -> Figure:
        """Draw variables in their display units, with any data and any counterfactual."""
        panels = [self._paths_panel(paths, name, against) for name in names]
        return Figure("Smoothed paths", panels, f"Means given all the data. {self._band_words}")

    def shocks_figure(self, shocks: Bands) -> Figure:
        """Draw the normal shocks, in their own standard deviations."""
        model, panels = self.solution.model, []
        for name, size in zip(
            model.shocks, np.linalg.norm(model.shock_loadings, axis=1), strict=True
        ):
            if size:
                scaled = (own[name] / size for own in (shocks, shocks.lower, shocks.upper))
                panels.append(self._panel(name, "s.d.", [Rule(y=0.0), *self._banded(*scaled)]))
        return Figure("Smoothed shocks", panels, f"Means given all the data. {self._band_words}")

    def probability_figures(self, binding: ByName, regimes: Mapping[str, ByName]) -> list[Figure]:
        """Draw the probability of each constraint and of each chain's states, if there are any."""
        model, method, times = self.solution.model, self.solution.method, self._times[0]
        lines = {
            f"At the bound: {constraint_label(model, name)}": [Line(times, shares, method=method)]
            for name, shares in binding.items()
        }
        for name, states in regimes.items():
            if len(states) <= _MOST_STATES:
                lines[name] = [Line(times, shares, label=s) for s, shares in states.items()]
        panels = [self._panel(title, "probability", own) for title, own in lines.items()]
        return [Figure("Smoothed probabilities", panels, "Given all the data.")] if panels else []

    def decomposition_figure(self, parts: Mapping[str, ByName]) -> Figure:
        """Draw the parts of each variable, in the file's own units."""
        panels = [
            self._panel(
                variable_title(self.solution.model, name),
                "level less rest",
                [Rule(y=0.0), *(Line(self._times[0], x, label=part) for part, x in own.items())],
            )
            for name, own in parts.items()
        ]
        caption = (
            "The lines add up to the distance from the stochastic steady state. Each shock has its "
            "Shapley value, which shares out what shocks do together."
        )
        return Figure("Shock decomposition", panels, caption, columns=1)

    def _paths_panel(self, paths: Bands, name: str, against: Bands | None) -> Panel:
        model, times = self.solution.model, self._times[0]
        rest = resting_point_if_any(self.solution) if model.no_steady_state else model.steady_values
        unit, origin = unit_of(model, name), rest[model.variables.index(name)]

        def shown(values: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                return np.asarray(unit.convert(values, origin))

        series = self._banded(*(shown(own[name]) for own in (paths, paths.lower, paths.upper)))
        if against:
            series.append(Line(times, shown(against[name]), label="counterfactual", dashed=True))
        if name in self.data.names:
            observed = self.data.values[:, self.data.names.index(name)]
            series.append(Points(times, shown(observed), label="data"))
        return self._panel(variable_title(model, name), unit.label, series)

    def _banded(self, mean: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> list[Series]:
        times, method = self._times[0], self.solution.method
        return [
            Band(times, lower, upper, label=f"{self.band:.0%} probability", method=method),
            Line(times, mean, label="smoothed", method=method),
        ]

    def _panel(self, title: str, unit: str, series: Sequence[Series | Rule]) -> Panel:
        return Panel(title, self._times[1], unit, series)

    @property
    def _band_words(self) -> str:
        return f"At each date, the band has a probability of {self.band:.0%}."

    @cached_property
    def _times(self) -> tuple[np.ndarray, str]:
        """The dates as numbers, and what those are."""
        dates = self.data.dates
        if hasattr(dates, "to_timestamp"):
            dates = dates.to_timestamp()
        if hasattr(dates, "year"):
            return np.asarray(dates.year + (dates.day_of_year - 1) / 365.25), "year"
        if dates.dtype.kind in "iuf":
            return np.asarray(dates, dtype=float), str(dates.name or "period")
        return np.arange(len(dates)), f"periods since {dates[0]}"
