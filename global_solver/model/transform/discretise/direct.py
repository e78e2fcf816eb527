"""A chain whose values are those of one shock or of one exogenous variable."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
import symengine as se

from global_solver.errors import InputError
from global_solver.model.canonical import Auxiliary
from global_solver.model.chain import DiscreteShock, MarkovChain
from global_solver.model.equation import Equation
from global_solver.model.exogenous import resting_constants
from global_solver.model.model import Model
from global_solver.model.steady_state import TOLERANCE
from global_solver.model.symbols import Expr, dated, dates, steady
from global_solver.model.tape import Tape


def carrier(model: Model, name: str) -> str:
    """The variable that a chain on a shock or on a variable moves."""
    return f"{name}(0)" if name in model.shocks else name


def with_carrier(model: Model, name: str, rest: float = 0.0) -> Model:
    """A shock on a chain is persistent, so it needs a variable that carries it into tomorrow.

    The model's shock is a deviation from `rest`, and that variable is the level.
    """
    if name not in model.shocks:
        return model
    copy = Auxiliary(carrier(model, name), dated(name), f"{name}(-1)")
    level = dated(name) + rest if rest else dated(name)
    definition = Equation(dated(copy.name), level, f"definition of {copy.name}", model.location)
    deviations = {
        dated(copy.name, date): dated(copy.name, date) - rest if rest else dated(copy.name, date)
        for date in (-1, 0, 1)
    }
    deviations[dated(name)] = deviations[dated(copy.name)]
    exists = copy in model.auxiliaries  # for a lead or a lag of the shock
    equations = [
        definition
        if exists and equation.name == definition.name
        else equation.transform(lambda expr: expr.xreplace(deviations))
        for equation in model.equations
    ]
    equations += [] if exists else [definition]
    auxiliaries = {**model.auxiliaries, copy: rest}
    return replace(model, equations=tuple(equations), auxiliaries=auxiliaries)


def on_chain(model: Model, state: str, chain: MarkovChain, *, derived: bool = False) -> Model:
    """The model in which the shock of a variable's own equation keeps it on a chain."""
    equation, shock = law_of_motion(model, state)
    k = model.shocks.index(shock)
    refuse_correlation(model, shock)
    if any(shock == other.shock for other in model.discrete_shocks):
        raise InputError(f"The shock {shock} is given two chains.")
    discrete = DiscreteShock(state, shock, chain, _in_numbers(model, equation.residual), derived)
    with np.errstate(all="ignore"):
        innovations = discrete.innovations
    if not np.isfinite(innovations).all():
        raise InputError(f"The equation of '{state}' cannot reach every value of its chain.")
    # First-order standard deviations give the solver its sense of scale, so they must not be 0.
    covariance = model.covariance.copy()
    covariance[k, k] = (chain.recurrent.transition * innovations**2).sum(axis=1).mean()
    return replace(model, covariance=covariance, discrete_shocks=(*model.discrete_shocks, discrete))


def centred(model: Model) -> Model:
    """The model with its last chain's shock measured from the one that holds it at rest."""
    discrete = model.discrete_shocks[-1]
    rest = np.array(model.constants[steady(discrete.state)])
    centre = float(discrete.innovation(rest, rest))
    if abs(centre) <= TOLERANCE * np.abs(discrete.innovations).max():
        return model
    moved = {dated(discrete.shock): dated(discrete.shock) + centre}
    equations = tuple(eq.transform(lambda expr: expr.xreplace(moved)) for eq in model.equations)
    others = model.discrete_shocks[:-1]
    model = replace(model, equations=equations, discrete_shocks=others)
    model = on_chain(model, discrete.state, discrete.chain, derived=discrete.derived)
    last = replace(model.discrete_shocks[-1], centre=centre)
    return replace(model, discrete_shocks=(*others, last))


def refuse_correlation(model: Model, shock: str, among: tuple[str, ...] = ()) -> None:
    """A chain is independent of every shock, but for those `among` which it is shared."""
    row = model.covariance[model.shocks.index(shock)]
    for other, covariance in zip(model.shocks, row, strict=True):
        if covariance and other not in (shock, *among):
            raise InputError(
                f"A chain cannot take the place of {shock}, which is correlated with other "
                f"shocks. Let one chain set both it and {other}."
            )


def law_of_motion(model: Model, state: str) -> tuple[Equation, str]:
    """The equation that holds only a variable, its lag and one shock, and that shock."""
    for equation in model.equations:
        others = set(dates(equation.residual)) - {(state, -1)}
        for shock in model.shocks:
            if others == {(state, 0), (shock, 0)}:
                return equation, shock
    raise InputError(
        f"'{state}' cannot follow a chain: it needs an equation of its own that holds only "
        "itself, its first lag and one shock."
    )


def _in_numbers(model: Model, expr: Expr) -> Expr:
    return expr.xreplace({symbol: se.RealDouble(x) for symbol, x in model.constants.items()})


def rouwenhorst_chain(model: Model, state: str, count: int) -> MarkovChain:
    """Rouwenhorst's chain for a variable's own AR(1), in logs if that is not linear."""
    from global_solver.kernels.verified_cache import verified_caching

    with verified_caching():
        from quantecon.markov import rouwenhorst

    equation, shock = law_of_motion(model, state)
    law = _in_numbers(model, equation.residual)
    today, lag, innovation = dated(state), dated(state, -1), dated(shock)
    slopes = Tape(law.diff(symbol) for symbol in (today, lag, innovation))
    mean = resting_constants(model, {state: equation})[steady(state)]
    at_mean = slopes({today: mean, lag: mean, innovation: 0.0})
    k = model.shocks.index(shock)
    rho, sigma = (
        -at_mean[1] / at_mean[0],
        abs(at_mean[2] / at_mean[0]) * model.covariance[k, k] ** 0.5,
    )
    if not (abs(rho) < 1 and sigma > 0):
        raise InputError(f"A Rouwenhorst chain needs '{state}' to be stationary, with a variance.")
    with warnings.catch_warnings(action="ignore"):  # it always warns of an old change of signature
        chain = rouwenhorst(count, rho, sigma)
    probe = {today: mean + sigma, lag: mean - sigma, innovation: 0.0}
    linear = np.allclose(slopes(probe), at_mean, rtol=1e-10, atol=0) or mean <= 0
    values = mean + chain.state_values if linear else mean * np.exp(chain.state_values / mean)
    return MarkovChain(values, chain.P)
