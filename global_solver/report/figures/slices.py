"""Lines through the state space, along which policies and errors are drawn."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress

import numpy as np

from global_solver.model.chain_states import calm_shocks, in_states, set_by_chains, written_lags
from global_solver.model.model import Model
from global_solver.model.symbols import dates
from global_solver.report.figures.simulated import Simulated, correlation, explained, varies

POINTS = 121
# A slice spans this many standard deviations each way, or more if the kink lies further out.
_REACH, _PAST_THE_KINK, _FURTHEST = 3.0, 1.5, 5.0
# A state that does not move in the simulation is varied by this share of its size.
_STILL_RANGE = 0.1
# An exogenous variable makes the plainest axis, so its fit counts this many times.
_EXOGENOUS_WEIGHT = 3.0
# A line along one state runs between these quantiles of it.
_ENDS = (0.001, 0.999)
# A state is at a bound if this share of periods has its extreme value, up to rounding.
_PILE, _ROUNDING = 0.002, 1e-9


@dataclass(frozen=True, eq=False)
class Slice:
    """Rows of lags and shocks. `axis` names the variable, lag or shock that orders them."""

    axis: str
    inputs: np.ndarray
    discrete: bool = False


def main_axis(simulated: Simulated, constraint: str | None) -> str | None:
    """What best explains a constraint's gap or, without one, the featured variables."""
    model, targets = simulated.model, _targets(simulated, constraint)
    of_chains = {*compress(model.lag_names, set_by_chains(model))}
    of_chains |= {discrete.shock for discrete in model.discrete_shocks}
    scores = {
        name: explained(_path(simulated, name), targets) * weight
        for names, weight in (
            (simulated.exogenous, _EXOGENOUS_WEIGHT),
            (model.lag_names + model.shocks, 1.0),
        )
        for name in names
        if varies(_path(simulated, name)) and name not in of_chains
    }
    return max(scores, key=scores.__getitem__, default=None)


def position(simulated: Simulated, axis: str, inputs: np.ndarray, method: str = "") -> np.ndarray:
    """Where a method, by default the reference, puts rows of lags and shocks on a shown axis."""
    model = simulated.model
    if axis not in model.variables:
        lags, shocks = split(model, inputs)
        written = np.hstack([written_lags(model, lags), shocks])
        return written[:, (model.lag_names + model.shocks).index(axis)]
    return simulated.shown(
        axis, simulated.rules[method or simulated.reference](*split(model, inputs))
    )


