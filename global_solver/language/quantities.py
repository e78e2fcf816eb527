"""Expressions and conditions that users ask about, such as `mu > 0 and diff(b) > 0.02`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import symengine as se
from lark import Token, Tree

from global_solver.errors import InputError, Location, suggestion
from global_solver.language import functions
from global_solver.language.expressions import Builder
from global_solver.language.limits import LEAD_OR_LAG
from global_solver.language.statements import FRAGMENT, Statement
from global_solver.model.chain import DiscreteShock
from global_solver.model.constraints import Constraint
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, dates, parameter, shift_of

# Two sides are equal if they differ by less than this share of their terms, or than the second
# figure. A solution holds a variable at its bound only to rounding.
_RELATIVE_ROUNDING, _ROUNDING = 1e-10, 1e-13
_CONDITIONS = ("comparison", "either", "both", "opposite", "constraint")


@dataclass(frozen=True)
class Quantity:
    """An expression in dated variables and shocks. A condition is 1 where it holds, and else 0.

    `compared` holds the differences that it tests. Where one has no value, neither has the test.
    """

    text: str
    expr: Expr
    compared: tuple[Expr, ...] = ()

    @property
    def inputs(self) -> list[tuple[str, int]]:
        """Each (name, date) that it reads."""
        return sorted({pair for expr in (self.expr, *self.compared) for pair in dates(expr)})


def read_condition(text: Any, model: Model, constraints: Sequence[Constraint]) -> Quantity:
    """The condition in a user's text. A constraint's name, in quotation marks, means it binds."""
    builder = QuantityBuilder(text, model, constraints)
    return builder.quantity(builder.statement.tree, condition=True)


class QuantityBuilder(Builder):
    """Builds expressions whose names are a model's variables, shocks and parameters."""

    built_ins = functions.IN_EQUATIONS

    def __init__(self, text: Any, model: Model, constraints: Sequence[Constraint]) -> None:
        if not isinstance(text, str):
            raise InputError(f"An expression is given as text, such as 'r <= 1', not {text!r:.60}.")
        super().__init__(Statement(FRAGMENT, text, [Location(f'"{text:.80}"')], "quantities.lark"))
        self._model, self._constraints = model, {c.name: c for c in constraints}
        self._chains = {discrete.name: discrete for discrete in model.discrete_shocks}
        self._setters = {name: d for d in model.discrete_shocks for name in d.chain.sets}
        self._names = (*model.variables, *model.shocks, *model.parameters, *self._setters)
        self._compared: list[Expr] = []

    def quantity(self, tree: Tree, *, condition: bool = False) -> Quantity:
        """The quantity of a part of the text, which may have to be a `condition`."""
        known = len(self._compared)
        expr = self._condition(tree) if condition else self.build(tree)
        return Quantity(self.statement.text, expr, tuple(self._compared[known:]))

    def knows(self, name: str) -> bool:
        return name in self._names

    def name(self, name: Token) -> Expr:
        if not self.knows(name):
            hint = suggestion(name, self._names)
            raise self.error(f"The model has no variable, shock or parameter '{name}'.{hint}", name)
        return self._at(str(name), 0)

    def subscripted(self, name: Token, arguments: list[Tree]) -> Expr:
        if not self.knows(name):
            hint = suggestion(name, [*self._names, *self.built_ins])
            raise self.error(f"'{name}' is not a variable or a function.{hint}", name)
        date = self.build(arguments[0])
        if len(arguments) > 1 or not date.is_Integer or abs(date) > LEAD_OR_LAG:
            raise self.error(f"What follows '{name}' is not a lead or lag. Is a '*' missing?", name)
        return self._at(str(name), int(date))

    def _at(self, name: str, date: int) -> Expr:
        """A parameter has a date only if it switches."""
        model, shifting = self._model, f"{shift_of(name)}(0)"
        if shifting in model.all_variables:
            return parameter(name) + dated(shifting, date)
        if name in self._setters and name not in model.variables + model.shocks:
            state, chain = dated(self._setters[name].state, date), self._setters[name].chain
            levels = zip(chain.sets[name].tolist(), chain.values.tolist(), strict=True)
            return se.Add(
                *(level * self._test(state, "==", se.RealDouble(x)) for level, x in levels)
            )
        return parameter(name) if name in model.parameters else dated(name, date)

    def constraint(self, quoted: Token) -> Expr:
        """Whether a constraint binds or, under perturbation, ought to."""
        if (name := quoted[1:-1]) not in self._constraints:
            known = ", ".join(f"'{each}'" for each in self._constraints) or "none"
            raise self.error(f"There is no constraint '{name}'. The model has {known}.", quoted)
        self._compared.append(gap := self._constraints[name].gap)
        return functions.indicator(gap, "<", se.S.Zero)

    def comparison(self, first: Tree, *rest: Tree | Token) -> Expr:
        """Every link of a chain must hold, as in `0 < x < 1`."""
        chain = self._chains.get(first.children[0]) if first.data in ("name", "call") else None
        sides = [self.build(first), *(self._side(tree, chain) for tree in rest[1::2])]
        links = zip(pairwise(sides), rest[::2], strict=True)
        return se.Mul(*(self._test(left, str(symbol), right) for (left, right), symbol in links))

    def both(self, *trees: Tree) -> Expr:
        return se.Mul(*map(self._condition, trees))

    def either(self, *trees: Tree) -> Expr:
        return 1 - se.Mul(*map(self.opposite, trees))

    def opposite(self, tree: Tree) -> Expr:
        return 1 - self._condition(tree)

    def _side(self, tree: Tree, chain: DiscreteShock | None) -> Expr:
        """After the name of a chain, text in quotation marks is one of its states."""
        if not (chain and tree.data == "constraint"):
            return self.build(tree)
        if (label := tree.children[0][1:-1]) not in chain.labels:
            known = ", ".join(chain.labels)
            raise self.error(f"'{chain.name}' has no state '{label}'. It has {known:.200}.", tree)
        return se.RealDouble(chain.numbers[chain.labels.index(label)])

    def _condition(self, tree: Tree) -> Expr:
        expr = self.build(tree)
        if tree.data not in _CONDITIONS:
            raise self.error("A condition is needed, such as 'x > 0', and not a number.", tree)
        return expr

    def _test(self, left: Expr, symbol: str, right: Expr) -> Expr:
        self._compared.append(gap := left - right)
        terms = [term for side in (left, right) for term in (side.args if side.is_Add else [side])]
        rounding = _ROUNDING + _RELATIVE_ROUNDING * se.Add(*map(se.Abs, terms))
        above, below = (functions.indicator(x, ">", rounding) for x in (gap, -gap))
        tests = {">": above, "<": below, "<=": 1 - above, ">=": 1 - below, "!=": above + below}
        return 1 - tests["!="] if symbol == "==" else tests[symbol]
