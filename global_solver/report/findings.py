"""The two or three things that a run found about the economy, in the economy's own units."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.model.model import Model
from global_solver.model.multipliers import Multipliers
from global_solver.model.symbols import dates
from global_solver.report.content.table import exponential, figures
from global_solver.report.figures.distributions import most_binding
from global_solver.report.words.constraint_names import constraint_words
from global_solver.report.words.digits import rough
from global_solver.report.words.names import called, percent, variable_words
from global_solver.report.words.uncertainty import moves
from global_solver.report.words.units import origin_words, shown_variables, unit_of

_MOST = 3
# A gap counts if it is this many standard errors beyond the uncertainty, and this share of an s.d.
_SIGNIFICANT, _NOTICEABLE = 3.0, 0.01
# What the global solution is set against: the first of these that has the figure.
_RIVALS = ("order3", "order2", "order1", "piecewise")


@dataclass(frozen=True)
class _Finding:
    """`weight` is a gap in standard deviations, or 0 if there is none beyond doubt."""

    text: str
    weight: float


def findings(comparison: Comparison) -> list[str]:
    """The time at the main bound; then the mean and the volatility that are most of a surprise.

    They are the global solution's, beside the best perturbation and the world without risk.
    """
    if "global" not in comparison.statistics:
        return []
    names = [name for name in shown_variables(comparison.model) if moves(comparison, name)]
    multipliers = _multipliers(comparison.model)
    names = [name for name in names if name not in multipliers] or names
    means, spreads = (
        sorted(filter(None, (find(comparison, name) for name in names)), key=lambda f: -f.weight)
        for find in (_mean, _volatility)
    )
    texts = [_bound(comparison, name) for name in most_binding(comparison)[:1]]
    texts += [finding.text for finding in (*means[:1], *spreads[:1])]
    texts += [finding.text for finding in means[1:2] if finding.weight]
    return [*filter(None, texts)][:_MOST]


def _multipliers(model: Model) -> set[str]:
    """Perturbation is always far off in these, and few papers report them."""
    pairs = map(Multipliers(model.equations, model.steady_value).pair, model.equations)
    return {name for pair in pairs if pair for name, _ in dates(pair.multiplier)}


def _bound(comparison: Comparison, constraint: str) -> str:
    own = comparison.statistics["global"].spells[constraint]
    if not own.share > 0:
        return ""
    length = f", for {own.mean_length:.1f} periods at a time" if any(own.lengths) else ""
    bound = constraint_words(comparison.model, constraint)
    return f"The bound {bound} binds in {percent(100 * own.share)} of periods{length}."


def _rival(comparison: Comparison, name: str, key: str) -> tuple[str | None, float]:
    """The method to set the global solution against, and the gap to it in standard deviations."""
    found, own = comparison[name], comparison[name]["global"]
    for method in _RIVALS:
        if method in found and math.isfinite(found[method][key]):
            error = math.hypot(*(x[f"{key}_standard_error"] for x in (own, found[method])))
            return method, _weight(own, key, found[method][key], error)
    return None, 0.0


def _weight(own: dict[str, float], key: str, other: float, error: float) -> float:
    gap, doubt = abs(own[key] - other), _SIGNIFICANT * error + _uncertainty(own, key)
    return gap / own["std"] if gap > max(doubt, _NOTICEABLE * own["std"]) else 0.0


def _uncertainty(own: dict[str, float], key: str) -> float:
    return float(np.nan_to_num(own[f"{key}_uncertainty"]))


def _proviso(found: dict[str, dict[str, float]], rival: str | None, key: str) -> str:
    """For a gap that the digits show, and that the uncertainty may account for."""
    own = found["global"]
    if rival and _NOTICEABLE * own["std"] < abs(own[key] - found[rival][key]) < _uncertainty(
        own, key
    ):
        return f" The gap to {called(rival)} is within the uncertainty."
    return ""


def _mean(comparison: Comparison, name: str) -> _Finding | None:
    model, own = comparison.model, comparison[name]["global"]
    unit, origin = unit_of(model, name), comparison.origin[model.variables.index(name)]
    rival, weight = _rival(comparison, name, "mean")
    others = {f"under {called(rival)}": comparison[name][rival]["mean"]} if rival else {}
    if not unit.is_relative:
        others["at rest" if model.no_steady_state else "without risk"] = origin
    if not weight:  # the effect of risk ranks after any miss by perturbation
        weight = _weight(own, "mean", origin, own["mean_standard_error"])
        weight = _NOTICEABLE * weight / (1 + weight) if rival else weight
    with np.errstate(all="ignore"):
        values = unit.convert(np.array([own["mean"], *others.values()]), origin)
        spread = own["std"] * unit.slope(np.float64(own["mean"]), origin)
    if not np.isfinite([values[0], spread]).all():
        return None
    first, *rest = _told_apart(values, abs(spread), unit.suffix, signed=unit.is_relative)
    text = f"The mean of {variable_words(model, name)} is {first}"
    text += f" from its {origin_words(model)}" * unit.is_relative
    text += _beside(first, dict(zip(others, rest, strict=True)))
    return _Finding(text + _proviso(comparison[name], rival, "mean"), weight)


def _volatility(comparison: Comparison, name: str) -> _Finding | None:
    model, found = comparison.model, comparison[name]
    unit, origin = unit_of(model, name), comparison.origin[model.variables.index(name)]
    rival, weight = _rival(comparison, name, "std")
    rows = [found[method] for method in ("global", rival) if method]
    with np.errstate(all="ignore"):
        values = np.array([x["std"] * unit.slope(np.float64(x["mean"]), origin) for x in rows])
    if not values[0] > 0 or not math.isfinite(values[0]):
        return None
    first, *rest = _told_apart(values, values[0], unit.suffix)
    text = f"The standard deviation of {variable_words(model, name)} is {first}"
    text += _beside(first, {f"under {called(rival)}": rest[0]} if rival else {})
    return _Finding(text + _proviso(found, rival, "std"), weight)


def _beside(own: str, others: dict[str, str]) -> str:
    """The end of a sentence that sets a figure beside those found elsewhere."""
    same = " and ".join(where for where, figure in others.items() if figure == own)
    different = " and ".join(f"{x} {where}" for where, x in others.items() if x and x != own)
    return f", as {same}" * bool(same) + f", against {different}" * bool(different) + "."


def _told_apart(values: np.ndarray, spread: float, suffix: str, signed: bool = False) -> list[str]:
    """With digits down to a hundredth of the standard deviation; empty for what does not exist."""
    last = math.floor(math.log10(spread)) - 2

    def text(x: float) -> str:
        x, digits = round(float(x), -last), math.floor(math.log10(abs(x) or 1.0)) - last
        if digits > 8:
            return rough(x, 3) if abs(x) > 1e3 * abs(values[0]) else f"{x:.9g}"
        if x and not 1e-4 <= abs(x) < 1e7:
            return exponential(x, max(digits, 0))
        return figures([x], max(-last, 0))[0] if x else "0"

    return [
        f"{'+' * bool(signed and x > 0)}{text(x)}{suffix}" if np.isfinite(x) else "" for x in values
    ]
