"""Parsing text into a tree, with errors that point at the line."""

from __future__ import annotations

from collections.abc import Callable

from lark import Token, Tree, UnexpectedInput, UnexpectedToken

from global_solver.errors import Location, ModelError
from global_solver.language.parsers import parser_of

_QUOTES = "Use plain quotation marks."
_DASH = "Use a plain minus sign."
_HINTS = {
    "^": "Write a^(b^c) or (a^b)^c: Dynare does not chain powers.",
    ",": "Write decimals with a point, and look for a missing bracket.",
    **dict.fromkeys("\u2018\u2019\u201c\u201d", _QUOTES),
    **dict.fromkeys("\u2010\u2011\u2013\u2014", _DASH),
}


def parse(grammar: str, text: str, locate: Callable[[int], Location]) -> Tree:
    """The tree of a text; `locate` maps a line of `text` to the user's file."""
    try:
        return parser_of(grammar).parse(text)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type != "_ANYTHING":
            found = "".join(str(error.token)[:30].split()[:1])
        else:
            found = text[error.pos_in_stream or 0]
        hint = _HINTS.get(found, "Look for a missing ';', bracket or operator.")
        if not found.isascii() and found.isalpha():
            hint = "Names may hold only ASCII letters, digits and '_'."
        message = f"Syntax error: unexpected {repr(found) if found else 'end of line'}. {hint}"
        raise ModelError(message, locate(max(error.line, 1))) from None


def first_token(node: Tree | Token) -> Token:
    """The token at which an expression or assignment begins."""
    while isinstance(node, Tree):
        node = node.children[0]
    return node


def options(tree: Tree) -> dict[str, Tree | Token | None]:
    """The values of a list of options or tags, by name."""
    pairs = (option.children for option in tree.children)
    return {key.lower(): value[0] if value else None for key, *value in pairs}


def labels(tree: Tree) -> dict[str, str]:
    """The options or tags as text, without their quotation marks."""
    return {key: _label(value) for key, value in options(tree).items()}


def _label(value: Tree | Token | None) -> str:
    if isinstance(value, Tree):
        return str(value.children[0]) if value.data in ("name", "number") else ""
    return str(value)[1:-1] if value else ""
