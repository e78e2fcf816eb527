"""How many digits a variable's figures get, whatever its size."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from global_solver.report.content.table import exponential, figures

# Five digits, or up to seven for figures that differ only after those.
_DIGITS, _MOST_DIGITS = 5, 7
# Sizes outside this range are shorter with an exponent.
_SMALL, _HUGE = 1e-3, 1e7
# A figure this many times its row's size is on a scale of its own.
_APART = 1e3
# A size below this is rounding, unless every method finds it to within the factor.
_TINY, _AGREEMENT = 1e-12, 2.0


def size_of(values: Iterable[float]) -> float:
    """The largest finite magnitude, or 0."""
    return max((abs(x) for x in values if math.isfinite(x)), default=0.0)


def is_rounding(sizes: Sequence[float]) -> bool:
    """Whether a variable is zero, given the size that each method finds for it."""
    known = [abs(x) for x in sizes if math.isfinite(x)] or [0.0]
    return max(known) < _TINY and not 0 < max(known) < _AGREEMENT * min(known)


def cells(values: Iterable[float], size: float, decimals: int | None = None) -> list[str]:
    """One row of figures of about `size`, which is 0 if they are all rounding."""
    values = [float(x) for x in values]
    if not size:
        return [_apart(x) if abs(x) > 1 else figures([x], decimals or 4)[0] for x in values]
    near = [x for x in values if abs(x) <= _APART * size]
    size = max(size, size_of(near))
    order, spread = math.floor(math.log10(size)), max(near, default=0) - min(near, default=0)
    digits = _DIGITS
    if spread > size * 10**-_MOST_DIGITS and size_of(near) > size / 10:
        digits = min(max(digits, order + 2 - math.floor(math.log10(spread))), _MOST_DIGITS)

    def cell(x: float) -> str:
        if x not in near:
            return _apart(x)
        if size < _HUGE and (decimals or size >= _SMALL):
            return figures([x], decimals or max(digits - 1 - order, 0))[0]
        return exponential(round(x, digits - 1 - order), digits - 1)

    return list(map(cell, values))


def rough(value: float, digits: int = 2) -> str:
    """A figure on its own, such as a standard error."""
    if not math.isfinite(value) or not _SMALL <= abs(value) < _HUGE:
        return exponential(value, digits - 1)
    return figures([value], max(digits - 1 - math.floor(math.log10(abs(value))), 0))[0]


def _apart(value: float) -> str:
    return exponential(value, 2)
