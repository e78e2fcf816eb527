"""Parsing text into a tree, with errors that point at the line."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from lark import Lark, Tree, UnexpectedInput, UnexpectedToken

from global_solver.errors import Location, ModelError


@cache
def _parser() -> Lark:
    return Lark.open(
        "grammar.lark",
        rel_to=__file__,
        parser="lalr",
        start=["file", "expr"],
        propagate_positions=True,
    )


def parse(text: str, start: str, locate: Callable[[int], Location]) -> Tree:
    """The tree of a `file` or an `expr`; `locate` maps a line of `text` to the user's file."""
    try:
        return _parser().parse(text, start=start)
    except UnexpectedInput as error:
        if not isinstance(error, UnexpectedToken):
            found = repr(text[error.pos_in_stream or 0])
        else:
            found = "end of file" if error.token.type == "$END" else repr(str(error.token)[:30])
        message = f"Syntax error: unexpected {found}. Look for a missing ';', bracket or operator."
        raise ModelError(message, locate(max(error.line, 1))) from None
