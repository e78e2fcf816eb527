"""Refining one block: place nodes, converge on them, measure the error, and again."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from global_solver.solvers.time_iteration.bases.basis import Basis, Placed, on_own_nodes
from global_solver.solvers.time_iteration.bases.knots import Knots
from global_solver.solvers.time_iteration.bases.scattered import ScatteredNodes
from global_solver.solvers.time_iteration.budget import Budget, pass_work
from global_solver.solvers.time_iteration.fixed_point import PATIENCE, Iteration
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.settings import USABLE, GridSettings
from global_solver.solvers.time_iteration.stability import leading_root
from global_solver.solvers.time_iteration.stage import CLEARLY, MARGIN, Stage
from global_solver.solvers.time_iteration.state import Refinement
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations

_MOST_QUADRATURE = 5
# A grid with this share of some number of nodes counts as one of that size.
_NEARLY = 0.8
# The iteration goes on until its change is this many times below the error, at the least.
_EXACT_ENOUGH = 100.0
# A stage that has been placed takes about this many passes over its outcomes.
_STAGE_PASSES = 40
# A first, rough solution may overrun the deadline by this many seconds, so that there is an answer.
_GRACE = 0.7
# A resumed solve repeats a stage that had taken fewer seconds than this, to the last bit.
_WORTH_KEEPING = 20.0


@dataclass(frozen=True, eq=False)
class Refiner:
    """Tries the `bases` in order. `origin` gives the stage from which each of them sets out."""

    bases: Sequence[Basis]
    origin: Callable[[Basis], Stage]
    settings: GridSettings
    budget: Budget

    def run(self, state: Refinement) -> None:
        """Work on `state` until the target is met, or no basis is left."""
        while not state.done:
            failure = None
            try:
                with np.errstate(all="ignore"):  # an iteration that diverges reports that itself
                    self._refine(state)
            except StepFailure as error:
                failure = error.with_traceback(None)  # its frames hold the outcomes' arrays
            except np.linalg.LinAlgError:
                failure = StepFailure("the numbers grew beyond what the arithmetic can hold")
            last = state.stages[-1] if state.stages else self.origin(self.bases[state.basis])
            state.failure, state.unfinished = failure, None
            state.spent, best = self.budget.spent, state.best
            state.done = state.basis + 1 == len(self.bases) or bool(best and best.meets_target)
            if not state.done:
                state.basis, state.earlier = state.basis + 1, best
                state.stages = self._handed_on(last, self.bases[state.basis])
            if failure:
                self.budget.tell(last.problem, last.nodes, setback=str(failure))

    def _handed_on(self, last: Stage, basis: Basis) -> list[Stage]:
        """A stage that has found the economy saves scattered nodes their opening."""
        with suppress(StepFailure):
            found = (
                last.fit.solved and last.error < max(USABLE, last.target) and not last.risk_adjusted
            )
            if found and isinstance(basis, ScatteredNodes):
                return [replace(last, size=0, converged=False, slow=True)]
        return []

    def _refine(self, state: Refinement) -> None:
        """Add stages of the current basis, for as long as they promise to gain."""
        basis = self.bases[state.basis]
        if not state.stages:
            with self.budget.until(self.budget.deadline + _GRACE):
                state.stages.append(basis.open(self.origin(basis), self.budget))
            state.spent = self.budget.spent
        if stage := state.unfinished:  # its quadrature was split at the kinks of the one before
            integrator = state.stages[-1].integrator.at_level(stage.problem.quadrature)
            step = TimeStep.at(stage.problem, integrator, stage.fit.states)
            self._converge(state, Placed(step, stage.fit), stage.size)
        while size := self._next_size(state):
            last = state.stages[-1]
            known = last.converged or last.risk_adjusted is not None  # it has been measured
            level = last.problem.quadrature + (known and _quadrature_limits(last))
            problem = replace(last.problem, quadrature=level)
            work = pass_work(last.fit, size, last.integrator.at_level(level).size)
            if last.converged and not self.budget.allows(_STAGE_PASSES * work):
                return
            try:
                self._converge(state, basis.place(problem, last, size, self.budget), size)
            except StepFailure:  # more nodes were only a bonus, if the rough ones meet the target
                rough = not (last.converged or last.size or isinstance(basis, Knots))
                if not (rough and last.meets_target):
                    raise
                self._converge(state, on_own_nodes(last), size)

    def _converge(self, state: Refinement, placed: Placed, size: int) -> None:
        """Add the stage that has converged on some nodes, of which `size` were allowed."""
        last, settings, started = state.stages[-1], self.settings, self.budget.own_seconds
        far = last.risk_adjusted is not None
        stage = Stage(placed.step.problem, placed.fit, size, settings.target_error, looks_far=far)

        def keep(fit: Expectations) -> None:
            if self.budget.own_seconds > started + _WORTH_KEEPING:
                state.unfinished = replace(stage, fit=fit)

        iteration = Iteration(*placed, self.budget, math.inf if last.slow else None)
        rounding = 10 ** (settings.target_error - 1)
        fit = iteration.converge(settings.tolerance, settings.max_iterations, rounding, keep)
        moved = last.distance_to(fit) if fit.risk_adjusted and last.fit is not placed.fit else 0.0
        stage = replace(stage, fit=fit, converged=True, moved=moved, slow=bool(iteration.dt))
        stage.check_regimes()
        tested = last.converged and last.fit.scattered  # finer nodes stay at the same fixed point
        if (
            iteration.may_repel
            and not tested
            and leading_root(iteration.derivative(), stage).repels
        ):
            raise StepFailure("the only fixed point found repels time iteration")
        error = stage.error
        if 10**error < 10 * settings.tolerance:  # the iteration limits the accuracy
            tighter = max(10**error / _EXACT_ENOUGH, settings.tolerance / _EXACT_ENOUGH)
            with suppress(StepFailure):
                stage = stage.polished(iteration.converge(tighter, PATIENCE, rounding))
        state.stages.append(stage)
        state.unfinished, state.spent = None, self.budget.spent
        self.budget.tell(stage.problem, stage.nodes, error=error)

    def _next_size(self, state: Refinement) -> int:
        """The nodes to allow the next stage, or 0 if this basis has done what it can."""
        last, most = state.stages[-1], self.settings.max_nodes
        usual = min(self.settings.nodes, most)
        if not last.converged:
            return min(max(usual, last.nodes), most)
        if last.meets_target and (last.size >= _NEARLY * usual or last.nodes < _NEARLY * last.size):
            return 0
        if _has_stopped_gaining([stage.error for stage in state.stages if stage.converged]):
            return 0
        only_the_domain = last.error < last.target - CLEARLY and not last.settled
        only_the_rule = _quadrature_limits(last) and last.error_of_fit < last.target - MARGIN
        if only_the_domain or only_the_rule:
            return max(usual, last.size)
        if not _quadrature_limits(last):
            another_basis = state.basis + 1 < len(self.bases)
            hopeless = another_basis and _is_out_of_reach(state.stages[-2], last, most)
            if self.settings.fixed_size or last.size >= most or hopeless:
                return 0
        size = max(usual, 2 * last.size, min(3 * last.size, GridSettings.nodes))
        if size > _NEARLY**2 * most and _is_out_of_reach(state.stages[-2], last, size):
            return most
        return min(size, most)


def _has_stopped_gaining(errors: list[float]) -> bool:
    """Whether the last two stages are no better than one before them."""
    return min(errors[-2:]) > min(errors[:-2], default=math.inf) - MARGIN


def _quadrature_limits(stage: Stage) -> bool:
    """Whether the rule accounts for a third of the error that matters, and can be finer."""
    matters = max(stage.target, stage.error) - CLEARLY
    return stage.problem.quadrature < _MOST_QUADRATURE and stage.quadrature_error > matters


def _is_out_of_reach(before: Stage, last: Stage, most: int) -> bool:
    """Whether the last gain, at its rate for each doubling, misses the target at `most` nodes."""
    gain = (before.error - last.error) / max(math.log2(last.nodes / before.nodes), 1)
    return last.error - gain * math.log2(most / last.nodes) > last.target
