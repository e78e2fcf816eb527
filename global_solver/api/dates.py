"""The dates of a path: taken from a frame, continued, and looked up."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.errors import InputError

if TYPE_CHECKING:
    import pandas

_HEADINGS = ("date", "time", "year", "quarter", "month")


def dates_of(table: Any) -> pandas.Index | None:
    """A frame's or a series' index, unless it only counts from 0; or else its column of dates."""
    if not hasattr(table, "iloc"):
        return None
    import pandas

    if not table.index.equals(pandas.RangeIndex(len(table))):
        return table.index
    headings = [name for name in getattr(table, "columns", ()) if str(name).lower() in _HEADINGS]
    return table.set_index(headings).index if headings else None


def continued(dates: pandas.Index, length: int) -> pandas.Index:
    """The dates, followed by later ones up to `length` in all.

    Where their calendar is not known, the later ones are the last date with +1, +2 and so on.
    """
    import pandas

    if length <= len(dates):
        return dates[:length]
    steps, last = range(1, length - len(dates) + 1), dates[-1]
    later: Any = [f"{last}+{step}" for step in steps]
    with suppress(ValueError, TypeError):
        if isinstance(dates, pandas.DatetimeIndex):
            if frequency := dates.freq or pandas.DatetimeIndex(dates, freq="infer").freq:
                later = pandas.date_range(last, periods=len(steps) + 1, freq=frequency)[1:]
        elif isinstance(dates, pandas.PeriodIndex) or dates.dtype.kind in "iuf":
            gap = last - dates[-2] if len(dates) > 1 else 1
            later = [last + gap * step for step in steps]
        elif "Q" in last:
            later = [str(pandas.Period(last, "Q") + step) for step in steps]
    return pandas.Index([*dates, *later], name=dates.name)


def position_of(when: Any, dates: pandas.Index | None, length: int) -> Any:
    """An index into a path: that of one of its `dates`, or else `when` as NumPy takes it."""
    if dates is not None and np.ndim(when) == 0 and not isinstance(when, slice):
        is_position = isinstance(when, int | np.integer) and dates.dtype.kind not in "iuf"
        if not is_position and when in dates:
            found = np.arange(length)[dates.get_loc(when)]
            return found.item() if found.size == 1 else found
    with suppress(IndexError, TypeError):
        if when is not None:
            return np.arange(length)[when]
    span = "" if dates is None else f", dated {dates[0]} to {dates[-1]}"
    raise InputError(
        f"There is no period {when!r:.60}. The path has periods 0 to {length - 1}{span}."
    )
