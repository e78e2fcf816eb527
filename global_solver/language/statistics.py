"""Statistics that users ask for, such as `frequency(r <= 1)` or `std(i)/std(y)`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import symengine as se
from lark import Token, Tree

from global_solver.errors import suggestion
from global_solver.language.limits import LEAD_OR_LAG
from global_solver.language.quantities import Quantity, QuantityBuilder
from global_solver.model.constraints import Constraint
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dates, real, shift

# How each statistic is written, and the numbers of arguments that it takes.
_FORMS = {
    "rest": ("rest(x)", (1,)),
    "mean": ("mean(x)", (1,)),
    "std": ("std(x)", (1,)),
    "skewness": ("skewness(x)", (1,)),
    "autocorr": ("autocorr(x) or autocorr(x, 4)", (1, 2)),
    "corr": ("corr(x, y)", (2,)),
    "quantile": ("quantile(x, 0.05)", (2,)),
    "frequency": ("frequency(x > 0)", (1,)),
    "spell": ("spell(x > 0)", (1,)),
}


@dataclass(frozen=True)
class Term:
    """One statistic of some quantities. `level` is the probability of a quantile.

    An autocorrelation is the `corr` of a quantity and its lag. A `spell` holds its condition, and
    that condition's lag.
    """

    kind: str
    quantities: tuple[Quantity, ...]
    level: float = 0.0


@dataclass(frozen=True, eq=False)
class Formula:
    """An expression in parameters, and in symbols that stand for `terms`."""

    text: str
    expr: Expr
    terms: dict[Expr, Term]

    @property
    def kinds(self) -> set[str]:
        """The statistics that it holds."""
        return {term.kind for term in self.terms.values()}

    @property
    def names(self) -> list[str]:
        """The variables and shocks that it reads."""
        quantities = (q for term in self.terms.values() for q in term.quantities)
        return sorted({name for quantity in quantities for name, _ in quantity.inputs})


def read_statistic(text: Any, model: Model, constraints: Sequence[Constraint]) -> Formula:
    """The statistic in a user's text. It may be any expression of statistics."""
    builder = _StatisticBuilder(text, model, constraints)
    tree = builder.statement.tree
    whole = builder.quantity(tree)
    if dates(whole.expr) or not builder.terms:
        raise builder.error(
            f"Each variable must stand within a statistic, as in mean(x): {', '.join(_FORMS)}.",
            tree,
        )
    return Formula(text, whole.expr, {symbol: term for term, symbol in builder.terms.items()})


class _StatisticBuilder(QuantityBuilder):
    def __init__(self, text: Any, model: Model, constraints: Sequence[Constraint]) -> None:
        super().__init__(text, model, constraints)
        self.terms: dict[Term, Expr] = {}
        self._within = False

    def call(self, name: Token, *trees: Tree) -> Expr:
        """Within a statistic, a model's own name hides a statistic of that name."""
        if name in _FORMS and not self._within:
            self._within = True
            term, self._within = self._term(name, trees), False
            return self.terms.setdefault(term, se.Symbol(f"statistic {len(self.terms)}"))
        if name in _FORMS and not self.knows(name):
            raise self.error(f"{name} cannot stand within another statistic.", name)
        if not (self._within or self.knows(name) or name.lower() in self.built_ins):
            hint = suggestion(name, _FORMS)
            raise self.error(f"The statistics are {', '.join(_FORMS)}, not '{name}'.{hint}", name)
        return super().call(name, *trees)

    def _term(self, name: Token, trees: Sequence[Tree]) -> Term:
        kind, (form, counts) = str(name), _FORMS[name]
        if len(trees) not in counts:
            raise self.error(f"{kind} is written as {form}.", name)
        first = self.quantity(trees[0], condition=kind in ("frequency", "spell"))
        if kind == "corr":
            return Term(kind, (first, self.quantity(trees[1])))
        if kind == "spell":
            return Term(kind, (first, _lagged(first, 1)))
        number = real(self.build(trees[1])) if len(trees) > 1 else 1.0
        if kind == "autocorr":
            if number not in range(1, LEAD_OR_LAG + 1):
                message = f"The order of autocorr must be a whole number from 1 to {LEAD_OR_LAG}."
                raise self.error(message, name)
            return Term("corr", (first, _lagged(first, int(number))))
        if kind == "quantile":
            if not 0 < number < 1:
                raise self.error(f"The level must be between 0 and 1, as in {form}.", name)
            return Term(kind, (first,), number)
        return Term(kind, (first,))


def _lagged(quantity: Quantity, periods: int) -> Quantity:
    compared = tuple(shift(expr, -periods) for expr in quantity.compared)
    return Quantity(quantity.text, shift(quantity.expr, -periods), compared)
