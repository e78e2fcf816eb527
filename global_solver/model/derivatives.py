"""Derivatives at the deterministic steady state, on the branch of each kink that holds there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from global_solver.errors import ModelError
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, differentiable
from global_solver.model.tape import Tape


@dataclass(frozen=True)
class SparseDerivative:
    """Entry i is the derivative of expression `rows[i]` by the arguments `columns[i]`."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    count: int
    width: int  # the number of arguments

    def matrix(self) -> np.ndarray:
        """A first derivative in full: (count, width)."""
        matrix = np.zeros((self.count, self.width))
        matrix[self.rows, self.columns[:, 0]] = self.values
        return matrix

    def apply(self, *directions: np.ndarray) -> np.ndarray:
        """Contract each derivative axis with a matrix (arguments, k): (count, k1, k2, ...)."""
        result = np.zeros((self.count, *(direction.shape[1] for direction in directions)))
        for row in np.unique(self.rows):
            entries = self.rows == row
            *firsts, last = (d[self.columns[entries, i]] for i, d in enumerate(directions))
            product = self.values[entries]
            for factor in firsts:
                product = np.einsum("e...,ek->e...k", product, factor)
            result[row] = np.tensordot(product, last, axes=(0, 0))
        return result


def arguments(model: Model) -> list[Expr]:
    """The order of differentiation: tomorrow's variables, today's, lags, shocks."""
    groups = ((model.all_variables, 1), (model.all_variables, 0), (model.states, -1))
    return [dated(name, date) for names, date in (*groups, (model.shocks, 0)) for name in names]


def is_linear(model: Model) -> bool:
    """Whether the equations are linear and the shocks normal, so that first order is exact."""
    if model.constraints or not model.has_normal_shocks:
        return False
    symbols = set(arguments(model))
    residuals = (equation.residual for equation in model.equations)
    slopes = (expr.diff(x) for expr in residuals for x in symbols & expr.free_symbols)
    return all(symbols.isdisjoint(slope.free_symbols) for slope in slopes)


def differentiate(model: Model, expressions: Sequence[Expr], order: int) -> SparseDerivative:
    """All derivatives of one order, by `arguments(model)`."""
    position = {symbol: i for i, symbol in enumerate(arguments(model))}
    level: list[tuple[int, tuple[int, ...], Expr]] = [
        (row, (), differentiable(expr)) for row, expr in enumerate(expressions)
    ]
    for _ in range(order):
        level = [
            (row, (*taken, position[symbol]), expr.diff(symbol))
            for row, taken, expr in level
            for symbol in sorted(expr.free_symbols & position.keys(), key=position.__getitem__)
            if not taken or position[symbol] >= taken[-1]
        ]
    values = Tape(expr for _, _, expr in level)(model.steady_point)
    entries = [
        (row, columns, value)
        for (row, taken, _), value in zip(level, values, strict=True)
        for columns in sorted(set(permutations(taken)))
    ]
    return SparseDerivative(
        rows=np.array([entry[0] for entry in entries], dtype=int),
        columns=np.array([entry[1] for entry in entries], dtype=int).reshape(-1, order),
        values=np.array([entry[2] for entry in entries]),
        count=len(expressions),
        width=len(position),
    )


def equation_derivatives(model: Model, order: int) -> SparseDerivative:
    """The derivatives of the model's equations, which must all be finite."""
    derivative = differentiate(model, [equation.residual for equation in model.equations], order)
    for row in derivative.rows[~np.isfinite(derivative.values)]:
        equation = model.equations[row]
        message = f"{equation.title} has no derivative of order {order} at the steady state."
        raise ModelError(message, equation.location)
    return derivative
