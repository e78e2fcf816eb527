"""Whether an economy whose coefficients switch with Markov chains is determinate.

In state i, with probabilities p_ij, the linearised economy is

    sum_j p_ij (A_ij x_j(+1) + B_ij x + C_ij x(-1)) = 0.

Solving it forward (Cho, 2016) gives x = W_i x(-1) + sum_j F_ij u_j(+1), where u is any departure
from that solution. If the matrix of the blocks F_ij has a root beyond 1, a departure can die out,
and there are many stable solutions. This is the long-run Taylor principle of Davig and Leeper
(2007). It speaks of solutions that depend on today's state, and not on the history of states.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np
import symengine as se

from global_solver.model.chain import MOST_VALUES
from global_solver.model.equation import Equation, additive_terms
from global_solver.model.exogenous import UNIT_ROOT
from global_solver.model.model import Model
from global_solver.model.steady_state import TOLERANCE
from global_solver.model.symbols import Expr, dated, dates, differentiable, isolated
from global_solver.model.tape import Tape
from global_solver.model.transform.discretise.direct import law_of_motion
from global_solver.solvers.perturbation.refusals import Indeterminate

# Enough for a ratio of 0.998 between the roots on each side of the unit circle.
_MOST_STEPS = 10_000
_SETTLED = 1e-10

# Values by variable, each an array with an axis for every chain, or with one for their joint state.
Levels = Mapping[str, np.ndarray]


def refuse_indeterminate_switching(model: Model) -> bool:
    """Raise Indeterminate if the switching economy is, and say whether it is shown not to be."""
    root = switching_root(model)
    if root is not None and root * (1 + UNIT_ROOT) > 1:
        raise Indeterminate(
            "The switching economy has indeterminacy: across its regimes, expectations feed back "
            f"with a root of {root:.4g}, which must be below 1. Many stable solutions exist; is "
            "policy too passive, or passive for too long?",
            model.location,
        )
    return root is not None


def switching_root(model: Model) -> float | None:
    """The largest root of the blocks F_ij. The economy is determinate if it is below 1.

    It is None if no coefficient switches, which leaves the verdict to Blanchard and Kahn, and if
    the forward solution is not found.
    """
    if not model.discrete_shocks or model.no_steady_state:
        return None
    levels, equations = _decided_by_chains(model)
    names = [name for name in model.all_variables if name not in levels]
    position = {name: k for k, name in enumerate(names)}
    slopes = {
        (row, date, position[name]): differentiable(equation.residual).diff(dated(name, date))
        for row, equation in enumerate(equations)
        for name, date in dates(equation.residual)
        if name in position
    }
    switching = _switching(model, levels, equations, [*slopes.values()])
    if not switching or len(equations) != len(names):
        return None
    transition, switching = _joint(model, switching)
    if len(transition) > MOST_VALUES:
        return None
    with np.errstate(all="ignore"):
        values = Tape(slopes.values())(_point(model, switching))
    weighted = np.where(transition > 0, transition * values, 0.0)
    if not np.isfinite(weighted).all():
        return None
    return _forward_root(dict(zip(slopes, weighted, strict=True)), len(names))


def _decided_by_chains(model: Model) -> tuple[Levels, list[Equation]]:
    """The variables that have a formula in today's states, and the equations of the others."""
    chains, levels = model.discrete_shocks, {}
    for k, discrete in enumerate(chains):
        levels[discrete.state] = discrete.chain.values.reshape(-1, *[1] * (len(chains) - k - 1))
    laws = [law_of_motion(model, discrete.state)[0] for discrete in chains]
    equations = [equation for equation in model.equations if not any(equation is x for x in laws)]
    while found := next(filter(None, (_formula(model, eq, levels) for eq in equations)), None):
        equation, name, formula = found
        known = {dated(other): values for other, values in levels.items()}
        with np.errstate(all="ignore"):
            levels[name] = Tape([formula])({**model.constants, **known})[0]
        equations = [other for other in equations if other is not equation]
    return levels, equations


