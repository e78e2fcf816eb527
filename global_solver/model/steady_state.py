"""The deterministic steady state: checking a given one, and searching for one from a guess."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from global_solver.errors import SteadyStateError
from global_solver.model.equation import Equation, additive_terms
from global_solver.model.symbols import Expr, at_steady_state, differentiable, parameter, steady
from global_solver.model.tape import Tape

# The largest residual, as a share of an equation's largest term or of 1, that counts as zero.
TOLERANCE = 1e-8


def constant_values(
    parameters: Mapping[str, float], steady_state: Mapping[str, float], shocks: Sequence[str]
) -> dict[Expr, float]:
    """The value of every symbol that has no date."""
    return {
        **{parameter(name): value for name, value in parameters.items()},
        **{steady(name): 0.0 for name in shocks},
        **{steady(name): value for name, value in steady_state.items()},
    }


def verify_steady_state(
    equations: Sequence[Equation], constants: Mapping[Expr, float], complaint: str
) -> None:
    """Raise `complaint`, naming the worst equation, unless all residuals vanish."""
    residuals = Tape(at_steady_state(eq.residual) for eq in equations)(constants)
    sizes = [
        np.abs(Tape(map(at_steady_state, additive_terms(eq.lhs, eq.rhs)))(constants)).max()
        for eq in equations
    ]
    with np.errstate(invalid="ignore"):
        errors = np.nan_to_num(np.abs(residuals) / np.maximum(sizes, 1.0), nan=np.inf)
    failing = int((errors > TOLERANCE).sum())
    if failing:
        worst = int(errors.argmax())
        residual = residuals[worst]
        fault = f"has residual {residual:.3g}" if np.isfinite(residual) else "is not a number"
        others = f" ({failing} equations fail in all)" if failing > 1 else ""
        message = f"{complaint}: {equations[worst].title} {fault}{others}."
        raise SteadyStateError(message, equations[worst].location)


def find_steady_state(
    equations: Sequence[Equation], guess: Mapping[str, float], constants: Mapping[Expr, float]
) -> dict[str, float]:
    """The steady state that a root finder reaches from `guess`, verified."""
    from scipy.optimize import root

    unknowns = [steady(name) for name in guess]
    static = [differentiable(at_steady_state(equation.residual)) for equation in equations]
    residuals = Tape(static)
    jacobian = Tape(residual.diff(unknown) for residual in static for unknown in unknowns)

    def values(x: np.ndarray) -> dict[Expr, float]:
        return {**constants, **dict(zip(unknowns, x, strict=True))}

    attempts = (
        root(
            lambda x: residuals(values(x)),
            list(guess.values()),
            jac=lambda x: jacobian(values(x)).reshape(len(static), -1),
            method=method,
            tol=1e-14,
        )
        for method in ("hybr", "lm")
    )
    best = min(attempts, key=lambda found: np.nan_to_num(np.abs(found.fun).max(), nan=np.inf))
    verify_steady_state(equations, values(best.x), "No steady state was found from initval")
    return dict(zip(guess, map(float, best.x), strict=True))
