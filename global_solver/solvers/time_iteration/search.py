"""The search for one block's expectations: plan, place, converge, measure, and again."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from global_solver.solvers.time_iteration.fixed_point.implicit import Report, advance, settle
from global_solver.solvers.time_iteration.fixed_point.iteration import iterate
from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.nodes.fitted import on_sample
from global_solver.solvers.time_iteration.nodes.following import on_cloud, restarted
from global_solver.solvers.time_iteration.nodes.regrid import on_box
from global_solver.solvers.time_iteration.plan import Aim, Finding, Plan, Scope, Track, next_plan
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.record.journal import Attempt
from global_solver.solvers.time_iteration.record.runner import Runner
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stability import check_attracts
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations

# A stage that only prepares the next one needs no tighter convergence than this.
_ROUGH = 1e-4
# An estimate of the error lapses if the expectations then move by this many times the target.
_MOVED = 10.0


@dataclass(eq=False)
class Search:
    """`first` gives the stage that a track starts from. A plan adds a finding and an outcome."""

    first: Callable[[Track], Stage]
    scope: Scope
    settings: GridSettings
    runner: Runner
    scale: float = 1.0
    history: list[Finding] = field(default_factory=list)
    outcomes: list[Stage | StepFailure] = field(default_factory=list)
    origins: dict[Track, Stage] = field(default_factory=dict)

    def run(self, *, pause: bool = False) -> Stage | None:
        """Work until `result` is there, or nothing is left to try. `pause` stops at a failure."""
        while plan := next_plan(self.history, self.settings, self.scope, out_of_time=self._late):
            self.attempt(plan)
            if pause and self.history[-1].failed:
                break
        return self.result

    @property
    def result(self) -> Stage | None:
        """The most accurate stage found, converged to the tolerance, if any can be trusted."""
        last = self.history[-1] if self.history else None
        return self.stage(-1) if last and last.plan.aim is Aim.FINISH and not last.failed else None

    def attempt(self, plan: Plan) -> None:
        """Run a plan, and record how it went."""
        source = self._origin(plan.track) if plan.source is None else self.stage(plan.source)
        problem = replace(source.problem, quadrature=plan.quadrature, scale=self.scale)
        try:
            stage = self._converged(plan, problem, source)
            self._record(self._measured(plan, stage, source), stage)
        except StepFailure as failure:
            self._record(Finding(plan, failed=True, stalled=failure.stalled), failure)
            self.runner.tell(problem, plan.nodes or source.nodes, setback=str(failure))

    def anew(self, scale: float, settings: GridSettings) -> Search:
        """A search of the same block that has not begun, with the shocks multiplied by `scale`."""
        return replace(self, settings=settings, scale=scale, history=[], outcomes=[], origins={})

    def on(self, track: Track) -> Search:
        """The same search, with no other track."""
        return replace(self, scope=replace(self.scope, tracks=(track,)))

    def near(self) -> Search:
        """The same search, near the first-order solution alone if it has one."""
        return self.on(Track.NEAR) if Track.NEAR in self.scope.tracks else self

    def follow(self, stage: Stage) -> None:
        """Begin at the stage of a nearby problem, and keep to one kind of nodes."""
        open_ = self.scope.tracks
        track = open_[0] if len(open_) == 1 else track_of(stage.expectations)
        self.scope = replace(self.scope, tracks=(track,))
        self.begin_at(stage, track, Aim.PREPARE)

    def begin_at(self, stage: Stage, track: Track, aim: Aim) -> None:
        """Take up the stage of a nearby problem: on its own grid, or only to prepare the next."""
        fit, given = stage.expectations, Plan(track, Aim.PREPARE, None, 0, stage.problem.quadrature)
        self._record(Finding(given, stage.nodes, unrest=math.inf if fit.scattered else 0.0), stage)
        self.origins[track] = stage
        if aim is Aim.REFINE:
            self.attempt(replace(given, aim=aim, source=0))

    def rescaled(self, stage: Stage, scale: float) -> Stage | None:
        """The fixed point at other shocks, on every one of a stage's nodes."""
        problem, tolerance = replace(stage.problem, scale=scale), self.settings.tolerance
        for implicit in (True, False):  # a root near 1 does not hold up implicit steps
            drive, key = partial(_probe, problem, self.settings, implicit), f"probe {implicit}"
            with suppress(StepFailure):
                found = self.runner.converge(problem, key, lambda: stage.expectations, drive)
                return Stage(problem, found, tolerance)
        return None

    def stage(self, position: int) -> Stage:
        """The outcome of a plan that did not fail."""
        stage = self.outcomes[position]
        assert isinstance(stage, Stage)
        return stage

    def _origin(self, track: Track) -> Stage:
        """What the track began with: a nearby problem's stage, or else the starting rule."""
        if track not in self.origins:
            stage = self.first(track)
            self.origins[track] = replace(stage, problem=replace(stage.problem, scale=self.scale))
        return self.origins[track]

    def _converged(self, plan: Plan, problem: Problem, source: Stage) -> Stage:
        tolerance, settings = _tolerance(plan, problem, self.settings), self.settings
        if plan.aim is Aim.FINISH and source.tolerance <= tolerance:
            return source
        if plan.aim is Aim.FINISH:  # a grid that is all but exact must not wait on the iteration
            tolerance = min(tolerance, max(10**source.error / 100, tolerance / 1000))
        place = partial(self._place, plan, problem, source)
        drive = partial(_drive, plan, problem, tolerance, settings)
        found = self.runner.converge(problem, f"{plan} {tolerance}", place, drive)
        return Stage(problem, found, tolerance, provisional=plan.aim is Aim.PREPARE)

    def _place(self, plan: Plan, problem: Problem, source: Stage) -> Expectations:
        settings, given = self.settings, source.expectations
        if not plan.nodes:
            return given if plan.aim is Aim.REFINE else replace(given, secants=None)
        if plan.track is Track.SCATTERED:
            fit = on_cloud(problem, source, plan, settings, seed=len(self.history))
            exploring = plan.aim is Aim.PREPARE and plan.source is not None
            return restarted(problem, fit, self._origin(plan.track)) if exploring else fit
        if plan.track is Track.FITTED:
            return on_sample(problem, source, plan.nodes, settings)
        if plan.aim is Aim.PREPARE:
            settings = replace(settings, kind="smolyak", level=None, points=None)
        return on_box(problem, source, plan.nodes, settings)

    def _measured(self, plan: Plan, stage: Stage, source: Stage) -> Finding:
        """Raises StepFailure if the stage is not the economy's equilibrium."""
        habitat = stage.expectations.habitat
        unrest = habitat.unrest if habitat and plan.track is Track.SCATTERED else 0.0
        if plan.track is Track.SCATTERED and plan.aim is Aim.PREPARE:
            return Finding(plan, stage.nodes, unrest=unrest)
        if self._may_repel(plan, stage, source):
            check_attracts(stage)
        if (
            plan.aim is Aim.FINISH
            and source.distance(stage) <= _MOVED * 10**self.settings.target_error
        ):
            stage.measured_as(source)
        stage.check()
        if plan.aim is not Aim.FINISH:
            self.runner.tell(stage.problem, stage.nodes, error=stage.error)
        scouted = plan.track is Track.SCATTERED and plan.nodes and stage.expectations.scouted
        moved = stage.distance(source) if scouted else 0.0
        return Finding(plan, stage.nodes, stage.error, stage.quadrature_error, unrest, moved)

    def _may_repel(self, plan: Plan, stage: Stage, source: Stage) -> bool:
        """Past a pole, a sum comes back negative, which stops only an iteration in logs.

        Scattered nodes are tested while they are few, since later stages stay at that fixed point.
        """
        if plan.track is Track.SCATTERED:
            return plan.aim is Aim.REFINE and (source.provisional or not plan.nodes)
        troubled = self.scale < 1 or any(found.failed for found in self.history)
        in_logs = stage.problem.system.terms.in_logs.all()
        return plan.aim is Aim.FINISH and (troubled or not in_logs)

    def _record(self, finding: Finding, outcome: Stage | StepFailure) -> None:
        self.history.append(finding)
        self.outcomes.append(outcome)

    @property
    def _late(self) -> bool:
        return self.runner.seconds > self.settings.max_seconds