def _formula(model: Model, equation: Equation, known: Levels) -> tuple[Equation, str, Expr] | None:
    """The one variable that an equation gives from today's `known` ones, if there is one."""
    others = [(name, date) for name, date in dates(equation.residual) if date or name not in known]
    if len(others) != 1 or others[0][1] or others[0][0] in model.shocks:
        return None
    name = others[0][0]
    formula = isolated(dated(name), equation.residual, se.S.Zero)
    return None if formula is None else (equation, name, formula)


def _switching(
    model: Model, levels: Levels, equations: list[Equation], slopes: list[Expr]
) -> Levels:
    """The variables on chains that the coefficients follow from state to state.

    If the model is linear given the chains, all do. Otherwise a coefficient is known only at the
    steady state, so only those that leave it in place do (Foerster, Rubio-Ramírez, Waggoner and
    Zha, 2016). Those that enter with a lag would need yesterday's state too, and are left out.
    """
    held = {pair for slope in slopes for pair in dates(slope)}
    moving = {n: x for n, x in levels.items() if np.ptp(x) and (n, -1) not in held}
    entering = {n: x for n, x in moving.items() if {(n, 0), (n, 1)} & held}
    is_linear = all(name in levels and date >= 0 for name, date in held)
    if is_linear or not entering or _keep_steady_state(model, equations, entering):
        return entering
    return {n: x for n, x in entering.items() if _keep_steady_state(model, equations, {n: x})}


def _keep_steady_state(model: Model, equations: list[Equation], levels: Levels) -> bool:
    transition, levels = _joint(model, levels)
    point = _point(model, levels)
    for equation in equations:
        with np.errstate(all="ignore"):
            parts = [equation.residual, *additive_terms(equation.lhs, equation.rhs)]
            residual, *terms = Tape(parts)(point)
        expected = (transition * residual).sum(axis=1)
        if not np.abs(expected).max() <= TOLERANCE * max(1.0, np.abs(terms).max()):
            return False
    return True


def _joint(model: Model, levels: Levels) -> tuple[np.ndarray, Levels]:
    """The chains that move some variables as one chain, and the variables in each of its states."""
    chains = model.discrete_shocks
    shape = np.broadcast_shapes((1,) * len(chains), *(x.shape for x in levels.values()))
    moving = [d.chain.transition for d, size in zip(chains, shape, strict=True) if size > 1]
    flat = {name: np.broadcast_to(x, shape).ravel() for name, x in levels.items()}
    return reduce(np.kron, moving), flat


def _point(model: Model, levels: Levels) -> dict[Expr, np.ndarray | float]:
    """The steady state, with some variables in today's state (rows) and tomorrow's (columns)."""
    point = dict(model.steady_point)
    for name, values in levels.items():
        point[dated(name)], point[dated(name, 1)] = np.broadcast_arrays(values[:, None], values)
    return point


def _forward_root(slopes: Mapping[tuple[int, int, int], np.ndarray], count: int) -> float | None:
    """`slopes` holds p_ij times each derivative, under its equation, date and variable."""
    regimes = len(next(iter(slopes.values())))
    ahead = sorted({variable for _, date, variable in slopes if date > 0})
    tomorrow = np.zeros((regimes, count, regimes, len(ahead)))
    today, yesterday = np.zeros((2, regimes, count, count))
    for (row, date, variable), slope in slopes.items():
        if date > 0:
            tomorrow[:, row, :, ahead.index(variable)] = slope
        else:
            (yesterday if date else today)[:, row, variable] = slope.sum(axis=1)
    leads, rule = tomorrow.reshape(regimes, count, -1), np.zeros_like(today)
    for _ in range(_MOST_STEPS):
        total = today + leads @ rule[:, ahead].reshape(-1, count)
        # In the first steps, an equation that holds only leads determines nothing.
        rule, before = -np.linalg.pinv(total) @ yesterday, rule
        if not np.abs(rule - before).max() > _SETTLED * np.abs(rule).max():
            break
    else:
        return None
    if (np.linalg.matrix_rank(total) < count).any():
        return None
    feedback = np.linalg.solve(total, leads)[:, ahead].reshape(*[regimes * len(ahead)] * 2)
    return float(np.abs(np.linalg.eigvals(feedback)).max(initial=0.0))
