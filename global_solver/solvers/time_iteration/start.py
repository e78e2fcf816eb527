"""What is known of a model before it is solved globally: its blocks, and a rule to start from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.errors import ModelError
from global_solver.model.derivatives import differentiate
from global_solver.model.exogenous import exogenous_processes
from global_solver.model.model import Model
from global_solver.model.symbols import is_linear
from global_solver.model.transform.structure import Structure, find_structure
from global_solver.solvers.perturbation import (
    ExplosiveProcess,
    FirstOrder,
    Indeterminate,
    solve_first_order,
)
from global_solver.solvers.perturbation.switching import refuse_indeterminate_switching


@dataclass(frozen=True, eq=False)
class Start:
    """A model with its first-order solution, or else with the `obstacle` to one."""

    model: Model
    first: FirstOrder | None
    obstacle: ModelError | None = None

    @classmethod
    def of(cls, model: Model) -> Start:
        """Raises only what rules out every method: a linear model is its own first order."""
        determinate = refuse_indeterminate_switching(model)
        try:
            return cls(model, solve_first_order(model))
        except ModelError as obstacle:
            # Where coefficients switch, those of the steady state do not decide determinacy.
            many = isinstance(obstacle, Indeterminate) and not determinate
            if many or isinstance(obstacle, ExplosiveProcess) or _is_linear(model):
                raise
            return cls(model, None, obstacle.with_traceback(None))

    @cached_property
    def structure(self) -> Structure:
        return find_structure(self.model, self.first.transition if self.first else None)

    @cached_property
    def drifting(self) -> list[str]:
        """The states that have a unit root at first order. Risk or a bound may remove it."""
        return self._with_unit_root(self.first) if self.first else []

    @cached_property
    def rule(self) -> FirstOrder:
        """A linear rule with stationary states: first order, or else the core held at its guess."""
        return self.first if self.first and not self.drifting else self._core_held

    @property
    def informed(self) -> bool:
        """Whether `rule` is the first-order solution."""
        return self.rule is self.first

    def refuse_unit_roots(self) -> None:
        """Raise ModelError for a state that drifts whatever agents do."""
        linear = bool(self.drifting) and _is_linear(self.model)
        if names := self.drifting if linear else self._with_unit_root(self.rule):
            raise unit_root_error(self.model, names)

    def _with_unit_root(self, rule: FirstOrder) -> list[str]:
        stationary = dict(zip(self.model.all_variables, rule.stationary, strict=True))
        states = {name for block in self.structure.blocks for name in block.states}
        return [name for name in self.model.states if name in states and not stationary[name]]

    @cached_property
    def _core_held(self) -> FirstOrder:
        """Only the exogenous processes and the read-outs move, and nothing looks ahead."""
        model, read_outs = self.model, self.structure.read_outs
        laws = dict(zip(read_outs.variables, read_outs.equations, strict=True))
        laws |= exogenous_processes(model)
        count, moving = len(model.all_variables), [*map(model.all_variables.index, laws)]
        slope = np.zeros((count, len(model.states) + len(model.shocks)))
        if laws:
            slopes = differentiate(model, [law.residual for law in laws.values()], 1).matrix()
            _, today, given = np.split(np.nan_to_num(slopes, False, 0, 0, 0), [count, 2 * count], 1)
            slope[moving] = -np.linalg.lstsq(today[:, moving], given)[0]
        return FirstOrder(model, *np.split(slope, [len(model.states)], axis=1))


def unit_root_error(model: Model, names: list[str]) -> ModelError:
    """The refusal of states that have a unit root."""
    return ModelError(
        f"{', '.join(names)} {'has' if len(names) == 1 else 'have'} a unit root, so no grid can "
        "cover where the economy goes. Write the model in stationary variables.",
        model.location,
    )


def _is_linear(model: Model) -> bool:
    return not model.constraints and all(is_linear(eq.residual) for eq in model.equations)
