"""Impulse responses, in normal times and at the bound."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from global_solver.analysis.mean_response import mean_response
from global_solver.model.chain import DiscreteShock
from global_solver.model.chain_states import States, calm_shocks, in_states, states_at
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.report.content.figure import Band, Figure, Line, Panel, Rule, Series
from global_solver.report.figures.simulated import Simulated, correlation, varies
from global_solver.report.words.names import method_label, variable_title
from global_solver.report.words.units import unit_of

_PATHS, _PERIODS, _COLUMNS = 256, 20, 4
# Paths are added until standard errors are within this share of a line's peak.
_PRECISION = 0.03
# A line that never leaves so many standard errors of zero is drawn as zero, and not as its noise.
_NOISE = 3.5
_MOST_SHOCKS = 2
_ROUNDING = 1e-11
# With fewer simulated periods at the bound than this, there is no typical state there.
_FEWEST_BINDING = 10
# Spells are brief if the chance of staying at the bound is below this.
_LASTING = 0.25
_AT_BOUND, _BEFORE = "at the bound", "on the brink"

Response = Callable[..., np.ndarray]


def response_figures(simulated: Simulated) -> list[Figure]:
    """A figure for each of the shocks that matter most."""
    model, names, rest = simulated.model, simulated.featured(_COLUMNS), simulated.rest
    starts, rules = _starts(simulated, rest), simulated.rules.items()
    figures: list[Figure] = []
    origin = "the stochastic steady state"
    if len(starts) > 1:
        when = "just before" if _BEFORE in starts else "in"
        origin += f" (top) and the average state {when} the deeper half of periods at the bound"
        origin += " (bottom)"
    main = shock_order(simulated, names)[:_MOST_SHOCKS] if model.shocks else []
    columns = [model.variables.index(name) for name in names]
    for shock, sign in main:
        response, cause = _response(simulated, shock, sign, columns)
        found = {
            situation: {m: _cleaned(simulated, response(rule, start)) for m, rule in rules}
            for situation, start in starts.items()
        }
        if figures and not any(x[:, columns].any() for xs in found.values() for x in xs.values()):
            continue
        panels = [
            response_panel(model, simulated.origin, name, means, situation)
            for situation, means in found.items()
            for name in names
        ]
        caption = (
            f"The mean effect of {cause} in period 0, over {_PATHS} or more paths of other shocks, "
            "which leave some noise near a kink or a jump. "
            f"Every method starts from {origin}."
        )
        lines = [line for panel in panels for line in panel.series if isinstance(line, Line)]
        if not all(np.isfinite(line.y).all() for line in lines):
            caption += " A line is missing where some of the method's paths break down."
        if len(main) < len(model.shocks) and shock == main[0][0]:
            caption += f" Of {len(model.shocks)} shocks, only those that matter most are drawn."
        cause = next((d.name for d in model.discrete_shocks if d.shock == shock), shock)
        figures.append(Figure(f"Responses to {cause}", panels, caption, columns=len(names)))
    return figures


def response_panel(
    model: Model,
    origin: np.ndarray,
    name: str,
    means: Mapping[str, np.ndarray],
    situation: str = "",
    bands: Mapping[str, np.ndarray] | None = None,
    band_label: str = "",
    *,
    cases: bool = False,
) -> Panel:
    """One variable out of responses (periods, variables) and bands (2, periods, variables).

    The keys of `means` are methods, unless they are the labels of `cases`.
    """
    k, unit = model.variables.index(name), unit_of(model, name)
    with np.errstate(all="ignore"):
        slope = unit.slope(origin[k], origin[k])
    series: list[Series | Rule] = [Rule(y=0.0)]
    for method, mean in means.items():
        periods = range(len(mean))
        label, look = (method, "") if cases else (method_label(method), method)
        series.append(Line(periods, slope * mean[:, k], label=label, method=look))
        if bands and method in bands:
            lower, upper = slope * bands[method][..., k]
            series.append(Band(periods, lower, upper, label=band_label, method=method))
    title = f"{name}, {situation}" if situation else variable_title(model, name)
    return Panel(title, "periods", f"change ({unit.label})", series)


def _cleaned(simulated: Simulated, response: np.ndarray) -> np.ndarray:
    """Without rounding, which would fill the panel of a variable that does not respond."""
    size = np.abs(simulated.values).max(axis=0)
    return np.where(np.abs(response) < _ROUNDING * size, 0.0, response)


def _starts(simulated: Simulated, rest: np.ndarray) -> dict[str, np.ndarray]:
    model, gap = simulated.model, next(iter(simulated.gaps.values()), np.empty(0))
    if not model.states or (gap < 0).sum() < _FEWEST_BINDING:
        return {"": _average(model, rest[None])}
    deep, binding = gap <= np.median(gap[gap < 0]), gap < 0
    paths = simulated.samples[simulated.reference].values.shape[1]
    if binding[paths:][binding[:-paths]].mean() < _LASTING:  # the state after it is a safe one
        situation, lags = _BEFORE, simulated.inputs[deep, : len(model.states)]
    else:
        situation, lags = _AT_BOUND, simulated.values[deep][:, model.state_index]
    return {"normal times": _average(model, rest[None]), situation: _average(model, lags)}


def _average(model: Model, lags: np.ndarray) -> np.ndarray:
    """The mean of rows of lags, with each chain in its most frequent state."""
    modes = {name: np.bincount(x).argmax() for name, x in states_at(model, lags).items()}
    return in_states(model, lags.mean(axis=0), modes)


def shock_order(simulated: Simulated, names: Sequence[str]) -> list[tuple[str, float]]:
    """Shocks by their effect on `names`, signed to move toward the main bound."""
    model, rule = simulated.model, simulated.rules[simulated.reference]
    draws, count = simulated.inputs[:, len(model.states) :], len(model.shocks)
    shocks = np.tile(calm_shocks(model, simulated.rest), (_PERIODS, 2 * count, 1))
    shocks[0] += np.vstack([np.diag(draws.std(axis=0)), -np.diag(draws.std(axis=0))])
    for discrete in model.discrete_shocks:  # one period in its last state, against its first
        k, usual = model.shocks.index(discrete.shock), discrete.chain.likeliest
        shocks[0, [k, count + k], k] = discrete.innovations[usual, [-1, 0]]
        shocks[1, [k, count + k], k] = discrete.innovations[[-1, 0], usual]
    with np.errstate(all="ignore"):
        paths = rule.simulate(np.tile(simulated.rest, (2 * count, 1)), shocks)
    effects = (paths[:, :count] - paths[:, count:])[..., [*map(model.variables.index, names)]]
    squares = np.nansum(effects**2, axis=0).T
    shares = (squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)).sum(axis=0)
    gap = next(iter(simulated.gaps.values()), None)
    if gap is not None:  # what takes the economy to the bound counts as much as all the rest
        pull = np.array([correlation(column, gap) ** 2 for column in draws.T])
        shares = shares + len(names) * pull / max(pull.sum(), 1e-300)
    return [
        (model.shocks[k], -1.0 if gap is not None and correlation(draws[:, k], gap) > 0 else 1.0)
        for k in np.argsort(-shares, kind="stable")
        if varies(draws[:, k])
    ]


def _response(
    simulated: Simulated, shock: str, sign: float, shown: Sequence[int]
) -> tuple[Response, str]:
    """The mean response of a rule from a start, and its cause in words."""
    for discrete in simulated.model.discrete_shocks:
        if discrete.shock == shock:
            return _switch_response(simulated, discrete, sign, shown)
    return normal_response(simulated, shock, sign, shown)


def normal_response(
    simulated: Simulated, shock: str, sign: float, shown: Sequence[int]
) -> tuple[Response, str]:
    """The same for a normal shock. The function may also be given today's states of chains."""
    model, k = simulated.model, simulated.model.shocks.index(shock)
    impulse = sign * np.sqrt(model.covariance[k, k]) * np.eye(len(model.shocks))[k]
    response = partial(_mean, impulse, simulated.seed, shown)
    return response, f"{shock} = {impulse[k]:.3g} (one standard deviation)"