def track_of(fit: Expectations) -> Track:
    """The track that makes such expectations."""
    if fit.scattered or fit.fitted:
        return Track.SCATTERED if fit.scattered else Track.FITTED
    return Track.FAR if fit.habitat else Track.NEAR


def _drive(
    plan: Plan,
    problem: Problem,
    tolerance: float,
    settings: GridSettings,
    start: Expectations,
    attempt: Attempt,
    report: Report,
) -> Expectations:
    """Polynomials start near their fixed point, and Anderson's method needs no derivative."""
    if plan.track is Track.SCATTERED and plan.source is None:
        return start  # its nodes are not yet where their own outcomes lead
    step = TimeStep(problem, problem.integrator(start), start.states)
    if plan.track is not Track.SCATTERED and not plan.implicit:
        most = settings.max_iterations
        return iterate(step, start, tolerance, most, attempt, report, prune=settings.adaptive)
    if plan.track is Track.SCATTERED and plan.aim is Aim.PREPARE:
        return advance(step, start, plan.periods, tolerance, report)
    return settle(step, start, tolerance, settings, report)


def _probe(
    problem: Problem,
    settings: GridSettings,
    implicit: bool,
    start: Expectations,
    attempt: Attempt,
    report: Report,
) -> Expectations:
    """No node is pruned or held, since that can carry a fit past the equilibrium's end."""
    step = TimeStep(problem, problem.integrator(start), start.states)
    if not implicit:
        return iterate(step, start, settings.tolerance, settings.max_iterations, attempt, report)
    found = settle(step, start, settings.tolerance, settings, report)
    if np.abs(residual := step(found) - found.values).max() >= 10**settings.target_error:
        raise step.unsettled(residual, "some nodes did not settle")
    return found


def _tolerance(plan: Plan, problem: Problem, settings: GridSettings) -> float:
    """Tight enough for the iteration's error not to hide that the target is met.

    Read-outs seldom need a further grid, and Newton's method needs only a step or two more.
    """
    if plan.aim is Aim.PREPARE:
        return max(_ROUGH, settings.tolerance)
    read_outs = bool(problem.earlier.systems) and plan.nodes >= settings.nodes
    if not plan.nodes or read_outs or plan.track is Track.SCATTERED:
        return settings.tolerance
    return max(min(_ROUGH, 10**settings.target_error), settings.tolerance)
