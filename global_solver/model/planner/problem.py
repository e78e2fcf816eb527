"""A planner's problem, and which of the private sector's equations constrain it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from global_solver.errors import Location, ModelError
from global_solver.model.equation import Bounds, Equation
from global_solver.model.steady_state import constant_values
from global_solver.model.symbols import Expr, dates, furthest_lead
from global_solver.model.tape import evaluate

# From the instruments' values to those of the variables and parameters that depend on them.
ClosedForm = Callable[[Mapping[str, float]], Mapping[str, float]]


@dataclass(frozen=True)
class Planner:
    """Optimises E sum discount^t objective, which may be a utility or a loss."""

    objective: Expr
    discount: Expr
    instruments: tuple[str, ...]
    commitment: bool
    location: Location
    bounds: tuple[Bounds, ...] = ()


@dataclass(frozen=True)
class Economy:
    """Equations with any leads and lags. `steady_state` lists every variable."""

    equations: tuple[Equation, ...]
    shocks: tuple[str, ...]
    parameters: Mapping[str, float]
    steady_state: Mapping[str, float]

    @property
    def constants(self) -> dict[Expr, float]:
        """The value of every parameter and steady-state symbol."""
        return constant_values(self.parameters, self.steady_state, self.shocks)

    def values_of(self, names: Iterable[str]) -> dict[str, float]:
        """The steady state of some variables."""
        return {name: self.steady_state[name] for name in names}

    def updated(self, values: Mapping[str, float]) -> Economy:
        """The economy with new values for some variables and parameters."""
        variables = {name: float(values.get(name, old)) for name, old in self.steady_state.items()}
        parameters = {name: value for name, value in values.items() if name not in variables}
        return replace(self, parameters={**self.parameters, **parameters}, steady_state=variables)


@dataclass(frozen=True)
class Constraints:
    """Some of an economy's equations, by position, and the variables that they govern."""

    rows: tuple[int, ...]
    variables: tuple[str, ...]


def check_problem(planner: Planner, economy: Economy) -> None:
    """Raise unless the problem is well posed."""
    if fault := _fault(planner, economy):
        raise ModelError(fault, planner.location)


def _fault(planner: Planner, economy: Economy) -> str | None:
    variables = economy.steady_state
    free = len(variables) - len(economy.equations)
    counts = f"The model has {len(economy.equations)} equations for {len(variables)} variables"
    if free < 1:
        return f"{counts}, which leaves the planner nothing to choose. Remove the policy rule."
    # Under commitment they serve only to find the steady state, so a spare one does no harm.
    named = len(set(planner.instruments))
    if 0 < named < free or (named > free and not planner.commitment):
        return f"{counts}, so it needs {free} instrument(s), not {named}."
    if not 0 < evaluate(planner.discount, economy.constants) <= 1:
        return "planner_discount must be a constant above 0 and at most 1."
    if furthest_lead(planner.objective):
        return "planner_objective cannot look ahead. Define a variable for the expectation."
    if not _names(planner.objective) & set(without_exogenous(economy, _all(economy)).variables):
        return "Policy has no effect on any variable of planner_objective."
    return None


def without_read_outs(planner: Planner, economy: Economy) -> Constraints:
    """Leave out each equation that only defines a variable which nothing else cares about.

    Its multiplier is zero for ever, and would only add states. A variable with a lag stays:
    like debt, it may constrain the planner by having to remain bounded.
    """
    valued = _names(planner.objective).union(*(_names(b.variable) for b in planner.bounds))
    dated = {row: set(dates(eq.residual)) for row, eq in enumerate(economy.equations)}
    variables = list(economy.steady_state)

    def is_read_out(name: str, row: int, uses: Counter[str]) -> bool:
        earliest = min(date for other, date in dated[row] if other == name)
        return name in variables and name not in valued and uses[name] == 1 and earliest == 0

    while True:
        mentions = [(name, row) for row in dated for name in sorted({n for n, _ in dated[row]})]
        uses = Counter(name for name, _ in mentions)
        found = next((pair for pair in mentions if is_read_out(*pair, uses)), None)
        if found is None:
            return Constraints(tuple(dated), tuple(variables))
        variables.remove(found[0])
        del dated[found[1]]


def without_exogenous(economy: Economy, among: Constraints) -> Constraints:
    """Keep what policy can move: the underdetermined part of a Dulmage-Mendelsohn split."""
    used = [_names(economy.equations[row].residual) for row in among.rows]
    incidence = np.array([[name in names for name in among.variables] for names in used], bool)
    incidence = incidence.reshape(len(used), len(among.variables))
    own_variable = maximum_bipartite_matching(csr_array(incidence), perm_type="column")
    if (own_variable < 0).any():
        equation = economy.equations[among.rows[own_variable.argmin()]]
        message = f"The equations are singular: {equation.title} has no variable left to determine."
        raise ModelError(message, equation.location)
    moved = np.ones(len(among.variables), dtype=bool)
    moved[own_variable] = False
    for _ in used:
        moved[own_variable[incidence[:, moved].any(axis=1)]] = True
    return Constraints(
        tuple(row for row, own in zip(among.rows, own_variable, strict=True) if moved[own]),
        tuple(name for name, is_moved in zip(among.variables, moved, strict=True) if is_moved),
    )


def check_single_regime(equations: Sequence[Equation]) -> None:
    """First-order conditions do not describe a choice between regimes."""
    for equation in equations:
        if equation.bounds or equation.regime:
            raise ModelError(
                f"A planner cannot be constrained by {equation.title}, which switches between "
                "regimes. Under commitment, put bounds in a ramsey_constraints block.",
                equation.location,
            )


def _all(economy: Economy) -> Constraints:
    return Constraints(tuple(range(len(economy.equations))), tuple(economy.steady_state))


def _names(expr: Expr) -> set[str]:
    return {name for name, _ in dates(expr)}
