"""How far a policy is from satisfying the model's equations.

An error is an equation's expected residual, divided by its largest additive term. It uses the
equations as the user wrote them and a finer quadrature than the solver's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.model.equation import Equation, additive_terms
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.symbols import Expr, dated
from global_solver.model.tape import Tape

# Points are taken in batches, to bound the memory that their quadrature nodes need.
_BATCH = 1024
# Terms smaller than this in the steady state vanish there.
_VANISHING = 1e-12


def equation_errors(
    integrator: Integrator, equations: Sequence[Equation], lags: np.ndarray, shocks: np.ndarray
) -> np.ndarray:
    """Signed errors (points, equations) of the integrator's policy; NaN where it has no value."""
    measure = _Measure(integrator.policy.model, equations)
    batches = [slice(start, start + _BATCH) for start in range(0, len(lags), _BATCH)]
    with np.errstate(all="ignore"):
        return np.vstack([measure(integrator, lags[rows], shocks[rows]) for rows in batches])


class _Measure:
    def __init__(self, model: Model, equations: Sequence[Equation]) -> None:
        self._model = model
        self._expected: dict[Expr, Expr] = {}
        self._residuals = Tape(equation.expected_residual(self._expect) for equation in equations)
        self._sizes = [self._size(equation) for equation in equations]
        self._terms = Tape(self._expected)

    def _expect(self, expr: Expr) -> Expr:
        return self._expected.setdefault(expr, dated(f"term {len(self._expected)}"))

    def _size(self, equation: Equation) -> Tape | None:
        terms = additive_terms(equation.lhs, equation.rhs)
        if equation.bounds:
            terms.append(equation.bounds.variable)
        if equation.regime:
            terms += additive_terms(equation.regime.lhs, equation.regime.rhs)
        if np.abs(Tape(terms)(self._model.steady_point)).max() < _VANISHING:
            return None
        return Tape(map(self._expect, terms))

    def __call__(self, integrator: Integrator, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        model, policy = self._model, integrator.policy
        today = policy(lags, shocks)
        states = today[:, model.state_index]
        nodes, weights = integrator.rule(states)
        repeated = np.repeat(states, weights.shape[1], axis=0)
        tomorrow = policy(repeated, nodes.reshape(len(repeated), -1)).reshape(*weights.shape, -1)
        outcomes = self._terms(model.bind(today[:, None], lags[:, None], shocks[:, None], tomorrow))
        values = model.bind(today, lags, shocks)
        values.update(zip(self._expected.values(), (outcomes * weights).sum(axis=2), strict=True))
        errors = self._residuals(values)
        for row, size in enumerate(self._sizes):
            if size:
                errors[row] /= np.maximum(np.abs(size(values)).max(axis=0), _VANISHING)
        return errors.T