def split(model: Model, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lags and the shocks that stand side by side in `inputs`."""
    return inputs[:, : len(model.states)].copy(), inputs[:, len(model.states) :].copy()


def typical_slice(simulated: Simulated, axis: str, constraint: str | None) -> Slice:
    """The regression line of all inputs on a constraint's gap or, without one, on `axis`.

    Unlike a line along one state, it reaches the kink without leaving the ergodic cloud.
    """
    inputs = simulated.inputs
    on_chain = [d for d in simulated.model.discrete_shocks if d.state == axis]
    path = _path(simulated, axis)
    guide = simulated.gaps[constraint] if constraint else path
    if on_chain:
        reach = correlation(path, guide) * path.std() or np.inf
        steps = (np.sort(on_chain[0].chain.values) - path.mean()) / reach
    else:
        kink = -guide.mean() / guide.std() if constraint else 0.0
        below, above = np.clip(_PAST_THE_KINK + np.array([-kink, kink]), _REACH, _FURTHEST)
        steps = np.linspace(-below, above, POINTS)
    direction = np.array([correlation(column, guide) * column.std() for column in inputs.T])
    line = _within_bounds(inputs.mean(axis=0) + steps[:, None] * direction, inputs)
    return Slice(axis, _on_chains(simulated.model, line, axis), bool(on_chain))


def plain_slice(simulated: Simulated, axis: str, rest: np.ndarray) -> Slice:
    """One lag or shock over its simulated range, with the other lags at `rest` and no shocks."""
    model = simulated.model
    k, path = (model.lag_names + model.shocks).index(axis), _path(simulated, axis)
    reach = _REACH * path.std() if varies(path) else _STILL_RANGE * (abs(path.mean()) or 1.0)
    levels = path.mean() + np.linspace(-reach, reach, POINTS)
    on_chain = [d for d in model.discrete_shocks if axis in (f"{d.name}(-1)", d.shock)]
    if on_chain:
        k = model.states.index(on_chain[0].state)
        axis = on_chain[0].state if on_chain[0].state in model.variables else model.lag_names[k]
        levels = np.sort(on_chain[0].chain.values)
    line = np.tile(np.concatenate([rest, np.zeros(len(model.shocks))]), (len(levels), 1))
    line[:, k] = levels
    line[:, [k]] = _within_bounds(line[:, [k]], simulated.inputs[:, [k]])
    return Slice(axis, _on_chains(model, line, axis), bool(on_chain))


def state_slices(simulated: Simulated, constraint: str | None, axis: str | None) -> list[Slice]:
    """Lines along one lag each, for the states that matter more than `axis`, the best first.

    Those are the states that a constraint limits, such as debt, or any if `axis` is an innovation.
    The other inputs are at their mean while the constraint binds, or else in all periods.
    """
    model = simulated.model
    limited = {name for c in model.constraints if c.name == constraint for name, _ in dates(c.gap)}
    limited -= set(simulated.exogenous)
    lags = [
        lag
        for state, lag, is_set in zip(
            model.states, model.lag_names, set_by_chains(model), strict=True
        )
        if (state in limited or axis in model.shocks)
        and not is_set
        and varies(_path(simulated, lag))
    ]
    lags.sort(key=lambda lag: -explained(_path(simulated, lag), _targets(simulated, constraint)))
    binding = simulated.gaps[constraint] < 0 if constraint else np.zeros(0, dtype=bool)
    centre = (simulated.inputs[binding] if binding.any() else simulated.inputs).mean(axis=0)
    return [line for lag in lags if (line := _line_through(simulated, centre, lag))]


def _line_through(simulated: Simulated, centre: np.ndarray, lag: str) -> Slice | None:
    """One lag over its simulated range, as far as that keeps today's states within theirs."""
    model, k = simulated.model, simulated.model.lag_names.index(lag)

    def between(low: float, high: float) -> np.ndarray:
        line = np.tile(centre, (POINTS, 1))
        line[:, k] = np.linspace(low, high, POINTS)
        return _on_chains(model, line, lag)

    line = between(*np.quantile(_path(simulated, lag), _ENDS))
    with np.errstate(all="ignore"):
        values = simulated.rules[simulated.reference](*split(model, line))
    seen, near = simulated.values, _ROUNDING * np.abs(simulated.values).max(axis=0)
    usual = (values >= seen.min(axis=0) - near) & (values <= seen.max(axis=0) + near)
    kept = line[usual[:, model.state_index].all(axis=1), k]
    return Slice(lag, between(kept[0], kept[-1])) if len(kept) > 1 else None


def _targets(simulated: Simulated, constraint: str | None) -> list[np.ndarray]:
    """What an axis ought to explain."""
    if constraint:
        return [simulated.gaps[constraint]]
    return [simulated.column(n) for n in simulated.featured() if n not in simulated.exogenous]


def _within_bounds(line: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """A state that piles up at its least or greatest value, as at a limit, goes no further."""
    low, high = inputs.min(axis=0), inputs.max(axis=0)
    near = _ROUNDING * (high - low)
    floored, capped = (
        ((np.abs(inputs - end) <= near).mean(axis=0) > _PILE) & list(map(varies, inputs.T))
        for end in (low, high)
    )
    return line.clip(np.where(floored, low, -np.inf), np.where(capped, high, np.inf))


def _on_chains(model: Model, line: np.ndarray, axis: str) -> np.ndarray:
    """A chain on the axis stays at each of its values in turn, and any other in its likeliest."""
    lags, shocks = split(model, line)
    states = {
        discrete.name: np.argsort(discrete.numbers)
        if axis in (discrete.state, f"{discrete.name}(-1)")
        else discrete.chain.likeliest
        for discrete in model.discrete_shocks
    }
    lags = in_states(model, lags, states)
    columns = [model.shocks.index(discrete.shock) for discrete in model.discrete_shocks]
    shocks[:, columns] = calm_shocks(model, lags)[:, columns]
    return np.hstack([lags, shocks])


def _path(simulated: Simulated, name: str) -> np.ndarray:
    model = simulated.model
    if name in model.variables:
        return simulated.column(name)
    return simulated.inputs[:, (model.lag_names + model.shocks).index(name)]
