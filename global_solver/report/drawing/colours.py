"""One look for each method, in every figure."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from global_solver.report.content.figure import GUIDE, PAPER, Series

INK, FAINT = "#333333", "#8C8C8C"
# Users' text must not be read as mathematics.
TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK}


@dataclass(frozen=True)
class Look:
    """A colour, with a dash pattern and a marker that say the same in black and white."""

    colour: str
    dashes: Any = "-"
    marker: str = "o"


# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
METHODS = {
    "global": Look("#0072B2"),
    "order1": Look("#E69F00", (0, (4, 1.6)), "s"),
    "order2": Look("#009E73", (0, (5, 1.3, 1, 1.3)), "^"),
    "order3": Look("#CC79A7", (0, (1, 1.2)), "v"),
    "piecewise": Look("#D55E00", (0, (2.2, 1.2)), "D"),
    PAPER: Look("#000000", (0, (7, 2)), "x"),
    GUIDE: Look(FAINT),
}
# For cases that are not methods: from Paul Tol's muted scheme, also safe for the colour-blind.
_CASES = [
    Look(colour, marker=marker)
    for colour, marker in zip(
        ["#332288", "#CC6677", "#44AA99", "#999933", "#882255", "#88CCEE", "#AA4499", "#117733"],
        "os^vDP<>",
        strict=True,
    )
]


def case_of(series: Series) -> str:
    """What decides the look of a series."""
    return series.method or series.label


def looks(series: Iterable[Series]) -> dict[str, Look]:
    """The look of each case: a method's own, and for the others one by order of appearance."""
    others = [case for case in dict.fromkeys(map(case_of, series)) if case not in METHODS]
    return METHODS | dict(zip(others, cycle(_CASES)))
