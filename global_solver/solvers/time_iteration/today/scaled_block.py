"""One block of a model, in the units in which it is approximated."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.smolyak import SparseGrid
from global_solver.approximation.warp import Warp
from global_solver.model.chain_states import usual_lags
from global_solver.model.exogenous import exogenous_processes
from global_solver.model.symbols import dated, shift
from global_solver.model.tape import Tape
from global_solver.model.transform.chain_axes import remembered
from global_solver.model.transform.structure import Block
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.regimes import Regimes
from global_solver.solvers.time_iteration.today.scaling import Logs, Scaling, TermScaling


class ScaledBlock:
    """A block with its scalings, and what the first-order solution says of it.

    Attributes
    ----------
    unknowns
        The positions of the block's variables among all variables.
    state_index
        The positions of the block's states among all variables.
    states, terms
        Their scalings.
    """

    def __init__(
        self, first: FirstOrder, block: Block, variables: Scaling, terms: TermScaling
    ) -> None:
        model = self.model = first.model
        self.first, self.block, self.variables = first, block, variables
        self.unknowns = positions(block.variables, model.all_variables)
        self.state_index = positions(block.states, model.all_variables)
        self.states, self.terms = variables[self.state_index], terms
        self._implied_index = positions(tuple(name for name, _ in block.implied), model.states)
        self._implied = Tape(formula for _, formula in block.implied)

    @cached_property
    def lag_index(self) -> np.ndarray:
        """The positions among the model's states of those that the block carries into tomorrow."""
        return positions(self.block.states, self.model.states)

    @cached_property
    def lift(self) -> np.ndarray:
        """The first-order response of all lags to the scaled states."""
        model, block = self.model, self.block
        lift = np.eye(len(model.states))[:, self.lag_index]
        for row, (_, formula) in zip(self._implied_index, block.implied, strict=True):
            lift[row] = Tape(formula.diff(dated(name)) for name in block.states)(model.steady_point)
        return lift * self.states.slope

    @cached_property
    def slope(self) -> np.ndarray:
        """The first-order response of the scaled expectations to the scaled states."""
        # Seen from tomorrow, a term depends on that day's variables and their lags.
        gradient = self.first.gradient([shift(term, -1) for term in self.block.terms])
        return np.linalg.solve(self.terms.slopes, gradient[:, : len(self.model.states)] @ self.lift)

    @cached_property
    def gap_gradients(self) -> np.ndarray:
        """The first-order response of each constraint's gap to lags and shocks."""
        return self.first.gradient([constraint.smooth_gap for constraint in self.model.constraints])

    @property
    def logs(self) -> Logs:
        arrays = self.variables.in_logs, self.terms.in_logs, self.terms.base
        return Logs(*(tuple(array.tolist()) for array in arrays))

    def first_order_expectations(self) -> Expectations:
        """Expectations that add nothing to the first-order solution."""
        axes = len(self.state_index)
        grid = SparseGrid([np.zeros(1)] * axes, np.zeros((1, axes), np.int64), np.zeros(axes))
        values = np.zeros((1, len(self.block.terms)))
        return Expectations(
            Domain(np.zeros(axes), np.eye(axes), Warp.none(axes)), grid, values, self.slope
        )

    @cached_property
    def exogenous(self) -> np.ndarray:
        """Which states are smooth exogenous processes.

        These are never warped: ratios of expectations are often linear in them, and choices can
        turn on the last digits of such a ratio.
        """
        return np.isin(self.block.states, list(exogenous_processes(self.model)))

    @cached_property
    def regimes(self) -> Regimes:
        """The Markov chains among the states."""
        chains = {d.state: np.sort(d.chain.values) for d in self.model.discrete_shocks}
        levels = (
            self.states[np.array([axis])].deviation(chains[name][:, None])[:, 0]
            for axis, name in enumerate(self.block.states)
            if name in chains
        )
        continuous = np.array([name not in chains for name in self.block.states], dtype=bool)
        return Regimes(continuous, tuple(levels))

    @cached_property
    def forgets_regime(self) -> bool:
        """Whether today's regime acts on tomorrow only through the chances of the next."""
        return not (self.model.discrete_shocks and remembered(self.model, self.block))

    def has_any_of(self, names: Iterable[str]) -> bool:
        """Whether the block carries any of these states into tomorrow, other than on a chain."""
        chains = {discrete.state for discrete in self.model.discrete_shocks}
        return bool({self.model.states[k] for k in self.lag_index} & set(names) - chains)

    def states_of(self, values: np.ndarray) -> np.ndarray:
        """The block's states as deviations, in those rows of all variables that have them."""
        states = self.states.deviation(values[..., self.state_index])
        return states[np.isfinite(states).all(axis=-1)]

    def states_at(self, lags: np.ndarray) -> np.ndarray:
        """The block's states as deviations, from rows of all the model's lags."""
        return self.states.deviation(lags[:, self.lag_index])

    def suits(self, fit: Expectations) -> bool:
        """Whether expectations from elsewhere have this block's shapes."""
        lags, given = len(self.model.states), len(self.model.states) + len(self.model.shocks)
        if ergodic_set := fit.ergodic_set:
            shapes = ergodic_set.lags.shape[1], ergodic_set.guess.slope.shape
            if shapes != (lags, (len(self.unknowns), given)) or not len(ergodic_set.lags):
                return False
        return fit.trend.shape == self.slope.shape

    def levels_at(self, states: np.ndarray) -> np.ndarray:
        """The levels at given deviations, with each chain exactly at one of its values."""
        levels = self.states.level(states)
        for discrete in self.model.discrete_shocks:
            if discrete.state in self.block.states:
                axis, chain = self.block.states.index(discrete.state), discrete.chain
                levels[:, axis] = chain.values[chain.nearest(levels[:, axis])]
        return levels

    def lags_at(self, states: np.ndarray) -> np.ndarray:
        """All the model's lags, with the block's states at given deviations."""
        lags = np.tile(usual_lags(self.model), (len(states), 1))
        lags[:, self.lag_index] = levels = self.levels_at(states)
        if self.block.implied:
            today = dict(zip(map(dated, self.block.states), levels.T, strict=True))
            lags[:, self._implied_index] = self._implied(self.model.constants | today).T
        return lags


def positions(names: tuple[str, ...], among: tuple[str, ...]) -> np.ndarray:
    """Where each of the names stands among others."""
    return np.array([among.index(name) for name in names], dtype=np.int64)
