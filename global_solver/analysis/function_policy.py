"""A Policy from any function of named lags and shocks, whoever computed it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from global_solver.analysis.auxiliaries import Definition, define_auxiliaries
from global_solver.analysis.integration import Integrator
from global_solver.analysis.outcomes import expectation
from global_solver.analysis.user_function import UserFunction
from global_solver.errors import InputError
from global_solver.model.equation import Equation
from global_solver.model.expectations import least_of
from global_solver.model.model import Model
from global_solver.model.policy import iterate_policy
from global_solver.model.symbols import dates

Named = Mapping[str, np.ndarray]
# From named lags (paths,) and shocks (periods, paths), the variables (periods, paths).
Simulator = Callable[[Named, Named], Named]

# Points are taken in batches of about this many outcomes, to bound the memory.
_BATCH = 32_768


@dataclass(frozen=True, eq=False)
class FunctionPolicy:
    """`function` gives declared variables; the auxiliary ones follow from their definitions.

    Attributes
    ----------
    depth
        Leads beyond one period take nested expectations, and this many are computed. Auxiliary
        variables that need more are left in the steady state.
    level
        Of the quadrature in those expectations.
    simulator
        The function's own way to simulate, if it has one.
    resting
        Where that simulation ends without shocks, by declared variable.
    """

    model: Model
    function: UserFunction
    depth: int = 0
    level: int = 1
    simulator: Simulator | None = None
    resting: Mapping[str, float] | None = None

    @classmethod
    def of(
        cls, model: Model, function: UserFunction, simulator: Simulator | None
    ) -> FunctionPolicy:
        """The policy that is deep enough for every equation that it can be checked on."""
        shallow = cls(model, function, simulator=simulator)
        depths = {name: definition.depth for name, definition in shallow._definitions.items()}
        if any(date < 0 and depths.get(name) for name, date in _dates(model.equations)):
            raise InputError(
                "This model has an expectation formed in an earlier period, which is a state "
                "that no function of lags and shocks knows. Only a Solution can be checked on it."
            )
        depth = max((depths.get(name, 0) for name, _ in _dates(shallow.checked)), default=0)
        # The cost is the number of nodes to the power of the depth.
        return replace(shallow, depth=depth, level=2 if depth == 1 else 1)

    @cached_property
    def unknown(self) -> frozenset[str]:
        """The variables that the function leaves out, and the auxiliaries that need them."""
        left_out = frozenset(self.model.variables) - set(self.function.given)
        return left_out | {name for name, d in self._definitions.items() if d.needs & left_out}

    @cached_property
    def checked(self) -> tuple[Equation, ...]:
        """The user's equations in the variables given. Those of auxiliaries cannot fail."""
        definitions = {definition.equation for definition in self._definitions.values()}
        return tuple(
            equation
            for equation in self.model.equations
            if equation not in definitions
            and self.unknown.isdisjoint(name for name, _ in _dates([equation]))
        )

    @property
    def cost(self) -> int:
        """About how many evaluations of the function one point takes."""
        return self._tomorrow.size**self.depth if self.depth else 1

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        values = self._with_copies(self.function(lags, shocks), lags, shocks)
        if self.depth:
            batch = max(1, _BATCH // self._tomorrow.size)
            for start in range(0, len(lags), batch):
                rows = slice(start, start + batch)
                self._add_expectations(values[rows], lags[rows], shocks[rows])
        return values

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """No expectation moves a declared variable, so none is computed."""
        model = self.model
        if not self.simulator:
            return iterate_policy(replace(self, depth=0), start, shocks)
        declared = self.simulator(
            dict(zip(model.lag_names, start.T, strict=True)),
            dict(zip(model.shocks, np.moveaxis(shocks, -1, 0), strict=True)),
        )
        paths = []
        for today, shock in zip(
            self.function.as_array(declared, shocks.shape[:2]), shocks, strict=True
        ):
            paths.append(self._with_copies(today, start, shock))
            start = paths[-1][:, model.state_index]
        return np.array(paths)

    def resting_point(self) -> np.ndarray:
        """`resting`, with the auxiliaries that carry its long lags."""
        model, declared = self.model, self.function.as_array(self.resting or {}, (1,))
        values, calm = model.steady_values[None], np.zeros((1, len(model.shocks)))
        for _ in range(len(model.auxiliaries) + 1):
            values = self._with_copies(declared, values[:, model.state_index], calm)
        return values[0]

    def _with_copies(
        self, declared: np.ndarray, lags: np.ndarray, shocks: np.ndarray
    ) -> np.ndarray:
        """Add the auxiliaries, of which those that carry long lags are computed."""
        values = np.tile(self.model.steady_values, (len(lags), 1))
        values[:, : declared.shape[1]] = declared
        if copies := [d for d in self._definitions.values() if not d.depth]:
            known = self.model.bind(values, lags, shocks)
            for definition in copies:
                values[:, definition.position] = definition.value(known)[0]
        return values

    def _add_expectations(self, values: np.ndarray, lags: np.ndarray, shocks: np.ndarray) -> None:
        expected = expectation(self._tomorrow, values, lags, shocks)
        for definition in self._definitions.values():
            if 0 < definition.depth <= self.depth:
                values[:, definition.position] = expected(
                    definition.value, least_of([definition.equation.rhs])
                )[0]

    @cached_property
    def _tomorrow(self) -> Integrator:
        return Integrator(replace(self, depth=self.depth - 1), self.level)

    @cached_property
    def _definitions(self) -> dict[str, Definition]:
        return define_auxiliaries(self.model)


def _dates(equations: Sequence[Equation]) -> set[tuple[str, int]]:
    return {date for equation in equations for date in dates(equation.residual)}
