"""Wealth as the state: the few numbers through which lagged holdings enter today's equations.

In c + p*s + q*b = (p + d)*s(-1) + b(-1), yesterday's shares and bonds matter only as the wealth
s(-1) + b(-1)/(p + d). It depends on today's prices, and is measured in the asset whose payoff does.
Today's values are then functions of wealth and of the chains (Cao, Luo and Nie, 2023).
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import symengine as se

from global_solver.model.equation import Equation
from global_solver.model.expectations import separate
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, dates, furthest_lead, shift
from global_solver.model.tape import Tape
from global_solver.model.transform.rewriting.editing import edited, lagged
from global_solver.model.transform.structure import Block, forward_looking

# What each product of holdings is multiplied by in one equation.
Payoffs = dict[Expr, Expr]

# Payoffs are compared at points that lie about this share away from the steady state.
_NEARBY = 0.03
_ROUNDING = 1e-10


def in_wealth(model: Model, blocks: Sequence[Block]) -> tuple[Model, tuple[Block, ...]] | None:
    """The model and its blocks with the core in wealth, if that takes fewer continuous states.

    Tomorrow's wealth is solved for under each outcome, so all shocks must be Markov chains.
    Read-outs that look ahead join the core, unless they need further states.
    """
    chains = {discrete.state for discrete in model.discrete_shocks}
    if model.shock_loadings.size or not chains or not blocks[0].terms:
        return None
    ahead = sum(bool(block.terms) for block in blocks)
    forms = [(count, _Form.fewest(model, blocks[:count])) for count in range(ahead, 0, -1)]
    found = [(count, form) for count, form in forms if form]
    if not found:
        return None
    count, form = min(found, key=lambda pair: pair[1].axes)
    if not 0 < form.axes < len(set(blocks[0].states) - chains):
        return None
    model, core = form.applied(blocks[:count])
    return model, (core, *blocks[count:])


@dataclass(frozen=True, eq=False)
class _Form:
    """Some `equations`, in which the `holdings` are to enter through wealth alone.

    Each of their other lags stays a state of its own.
    """

    model: Model
    equations: tuple[Equation, ...]
    holdings: frozenset[str]

    @classmethod
    def fewest(cls, model: Model, blocks: Sequence[Block]) -> _Form | None:
        """The form with the fewest states. There is none if a chain's past enters the equations."""
        shocks = {(discrete.shock, 0) for discrete in model.discrete_shocks}
        given = [equation for block in blocks for equation in block.equations]
        equations = tuple(eq for eq in given if not shocks & set(dates(eq.residual)))
        lags = {name for equation in equations for name in lagged(equation)}
        laws = [d for d in model.discrete_shocks if any(d.state in b.variables for b in blocks)]
        if len(given) - len(equations) > len(laws) or lags & {d.state for d in laws}:
            return None
        tied = {name for equation in equations for name in _inseparable(model, equation)}
        form = cls(model, equations, frozenset(lags - tied))
        for name in sorted(form.holdings):
            other = replace(form, holdings=form.holdings - {name})
            form = other if other.axes <= form.axes else form
        return form

    @property
    def axes(self) -> int:
        return len(self._added[0])

    def applied(self, blocks: Sequence[Block]) -> tuple[Model, Block]:
        """The rewritten model, and one block in place of those that hold the equations."""
        added, changed = self._added
        model = edited(self.model, changed, added)
        equations = [changed.get(eq, eq) for block in blocks for eq in block.equations]
        equations += model.equations[len(self.model.equations) :]
        variables = [*(name for block in blocks for name in block.variables), *added]
        chains = [discrete.state for discrete in model.discrete_shocks]
        states = (*added, *(name for name in chains if name in variables))
        expected = dict.fromkeys(term for eq in equations for term in model.expectation_terms(eq))
        needed = [*expected, *(shift(definition, 1) for definition in added.values())]
        led = {name for expr in needed for name, date in dates(expr) if date > 0} - set(states)
        terms = tuple(dated(name, 1) for name in model.all_variables if name in led)
        return model, Block(tuple(variables), tuple(equations), terms, states, (), tuple(expected))

    @cached_property
    def _added(self) -> tuple[dict[str, Expr], dict[Equation, Equation]]:
        """The definitions of the states, and the equations in terms of them.

        By Gaussian elimination, an equation gets a new measure of wealth only for the part of its
        payoffs that earlier measures do not span.
        """
        others = sorted({name for eq in self.equations for name in lagged(eq)} - self.holdings)
        added = {f"{name} yesterday": dated(name, -1) for name in others}
        renamed = {lag: dated(name) for name, lag in added.items()}
        measures, changed = list[tuple[Expr, Expr, Payoffs]](), dict[Equation, Equation]()
        for equation in (equation for equation in self.equations if lagged(equation)):
            rewritten = equation
            if self.holdings & lagged(equation):
                rest, payoffs = _split(self.model, equation, self.holdings)
                for wealth, unit, basis in measures:
                    rest += wealth * (factor := payoffs.get(unit, se.S.Zero))
                    payoffs = self._less(payoffs, factor, basis)
                if payoffs:
                    unit, name = self._unit(payoffs), f"wealth {len(measures) + 1}"
                    basis = {holding: payoff / payoffs[unit] for holding, payoff in payoffs.items()}
                    added[name] = sum(holding * payoff for holding, payoff in basis.items())
                    measures.append((dated(name), unit, basis))
                    rest += dated(name) * payoffs[unit]
                rewritten = replace(equation, lhs=rest, rhs=se.S.Zero)
            changed[equation] = rewritten.transform(lambda expr: expr.xreplace(renamed))
        return added, changed

    def _less(self, payoffs: Payoffs, factor: Expr, basis: Payoffs) -> Payoffs:
        """payoffs - factor x basis, without the entries that vanish."""
        left = {}
        for holding in payoffs | basis:
            parts = payoffs.get(holding, se.S.Zero), factor * basis.get(holding, se.S.Zero)
            own, taken = Tape(parts)(self._points)
            if not np.allclose(own, taken, _ROUNDING, 0):
                left[holding] = parts[0] - parts[1]
        return left

    def _unit(self, payoffs: Payoffs) -> Expr:
        """The holding whose payoff is never zero, and depends on most prices."""
        prices = forward_looking(self.model)

        def rank(holding: Expr) -> tuple[bool, int]:
            values = Tape([payoffs[holding]])(self._points)
            signed = bool((values > 0).all() or (values < 0).all())
            return signed, len(prices & {name for name, _ in dates(payoffs[holding])})

        return max(sorted(payoffs, key=str), key=rank)

    @cached_property
    def _points(self) -> dict[Expr, np.ndarray]:
        """Random values of all symbols, parameters included, in every state of each chain."""
        rng, chains = np.random.default_rng(0), self.model.discrete_shocks
        count = 4 * max(len(discrete.chain.values) for discrete in chains)
        points = {
            symbol: value + _NEARBY * (np.abs(value) or 1.0) * rng.random(count)
            for symbol, value in self.model.steady_point.items()
        }
        return points | {dated(d.state): np.resize(d.chain.values, count) for d in chains}


