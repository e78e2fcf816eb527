"""Solving all blocks of a model, at one bound on its risk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from global_solver.approximation.smolyak import SparseGrid
from global_solver.solvers.time_iteration.bases.basis import Basis, opening_nodes
from global_solver.solvers.time_iteration.bases.knots import Knots
from global_solver.solvers.time_iteration.bases.polynomials import Polynomials
from global_solver.solvers.time_iteration.bases.scattered import ScatteredNodes
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.budget import Budget, OutOfBudget
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.refinement import Refiner
from global_solver.solvers.time_iteration.sampling.visits import Visits
from global_solver.solvers.time_iteration.settings import USABLE, GridSettings
from global_solver.solvers.time_iteration.stage import CLEARLY, Stage
from global_solver.solvers.time_iteration.state import Purpose, Refinement, Rung
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# With more states, scattered nodes take many minutes, and seldom help.
MANY_STATES = 10


@dataclass(frozen=True, eq=False)
class Economy:
    """A model's `blocks`, with what the user asks of their solution, and any `visits` to cover."""

    blocks: Blocks
    settings: GridSettings
    budget: Budget
    visits: Visits | None = None

    def solve(self, rung: Rung, starts: Sequence[Stage] = ()) -> None:
        """Refine each block that looks ahead in turn, from one of `starts` if there are any."""
        ahead = self.blocks.looking_ahead
        for position, k in enumerate(ahead):
            earlier = self.policy(rung.stages[:position], rung.tails, k)
            settings = self._settings(rung.purpose, earlier)
            if position == len(rung.blocks):
                start = starts[position] if position < len(starts) else None
                rung.blocks.append(self._continued(rung, start, earlier, settings))
            state = rung.blocks[position]
            bases = self._bases(k, earlier, settings)
            origin = partial(self._origin, k, earlier, rung.tails, settings)
            refiner = Refiner(bases, origin, settings, self.budget)
            self._within_its_time(refiner, state, len(ahead) - position)
            if not _is_good(state, rung.purpose, settings):
                rung.solved = False
                return
        rung.solved = True

    def policy(
        self, stages: Sequence[Stage], tails: float | None, count: int | None = None
    ) -> GlobalPolicy:
        """As `policy_of`."""
        return policy_of(self.blocks, stages, tails, count)

    def _within_its_time(self, refiner: Refiner, state: Refinement, blocks_left: int) -> None:
        """Refine for an equal share of the time that is left, and then take the best there is."""
        now = min(self.budget.seconds, self.budget.deadline)
        try:
            with self.budget.until(now + (self.budget.deadline - now) / blocks_left):
                refiner.run(state)
        except OutOfBudget:
            rough = [stage for stage in state.stages if stage.fit.solved and not stage.size]
            state.earlier = state.earlier or (rough[0] if rough and not state.best else None)
            state.failure, state.done, state.spent = None, True, self.budget.spent

    def _settings(self, purpose: Purpose, earlier: GlobalPolicy) -> GridSettings:
        settings = self.settings
        if purpose is Purpose.STEP:
            settings = settings.modest(opening_nodes(self.blocks.axes(0)))
        elif purpose is Purpose.LIMIT:
            settings = settings.aiming_at(max(settings.target_error, USABLE - CLEARLY))
        if not earlier.systems:
            return settings
        return settings.for_read_outs(earlier.expectations[0].size)

    def _bases(self, k: int, earlier: GlobalPolicy, settings: GridSettings) -> list[Basis]:
        """Polynomials from first order, and then a basis that keeps to economies which occur."""
        states, near = self.blocks.axes(k), _is_near(self.blocks, earlier)
        model = self.blocks.start.model
        finite = bool(model.discrete_shocks) and not model.shock_loadings.size
        bases: list[Polynomials | ScatteredNodes | Knots] = (
            [Polynomials(settings)] if near or not states else []
        )
        if states == 1 and settings.any_nodes and finite:
            bases.append(Knots(settings))
        elif 0 < states <= MANY_STATES and settings.any_nodes:
            bases.append(ScatteredNodes(settings))
        elif states and (states <= MANY_STATES or not near):
            bases.append(Polynomials(settings, explorer=ScatteredNodes(settings)))
        elif states and model.constraints:
            bases.append(Polynomials(settings, shallow=True))
        return [replace(basis, visits=self.visits) for basis in bases]

    def _origin(
        self,
        k: int,
        earlier: GlobalPolicy,
        tails: float | None,
        settings: GridSettings,
        basis: Basis,
    ) -> Stage:
        """First order's expectations. For a basis that explores, tomorrow is a mere guess."""
        trusted = not basis.explores and _is_near(self.blocks, earlier)
        system = self.blocks.system(k, trusted=trusted).with_tails(tails)
        fit = replace(system.first_order_expectations(), solves=trusted)
        return Stage(Problem(system, earlier, settings.quadrature), fit, 0, settings.target_error)

    def _continued(
        self, rung: Rung, start: Stage | None, earlier: GlobalPolicy, settings: GridSettings
    ) -> Refinement:
        """The search that goes on from the stage of a nearby problem, with its kind of basis."""
        near, state = _is_near(self.blocks, earlier), Refinement(spent=self.budget.spent)
        if start is None or not (near or start.fit.ergodic_set):
            return state
        system = start.problem.system.with_tails(rung.tails)
        problem = Problem(system, earlier, max(start.problem.quadrature, settings.quadrature))
        stage = Stage(problem, start.fit, start.size, settings.target_error, slow=start.slow)
        bases = self._bases(self.blocks.blocks.index(system.block), earlier, settings)
        state.basis, state.stages = len(bases) - 1 if start.fit.ergodic_set else 0, [stage]
        if (
            rung.purpose is not Purpose.STEP
            and not self.visits
            and _is_as_asked(start.fit, settings)
        ):
            state.unfinished = stage  # its nodes may be enough
        return state


