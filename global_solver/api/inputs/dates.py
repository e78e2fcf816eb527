"""The labels of a table's periods, which must run forward in equal steps."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from global_solver.api.inputs.shock_tables import check_order
from global_solver.errors import InputError

_QUARTER = re.compile(r"(\d{4})\W{0,3}Q([1-4])|Q([1-4])\W{0,3}(\d{4})", re.I | re.A)
_MONTH = re.compile(r"(\d{4})\W?M(0?[1-9]|1[0-2])", re.I | re.A)
# As in 1986:4 or 1986.12, where the year's parts may be quarters or months.
_PART = re.compile(r"(\d{4})[:.](0?[1-9]|1[0-2])", re.A)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?", re.A)
_YEAR = re.compile(r"\d{4}")
# Fractions of years are rounded, and months differ in length, by less than this share of a step.
_UNEVEN = 0.25
_ADVICE = "Give one row for each period, from the earliest on, with empty cells for a gap."


def checked_dates(labels: pd.Index) -> pd.Index:
    """Check that no period is skipped, repeated or out of order. Text for quarters is parsed."""
    texts = [str(label).strip() for label in labels]
    faults = [_first_fault(times) for times in _readings(texts)]
    if not faults:
        check_order("date", texts, _ADVICE)
        if labels.has_duplicates:
            raise InputError(f"Period '{labels[labels.duplicated()][0]}' comes twice. {_ADVICE}")
    elif all(faults):
        row = max(faults)
        raise InputError(f"Period {texts[row - 1]} is followed by {texts[row]}. {_ADVICE}")
    if not isinstance(labels, pd.PeriodIndex) and (quarters := _quarters(texts)):
        return pd.PeriodIndex([f"{y}Q{q}" for y, q in quarters], freq="Q", name=labels.name)
    return labels


def _first_fault(times: np.ndarray) -> int:
    """Find the first row that is not one step after the last, or give 0."""
    steps = np.diff(times).astype(float)
    step = steps[steps > 0].min(initial=np.inf)
    uneven = np.flatnonzero(np.abs(steps / step - 1) > _UNEVEN)
    return int(uneven[0]) + 1 if uneven.size else 0


def _quarters(texts: Sequence[str]) -> list[tuple[int, int]]:
    """Read the year and the quarter of each label, or of none unless all have them."""
    found = [m for text in texts if (m := _QUARTER.fullmatch(text))]
    return [(int(m[1] or m[4]), int(m[2] or m[3])) for m in found if len(found) == len(texts)]


def _readings(texts: Sequence[str]) -> Iterator[np.ndarray]:
    """Give the labels as times, in each way that they can all be read."""
    if quarters := _quarters(texts):
        yield np.array(quarters) @ [4, 1]
        return
    for pattern in (_MONTH, _PART):
        parts = [(int(m[1]), int(m[2])) for text in texts if (m := pattern.fullmatch(text))]
        if len(parts) == len(texts):
            yield np.array(parts) @ [12, 1]
            yield np.array(parts) @ [4, 1]
    if all(map(_NUMBER.fullmatch, texts)):
        yield np.array([float(text.replace(",", ".")) for text in texts])
        if {len(text) for text in texts} not in ({6}, {8}):  # 198601 or 19860101
            return
        texts = [(text + "01")[:8] for text in texts]
    if all(map(_YEAR.search, texts)):
        yield from _calendar_readings(texts)


def _calendar_readings(texts: Sequence[str]) -> Iterator[np.ndarray]:
    """Give the labels as days and as working days, with the day first and with the month first."""
    for day_first in (False, True):
        with warnings.catch_warnings(action="ignore"):  # about the format that it guessed
            dates = pd.to_datetime(texts, dayfirst=day_first, errors="coerce", utc=True)
        if not dates.hasnans:
            days = dates.tz_localize(None).to_numpy().astype("datetime64[D]")
            yield days.astype(int)
            yield np.busday_count(days[0], days)
