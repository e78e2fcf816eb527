"""How far a policy is from satisfying the model's equations.

An error is an equation's expected residual, divided by its largest additive term. Where nothing
but a product such as m(+1)*(rk(+1) - r) gives the equation a size, its parts count too. It uses
the equations as the user wrote them and a finer quadrature than the solver's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
import symengine as se

from global_solver.analysis.integration import Integrator
from global_solver.analysis.outcomes import expectation
from global_solver.analysis.screening import screened_errors
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import spells
from global_solver.model.equation import Equation, additive_terms, distinct
from global_solver.model.expectations import least_of, separate
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.signs import positive_variables
from global_solver.model.symbols import LEAST, Expr, dated, furthest_lead, is_constant
from global_solver.model.tape import Tape
from global_solver.model.transform.structure import Block
from global_solver.runtime.ranks import map_rows

# Points are taken in batches of about this many outcomes, to bound the memory.
_BATCH = 32_768
# Terms smaller than this in the steady state vanish there, unless they are tiny everywhere: with
# each variable moved by `_NEARBY`, they would then grow less than a thousandfold.
_VANISHING, _NEARBY, _GROWTH = 1e-12, 1e-3, 1e3
# The parts of a product count if the equation's own terms are below this share of them.
_CANCELS = 0.02
# With no normal shock to smooth it, an expectation can jump, and agents then stop at the jump. An
# error above the first number that changes its sign within the second, as a share of the states, is
# therefore only that share.
_JUMP, _BESIDE = 1e-4, 1e-5
# An exact zero is reported as this, since it has no logarithm.
_SMALLEST = 1e-17


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Errors in log10. `result["mean"]` and `result.mean` are the same.

    Attributes
    ----------
    mean, p999, max
        Over all points and the equations with expectations, leaving out read-outs.
    points
        How many simulated points were checked.
    by_equation
        The same three figures for every equation.
    broken_bounds
        For each constraint, the share of periods in which the policy ignores it.
    undefined
        The share of points at which the policy or an equation had no value. Each counts as an
        error of 1.
    errors
        The signed errors (points, equations).
    lags, shocks
        The points.
    """

    mean: float
    p999: float
    max: float
    points: int
    by_equation: dict[str, dict[str, float]] = field(repr=False)
    broken_bounds: dict[str, float]
    undefined: float
    errors: np.ndarray = field(repr=False)
    lags: np.ndarray = field(repr=False)
    shocks: np.ndarray = field(repr=False)

    def __getitem__(self, name: str) -> Any:
        return self.to_dict()[name]

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain data."""
        return {k: v for k, v in vars(self).items() if not isinstance(v, np.ndarray)}


def measure_accuracy(
    policy: Policy, sample: Sample, core: Block, *, points: int, quadrature: int
) -> Accuracy:
    """The errors at `points` points of a sample; `core` holds the headline equations."""
    model = policy.model
    lags, shocks = sample.thinned(points)
    errors = screened_errors(
        Integrator(policy, quadrature),
        lambda rule, rows: equation_errors(rule, model.equations, lags[rows], shocks[rows]),
        policy(lags, shocks)[:, model.state_index],
    )
    sizes = np.where(np.isfinite(errors), np.abs(errors), 1.0)
    headline = headline_equations(model, core)
    names = distinct([equation.name for equation in model.equations])
    bounds = spells(model, sample, getattr(policy, "constraints", None))
    return Accuracy(
        **_figures(sizes[:, headline]),
        points=len(lags),
        by_equation={name: _figures(column) for name, column in zip(names, sizes.T, strict=True)},
        broken_bounds={name: found.broken for name, found in bounds.items()},
        undefined=float((~np.isfinite(errors[:, headline])).any(axis=1).mean()),
        errors=errors,
        lags=lags,
        shocks=shocks,
    )


def headline_equations(model: Model, core: Block) -> np.ndarray:
    """A mask of the core's equations with expectations, or of all of them if none has any."""
    in_core = np.array([equation in core.equations for equation in model.equations])
    forward = in_core & [furthest_lead(equation.residual) > 0 for equation in model.equations]
    return forward if forward.any() else in_core


def _figures(sizes: np.ndarray) -> dict[str, Any]:
    figures = {"mean": sizes.mean(), "p999": np.quantile(sizes, 0.999), "max": sizes.max()}
    return {name: float(np.log10(max(size, _SMALLEST))) for name, size in figures.items()}


