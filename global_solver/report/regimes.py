"""The exhibits that set the states of a Markov chain side by side."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from global_solver.analysis.by_regime import conditional_moments
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import gaps
from global_solver.analysis.steady_state import stochastic_steady_state
from global_solver.errors import ConvergenceError
from global_solver.model.chain import DiscreteShock
from global_solver.model.chain_states import calm_shocks, in_states, set_by_chains, states_at
from global_solver.report.content.figure import Figure, Line, Panel
from global_solver.report.content.table import Table, figures
from global_solver.report.figures.responses import normal_response, response_panel, shock_order
from global_solver.report.figures.simulated import Simulated, explained, varies
from global_solver.report.figures.slices import split, typical_slice
from global_solver.report.words.constraint_names import constraint_label
from global_solver.report.words.digits import cells, is_rounding, rough, size_of
from global_solver.report.words.names import axis_label, variable_title
from global_solver.report.words.units import unit_of
from global_solver.solvers.local import local

# So many lines have colours of their own, and so many columns fit on a page.
_MOST_STATES = 8
_MOST_CHAINS = 2
# A standard error below this share of its figure is rounding.
_ROUNDING = 1e-10


def regime_exhibits(simulated: Simulated, names: Sequence[str]) -> list[Table | Figure]:
    """A table, policy functions and responses for each chain, under the global solution."""
    model = simulated.model
    if simulated.reference != "global" or not model.discrete_shocks:
        return []
    with np.errstate(all="ignore"):
        sample = local(model).sample(simulated.rules["global"], simulated.seed)
        exhibits: list[Table | Figure] = []
        for discrete in model.discrete_shocks[:_MOST_CHAINS]:
            exhibits.append(_table(simulated, sample, discrete, names))
            exhibits += _policy_figures(simulated, discrete, names)
            exhibits += _response_figures(simulated, discrete, names)
    return exhibits


def _shown_states(discrete: DiscreteShock) -> dict[int, str]:
    """The label of each state, or of the likeliest and some that are spread over a long list."""
    count = len(discrete.labels)
    chosen = np.linspace(0, count - 1, min(count, _MOST_STATES)).round().astype(int)
    chosen[np.abs(chosen - discrete.chain.likeliest).argmin()] = discrete.chain.likeliest
    prefix = "" if discrete.chain.states else f"{discrete.name} = "
    return {k: prefix + discrete.labels[k] for k in chosen.tolist()}


def _table(
    simulated: Simulated, sample: Sample, discrete: DiscreteShock, names: Sequence[str]
) -> Table:
    model, shown, chain = simulated.model, _shown_states(discrete), discrete.chain
    states = states_at(model, sample.values[..., model.state_index])[discrete.name]
    names = [name for name in names if simulated.stationary(name)]
    columns = [model.variables.index(name) for name in names]
    found = [conditional_moments(sample.values[..., columns], states == k) for k in shown]
    means, errors, spreads = (np.transpose(part) for part in zip(*found, strict=True))
    rests = np.transpose([_rest(simulated, {discrete.name: k})[columns] for k in shown])
    sizes = [
        0.0 if is_rounding([*x, *s]) else size_of([*x, *s])
        for x, s in zip(means, spreads, strict=True)
    ]

    def rows(table: np.ndarray) -> list[list[str]]:
        return [[n, *cells(x, size)] for n, x, size in zip(names, table, sizes, strict=True)]

    sections = {
        "The chain": [
            ["% of periods", *figures(100 * chain.stationary[[*shown]], 2)],
            ["mean spell", *figures(1 / (1 - chain.transition.diagonal()[[*shown]]), 1)],
        ],
        "Stochastic steady state": rows(rests),
        "Mean": [
            [*row, rough(error) if error > _ROUNDING * size else "0"]
            for row, error, size in zip(rows(means), map(size_of, errors), sizes, strict=True)
        ],
        "Standard deviation": rows(spreads),
    }
    if model.constraints:
        at_bound = np.moveaxis(np.asarray(gaps(model, sample)) < 0, 0, -1)
        binding = [conditional_moments(100.0 * at_bound, states == k) for k in shown]
        sections["% of periods at the bound"] = [
            [
                constraint_label(model, constraint.name),
                *figures([each.mean[k] for each in binding], 1),
                *figures([size_of(each.standard_error[k] for each in binding)], 1),
            ]
            for k, constraint in enumerate(model.constraints)
        ]
    notes = [
        "The global solution, in the levels that the file declares. A stochastic steady state is "
        "where the economy would rest if the state lasted. s.e.: the row's largest standard error."
    ]
    notes += [f"Of {len(chain.values)} states, {len(shown)} are shown."] * (
        len(shown) < len(chain.values)
    )
    return Table(
        f"By state of {discrete.name}", ["", *shown.values(), "s.e."], sections, notes=notes
    )


def _rest(simulated: Simulated, states: dict[str, int]) -> np.ndarray:
    with suppress(ConvergenceError):  # a regime need not be able to last
        rule, stationary = simulated.rules["global"], simulated.stationaries["global"]
        return stochastic_steady_state(rule, stationary, states)
    return np.full(len(simulated.model.all_variables), np.nan)


def _policy_figures(
    simulated: Simulated, discrete: DiscreteShock, names: Sequence[str]
) -> list[Figure]:
    """Along the lag that explains most, if any is not a chain's."""
    model, rule = simulated.model, simulated.rules["global"]
    lags = {
        lag: path
        for lag, path, is_set in zip(
            model.lag_names, simulated.inputs.T, set_by_chains(model), strict=False
        )
        if varies(path) and not is_set
    }
    if not lags:
        return []
    axis = max(lags, key=lambda lag: explained(lags[lag], map(simulated.column, names)))
    line = split(model, typical_slice(simulated, axis, None).inputs)[0]
    x = line[:, model.lag_names.index(axis)]
    seen = (lags[axis].min() <= x) & (x <= lags[axis].max())
    values = {}
    for state, label in _shown_states(discrete).items():
        own = in_states(model, line[seen], {discrete.name: state})
        values[label] = rule(own, calm_shocks(model, own))
    panels = [
        Panel(
            variable_title(model, name),
            axis_label(model, axis),
            unit_of(model, name).label,
            [Line(x[seen], simulated.shown(name, y), label=label) for label, y in values.items()],
        )
        for name in names
    ]
    caption = f"The global solution without shocks, over the range that {axis} takes."
    caption += " The other states move with it as they do on average." * (len(lags) > 1)
    return [Figure(f"Policy functions by state of {discrete.name}", panels, caption)]


def _response_figures(
    simulated: Simulated, discrete: DiscreteShock, names: Sequence[str]
) -> list[Figure]:
    """To the normal shock that matters most, if there is one."""
    model, rule = simulated.model, simulated.rules["global"]
    on_chains = {each.shock for each in model.discrete_shocks}
    normal = [pair for pair in shock_order(simulated, names) if pair[0] not in on_chains]
    if not normal:
        return []
    response, cause = normal_response(simulated, *normal[0], [*map(model.variables.index, names)])
    means = {}
    for state, label in _shown_states(discrete).items():
        today = {discrete.name: state}
        means[label] = response(rule, in_states(model, simulated.rest, today), today)
    panels = [response_panel(model, simulated.origin, name, means, cases=True) for name in names]
    caption = (
        f"The mean effect of {cause} under the global solution, by the state in period 0. The "
        "chain then moves at random."
    )
    return [Figure(f"Responses to {normal[0][0]} by state of {discrete.name}", panels, caption)]
