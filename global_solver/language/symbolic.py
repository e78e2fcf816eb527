"""What names mean in the model's equations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import symengine as se
from lark import Token, Tree

from global_solver.errors import Location, ModelError, suggestion
from global_solver.language import functions
from global_solver.language.expressions import CONSTANTS, PIECE, Builder, TooLarge
from global_solver.language.limits import LEAD_OR_LAG, OPERATIONS, VARIABLES
from global_solver.language.on_the_fly import adl_terms
from global_solver.language.outline import PARAMETER, SHOCK, Outline
from global_solver.language.statements import FRAGMENT, Statement
from global_solver.model.edition import Edition
from global_solver.model.equation import Equation, Regime
from global_solver.model.symbols import (
    LEAST,
    Expr,
    at_steady_state,
    dated,
    dates,
    furthest_lead,
    parameter,
    shift,
    shift_of,
    steady,
)
from global_solver.model.tape import evaluate

_TOO_FAR = f"A lead or lag is beyond the limit of {LEAD_OR_LAG}."
# Where parts are shared, a local variable with more operations than this is one of them.
_LARGE_LOCAL = 200
# The least and the greatest value over the next states of the chains, each with its sign.
_EXTREMES = {"min_next": 1, "max_next": -1}


class _Local(NamedTuple):
    expr: Expr
    operations: int
    depth: int


@dataclass
class Scope:
    """The names that equations may use, and the `hidden` variables that reading them adds.

    `means` holds the shocks whose steady state is not zero. A model's shock is the deviation.
    A parameter that is `switching` has a date, and is its mean plus the shock `shift_of` it.
    If `sharing`, large local variables and deep parts of expressions become hidden variables.
    """

    outline: Outline
    means: dict[str, float]
    switching: tuple[str, ...] = ()
    local: dict[str, _Local] = field(default_factory=dict)
    hidden: dict[str, Equation] = field(default_factory=dict)
    operations: int = 0
    sharing: bool = False

    @property
    def shocks(self) -> list[str]:
        """The declared shocks, and those that shift parameters."""
        return [*self.outline.names(SHOCK), *map(shift_of, self.switching)]

    def parameter_at(self, name: str, date: int) -> Expr:
        """A parameter, whose date matters only if it switches."""
        if name in self.switching:
            return parameter(name) + dated(shift_of(name), date)
        return parameter(name)

    def start_sharing(self) -> None:
        """Forget what was read, to read it again with its large parts shared."""
        self.local, self.hidden, self.operations, self.sharing = {}, {}, 0, True

    def hidden_values(self, constants: Mapping[Expr, float]) -> dict[str, float]:
        """The steady state of the hidden variables, which follows from that of the others."""
        point = {**constants, **{steady(name): 0.0 for name in self.hidden}}
        for name, equation in self.hidden.items():
            point[steady(name)] = -evaluate(at_steady_state(equation.residual), point)
        return {name: point[steady(name)] for name in self.hidden}

    def expression(self, statement: Statement, tree: Tree | None) -> Expr:
        """The expression of a tree; zero for a side that is left out."""
        return self._measured(statement, tree).expr if tree else se.S.Zero

    def define_local(self, statement: Statement, name: Token, tree: Tree) -> None:
        """Take in `# name = tree;`."""
        if name in self.local or name in self.outline.kinds:
            message = f"The local variable '{name}' has a name that is already in use."
            raise _Symbolic(statement, self).error(message, name)
        local = self._measured(statement, tree)
        if self.sharing and (local.operations > _LARGE_LOCAL or local.depth > PIECE):
            local = _Local(self._shared(statement.locate(name), local.expr), 1, 1)
        self.local[str(name)] = local

    def hide(self, kind: str, value: Expr, here: Location, regime: Regime | None = None) -> str:
        """The name of a new variable that equals the expectation of `value`.

        Under `regime` it equals that of the regime's right side instead.
        """
        name = f"{kind} {len(self.hidden) + 1}"
        regime = regime and replace(regime, lhs=dated(name))
        title = f"definition of {name}"
        self.hidden[name] = Equation(dated(name), value, title, here, regime=regime)
        return name

    def _shared(self, here: Location, part: Expr) -> Expr:
        """A variable for a part. It is dated when the part is known, so that the two are equal."""
        if part.is_Number or part.is_Symbol:
            return part
        if len(self.hidden) >= VARIABLES:
            raise ModelError(
                f"The model has more than the limit of {VARIABLES:,} large parts.", here
            )
        lead = furthest_lead(part)
        return dated(self.hide("part", shift(part, -lead), here), lead)

    def _measured(self, statement: Statement, tree: Tree) -> _Local:
        builder = _Symbolic(statement, self)
        if self.sharing:
            expr = builder.build_in_pieces(tree, partial(self._shared, statement.locate(tree)))
        else:
            expr = builder.build(tree)
        builder.spend(0, tree)
        self.operations += builder.operations
        return _Local(expr, builder.operations, builder.deepest)


class _Symbolic(Builder):
    built_ins = functions.IN_EQUATIONS | dict.fromkeys(_EXTREMES, functions.Function(lambda x: x))

    def __init__(self, statement: Statement, scope: Scope) -> None:
        super().__init__(statement)
        self._scope, self._kinds = scope, scope.outline.kinds

    def spend(self, operations: int, node: Tree | Token) -> None:
        self.operations += operations
        if self._scope.operations + self.operations > OPERATIONS:
            limit = f"the limit of {OPERATIONS:,} operations"
            raise TooLarge(f"The equations are past {limit}.", self.statement.locate(node))

    def knows(self, name: str) -> bool:
        return name in self._kinds or name in self._scope.local

    def name(self, name: Token) -> Expr:
        if local := self._scope.local.get(name):
            self.spend(local.operations, name)
            self.reach(self.depth - 1 + local.depth, name)
            return local.expr
        if name in self._kinds:
            return self._at(name, 0)
        if name.lower() in CONSTANTS:
            return se.RealDouble(CONSTANTS[name.lower()])
        hint = suggestion(name, [*self._kinds, *self._scope.local])
        raise self.error(f"Unknown name '{name}'.{hint or ' Is it declared?'}", name)

    def call(self, name: Token, *trees: Tree) -> Expr:
        before = self.operations
        expr = super().call(name, *trees)
        if name.lower() in ("diff", "cbrt", "abs", "sign", "max", "min"):  # they repeat operands
            self.spend(self.operations - before, name)
        if sign := _EXTREMES.get(name.lower()):
            if furthest_lead(expr) != 1:
                raise self.error(f"{name} needs a lead of one period, as in {name}(q(+1)).", name)
            here = self.statement.locate(name)
            return sign * dated(self._scope.hide(name.lower(), sign * expr + LEAST, here))
        return expr

    def subscripted(self, name: Token, arguments: list[Tree]) -> Expr:
        if not self.knows(name):
            hint = suggestion(name, [*self._kinds, *self.built_ins])
            message = f"Unknown name '{name}': it is neither declared nor a built-in function."
            raise self.error(message + hint, name)
        if len(arguments) > 1:
            raise self.error(f"'{name}' is not a function.", name)
        date = self._date(arguments[0], f"'{name}'")
        if name in self._scope.local:
            return self._earlier(self.name(name), -date, arguments[0])
        return self._at(name, date)

    def expectation(self, date: Tree, operand: Tree) -> Expr:
        known_at = self._date(date, "EXPECTATION")
        definition = self._earlier(self.build(operand), known_at, operand)
        here = self.statement.locate(date)
        return dated(self._scope.hide("EXPECTATION", definition, here), known_at)

    def marked(self, name: Token, mark: Token) -> Expr:
        return self.name(name) if self.statement.kind == "model" else super().marked(name, mark)

    def adl(self, function: Token, operand: Tree, stem: Token, lags: Tree | None) -> Expr:
        if self.statement.kind != "model":
            return super().adl(function, operand, stem, lags)
        terms, before = adl_terms(self.statement, function, stem, lags), self.operations
        expr = self.build(operand)
        self.spend((self.operations - before + 2) * len(terms), function)
        at = self._scope.parameter_at
        return se.Add(*(at(name, 0) * self._earlier(expr, lag, operand) for name, lag in terms))

    def _earlier(self, expr: Expr, periods: int, tree: Tree) -> Expr:
        if any(abs(date - periods) > LEAD_OR_LAG for _, date in dates(expr)):
            raise self.error(_TOO_FAR, tree)
        return shift(expr, -periods)

    def _date(self, tree: Tree, subject: str) -> int:
        date = self.build(tree)
        if not date.is_Integer:
            message = f"What follows {subject} is not a lead or lag. Is a '*' missing?"
            raise self.error(message, tree)
        if abs(date) > LEAD_OR_LAG:
            raise self.error(_TOO_FAR, tree)
        return int(date)

    def _at(self, name: Token, date: int) -> Expr:
        if self._kinds[name] == PARAMETER:
            return self._scope.parameter_at(str(name), date)
        outline = self._scope.outline
        # Dynare shifts them in the model block alone: not in an objective or an OccBin condition.
        in_model = self.statement.kind in ("model", FRAGMENT)
        shifted = in_model or outline.edition < Edition.DYNARE_MEANING
        symbol = dated(str(name), date - (shifted and name in outline.predetermined))
        return symbol + self._scope.means[name] if name in self._scope.means else symbol
