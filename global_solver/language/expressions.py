"""From the tree of an expression to a symbolic expression."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import symengine as se
from lark import Token, Tree

from global_solver.errors import ModelError
from global_solver.language import functions
from global_solver.language.limits import DEPTH, FACTORS, NESTING
from global_solver.language.statements import Statement
from global_solver.model.symbols import Expr, real

CONSTANTS = {"inf": math.inf, "nan": math.nan}
# The depth of a piece, which leaves room for the local variables in it.
PIECE = NESTING // 3


class TooLarge(ModelError):
    """An expression is too deep or too long to be written out as one."""


class Builder(ABC):
    """Builds the expressions of one statement. A subclass says what names mean.

    `operations` and `deepest` measure what has been built.
    """

    built_ins: Mapping[str, functions.Function]

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.operations = self.deepest = self.depth = 0
        self._pieces: dict[int, Expr] = {}

    @abstractmethod
    def knows(self, name: str) -> bool:
        """Whether the file gives a name a meaning, which then hides a function of that name."""

    @abstractmethod
    def name(self, name: Token) -> Expr:
        """The meaning of a bare name."""

    @abstractmethod
    def subscripted(self, name: Token, arguments: list[Tree]) -> Expr:
        """The meaning of a name with brackets that is not a built-in function."""

    def expectation(self, date: Tree, operand: Tree) -> Expr:
        """The meaning of EXPECTATION(date)(operand)."""
        raise self.error("EXPECTATION is allowed only in the model block.", date)

    def marked(self, name: Token, mark: Token) -> Expr:
        """The meaning of a name that is declared where it is used, as in `y|e`."""
        raise self.error(f"'{name}{mark}' is allowed only in the model block.", name)

    def adl(self, function: Token, operand: Tree, stem: Token, lags: Tree | None) -> Expr:
        """The meaning of adl(operand, 'stem', lags)."""
        raise self.error(f"'{function}' takes no text in quotation marks here.", function)

    def error(self, message: str, node: Tree | Token) -> ModelError:
        """An error that points at a part of the statement."""
        return ModelError(message, self.statement.locate(node))

    def build(self, tree: Tree) -> Expr:
        """The expression of a tree."""
        if id(tree) in self._pieces:
            return self._pieces[id(tree)]
        self.depth += 1
        self.operations += 1
        try:
            self.reach(self.depth, tree)
            return getattr(self, tree.data)(*tree.children)
        except RuntimeError:  # symengine refuses to order what is complex or undefined
            return se.RealDouble(math.nan)
        finally:
            self.depth -= 1

    def build_in_pieces(self, tree: Tree, stand_in: Callable[[Expr], Expr]) -> Expr:
        """The same for a tree of any depth, with a `stand_in` for each deep part."""
        depths: dict[int, int] = {}
        for node in tree.iter_subtrees():  # the innermost first
            depth = depths[id(node)] = 1 + max(depths.get(id(part), 0) for part in node.children)
            if depth > DEPTH:
                raise self.error(f"The expression is nested beyond the limit of {DEPTH:,}.", node)
        for node in tree.iter_subtrees():
            depth = depths[id(node)] = 1 + max(depths.get(id(part), 0) for part in node.children)
            if depth >= PIECE and node is not tree:
                self._pieces[id(node)], depths[id(node)] = stand_in(self.build(node)), 0
        self.deepest = 0
        return self.build(tree)

    def reach(self, depth: int, node: Tree | Token) -> None:
        """Note how deep an expression goes."""
        self.deepest = max(self.deepest, depth)
        if depth > NESTING:
            message = f"The expression is nested beyond the limit of {NESTING}."
            raise TooLarge(message, self.statement.locate(node))

    def number(self, text: Token) -> Expr:
        return functions.literal(str(text))

    def signed(self, sign: Token, operand: Tree) -> Expr:
        return -self.build(operand) if sign == "-" else self.build(operand)

    def sum(self, first: Tree, *rest: Tree | Token) -> Expr:
        others = [self.signed(sign, term) for sign, term in _pairs(rest)]
        return functions.bounded(se.Add(self.build(first), *others))

    def product(self, first: Tree, *rest: Tree | Token) -> Expr:
        if len(rest) // 2 >= FACTORS:
            raise self.error(
                f"This is past the limit of {FACTORS:,} factors in one product.", first
            )
        result = self.build(first)
        for symbol, tree in _pairs(rest):
            factor = self.build(tree)
            result = functions.bounded(result * factor if symbol == "*" else result / factor)
        return result

    def power(self, base: Tree, exponent: Tree) -> Expr:
        return functions.power(self.build(base), self.build(exponent))

    def comparison(self, first: Tree, *rest: Tree | Token) -> Expr:
        self.reach(self.depth + len(rest), first)
        result = self.build(first)
        for symbol, tree in _pairs(rest):
            result = functions.indicator(result, str(symbol), self.build(tree))
        return result

    def call(self, name: Token, *trees: Tree) -> Expr:
        function = None if self.knows(name) else self.built_ins.get(name.lower())
        if function is None:
            return self.subscripted(name, list(trees))
        if len(trees) not in function.counts:
            counts = " or ".join(map(str, function.counts))
            raise self.error(f"{name} takes {counts} argument(s), not {len(trees)}.", name)
        arguments = map(self.build, trees)
        return function.apply(*(se.RealDouble(real(x)) if x.is_Number else x for x in arguments))


def _pairs(items: tuple[Tree | Token, ...]) -> list[tuple[Token, Tree]]:
    return list(zip(items[::2], items[1::2], strict=True))