def _inseparable(model: Model, equation: Equation) -> set[str]:
    """The lags that do not enter as (function of lags) x (function of today)."""
    if not lagged(equation) or equation.regime or furthest_lead(equation.residual):
        return lagged(equation)
    pairs = separate(shift(equation.lhs - equation.rhs, 1), model.steady_value)
    in_bounds = lagged(replace(equation, lhs=se.S.Zero, rhs=se.S.Zero))
    return in_bounds | {name for _, today in pairs for name, date in dates(today) if not date}


def _split(model: Model, equation: Equation, holdings: Set[str]) -> tuple[Expr, Payoffs]:
    """The part of lhs - rhs that is free of the holdings, and their payoffs."""
    rest, payoffs = se.S.Zero, Payoffs()
    for before, today in separate(shift(equation.lhs - equation.rhs, 1), model.steady_value):
        before, today = se.expand(shift(se.sympify(before), -1)), shift(today, -1)
        for term in before.args if before.is_Add else [before]:
            factors = term.args if term.is_Mul else [term]
            held = se.Mul(*(x for x in factors if holdings & {name for name, _ in dates(x)}))
            if held == 1:
                rest += term * today
            else:
                payoffs[held] = payoffs.get(held, se.S.Zero) + term / held * today
    return rest, payoffs
