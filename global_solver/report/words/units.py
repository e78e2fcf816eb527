"""How a variable is shown. A model chooses with `var pi (display='annualised');`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from global_solver.errors import Location, ModelError, suggestion
from global_solver.model.model import Model


@dataclass(frozen=True)
class Unit:
    """`convert` and its derivative `slope` take a level and the origin of deviations.

    `suffix` follows a figure in a sentence.
    """

    label: str
    meaning: str
    convert: Callable[[Any, float], Any]
    slope: Callable[[Any, float], Any]
    suffix: str = ""

    @property
    def is_relative(self) -> bool:
        """Whether it shows the distance from the origin."""
        return self.label == "% dev."

    @property
    def is_level(self) -> bool:
        """Whether it shows the file's own numbers."""
        return self.label == "level"


UNITS = {
    "level": Unit("level", "as the file declares it", lambda x, _: x, lambda x, _: 1.0),
    "log": Unit("log", "the natural log of the level", lambda x, _: np.log(x), lambda x, _: 1 / x),
    "percent": Unit(
        "% dev.",
        "100 x log of the ratio to the deterministic steady state",
        lambda x, steady: 100 * np.log(x / steady),
        lambda x, _: 100 / np.abs(x),
        "%",
    ),
    "annualised": Unit(
        "% p.a.",
        "400 x log of a gross quarterly rate",
        lambda x, _: 400 * np.log(x),
        lambda x, _: 400 / x,
        "% a year",
    ),
    "annualised_net": Unit(
        "% p.a. (net)",
        "400 x a net quarterly rate",
        lambda x, _: 400 * x,
        lambda x, _: 400.0,
        "% a year",
    ),
    "points": Unit("x 100", "100 x the level", lambda x, _: 100 * x, lambda x, _: 100.0, "%"),
}
_NO_LOG = replace(
    UNITS["level"],
    meaning="also where a display needs the log of a steady state that has none; "
    "for a log deviation or a net rate, use 'points' or 'annualised_net'",
)
# A steady state smaller than this is a zero, found with rounding.
_ZERO = 1e-12


def unit_of(model: Model, name: str) -> Unit:
    """The unit in which a variable is shown."""
    usual = "log" if model.requests.loglinear else "level"
    chosen = model.attributes.get(name, {}).get("display", usual).replace("ize", "ise")
    if chosen not in UNITS:
        raise ModelError(
            f"The display of '{name}' must be one of {', '.join(UNITS)}, not '{chosen}'."
            + suggestion(chosen, UNITS),
            Location(model.source.file),
        )
    if model.no_steady_state:  # a guess says nothing of whether there is a log
        return replace(
            UNITS[chosen], meaning=UNITS[chosen].meaning.replace("deterministic", "stochastic")
        )
    steady = model.steady_state.get(name, 1.0)
    has_no_log = {
        "percent": abs(steady) < _ZERO,
        "annualised": steady < _ZERO,
        "log": steady < _ZERO,
    }
    return _NO_LOG if has_no_log.get(chosen) else UNITS[chosen]


def origin_words(model: Model) -> str:
    """What deviations are measured from."""
    return f"{'stochastic' if model.no_steady_state else 'deterministic'} steady state"


def shown_variables(model: Model) -> dict[str, Unit]:
    """The variables that name a display, and those that stoch_simul lists; or else all."""
    chosen = [name for name in model.variables if "display" in model.attributes.get(name, {})]
    listed = [name for name in model.requests.variables if name in model.variables]
    return {name: unit_of(model, name) for name in chosen + listed or model.variables}