def _switch_response(
    simulated: Simulated, discrete: DiscreteShock, sign: float, shown: Sequence[int]
) -> tuple[Response, str]:
    """To the furthest state in the direction of `sign`, in place of the likeliest."""
    usual, name = discrete.chain.likeliest, discrete.name
    others = np.delete(np.arange(len(discrete.labels)), usual)
    other = others[(sign * discrete.innovations[usual, others]).argmax()]
    impulse = np.zeros(len(simulated.model.shocks))
    response = partial(
        _mean, impulse, simulated.seed, shown, today={name: usual}, switch={name: other}
    )
    return response, f"{name} = {discrete.labels[other]} in place of {discrete.labels[usual]}"


def _mean(
    impulse: np.ndarray,
    seed: int,
    shown: Sequence[int],
    rule: Policy,
    start: np.ndarray,
    today: States | None = None,
    switch: States | None = None,
) -> np.ndarray:
    found = mean_response(
        rule,
        start,
        impulse,
        periods=_PERIODS,
        paths=_PATHS,
        seed=seed,
        precision=_PRECISION,
        watched=shown,
        today=today,
        switch=switch,
    )
    noise = (np.abs(found.mean) <= _NOISE * found.standard_error).all(axis=0)
    return np.where(noise, 0.0, found.mean)
