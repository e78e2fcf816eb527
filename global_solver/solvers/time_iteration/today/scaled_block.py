"""One block of a model, in the units in which it is approximated."""

from __future__ import annotations

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.smolyak import SparseGrid
from global_solver.model.structure import Block
from global_solver.model.symbols import shift
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.scaling import Scaling, term_scaling


class ScaledBlock:
    """A block with its scalings, and what the first-order solution says of it.

    Attributes
    ----------
    unknowns
        The positions of the block's variables among all variables.
    state_index, lag_index
        The positions of the block's states among all variables, and among the model's states.
    states, terms
        Their scalings.
    slope
        The first-order response of the scaled expectations to the scaled states.
    gap_gradients
        The first-order response of each constraint's gap to lags and shocks.
    """

    def __init__(
        self, first: FirstOrder, block: Block, variables: Scaling, terms: Scaling | None = None
    ) -> None:
        model = self.model = first.model
        self.first, self.block, self.variables = first, block, variables
        self.unknowns = _positions(block.variables, model.all_variables)
        self.state_index = _positions(block.states, model.all_variables)
        self.lag_index = _positions(block.states, model.states)
        self.states = variables[self.state_index]

        # Seen from tomorrow, a term depends on that day's variables and their lags.
        realised = [shift(term, -1) for term in block.terms]
        gradient = first.gradient(realised)
        self.terms = terms or term_scaling(first, variables, realised, first.spread(gradient))
        self.slope = gradient[:, self.lag_index] * self.states.slope / self.terms.slope[:, None]
        self.gap_gradients = first.gradient(
            [constraint.smooth_gap for constraint in model.constraints]
        )

    def first_order_expectations(self) -> Expectations:
        """Expectations that add nothing to the first-order solution."""
        axes = len(self.state_index)
        grid = SparseGrid([np.zeros(1)] * axes, np.zeros((1, axes), np.int64), np.zeros(axes))
        values = np.zeros((1, len(self.block.terms)))
        return Expectations(Domain(np.zeros(axes), np.eye(axes)), grid, values)

    def lags_at(self, states: np.ndarray) -> np.ndarray:
        """All the model's lags, with the block's states at given deviations."""
        lags = np.tile(self.variables.steady[self.model.state_index], (len(states), 1))
        lags[:, self.lag_index] = self.states.level(states)
        return lags


def _positions(names: tuple[str, ...], among: tuple[str, ...]) -> np.ndarray:
    return np.array([among.index(name) for name in names], dtype=np.int64)
