"""The names that a model block declares itself.

They are `y|e`, `u|x` and `beta|p`, the tag `endogenous='y'`, and the coefficients of `adl`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from lark import Token, Tree

from global_solver.errors import Location, ModelError
from global_solver.language.limits import LEAD_OR_LAG
from global_solver.language.statements import Statement
from global_solver.language.syntax import labels

_KEYWORDS = {"|e": "var", "|x": "varexo", "|p": "parameters"}


def declarations_in(block: Statement) -> Iterator[tuple[str, str, Location]]:
    """Each name that a model block declares, the keyword that would declare it, and its place."""
    for node in block.tree.iter_subtrees_topdown():
        if node.data == "marked":
            name, mark = node.children
            yield str(name), _KEYWORDS[mark.lower()], block.locate(name)
        elif node.data == "tags" and (name := labels(node).get("endogenous")) is not None:
            yield _name(name, block.locate(node)), "var", block.locate(node)
        elif node.data == "adl":
            function, _, stem, lags = node.children
            for coefficient, _ in adl_terms(block, function, stem, lags):
                yield coefficient, "parameters", block.locate(function)


def names_in(tree: Tree) -> Iterator[str]:
    """The names in equations. Dynare orders those that it declares there by their first mention."""
    for node in tree.iter_subtrees_topdown():
        if node.data in ("name", "marked", "call"):
            yield str(node.children[0])
        elif node.data == "tags":
            yield labels(node).get("endogenous", "")


def adl_terms(
    block: Statement, function: Token, stem: Token, lags: Tree | None
) -> list[tuple[str, int]]:
    """The coefficient and the lag of each term of `adl(x, 'stem', lags)`.

    `lags` is a count, a list such as `[1:2 4]`, or left out for one lag.
    """
    here = block.locate(function)
    if function.lower() != "adl":
        raise ModelError(f"'{function}' takes no text in quotation marks.", here)
    if lags is None:
        chosen = [1]
    elif lags.data == "count":
        chosen = list(range(1, _lag(lags.children[0], here) + 1))
    else:
        spans = [[_lag(end, here) for end in span.children] for span in lags.children]
        chosen = [lag for ends in spans[: LEAD_OR_LAG + 1] for lag in range(ends[0], ends[-1] + 1)]
    if not 0 < len(chosen) <= LEAD_OR_LAG:
        raise ModelError(f"adl takes from one lag to the limit of {LEAD_OR_LAG}.", here)
    return [(f"{_name(stem[1:-1], here)}_lag_{lag}", lag) for lag in chosen]


def _lag(text: Token, here: Location) -> int:
    if not text.isdigit() or float(text) > LEAD_OR_LAG:
        raise ModelError(f"A lag of adl is a whole number up to the limit of {LEAD_OR_LAG}.", here)
    return int(float(text))


def _name(text: str, here: Location) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", text, re.ASCII):
        raise ModelError(f"{text!r} cannot be declared: it is not a name.", here)
    return text
