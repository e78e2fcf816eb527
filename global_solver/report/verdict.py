"""What a run found, in words."""

from __future__ import annotations

import math

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.report.distances import LARGE, NEGLIGIBLE, Distances
from global_solver.report.names import counted, listed, method_label
from global_solver.report.units import shown_variables, unit_of

# A gap between two means is reported if it is this many of their standard errors.
_SIGNIFICANT = 3.0
_NAMED = 3


def verdict(comparison: Comparison, found: Distances) -> list[str]:
    """How far perturbation is from the global solution, where, and how good the latter is."""
    methods = comparison.statistics
    if "global" not in methods:
        opening = ["No global solution was asked for, so this run does not check perturbation."]
    elif not found:
        opening = ["Only the global solution was asked for, so nothing is compared with it."]
    elif not comparison.model.shock_loadings.size and not comparison.model.discrete_shocks:
        opening = ["The model has no shocks, so every method rests in the steady state."]
    else:
        opening = _comparison(comparison, found)
    bounds = [_bound(comparison, constraint.name) for constraint in comparison.model.constraints]
    return [text for text in (*opening, " ".join(bounds[:_NAMED]), _accuracy(comparison)) if text]


def _comparison(comparison: Comparison, found: Distances) -> list[str]:
    shown = shown_variables(comparison.model)
    gaps = {m: {n: x for n, x in by_name.items() if n in shown} for m, by_name in found.items()}
    if not any(gaps.values()):
        return ["The variables shown have unit roots, so their paths cannot be compared."]
    best = min(
        gaps, key=lambda m: (sum(x >= LARGE for x in gaps[m].values()), max(gaps[m].values()))
    )
    ranked = sorted(gaps[best], key=gaps[best].__getitem__, reverse=True)
    details = [
        f"Under the same shocks, {_possessive(best)} path is off by "
        + listed([f"{_percent(gaps[best][name])} in {name}" for name in ranked[:_NAMED]])
        + " (root mean square, as a share of the variable's standard deviation).",
        *(
            f"{method_label(m).capitalize()} is off by up to {_percent(max(x.values()))}, "
            f"in {max(x, key=x.__getitem__)}."
            for m, x in gaps.items()
            if m != best
        ),
    ]
    hidden = [name for name, x in found[best].items() if name not in shown and x >= LARGE]
    if hidden and gaps[best][ranked[0]] < LARGE:
        details.append(
            f"Among the other variables, {method_label(best)} is far off in {listed(hidden)}."
        )
    return [_headline(best, gaps, ranked), " ".join(details), _means(comparison, best, ranked)]


def _headline(best: str, gaps: Distances, ranked: list[str]) -> str:
    own, label = gaps[best], method_label(best)
    nearest = f"{label}, the nearest local method," if len(gaps) > 1 else label
    every = "every variable shown"
    if own[ranked[0]] < NEGLIGIBLE:
        text = f"{nearest} agrees with the global solution in {every}."
    elif own[ranked[0]] < LARGE:
        text = f"{nearest} is close to the global solution in {every}, but not identical."
    else:
        far = [name for name in ranked if own[name] >= LARGE]
        text = f"{nearest} is far from the global solution in {listed(far)}"
        if rest := ranked[len(far) :]:
            others = listed(rest) if len(rest) <= _NAMED else f"the other {len(rest)}"
            text += f", and close to it in {others}"
        text += "."
    return text[0].upper() + text[1:]


def _means(comparison: Comparison, best: str, names: list[str]) -> str:
    """The means that differ most, in standard deviations, among those that differ beyond doubt."""
    model, shifts = comparison.model, {}
    for name in names:
        ours, theirs = comparison[name]["global"], comparison[name][best]
        gap = abs(ours["mean"] - theirs["mean"])
        doubt = _SIGNIFICANT * math.hypot(
            ours["mean_standard_error"], theirs["mean_standard_error"]
        )
        if gap > max(doubt, NEGLIGIBLE / 100 * ours["std"]) and ours["std"] > 0:
            shifts[name] = gap / ours["std"]
    sentences = []
    for name in sorted(shifts, key=shifts.__getitem__, reverse=True)[:2]:
        unit, steady = unit_of(model, name), model.steady_state[name]
        levels = np.array(
            [comparison[name]["global"]["mean"], comparison[name][best]["mean"], steady]
        )
        with np.errstate(all="ignore"):
            values = unit.convert(levels, steady)
        if np.isfinite(values).all():
            decimals = max(1 - math.floor(math.log10(abs(values[0] - values[1]))), 0)
            a, b, c = (f"{round(x, decimals) + 0.0:.{decimals}f}" for x in values)
            sentences.append(
                f"{name} averages {a} ({unit.label}) in the global solution, against {b} "
                f"under {method_label(best)} and {c} without risk."
            )
    return " ".join(
        f"The variable {s}" if k == 0 else f"Likewise, {s}" for k, s in enumerate(sentences)
    )


def _bound(comparison: Comparison, constraint: str) -> str:
    spells = {method: s.spells[constraint] for method, s in comparison.statistics.items()}
    sentences = []
    if own := spells.pop("global", None):
        length = f", for {own.mean_length:.1f} periods at a time" if any(own.lengths) else ""
        binds = f"binds in {_percent(100 * own.share)} of periods{length}"
        binds = binds if own.share else "never binds in the simulation"
        sentences.append(f"The bound in '{constraint}' {binds}.")
    broken = [
        f"{_percent(100 * s.broken)} of periods under {method_label(m)}"
        for m, s in spells.items()
        if s.broken
    ]
    if broken:
        subject = "It" if own else f"The bound in '{constraint}'"
        sentences.append(f"{subject} is broken in {listed(broken)}.")
    return " ".join(sentences)


def _accuracy(comparison: Comparison) -> str:
    errors = {method: found.accuracy for method, found in comparison.statistics.items()}
    best = min(errors, key=lambda method: (method == "global", errors[method].mean))
    subject = "global" if "global" in errors else best
    own = errors[subject]
    text = (
        f"The {method_label(subject)} solution misses its equations by {_one_in(own.mean)} on "
        f"average and {_one_in(own.max)} at worst (log10 errors of {own.mean:.1f} and "
        f"{own.max:.1f}, over {counted(own.points, 'simulated point')})."
    )
    if best == subject:
        return text
    ratio, label = 10 ** (errors[best].mean - own.mean), method_label(best)
    if errors[best].mean < -12 and own.mean < -12:
        return f"{text} That is rounding, as it is for {label}."
    if ratio < 2:
        return f"{text} That is no real gain on {label}, so it is a weak check of {label}."
    return f"{text} Its mean error is {_two_digits(ratio)} times smaller than {_possessive(best)}."


def _possessive(method: str) -> str:
    return "the piecewise solution's" if method == "piecewise" else f"{method_label(method)}'s"


def _one_in(log10: float) -> str:
    if log10 < -9:
        return "less than 1 part in a billion"
    return f"1 part in {_two_digits(10**-log10)}" if log10 < -1 else _percent(100 * 10**log10)


def _percent(x: float) -> str:
    if not math.isfinite(x):
        return "more than any share"
    return "under 0.001%" if x < 0.001 else f"{_two_digits(x)}%"


def _two_digits(x: float) -> str:
    decimals = 1 - math.floor(math.log10(x))
    return f"{round(x, decimals):,.{max(decimals, 0)}f}"
