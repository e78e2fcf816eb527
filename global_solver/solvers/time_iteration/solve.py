"""The global solver from end to end: the core first, then the read-outs."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.plan import MANY_AXES, Aim, Scope, Track
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.record.journal import Journal
from global_solver.solvers.time_iteration.record.progress import Observer
from global_solver.solvers.time_iteration.record.runner import Runner
from global_solver.solvers.time_iteration.recovery import accurately, persevering
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.search import Search, track_of
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.verdict.diagnosis import NoSolution
from global_solver.solvers.time_iteration.verdict.doubts import doubts, undefined_reports
from global_solver.solvers.time_iteration.verdict.refusals import admitted, refuse_impossible_grid
from global_solver.solvers.time_iteration.warm_start import warm_start

# Read-outs get as many nodes as the core, up to this, even if their own error is small already.
_READ_OUT_NODES = 800


@dataclass(frozen=True)
class SolveRecord:
    """How a global solution was reached. `nodes` are the core's; `quadrature` is its top level."""

    iterations: int
    nodes: int
    quadrature: int
    compile_seconds: float
    solve_seconds: float
    warnings: tuple[str, ...] = ()


def solve_globally(
    start: Start,
    settings: GridSettings,
    *,
    initial: GlobalRule | None = None,
    observer: Observer | None = None,
    journal: Journal | None = None,
    conclude: Callable[[Start, Search], Search] = persevering,
) -> tuple[GlobalRule, SolveRecord]:
    """Time iteration from the starting rule, or from the grids of `initial`."""
    started, blocks = time.perf_counter(), admitted(start, settings)
    systems = [blocks.system(k, trusted=blocks.start.informed) for k in range(len(blocks.blocks))]
    refuse_impossible_grid(systems[0], settings)
    compiled, runner = time.perf_counter(), Runner(observer, journal or Journal())
    problem, warnings = Problem(systems[0], GlobalPolicy((), ()), settings.quadrature), list[str]()
    stage: Stage | None = None
    for k, system in enumerate(systems):
        if system.block.terms:
            search = conclude(blocks.start, _search(blocks, k, problem, settings, runner, initial))
            stage, warnings = search.stage(-1), [*warnings, *doubts(search)]
            problem = replace(stage.problem, earlier_paths=stage.paths)
            system, expectations = stage.problem.system, stage.expectations
        else:
            far = problem.earlier.typical_lags is not None
            system = blocks.system(k, trusted=False) if far else system
            expectations = system.first_order_expectations()
        problem = replace(problem, earlier=problem.earlier.extended(system, expectations))
    warnings += undefined_reports(problem.earlier, stage) if stage else ()
    return GlobalRule(problem.earlier, blocks), SolveRecord(
        iterations=runner.iterations,
        nodes=len(problem.earlier.expectations[0].values),
        quadrature=problem.quadrature,
        compile_seconds=compiled - started,
        solve_seconds=time.perf_counter() - compiled,
        warnings=tuple(warnings),
    )


def solves(
    start: Start, settings: GridSettings, observer: Observer | None, *, retracing: NoSolution | None
) -> bool:
    """Whether a solution without large errors is found."""
    conclude = partial(accurately, retracing=retracing)
    try:
        solve_globally(start, settings, observer=observer, conclude=conclude)
    except NoSolution:
        return False
    return True


def _search(
    blocks: Blocks,
    k: int,
    before: Problem,
    settings: GridSettings,
    runner: Runner,
    initial: GlobalRule | None,
) -> Search:
    """The search for block k, from the start that is best known."""

    def first(track: Track) -> Stage:
        system = blocks.system(k, trusted=(trusted := near and track in (Track.NEAR, Track.FITTED)))
        rule = replace(system.first_order_expectations(), solves=trusted)
        return Stage(replace(before, system=system), rule)

    settings = _read_out_settings(settings, before.earlier) if k else settings
    near = blocks.start.informed and before.earlier.typical_lags is None
    axes = len(blocks.blocks[k].states)
    scatters = axes > 0 and not (near and axes > MANY_AXES)
    tracks = (Track.NEAR,) * near + (Track.SCATTERED, Track.FAR) * scatters
    warm = warm_start(blocks, k, before, initial, runner.journal)
    known = [*before.earlier.expectations, *([warm.expectations] if warm else [])]
    free = settings.adaptive and not settings.bounds
    if near and axes and free and any(fit.fitted for fit in known):
        tracks = Track.FITTED, *tracks  # a box has failed already
    search = Search(first, Scope(axes, tracks or (Track.NEAR,)), settings, runner)
    if warm:
        as_asked = free and warm.expectations.adaptive
        search.begin_at(warm, track_of(warm.expectations), Aim.REFINE if as_asked else Aim.PREPARE)
    return search


def _read_out_settings(settings: GridSettings, core: GlobalPolicy) -> GridSettings:
    """Read-outs may have more states than the core's kind of grid can take.

    They also converge further: welfare is a hundred periods' utility, and its gaps are tiny.
    """
    nodes = min(len(core.expectations[0].values), max(settings.nodes, _READ_OUT_NODES))
    tolerance = min(settings.tolerance, max(settings.tolerance / 100, 1e-11))
    return replace(
        settings,
        kind="smolyak",
        rotate=True,
        level=None,
        points=None,
        nodes=nodes,
        tolerance=tolerance,
    )
