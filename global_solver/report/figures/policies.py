"""Policy functions, across the kink where there is one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from global_solver.model.tape import Tape
from global_solver.report.content.figure import Figure, Line, Panel, Rule
from global_solver.report.figures.simulated import Simulated, varies
from global_solver.report.figures.slices import (
    Slice,
    main_axis,
    plain_slice,
    position,
    split,
    state_slices,
    typical_slice,
)
from global_solver.report.words.constraint_names import constraint_label, tag_of
from global_solver.report.words.names import axis_label, method_label, variable_title
from global_solver.report.words.units import unit_of

_MOST_CONSTRAINTS = 2
_TAYLOR = " Perturbation is the plain Taylor polynomial."
# A line ends this many times the range of the reference's values beyond them.
_SIGHT = 3.0
_CUT = " A line ends where it is far off the scale."


def policy_figures(simulated: Simulated, names: Sequence[str]) -> list[Figure]:
    """One figure for each of the constraints that bind most, or one for a model without any."""
    figures, lines = [], list[Slice]()
    constraints: list[str | None] = [*simulated.gaps]
    for constraint in constraints[:_MOST_CONSTRAINTS] or [None]:
        line, caption = _main_line(simulated, constraint)
        if line and not any(
            x.axis == line.axis and _crosses(simulated, x, constraint) for x in lines
        ):
            lines.append(line)
            kink = (
                (tag_of(constraint) or constraint_label(simulated.model, constraint))
                if constraint
                else ""
            )
            title = f"Policy functions across the kink in '{kink}'"
            figures.append(
                _figure(
                    simulated, names, line, title if constraint else "Policy functions", caption
                )
            )
    if not figures and simulated.model.states:
        return [policy_figure_along(simulated, names, simulated.model.lag_names[0])]
    return figures


def _main_line(simulated: Simulated, constraint: str | None) -> tuple[Slice | None, str]:
    """A line that shows a constraint's kink, along the state that matters, and its caption."""
    axis = main_axis(simulated, constraint)
    for line in state_slices(simulated, constraint, axis):
        if not constraint or _crosses(simulated, line, constraint):
            when = "in periods at the bound" if constraint else "in the simulation"
            return line, f"The other lags and the shocks are at their mean {when}."
    if not axis:
        return None, ""
    way = "on the way to the bound" if constraint else "in the simulation"
    caption = f"The other states move with {axis} as they do on average {way}."
    return typical_slice(simulated, axis, constraint), caption * (len(simulated.model.states) > 1)


def policy_figure_along(simulated: Simulated, names: Sequence[str], axis: str) -> Figure:
    """The policy functions of one lag or shock, with the other lags at rest."""
    caption = "The other lags are at the stochastic steady state, and the other shocks are zero."
    return _figure(
        simulated, names, plain_slice(simulated, axis, simulated.rest), "Policy functions", caption
    )


def _figure(
    simulated: Simulated, names: Sequence[str], line: Slice, title: str, caption: str
) -> Figure:
    model, x = simulated.model, position(simulated, line.axis, line.inputs)
    with np.errstate(all="ignore"):
        values = {m: rule(*split(model, line.inputs)) for m, rule in simulated.rules.items()}
    kinks = _kinks(simulated, line, x, values[simulated.reference])
    kinks += _edges(simulated, line, x, values[simulated.reference])
    values, cut = _within_sight(simulated, values, names)
    panels = [
        Panel(
            variable_title(model, name),
            axis_label(model, line.axis),
            unit_of(model, name).label,
            [
                *(
                    Line(
                        x,
                        simulated.shown(name, y),
                        label=method_label(m),
                        method=m,
                        marked=line.discrete,
                    )
                    for m, y in values.items()
                ),
                *kinks,
            ],
        )
        for name in [name for name in names if name != line.axis] or names
    ]
    if not line.discrete and model.discrete_shocks:
        caption += " Markov chains are in their likeliest state."
    taylor = any(method.startswith("order") for method in values)
    return Figure(title, panels, (caption + _TAYLOR * taylor + _CUT * cut).strip())


def _within_sight(
    simulated: Simulated, values: dict[str, np.ndarray], names: Sequence[str]
) -> tuple[dict[str, np.ndarray], bool]:
    """The values without those that would flatten the reference's line, and whether any went."""
    own = np.ma.masked_invalid(np.vstack([values[simulated.reference], simulated.values]))
    low, high = own.min(axis=0).filled(np.nan), own.max(axis=0).filled(np.nan)
    drawn = [n in names and varies(simulated.column(n)) for n in simulated.model.all_variables]
    room = np.where(drawn, _SIGHT * (high - low), np.inf)
    far = {method: (y < low - room) | (y > high + room) for method, y in values.items()}
    kept = {method: np.where(far[method], np.nan, y) for method, y in values.items()}
    return kept, any(map(np.any, far.values()))


def _crosses(simulated: Simulated, line: Slice, name: str | None) -> bool:
    """Whether a line shows a constraint's kink already."""
    model, inputs = simulated.model, split(simulated.model, line.inputs)
    with np.errstate(all="ignore"):
        point = model.bind(simulated.rules[simulated.reference](*inputs), *inputs)
    gap = Tape(c.gap for c in model.constraints if c.name == name)(point)
    return bool((gap < 0).any() and (gap > 0).any())


def _kinks(simulated: Simulated, line: Slice, x: np.ndarray, values: np.ndarray) -> list[Rule]:
    """A rule wherever the reference's gap changes sign."""
    model, rules = simulated.model, []
    point = model.bind(values, *split(model, line.inputs))
    for constraint in () if line.discrete else model.constraints:
        gap = Tape([constraint.gap])(point)[0]
        label = f"kink ({method_label(simulated.reference)})"
        for k in np.flatnonzero(np.diff(gap < 0) & np.isfinite(np.diff(gap))):
            share = gap[k] / (gap[k] - gap[k + 1])
            rules.append(Rule(x=float(x[k] + share * (x[k + 1] - x[k])), label=label))
    return rules


def _edges(simulated: Simulated, line: Slice, x: np.ndarray, values: np.ndarray) -> list[Rule]:
    """A rule wherever the line leaves the grid, beyond which the solution is extrapolated."""
    outside = getattr(simulated.rules[simulated.reference], "outside_domain", None)
    if outside is None or line.discrete:
        return []
    crossings = np.flatnonzero(np.diff(outside(values)))
    return [Rule(x=float(x[k]), label="edge of the grid", faint=True) for k in crossings]
