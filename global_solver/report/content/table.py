"""A table of plain text cells, which can be drawn on any medium."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table as RichTable
from rich.text import Text

from global_solver.report.content.text import printable

NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")
# A table is set tightly if that brings it nearer to this many columns, and notes wrap there.
_SCREEN = 80
_NARROWEST_LABEL = 8
# Figures outside this range are shorter with an exponent, and those below _ZERO are rounding.
_SMALL, _HUGE, _ZERO = 1e-3, 1e7, 1e-12


@dataclass(frozen=True)
class Table:
    """Rows in titled sections. The first `labels` columns are words, and the rest figures."""

    title: str
    columns: Sequence[str]
    sections: dict[str, list[list[str]]]
    labels: int = 1
    notes: Sequence[str] = field(default_factory=tuple)

    def rows(self) -> Iterator[tuple[str, list[list[str]]]]:
        """Each section's heading and rows, with short rows filled up by empty cells."""
        for heading, rows in self.sections.items():
            yield heading, [[*row, *[""] * (len(self.columns) - len(row))] for row in rows]

    def __str__(self) -> str:
        console = Console(width=_SCREEN, color_system=None, force_jupyter=False)
        with console.capture() as captured:
            console.print(self)
        return "\n".join(line.rstrip() for line in captured.get().splitlines())

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        # One grid a section, since a heading must not widen the first column.
        sections = {
            heading: [[f" {first}" if heading else first, *others] for first, *others in rows]
            for heading, rows in self.rows()
        }
        cells = [self.columns, *(row for rows in sections.values() for row in rows)]
        widths = [max(map(_width, column)) for column in zip(*cells, strict=False)]
        gaps = len(widths) - 1
        gap = 2 if sum(widths) + 2 * gaps <= min(_SCREEN, options.max_width) else 1
        room = options.max_width - sum(widths[1:]) - gap * gaps
        widths[0] = min(widths[0], max(room, _NARROWEST_LABEL))
        yield plain(self.title, "bold")
        yield self._grid([self.columns], widths, gap, "bold")
        yield Text("─" * min(sum(widths) + gap * gaps, options.max_width))
        for heading, rows in sections.items():
            yield from [plain(heading, "bold")] if heading else []
            yield self._grid(rows, widths, gap)
        for line in "\n".join(self.notes).splitlines():
            yield plain(textwrap.fill(line, min(_SCREEN, options.max_width)), "dim")

    def _grid(
        self, rows: Iterable[Sequence[str]], widths: list[int], gap: int, style: str = ""
    ) -> RichTable:
        grid = RichTable.grid()
        for k, width in enumerate(widths):
            if k:
                grid.add_column(width=gap, no_wrap=True)
            side = "left" if k < self.labels else "right"
            grid.add_column(width=width, justify=side, overflow="fold")  # type: ignore[arg-type]
        for row in rows:
            grid.add_row(*[part for cell in row for part in ("", plain(cell, style))][1:])
        return grid


def plain(text: str, style: str = "") -> Text:
    """Text that stays text: neither markup nor a terminal's control codes."""
    return Text(printable(text), style=style)


def figures(values: Iterable[float], decimals: int | None = None) -> list[str]:
    """Numbers of one row with the same decimals; by default, enough for five digits."""
    values = list(values)
    largest = max((abs(x) for x in values if math.isfinite(x)), default=0.0)
    if decimals is None and (_ZERO < largest < _SMALL or largest >= _HUGE):
        return [exponential(x if abs(x) > _ZERO else 0 * x, 2) for x in values]
    if decimals is None:
        decimals = min(max(4 - math.floor(math.log10(largest)), 0), 5) if largest > _ZERO else 4
    return [f"{round(x, decimals) + 0.0:.{decimals}f}" if math.isfinite(x) else "-" for x in values]


def telling_decimals(values: Iterable[float]) -> int | None:
    """Up to seven digits in place of five, for values that differ only after those."""
    known = [x for x in values if math.isfinite(x)] or [0.0]
    size, spread = max(map(abs, known)), max(known) - min(known)
    if not 0.1 <= size < 1e4 or not 1e-7 * size < spread < 1e-3 * size:
        return None
    return min(1 - math.floor(math.log10(spread)), 6 - max(math.floor(math.log10(size)), 0))


def never_zero(value: float, decimals: int | None = None) -> str:
    """A number such as a standard error, with an exponent if its decimals would all be zeros."""
    text = figures([value], 4 if decimals is None else decimals)[0]
    return exponential(value, 0) if not text.strip("0.") or abs(value) >= _HUGE else text


def exponential(value: float, decimals: int) -> str:
    """A number with a short exponent, such as 2.5e-7."""
    if not math.isfinite(value):
        return "-"
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    return f"{mantissa}e{int(exponent)}" if value else "0"


def _width(cell: str) -> int:
    return max(map(cell_len, printable(cell).split("\n")))
