"""What methods and variables are called on a page."""

from __future__ import annotations

from collections.abc import Sequence

from global_solver.model.model import Model
from global_solver.report.units import unit_of


def method_label(method: str) -> str:
    """A method's name as a column heading."""
    return method.replace("order", "order ")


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
