"""A model whose parameters and shocks follow a path that is known from period 0 on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, parameter


@dataclass(frozen=True, eq=False)
class Date:
    """How the economy of one period differs from the final one.

    Attributes
    ----------
    parameters
        The values of those that differ in any period.
    shocks
        (shocks,): what is known to be added to each innovation.
    covariance
        Of the innovations of this period.
    """

    parameters: Mapping[str, float]
    shocks: np.ndarray
    covariance: np.ndarray


@dataclass(frozen=True, eq=False)
class Announcement:
    """The `dates` from period 0 on, after which the `final` economy holds for ever.

    Periods with the same economy share one Date. An equation takes all its parameters from its own
    period, also those beside a lead. STEADY_STATE is always that of the final economy.
    """

    final: Model
    dates: tuple[Date, ...]

    @cached_property
    def changing(self) -> Set[Expr]:
        """The symbols of the parameters that take more than one value."""
        return {parameter(name) for date in self.dates for name in date.parameters}

    @cached_property
    def announced_shocks(self) -> list[str]:
        """The shocks to which something is added in some period."""
        shocks = enumerate(self.final.shocks)
        return [name for k, name in shocks if any(date.shocks[k] for date in self.dates)]

    @property
    def last(self) -> Date:
        """The final economy as a Date."""
        return Date({}, np.zeros(len(self.final.shocks)), self.final.covariance)

    @property
    def changes_risk(self) -> bool:
        return any((date.covariance != self.final.covariance).any() for date in self.dates)

    def enters(self, expressions: Iterable[Expr]) -> bool:
        """Whether any of the expressions has a parameter that changes."""
        return any(expr.free_symbols & self.changing for expr in expressions)

    def with_known_parts(self, equations: Iterable[Equation]) -> tuple[Equation, ...]:
        """The equations, with a constant added to each announced shock."""
        sums = {dated(name): dated(name) + _known_part(name) for name in self.announced_shocks}
        return tuple(equation.transform(lambda x: x.xreplace(sums)) for equation in equations)

    def constants(self, date: Date) -> dict[Expr, float]:
        """The values of a period's own constants, by symbol."""
        known = dict(zip(self.final.shocks, date.shocks.tolist(), strict=True))
        parts = {_known_part(name): known[name] for name in self.announced_shocks}
        return parts | {parameter(name): value for name, value in date.parameters.items()}

    def opened(self, model: Model) -> Model:
        """A spelling of the final model, in whose equations `constants` can be put."""
        if not self.announced_shocks:
            return model
        zeros = {symbol.name: 0.0 for symbol in self.constants(self.last)}
        equations = self.with_known_parts(model.equations)
        return replace(model, equations=equations, parameters={**model.parameters, **zeros})


def with_values(model: Model, constants: Mapping[Expr, Any], covariance: np.ndarray) -> Model:
    """The model with other constants and risk. Its form and its steady state stay as they are."""
    other = replace(model, covariance=covariance)
    form = {"states": model.states, "constraints": model.constraints}
    vars(other).update(form, constants={**model.constants, **constants})
    return other


def _known_part(shock: str) -> Expr:
    return parameter(f"announced {shock}")
