"""The global decision rule: today's equations, solved with the fitted expectations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from global_solver.analysis.simulation import typical_lags
from global_solver.model.chain_states import set_by_chains
from global_solver.model.model import Model
from global_solver.model.transform.structure import Block
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.reports import Reports
from global_solver.solvers.time_iteration.today.static_system import EXACT, StaticSystem

# Newton's tolerance where errors near its square, 1e-6, do no harm.
ROUGH = 1e-3
# A point that Newton's method cannot reach from its guess is approached in this many steps.
_APPROACH = 6


@dataclass(frozen=True, eq=False)
class GlobalPolicy:
    """A Policy. While only the core is solved, the read-outs are NaN."""

    systems: tuple[StaticSystem, ...]
    expectations: tuple[Expectations, ...]
    tolerance: float = EXACT

    @property
    def model(self) -> Model:
        return self.systems[0].model

    @cached_property
    def rough(self) -> GlobalPolicy:
        """A quicker version, good for finding kinks and for placing a grid."""
        return replace(self, tolerance=ROUGH)

    def with_tails(self, tails: float | None) -> GlobalPolicy:
        """The same rule, in an economy with another bound on its risk."""
        return replace(self, systems=tuple(system.with_tails(tails) for system in self.systems))

    def extended(self, system: StaticSystem, expectations: Expectations) -> GlobalPolicy:
        """The policy with one more block."""
        return GlobalPolicy((*self.systems, system), (*self.expectations, expectations))

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        values = self._solve(lags, shocks[None])[0]
        failed = self.failed(values) & np.isfinite(lags[:, self.systems[0].lag_index]).all(axis=1)
        if failed.any():
            values[failed] = self._approach(lags[failed], shocks[failed])
        return values

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Paths from `start`, which are NaN from the first period that has no solution."""
        paths, index = self._solve(start, shocks), self.model.state_index
        failed = self.failed(paths)
        for path in np.flatnonzero(failed.any(axis=0)):
            own, period = paths[:, [path]], int(failed[:, path].argmax())
            while self.failed(own[period]).any():
                lags = own[period - 1][:, index] if period else start[[path]]
                own[period] = self._approach(lags, shocks[period, [path]])
                if self.failed(own[period]).any():
                    break
                own[period + 1 :] = self._solve(own[period][:, index], shocks[period + 1 :, [path]])
                period = int(self.failed(own[:, 0]).argmax())
            paths[:, [path]] = own
        return paths

    def unaided(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Paths that end where Newton's method first fails."""
        return self._solve(start, shocks)

    def from_guess(self, lags: np.ndarray, shocks: np.ndarray, guess: np.ndarray) -> np.ndarray:
        """Today's values, as far as Newton's method finds them from a guess."""
        return self._solve(lags, shocks[None], guess[None].copy())[0]

    @property
    def typical_lags(self) -> np.ndarray | None:
        """Where simulations start, if that is not the steady state. NaN leaves a lag there."""
        ergodic_sets = [fit.ergodic_set for fit in self.expectations if fit.ergodic_set]
        return ergodic_sets[-1].lags if ergodic_sets else None

    @cached_property
    def reports(self) -> Reports:
        last = self.systems[-1].block
        needed = last.terms or len(self.systems) == 1
        return Reports(self.model, Block((), (), (), ()) if needed else last)

    def failed(self, values: np.ndarray) -> np.ndarray:
        """Where the equations were not solved. A formula that has no value is no failure."""
        return np.asarray(np.isnan(values[..., self._witnesses]).any(axis=-1))

    @cached_property
    def _witnesses(self) -> list[int]:
        """A variable of each block, which is NaN if Newton's method fails there."""
        names, formulas = self.model.all_variables, self.reports.formulas
        solved = ([k for k in s.unknowns if names[k] not in formulas] for s in self.systems)
        return [own[0] for own in solved if own]

    def outside_domain(self, values: np.ndarray) -> np.ndarray:
        """Where today's values leave the box on which the core's expectations were fitted."""
        core = self.systems[0]
        states = core.states.deviation(values[..., core.state_index])
        return ~self.expectations[0].covers(states)

    @property
    def state_ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest level of each of the core's states in its box."""
        core = self.systems[0]
        lower, upper = (core.states.level(end).tolist() for end in self.expectations[0].extent)
        return dict(zip(core.block.states, zip(lower, upper, strict=True), strict=True))

    def _solve(
        self, lags: np.ndarray, shocks: np.ndarray, guess: np.ndarray | None = None
    ) -> np.ndarray:
        shape = (*shocks.shape[:2], len(self.model.all_variables))
        values = np.full(shape, np.nan) if guess is None else guess
        for system, expectations in zip(self.systems, self.expectations, strict=True):
            system.solve(expectations, values, lags, shocks, self.tolerance)
        if self.reports.formulas and np.isnan(values[..., self.systems[-1].unknowns[0]]).any():
            self.reports.fill_in(values, lags, shocks)
        return values

    def _approach(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Walk out from a typical state, solving each point from its neighbour. Chains stay."""
        model, values = self.model, None
        home = np.where(set_by_chains(model), lags, typical_lags(self)[0])
        calm = np.where(np.isin(model.shocks, [d.shock for d in model.discrete_shocks]), shocks, 0)
        for left in np.arange(_APPROACH - 1, -1, -1) / _APPROACH:
            values = self._solve(
                lags + left * (home - lags), (shocks + left * (calm - shocks))[None], values
            )
        assert values is not None
        return values[0]
