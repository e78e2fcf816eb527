"""A model as it is stored: its resolved equations and its values, with its text as a record."""

from __future__ import annotations

import math

import numpy as np

from global_solver.errors import Location
from global_solver.model.canonical import Auxiliary
from global_solver.model.chain import DiscreteShock, MarkovChain, Rouwenhorst
from global_solver.model.edition import Edition
from global_solver.model.equation import Bounds, Equation, Regime
from global_solver.model.measurement import Measurement
from global_solver.model.model import Derivation, Model, Source
from global_solver.model.requests import Requests, Surprise

# The classes that a model is made of. Their names and those of their fields are in the format.
MODEL_KINDS: tuple[type, ...] = (
    Auxiliary,
    Bounds,
    Derivation,
    DiscreteShock,
    Edition,
    Equation,
    Location,
    MarkovChain,
    Measurement,
    Model,
    Regime,
    Requests,
    Rouwenhorst,
    Source,
    Surprise,
)


def same_model(then: Model, today: Model, tolerance: float) -> bool:
    """Whether two readings of a text agree, but for parameters that have since got a value."""

    def form(of: Model) -> tuple[object, ...]:
        return [equation.residual for equation in of.equations], of.all_variables, of.shocks

    def numbers(of: Model) -> list[float]:
        parameters = (of.parameters.get(name, math.nan) for name in then.parameters)
        return [*parameters, *of.steady_values]

    return (
        form(then) == form(today)
        and np.allclose(numbers(then), numbers(today), tolerance, tolerance)
        and np.allclose(then.covariance, today.covariance, tolerance, 0)
    )
