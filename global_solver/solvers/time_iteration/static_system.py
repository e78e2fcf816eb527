"""One block of a model, compiled and ready to be solved at any points."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import Grid, Interpolant, padded
from global_solver.approximation.smolyak import SparseGrid
from global_solver.model.codegen import generate_source
from global_solver.model.kernel_cache import compile_source
from global_solver.model.structure import Block
from global_solver.model.symbols import shift
from global_solver.model.tape import Tape
from global_solver.simd.lanes import LANES, lane_array
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.newton import System, Workspace, solve_points
from global_solver.solvers.time_iteration.scaling import Scaling, term_scaling, typical_size
from global_solver.workers import share_rows

# Newton's method stops after a step this small, which leaves an error near its square.
EXACT = 1e-7


@dataclass(frozen=True, eq=False)
class Expectations:
    """What the first-order solution misses of a block's expectations, at the nodes of a grid."""

    domain: Domain
    grid: Grid
    values: np.ndarray

    @cached_property
    def interpolant(self) -> Interpolant:
        return self.grid.fit(self.values)

    @property
    def states(self) -> np.ndarray:
        """The nodes, as deviations of the post-decision states."""
        return self.domain.from_box(self.grid.nodes)


class StaticSystem:
    """Today's equations of a block, which determine its variables once expectations are given.

    Attributes
    ----------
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
        self._system, self._per_thread = self._compile(), threading.local()

    def _compile(self) -> System:
        model, variables, terms, unknowns = self.model, self.variables, self.terms, self.unknowns
        source = generate_source(model, self.block)
        kernels = compile_source(source.text)
        lags, shocks = variables[model.state_index], np.zeros(len(model.shocks))
        units = np.concatenate([lags.slope, shocks + 1]) / variables.slope[:, None]
        columns = np.array(
            [_feedback_column(self.block, name) for name in self.block.states], np.int64
        )
        return System(
            system=kernels.system.address,
            finish=kernels.finish.address,
            constants=Tape(source.constants)(model.constants),
            entries=source.entries,
            bounded=source.bounded,
            unknowns=unknowns,
            steady=np.concatenate([variables.steady, lags.steady, shocks]),
            in_logs=np.concatenate([variables.in_logs, lags.in_logs, shocks > 0]),
            typical=typical_size(variables.steady, self.first.spread(self.first.slope))[unknowns],
            guess=np.ascontiguousarray((self.first.slope * units)[unknowns]),
            all_states=model.state_index,
            states=self.state_index,
            state_columns=columns,
            feeds_back=bool(self.block.terms) and bool((columns >= 0).any()),
            term_in_logs=terms.in_logs,
            term_scale=terms.slope,
            term_steady=np.where(terms.in_logs, 0.0, terms.steady / terms.slope),
            term_slope=np.ascontiguousarray(self.slope),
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

    def solve(
        self,
        expectations: Expectations,
        values: np.ndarray,
        lags: np.ndarray,
        shocks: np.ndarray,
        tolerance: float = EXACT,
    ) -> np.ndarray:
        """Complete `values` in place, as `newton.solve_points` does, and return the terms."""
        domain, interpolant = expectations.domain, expectations.interpolant
        fitted = domain.centre, np.ascontiguousarray(domain.matrix), interpolant
        terms = np.empty((len(lags), len(self.block.terms)))

        def work(rows: slice) -> None:
            # One period's rows are contiguous already, and then nothing is copied.
            part, given, drawn = (
                np.require(array, float, ["C", "W"])
                for array in (values[:, rows], lags[rows], shocks[:, rows])
            )
            space = self._workspace(interpolant.scratch_rows)
            solve_points(self._system, fitted, space, part, given, drawn, terms[rows], tolerance)
            if not np.may_share_memory(part, values):
                values[:, rows] = part

        share_rows(work, len(lags), least=LANES if len(values) > 1 else 8 * LANES)
        return terms

    def _workspace(self, scratch_rows: int) -> Workspace:
        """This thread's arrays, kept from call to call."""
        kept = getattr(self._per_thread, "workspace", None)
        if kept is None or len(kept.scratch) < scratch_rows:
            kept = self._per_thread.workspace = self._new_workspace(scratch_rows)
        return kept

    def _new_workspace(self, scratch_rows: int) -> Workspace:
        system = self._system
        size, axes, terms = len(system.unknowns), len(system.states), len(system.term_scale)
        rows = {
            "frame": len(system.steady) + terms,
            "out": max(size + len(system.entries), len(system.bounded) + terms),
            "deviation": axes,
            "point": axes,
            "fitted": (1 + axes) * padded(terms),
            "scratch": scratch_rows,
            "gradient": terms * axes,
            "matrix": size * (size + 1),
            "step": size,
            "last_step": size,
            "status": 1,
        }
        parts = np.split(lane_array(sum(rows.values())), np.cumsum(list(rows.values()))[:-1])
        return Workspace(**dict(zip(rows, parts, strict=True)))


def _feedback_column(block: Block, state: str) -> int:
    return block.variables.index(state) if state in block.variables else -1


def _positions(names: tuple[str, ...], among: tuple[str, ...]) -> np.ndarray:
    return np.array([among.index(name) for name in names], dtype=np.int64)
