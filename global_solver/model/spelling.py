"""Expressions as text for messages."""

from __future__ import annotations

import re

from global_solver.model.symbols import Expr

_SYMBOL = re.compile(r"([A-Za-z_]\w*)(?:\((-\d+)\))?@(ss|-?\d+)")


def as_written(expr: Expr) -> str:
    """As the file would write it."""

    def symbol(match: re.Match[str]) -> str:
        if match[3] == "ss":
            return f"STEADY_STATE({match[1]})"
        date = int(match[2] or 0) + int(match[3])
        return f"{match[1]}({date:+})" if date else match[1]

    return re.sub(r"(?<=\d)\.0(?![\de])", "", _SYMBOL.sub(symbol, str(expr)).replace("**", "^"))
