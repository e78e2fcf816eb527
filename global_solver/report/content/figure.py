"""Figures as plain data, which can be stored and drawn again without solving anything."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

# Two values of `Series.method` that are not solvers: a paper's own results, and background.
PAPER, GUIDE = "paper", "guide"


@dataclass(frozen=True, eq=False)
class Series:
    """Numbers to draw. `method` chooses the colour; without one, each label gets its own."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    label: str = ""
    method: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Series):
    """A curve. `dashed` tells apart two cases of one method; `marked` shows the points."""

    dashed: bool = False
    marked: bool = False


@dataclass(frozen=True, eq=False)
class Band(Series):
    """The area between `y` and `upper`. An `inner` one lies within another, and is darker."""

    upper: ArrayLike
    inner: bool = field(default=False, kw_only=True)


class Bars(Series):
    """Bars of height `y`. Those of several series stand side by side."""


class Points(Series):
    """A scatter."""


@dataclass(frozen=True)
class Rule:
    """A thin line across a panel, at a value of `x` or of `y`. One without a label is faint."""

    x: float | None = None
    y: float | None = None
    label: str = ""
    faint: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes, whose labels give a name and a unit.

    `x_names` or `y_names` replace the numbers 0, 1, ... on an axis; `y_names` read downwards.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series | Rule]
    _: KW_ONLY
    log_x: bool = False
    log_y: bool = False
    x_names: Sequence[str] = ()
    y_names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Figure:
    """Panels in rows of `columns`, under one legend. The title also names its file."""

    title: str
    panels: Sequence[Panel]
    caption: str = ""
    columns: int = 3


def numbers(values: ArrayLike) -> np.ndarray:
    """The values of a series as an array, with NaN for each that was stored as null."""
    return np.atleast_1d(np.array(values, dtype=float))
