"""The cases of a sweep: each is a name, which may be empty, and values for some parameters."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, cast

from global_solver.errors import InputError, suggestion

# The key or column that names a case, unless the model has a parameter of that name.
NAME = "name"
# More is a slip of the finger: each case takes seconds, and a folder of its own.
MOST_CASES = 100_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Case:
    """Parameters that are left out keep the model's values."""

    name: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)


def case_of(entries: Mapping[str, Any], known: Collection[str]) -> Case:
    """A case from a user's table of parameters, which may also hold its name."""
    if not isinstance(entries, Mapping):
        raise InputError(f"A case must give parameters their values, not be {entries!r}.")
    values = dict(entries)
    name = "" if NAME in known else str(values.pop(NAME, ""))
    return Case(name, {parameter(key, known): number(key, value) for key, value in values.items()})


def varied(vary: Mapping[str, Any], known: Collection[str]) -> list[Case]:
    """Every combination of the values, with the last parameter changing fastest."""
    if not isinstance(vary, Mapping):
        raise InputError("vary must map parameters to their values.")
    cases = [Case()]
    for name, values in vary.items():
        parameter(name, known)
        cases = crossed(cases, [Case("", {name: value}) for value in _values(name, values)])
    return cases


def crossed(first: list[Case], second: list[Case]) -> list[Case]:
    """Each of the first cases with each of the second."""
    _check_count(len(first) * len(second))
    if twice := [name for name in parameters_of(first) if name in parameters_of(second)]:
        raise InputError(f"'{twice[0]}' is both varied and given by the cases.")
    return [
        Case(a.name or b.name, {**a.parameters, **b.parameters})
        for a, b in itertools.product(first, second)
    ]


def parameters_of(cases: Iterable[Case]) -> list[str]:
    """The parameters that some case sets."""
    return list(dict.fromkeys(name for case in cases for name in case.parameters))


def parameter(name: Any, known: Collection[str]) -> str:
    """`name`, if the model has such a parameter."""
    if name not in known:
        raise InputError(f"The model has no parameter '{name}'." + suggestion(str(name), known))
    return name


def number(name: str, value: Any) -> float:
    """A finite number, from a number or from its text."""
    given = float(value) if isinstance(value, str) and _NUMBER.fullmatch(value.strip()) else value
    if (
        isinstance(given, bool)
        or not isinstance(given, Real)
        or not -1e308 < cast(float, given) < 1e308
    ):
        raise InputError(f"The value {value!r} of {name} is not a finite number.")
    return float(given)


def _values(name: str, values: Any) -> list[float]:
    if isinstance(values, str):
        return _evenly_spaced(name, values) if ":" in values else _listed(name, values)
    values = values.tolist() if hasattr(values, "tolist") else values  # an array may be a scalar
    found = [number(name, x) for x in (values if isinstance(values, Iterable) else [values])]
    if not found or isinstance(values, Mapping):
        raise InputError(f"{name} needs a list of values.")
    return found


def _listed(name: str, text: str) -> list[float]:
    if re.search(r",0\d", text):
        raise InputError(f"Commas separate the values of {name}, so '{text}' needs decimal points.")
    return [number(name, part) for part in text.split(",")]


def _evenly_spaced(name: str, text: str) -> list[float]:
    *ends, last = text.split(":")
    if len(ends) != 2 or not last.strip().isdecimal() or float(last) < 2:
        raise InputError(
            f"A range of {name} is FIRST:LAST:COUNT with a count of at least 2, not '{text}'."
        )
    _check_count(float(last))
    (low, high), steps = (number(name, end) for end in ends), int(last) - 1
    # Rounded, so that 1.5:3:16 holds 1.7 and not 1.7000000000000002.
    digits = 14 - math.floor(math.log10(max(abs(low), abs(high)) or 1))
    inner = [round(low + (high - low) * k / steps, digits) + 0.0 for k in range(1, steps)]
    return [low, *inner, high]


def _check_count(count: float) -> None:
    if count > MOST_CASES:
        raise InputError(f"A sweep takes up to {MOST_CASES:,} cases, and this has {count:,.0f}.")
