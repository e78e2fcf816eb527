"""A table for a paper. It needs the booktabs package."""

from __future__ import annotations

from collections.abc import Iterable

from global_solver.report.content.table import NUMBER, Table
from global_solver.report.content.text import printable

_ESCAPES = str.maketrans(
    {special: f"\\{special}" for special in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " "}
    # At the start of a row, these would be read as options of the \\ before them.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


def table_to_latex(table: Table) -> str:
    """A tabular environment, to be read with \\input. The title and notes are comments."""
    width = len(table.columns)
    lines = [f"% {_text(line)}" for line in (table.title, *table.notes)]
    lines += [rf"\begin{{tabular}}{{{'l' * table.labels}{'r' * (width - table.labels)}}}"]
    lines += [r"\toprule", _row(table.columns)]
    for heading, rows in table.rows():
        lines.append(r"\midrule")
        if heading:
            lines.append(rf"\multicolumn{{{width}}}{{l}}{{\emph{{{_text(heading)}}}}} \\")
        lines += map(_row, rows)
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _row(cells: Iterable[str]) -> str:
    # A plain number is set as mathematics, for a true minus sign.
    shown = (f"${c}$" if NUMBER.fullmatch(c) and "e" not in c else _text(c) for c in cells)
    return " & ".join(shown) + r" \\"


def _text(text: str) -> str:
    return printable(text).translate(_ESCAPES)
