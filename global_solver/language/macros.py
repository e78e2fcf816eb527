"""The macro directives that choose between parts of a file."""

from __future__ import annotations

import re
from collections.abc import Mapping

from lark import Token

from global_solver.errors import Location, ModelError, suggestion
from global_solver.language.expressions import build_expression
from global_solver.language.syntax import parse
from global_solver.model.symbols import Expr

_DIRECTIVE = re.compile(r"\s*@#\s*(\w+)(.*)")


def expand_macros(text: str, file: str, defines: Mapping[str, str]) -> list[tuple[str, Location]]:
    """The lines that remain, each with its place in the user's file."""
    values: dict[str, Expr] = {}
    for name, value in defines.items():
        if not re.search(rf"@[#{{].*\b{re.escape(name)}\b", text):
            raise ModelError(f"The file uses no macro variable '{name}'.", Location(file))
        values[name] = _evaluate(value, values, Location(file))
    kept = []
    conditions: list[bool] = []
    for number, line in enumerate(text.split("\n"), start=1):
        here, match = Location(file, number), _DIRECTIVE.match(line)
        directive, rest = (match[1], match[2].strip()) if match else ("", "")
        if directive in ("if", "ifdef", "ifndef"):
            if directive == "if":
                conditions.append(all(conditions) and _evaluate(rest, values, here) != 0)
            else:
                conditions.append((rest in values) == (directive == "ifdef"))
        elif directive in ("else", "endif"):
            if not conditions:
                raise ModelError(f"@#{directive} without @#if.", here)
            conditions[-1:] = [not conditions[-1]] if directive == "else" else []
        elif not all(conditions):
            continue
        elif directive == "define":
            name, _, value = (part.strip() for part in rest.partition("="))
            if name not in defines:
                values[name] = _evaluate(value, values, here)
        elif directive:
            raise ModelError(rest if directive == "error" else f"Unknown @#{directive}.", here)
        else:
            kept.append((line, here))
    if conditions:
        raise ModelError("@#if without @#endif.", here)
    return kept


def _evaluate(text: str, values: Mapping[str, Expr], here: Location) -> Expr:
    def resolve(name: Token, _: int | None) -> Expr:
        if name not in values:
            raise ModelError(f"Unknown macro variable '{name}'." + suggestion(name, values), here)
        return values[name]

    return build_expression(parse(text, "expr", lambda _: here), resolve, lambda _: here)
