"""A block whose state is wealth, compiled to be solved from the file's lags or at a node."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from global_solver.kernels.codegen import generate_arrival, generate_source
from global_solver.kernels.foresight import Foresight
from global_solver.kernels.kernel_cache import compile_source
from global_solver.kernels.lanes import lane_array
from global_solver.kernels.newton import Fit, System, Workspace
from global_solver.model.chain import IMPOSSIBLE
from global_solver.model.expectations import least_of
from global_solver.model.symbols import dated, dates, differentiable, furthest_lead
from global_solver.model.tape import Tape
from global_solver.model.transform.rewriting.editing import lagged
from global_solver.solvers.time_iteration.today.compilation import new_workspace, newton_system
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.guess import Guess
from global_solver.solvers.time_iteration.today.static_system import EXACT, StaticSystem, precision

# Gauss and Newton's steps toward the first guess of a solution.
_PROJECTIONS = 8


class Decided(NamedTuple):
    """What is found at some nodes, in levels.

    Attributes
    ----------
    terms
        (nodes, terms): today's values of the fitted variables.
    states, expected
        (nodes, next regimes, names): tomorrow's states, and what the equations take the mean of.
    """

    terms: np.ndarray
    states: np.ndarray
    expected: np.ndarray


class WealthSystem(StaticSystem):
    """The fit has tomorrow's variables as its terms, and today's wealth and regime as its states.

    At a node those states are given. From lags they are among the unknowns.
    """

    def _compile(self) -> None:
        model, block = self.model, self.block
        self._arrival = generate_arrival(model, block)
        self._address = compile_source(self._arrival.text).arrival.address
        self._constants = Tape(self._arrival.constants)(model.constants)
        given = {*map(dated, model.shocks), *(dated(name, -1) for name in model.states)}
        equations = tuple(eq for eq in block.equations if not given & eq.residual.free_symbols)
        chosen = tuple(name for name in block.variables if name not in block.states)
        self._node_block = replace(block, variables=chosen, equations=equations)
        # Limits may hold all holdings at once, so the other unknowns must steer short steps too.
        self._system, self._at_nodes = (
            newton_system(self, own, generate_source(model, own), self._arrival.today)._replace(
                feeds_back=False
            )
            for own in (block, self._node_block)
        )
        self._risk_response = np.zeros((len(self.unknowns), len(block.terms)))

    @cached_property
    def lag_index(self) -> np.ndarray:
        lags = {name for equation in self.block.equations for name in lagged(equation)}
        return np.flatnonzero([name in lags for name in self.model.states])

    @cached_property
    def slope(self) -> np.ndarray:
        return np.zeros((len(self.block.terms), len(self.block.states)))

    @property
    def forgets_regime(self) -> bool:
        return True

    def lags_at(self, states: np.ndarray) -> np.ndarray:
        """NaN, since many holdings give the same wealth."""
        return np.full((len(states), len(self.model.states)), np.nan)

    def decide(
        self,
        fit: Expectations,
        values: np.ndarray,
        tolerance: float = EXACT,
        rise: np.ndarray | None = None,
    ) -> Decided:
        """Complete `values` (nodes, variables) in place, from their states and a guess of the rest.

        The expectations get a `rise`, if one is given.
        """
        model, levels, system, count = self.model, self._levels, self._at_nodes, len(values)
        lags = np.tile(model.steady_values[model.state_index], (count, 1))
        first, axes = self._own_rows(system) - len(system.bounded), self.regimes.axes
        outputs = np.empty((count, first + len(levels) * (axes + len(self.block.expected))))
        guess = Guess.linear(self._first_order[: len(system.unknowns)] * 0, 0.0 * system.unknowns)
        equip = partial(self._equipped, system, self._fit(fit)._replace(guess=guess), rise)
        given = values[None], lags, np.zeros((1, count, len(model.shocks)))
        self._run(system, equip, *given, outputs, precision(fit, tolerance))
        wealth, expected = np.split(outputs[:, first:].reshape(count, len(levels), -1), [axes], 2)
        states = np.dstack([wealth, np.broadcast_to(levels, (count, *levels.shape))])
        return Decided(outputs[:, : len(self.block.terms)], states, np.nan_to_num(expected))

    def chances(self, states: np.ndarray) -> np.ndarray:
        """Of each next regime (nodes, regimes), from deviations of today's states."""
        return self._transition[self.regimes.number(states)]

    def guess_at(self, fit: Expectations, states: np.ndarray) -> np.ndarray:
        """Values (nodes, variables) at given deviations, from the nearest economy that occurs."""
        values = np.tile(self.model.steady_values, (len(states), 1))
        if fit.ergodic_set:
            guess = fit.ergodic_set.guess
            known = np.zeros((len(guess.anchors), values.shape[1]))
            known[:, self.unknowns] = guess.intercepts + guess.anchors @ guess.slope.T
            anchors = KDTree(self.apart(fit, known[:, self.state_index]))
            values = self.variables.level(known[anchors.query(self.apart(fit, states))[1]])
        values[:, self.state_index] = self.levels_at(states)
        return values

    def apart(self, fit: Expectations, states: np.ndarray) -> np.ndarray:
        """Coordinates of deviations, in which regimes lie far apart."""
        points = fit.domain.to_box(states)
        points[:, self.regimes.axes :] /= EXACT
        return points

    def realised(self, values: np.ndarray) -> np.ndarray:
        """The fitted variables (nodes, terms) among all."""
        names = self.model.all_variables
        return values[:, [names.index(dates(term)[0][0]) for term in self.block.terms]]

    def without_foresight(self, states: np.ndarray) -> np.ndarray:
        """Values (nodes, variables) near the steady state that meet the equations without leads.

        This is the last period from which the iteration steps back. It spreads a change in wealth
        over all its uses, by the least relative changes.
        """
        model, columns = self.model, self._at_nodes.unknowns
        deviations = np.zeros((len(states), len(model.all_variables)))
        deviations[:, self.state_index] = states
        tape, count = self._without_leads
        for _ in range(_PROJECTIONS):
            values = self.variables.level(deviations)
            values[:, self.state_index] = self.levels_at(states)
            today = dict(zip(map(dated, model.all_variables), values.T, strict=True))
            found = np.broadcast_to(
                tape(model.constants | today).T, (len(states), len(tape.outputs))
            )
            found = np.nan_to_num(found, posinf=0.0, neginf=0.0).reshape(len(states), count, -1)
            in_logs, units = self.variables.in_logs[columns], self._units
            slopes = found[..., 1:] * np.where(in_logs, values[:, columns], units)[:, None]
            step = (np.linalg.pinv(slopes) @ found[..., :1])[..., 0]
            deviations[:, columns] -= np.where(in_logs, step.clip(-1, 1), step * units)
        return self.variables.level(deviations)

    @cached_property
    def _units(self) -> np.ndarray:
        """The size of each variable that is chosen at a node."""
        steady = np.abs(self.model.steady_values[self._at_nodes.unknowns])
        return np.where(steady > 0, steady, 1.0)

    @cached_property
    def _without_leads(self) -> tuple[Tape, int]:
        """Each such equation's residual followed by its derivatives, and how many there are."""
        block = self._node_block
        residuals = [differentiable(eq.residual) for eq in block.equations]
        residuals = [residual for residual in residuals if not furthest_lead(residual)]
        rows = ([r, *(r.diff(dated(name)) for name in block.variables)] for r in residuals)
        return Tape(entry for row in rows for entry in row), len(residuals)

    @cached_property
    def _levels(self) -> np.ndarray:
        """The chains' values (regimes, chains), in the order of `regimes`."""
        chains = {d.state: np.sort(d.chain.values) for d in self.model.discrete_shocks}
        return np.array([*product(*(chains[n] for n in self.block.states[self.regimes.axes :]))])

    @cached_property
    def _transition(self) -> np.ndarray:
        chains, transition = {d.state: d.chain for d in self.model.discrete_shocks}, np.ones((1, 1))
        for chain in map(chains.__getitem__, self.block.states[self.regimes.axes :]):
            order = np.argsort(chain.values)
            transition = np.kron(transition, chain.transition[np.ix_(order, order)])
        return np.where(transition > IMPOSSIBLE, transition, 0.0)

    def _own_rows(self, system: System) -> int:
        """The rows of `out` that the generated kernels write. Tomorrow's states lie behind them."""
        size = len(system.unknowns) + len(system.entries)
        return max(size, len(system.bounded) + len(self.block.terms))

    def _equipped(
        self, system: System, fit: Fit, rise: np.ndarray | None = None
    ) -> tuple[Fit | Foresight, Workspace]:
        if not fit.solves:
            return super()._equipped(system, fit)
        kept, key = vars(self._per_thread), f"{len(system.unknowns)} {fit.interpolant.scratch_rows}"
        if key not in kept:
            kept[key] = self._new_foresight(system, fit)
        foresight, work = kept[key]
        rise = foresight.rise if rise is None else np.array(rise)
        return foresight._replace(guess=fit.guess, fit=fit, rise=rise), work

    def _new_foresight(self, system: System, fit: Fit) -> tuple[Foresight, Workspace]:
        states, terms, axes = len(self.block.states), len(self.block.terms), self.regimes.axes
        expected, slopes = len(self.block.expected), len(self.block.expected) * len(system.states)
        tomorrow = system._replace(
            steady=self.states.steady,
            in_logs=self.states.in_logs,
            states=np.arange(states),
            state_columns=np.where(self.regimes.continuous, 0, -1),
            feeds_back=True,
        )
        rows = np.cumsum([len(system.steady) + expected, states + terms, terms * states])
        today, frame, gradient, _ = np.split(lane_array(rows[-1]), rows)
        out = lane_array(self._own_rows(system) + len(self._levels) * (axes + expected))
        work = new_workspace(system, self._first_order.shape[1], 0)
        inner = new_workspace(tomorrow, 0, fit.interpolant.scratch_rows)
        foresight = Foresight(
            guess=fit.guess,
            solves=True,
            arrival=self._address,
            constants=self._constants,
            system=tomorrow,
            fit=fit,
            work=inner._replace(
                frame=frame, gradient=gradient, out=lane_array(axes + expected + slopes)
            ),
            states=self.state_index,
            sizes=np.where(self.states.steady, np.abs(self.states.steady), 1.0)[:axes],
            levels=self._levels,
            transition=self._transition,
            least=least_of(self.block.expected),
            rise=np.zeros(expected),
            chances=lane_array(len(self._levels)),
            arrivals=out[self._own_rows(system) :],
        )
        return foresight, work._replace(frame=today, gradient=lane_array(slopes), out=out)