def policy_of(
    blocks: Blocks, stages: Sequence[Stage], tails: float | None, count: int | None = None
) -> GlobalPolicy:
    """The rule of the first `count` blocks, or of all, with `stages` for those that look ahead."""
    policy, solved = GlobalPolicy((), ()), iter(stages)
    for k, block in enumerate(blocks.blocks[:count]):
        if block.terms:
            stage = next(solved)
            system, fit = stage.problem.system, stage.fit
        else:
            system = blocks.system(k, trusted=_is_near(blocks, policy)).with_tails(tails)
            fit = system.first_order_expectations()
        policy = policy.extended(system, fit)
    return policy


def _is_near(blocks: Blocks, earlier: GlobalPolicy) -> bool:
    """Whether first order is a guide, as far as the earlier blocks show."""
    return blocks.informed and earlier.typical_lags is None


def _is_as_asked(fit: Expectations, settings: GridSettings) -> bool:
    """Whether these settings could have led to the nodes of a fit."""
    free = settings.adaptive and not settings.bounds and fit.size <= settings.max_nodes
    return free and (settings.any_nodes if fit.scattered else isinstance(fit.places, SparseGrid))


def _is_good(state: Refinement, purpose: Purpose, settings: GridSettings) -> bool:
    """Whether a block's best stage serves its purpose.

    A coarse grid can converge where no equilibrium exists. So after a failure it must meet the
    target, have a second grid behind it, or be the largest allowed. The verdict judges the rest.
    Scattered nodes that fail under unbounded shocks leave the way to bounded ones, which is surer.
    """
    if not (best := state.best):
        return False
    if purpose in (Purpose.STEP, Purpose.LIMIT):
        return best.converged and best.error <= settings.target_error
    alone = sum(stage.converged for stage in state.stages) < 2
    model = best.problem.system.model
    unbounded = best.fit.scattered and model.shock_loadings.size and not model.tails
    if state.failure and (alone or unbounded) and best.size < settings.max_nodes:
        return best.error <= settings.target_error
    return best.error <= USABLE or settings.lenient
