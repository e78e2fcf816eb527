"""Where a figure's panels go, in inches. Matplotlib's own layout engines draw everything twice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from global_solver.report.content.figure import Figure
from global_solver.report.content.text import printable

_WIDTH, _LONE_WIDTH = 9.4, 6.4
# The height of axes in a row of three or more, in a shorter row, and for each name on the y axis.
_LOW, _HIGH, _NAME_HEIGHT = 1.6, 2.1, 0.19
_LEFT, _RIGHT, _TITLE, _ABOVE, _BELOW = 0.76, 0.14, 0.2, 0.16, 0.5
_LEGEND_ROW, _LEGEND_HANDLE = 0.24, 0.7
_LETTER, _LONGEST_NAME = 0.068, 36


@dataclass(frozen=True)
class Layout:
    """Equal cells under a legend. `left` is a cell's margin, and `inner` its axes' height."""

    rows: int
    columns: int
    width: float
    left: float
    inner: float
    above: float
    legend_rows: int
    legend_columns: int

    @classmethod
    def of(cls, figure: Figure, labels: Sequence[str]) -> Layout:
        """The layout of a figure whose legend has these labels."""
        panels = figure.panels
        columns = max(min(figure.columns, len(panels)), 1)
        names = [shortened(name) for panel in panels for name in panel.y_names]
        left = max(_LEFT, 0.25 + _LETTER * max(map(len, names), default=0))
        width = (_WIDTH if columns > 1 else _LONE_WIDTH) + left - _LEFT
        inner = _LOW if columns > 2 else _HIGH
        if names:
            inner = _NAME_HEIGHT * max(3, *(len(panel.y_names) for panel in panels))
        entries = [_LEGEND_HANDLE + _LETTER * len(label) for label in labels]
        across = len(labels) if sum(entries) <= width else int(width / max(entries))
        across = max(across, 1)
        return cls(
            rows=max(math.ceil(len(panels) / columns), 1),
            columns=columns,
            width=width,
            left=left,
            inner=inner,
            above=_ABOVE + _TITLE * any(panel.title for panel in panels),
            legend_rows=math.ceil(len(labels) / across),
            legend_columns=across,
        )

    @property
    def height(self) -> float:
        return self.rows * self._cell_height + _LEGEND_ROW * self.legend_rows

    @property
    def letters(self) -> int:
        """How many letters fit across a panel."""
        return int((self._across + _RIGHT) / _LETTER)

    @property
    def upright_letters(self) -> int:
        """How many letters fit up the side of a panel."""
        return int((self.inner + _ABOVE + _TITLE) / _LETTER)

    def box(self, k: int) -> tuple[float, float, float, float]:
        """The left, bottom, width and height of panel k, as shares of the figure."""
        row, column = divmod(k, self.columns)
        x = column * self.width / self.columns + self.left
        y = (self.rows - 1 - row) * self._cell_height + _BELOW
        return x / self.width, y / self.height, self._across / self.width, self.inner / self.height

    @property
    def _cell_height(self) -> float:
        return self.inner + self.above + _BELOW

    @property
    def _across(self) -> float:
        return max(self.width / self.columns - self.left - _RIGHT, 0.5)


def shortened(text: str, letters: int = _LONGEST_NAME) -> str:
    """Text on one line, cut short if it has more letters."""
    text = printable(text).replace("\n", " ")
    return text if len(text) <= letters else text[: letters - 1] + "…"
