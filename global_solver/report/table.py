"""A table of plain text cells, which can be drawn on any medium."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from rich import box
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table as RichTable
from rich.text import Text

NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")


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

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        table = RichTable(
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1),
            collapse_padding=True,
        )
        for k, column in enumerate(self.columns):
            table.add_column(
                plain(column), justify="left" if k < self.labels else "right", overflow="fold"
            )
        for heading, rows in self.sections.items():
            if heading:
                table.add_row(plain(heading, "bold"))
            for first, *others in rows:
                table.add_row(plain(f"  {first}" if heading else first), *map(plain, others))
        yield plain(self.title, "bold")
        yield table
        yield from (plain(note, "dim") for note in self.notes)


def plain(text: str, style: str = "") -> Text:
    """Text that stays text: neither markup nor a terminal's control codes."""
    return Text(printable(text), style=style)


def printable(text: str) -> str:
    """Text with a space in place of each control code but the new line."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def figures(values: Iterable[float], decimals: int | None = None) -> list[str]:
    """Numbers of one row with the same decimals; by default, enough for five digits."""
    values = list(values)
    largest = max((abs(x) for x in values if math.isfinite(x)), default=0.0)
    if decimals is None:
        decimals = min(max(4 - math.floor(math.log10(largest)), 0), 7) if largest > 1e-9 else 4
    return [f"{round(x, decimals) + 0.0:.{decimals}f}" if math.isfinite(x) else "-" for x in values]
