"""What methods and variables are called on a page."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from global_solver.model.model import Model
from global_solver.report.words.units import unit_of


def method_label(method: str) -> str:
    """A method's name as a column heading."""
    return re.sub(r"^order(?=\d)", "order ", method)


def band_label(share: float, noun: str, method: str = "") -> str:
    """A band in a legend, such as "80% of paths", with the method if several are drawn."""
    return f"{100 * share:.4g}% of {noun}" + (f" ({method_label(method)})" if method else "")


def called(method: str) -> str:
    """A method's name in a sentence."""
    return {"piecewise": "the piecewise-linear solution", "global": "the global solution"}.get(
        method, method_label(method)
    )


def variable_words(model: Model, name: str) -> str:
    """A variable within a sentence, such as "output (y)"."""
    long_name = model.attributes.get(name, {}).get("long_name", name)
    if long_name.lower() in ("", name.lower()):
        return name
    if long_name[1:2].islower():  # GDP stays as it is
        long_name = long_name[0].lower() + long_name[1:]
    return f"{long_name} ({name})"


def variable_title(model: Model, name: str) -> str:
    """A variable's name, followed by its long name if it has one."""
    long_name = model.attributes.get(name, {}).get("long_name", name)
    return name if long_name == name else f"{name}: {long_name}"


def axis_label(model: Model, name: str) -> str:
    """The name of a variable, a lag or a shock, with its unit."""
    return f"{name} ({unit_of(model, name).label if name in model.variables else 'level'})"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Names in a sentence: "a, b and c", or "a, b and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count in a sentence: "1 state", or "2 states"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(x: float) -> str:
    """A percentage in a sentence."""
    if not math.isfinite(x):
        return "an unbounded share"
    if 99.5 <= x < 100:  # or it would be rounded to always
        return f"{min(x, 99.9):.1f}%"
    return "under 0.001%" if x < 0.001 else f"{two_digits(x)}%"


def two_digits(x: float) -> str:
    """A positive number in a sentence."""
    decimals = 1 - math.floor(math.log10(x))
    return f"{round(x, decimals):,.{max(decimals, 0)}f}"