def equation_errors(
    integrator: Integrator,
    equations: Sequence[Equation],
    lags: np.ndarray,
    shocks: np.ndarray,
    today: Policy | None = None,
) -> np.ndarray:
    """Signed errors (points, equations) of the integrator's policy; NaN where it has no value.

    If another rule holds `today`, the integrator's is only that of tomorrow.
    """
    measure = partial(
        _measure(integrator.policy.model, tuple(equations)), today or integrator.policy
    )

    def in_batches(own: slice) -> np.ndarray:
        batches = np.array_split(np.arange(own.start, own.stop), -((own.start - own.stop) // batch))
        return np.vstack([measure(integrator, lags[rows], shocks[rows]) for rows in batches])

    batch = max(1, _BATCH // integrator.size)
    with np.errstate(all="ignore"):
        return np.vstack(map_rows(in_batches, len(lags)))


class _Measure:
    def __init__(self, model: Model, equations: Sequence[Equation]) -> None:
        self._model = model
        self._expected: dict[Expr, Expr] = {}
        self._residuals = Tape(equation.expected_residual(self._expect) for equation in equations)
        self._sizes = [self._size(equation) for equation in equations]
        self._terms = Tape(self._expected)

    def _expect(self, expr: Expr) -> Expr:
        if LEAST in expr.free_symbols and furthest_lead(expr):
            pairs = separate(expr, self._model.steady_value)
            return sum(today * (1 if later == 1 else self._named(later)) for today, later in pairs)
        return self._named(expr)

    def _named(self, expr: Expr) -> Expr:
        return self._expected.setdefault(expr, dated(f"term {len(self._expected)}"))

    def _size(self, equation: Equation) -> tuple[Tape, float] | None:
        """The additive terms and the least size that they count for, unless they vanish."""
        terms = additive_terms(equation.lhs, equation.rhs)
        if equation.bounds:
            terms.append(equation.bounds.variable)
        if equation.regime:
            terms += additive_terms(equation.regime.lhs, equation.regime.rhs)
        if parts := [part for term in terms for part in self._parts(term)]:
            whole, split = (np.abs(Tape(x)(self._model.steady_point)).max() for x in (terms, parts))
            if whole < _CANCELS * split or sum(not term.is_zero for term in terms) == 1:
                terms += parts
        tape = Tape(terms)
        steady = float(np.abs(tape(self._model.steady_point)).max())
        if steady < _VANISHING and _GROWTH * steady <= np.abs(tape(self._nearby)).max():
            return None
        return Tape(map(self._expect, terms)), _VANISHING * min(steady, 1.0)

    def _parts(self, term: Expr) -> list[Expr]:
        """A product that looks ahead, multiplied out over a sum that is one of its factors."""
        if not (term.is_Mul and furthest_lead(term)):
            return []
        factors = term.args
        return [
            se.Mul(part, *factors[:k], *factors[k + 1 :])
            for k, factor in enumerate(factors)
            if factor.is_Add and not is_constant(factor)
            for part in factor.args
        ]

    @cached_property
    def _nearby(self) -> dict[Expr, np.ndarray | float]:
        model, steady = self._model, self._model.steady_values
        positive = positive_variables(model, model.equations)
        sizes = np.where([name in positive for name in model.all_variables], steady, 1.0)
        moved = steady + _NEARBY * sizes * np.linspace(1, 2, len(steady))
        return model.bind(moved, steady[model.state_index], np.zeros(len(model.shocks)), moved)

    def __call__(
        self, policy: Policy, integrator: Integrator, lags: np.ndarray, shocks: np.ndarray
    ) -> np.ndarray:
        today = policy(lags, shocks)
        errors = self._errors(integrator, today, today, lags, shocks)
        rows = (np.abs(errors) > _JUMP).any(axis=1)
        if self._model.shock_loadings.size or not rows.any():
            return errors
        chains = {discrete.state for discrete in self._model.discrete_shocks}
        moved = _BESIDE * np.isin(self._model.all_variables, [*set(self._model.states) - chains])
        below, above = (
            self._errors(integrator, today[rows], today[rows] * (1 + by), lags[rows], shocks[rows])
            for by in (-moved, moved)
        )
        at_a_jump = (below * above < 0) & (np.abs(errors[rows]) > _JUMP)
        errors[rows] = np.where(at_a_jump, np.copysign(_BESIDE, errors[rows]), errors[rows])
        return errors

    def _errors(
        self,
        integrator: Integrator,
        today: np.ndarray,
        passed_on: np.ndarray,
        lags: np.ndarray,
        shocks: np.ndarray,
    ) -> np.ndarray:
        """The errors of `today`, if tomorrow follows from the values `passed_on`."""
        model = self._model
        expected = expectation(integrator, passed_on, lags, shocks)(
            self._terms, least_of(self._expected)
        )
        values = model.bind(today, lags, shocks)
        values.update(zip(self._expected.values(), expected, strict=True))
        errors = self._residuals(values)
        for row, size in enumerate(self._sizes):
            if size:
                terms, least = size
                errors[row] /= np.maximum(np.abs(terms(values)).max(axis=0), least)
        return errors.T


# A solve measures the same equations at every stage.
_measure = lru_cache(maxsize=4)(_Measure)
