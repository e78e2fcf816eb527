"""The posterior: a warm-up that fits the proposal and the grid, then draws under fixed rules."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from global_solver.batch.estimation.anchors import (
    CHECKED,
    MOST_ANCHORS,
    Agreement,
    agreement,
    anchored,
    best_anchors,
    rougher,
)
from global_solver.batch.estimation.draws import Target
from global_solver.batch.estimation.evaluator import Evaluator
from global_solver.batch.estimation.starting import find_start
from global_solver.errors import ConvergenceError
from global_solver.estimation.posterior.maximum import curvature
from global_solver.estimation.posterior.mixing import Mixing, Uncertain, log_marginal_density
from global_solver.estimation.posterior.sampler import (
    SWEEPS_A_CYCLE,
    Chains,
    Proposal,
    Weigh,
    Weighed,
)

# The stages of the warm-up, in cycles. It ends with the first that has so many effective draws for
# each walker, and so ten for each parameter, which is enough to fit a covariance.
_STAGES, _WARM = (2, 4, 8, 16, 32, 64, 128), 5
# Unless the user says how many, at least so many draws are kept, from at most so many sweeps.
_FEWEST_DRAWS, _MOST_SWEEPS = 1000, 5000
# Between two looks at whether they have mixed, the chains grow by this share.
_GROWTH = 0.1
_SCATTERINGS = 12
# Grids are tried on so many of the warm-up's draws.
_TRIED = 32


@dataclass(frozen=True, eq=False)
class Sample:
    """The draws after the warm-up.

    Attributes
    ----------
    points, log_density
        Of shapes (sweeps, walkers, parameters) and (sweeps, walkers), in unbounded coordinates.
    outcomes
        What became of the proposals since the warm-up, by cause.
    agreement
        With full solves; None for a local method, of which every draw is one.
    """

    target: Target
    points: np.ndarray
    log_density: np.ndarray
    marginal_density: Uncertain
    outcomes: dict[str, int]
    agreement: Agreement | None


def sample_posterior(evaluator: Evaluator, method: str, draws: int | None, walkers: int) -> Sample:
    """Take `draws` draws after a warm-up, or without a number as many as the chains need to mix."""
    random = np.random.default_rng(evaluator.problem.seed)
    evaluator.begin(f"{method}: looking for the mode")
    target, peak = find_start(evaluator, method)
    target = replace(rougher(target), thorough=False)
    if target.particles is None:
        peak = curvature(evaluator.density(target), peak, random)
    target, proposal, warm = _warm_up(evaluator, target, Proposal(*peak), walkers, random)

    weigh, independent = evaluator.weigh(target), warm.favour_independence
    chains = Chains(_carried_over(weigh, warm.walkers.points, proposal, random))
    evaluator.begin(f"{method}: sampling")
    fewest = max(math.ceil((draws or _FEWEST_DRAWS) / walkers), SWEEPS_A_CYCLE)
    sweeps, expected = fewest, fewest
    while len(chains.sweeps) < sweeps:
        evaluator.expect(expected * walkers)
        while len(chains.sweeps) < sweeps:
            chains.cycle(weigh, proposal, independent, random)
        if draws is None and (shortfall := Mixing.of(chains.points).shortfall) >= 1:
            expected = math.ceil(min(shortfall * len(chains.sweeps), _MOST_SWEEPS))
            sweeps = min(math.ceil((1 + _GROWTH) * len(chains.sweeps)), _MOST_SWEEPS)

    kept, outcomes = chains.sweeps[: fewest if draws else None], dict(evaluator.outcomes)
    points, log_density = (np.array(x) for x in zip(*kept, strict=True))
    checked = None
    if target.anchors:
        evaluator.begin(f"{method}: checking {CHECKED} draws against full solves", 2 * CHECKED)
        checked = agreement(evaluator, target, _some(points, CHECKED, random))
    marginal = log_marginal_density(chains.log_weights)
    return Sample(target, points, log_density, marginal, outcomes, checked)


def _warm_up(
    evaluator: Evaluator,
    target: Target,
    proposal: Proposal,
    count: int,
    random: np.random.Generator,
) -> tuple[Target, Proposal, Chains]:
    """The target and the proposal for the sampling, and the warm-up's last stage."""
    history, independent = [], True
    points = _scattered(evaluator.weigh(target), proposal, count, random).points
    for stage, cycles in enumerate(_STAGES, start=1):
        planned = (cycles * SWEEPS_A_CYCLE + 1) * count
        evaluator.begin(f"{target.method}: warm-up, stage {stage}", planned)
        weigh = evaluator.weigh(target)
        chains = Chains(_carried_over(weigh, points, proposal, random))
        for _ in range(cycles):
            chains.cycle(weigh, proposal, independent, random)
            history += [sweep.points for sweep in chains.sweeps[-SWEEPS_A_CYCLE:]]
            proposal = proposal.fitted_to(np.concatenate(history[len(history) // 2 :]))
        points, independent = chains.walkers.points, chains.favour_independence
        if moved := anchored(evaluator, target, proposal.centre):
            target = replace(
                rougher(moved), anchors=(*moved.anchors, *target.anchors)[:MOST_ANCHORS]
            )
        if stage > 1 and Mixing.of(chains.points).effective.min() >= _WARM * count:
            break
    if target.anchors:
        evaluator.begin(f"{target.method}: choosing grids")
        target = best_anchors(evaluator, target, _some(chains.points, _TRIED, random))
    return replace(target, thorough=True), proposal, chains


def _scattered(
    weigh: Weigh, proposal: Proposal, count: int, random: np.random.Generator
) -> Weighed:
    """So many points that have a density. Each further try is nearer to the centre."""
    found: list[tuple[np.ndarray, float]] = []
    for attempt in range(_SCATTERINGS):
        nearer = Proposal(proposal.centre, proposal.root / 2 ** (attempt / 2))
        offers = zip(*weigh(nearer.draw(count, random)), strict=True)
        found += [offer for offer in offers if offer[1] > -np.inf]
        if len(found) >= count:
            return Weighed(*map(np.array, zip(*found[:count], strict=True)))
    raise ConvergenceError(
        f"The sampler cannot start: only {len(found)} of {_SCATTERINGS * count} draws near its "
        "starting point have a likelihood."
    )


def _carried_over(
    weigh: Weigh, points: np.ndarray, proposal: Proposal, random: np.random.Generator
) -> Weighed:
    """The walkers under a new target. One that has no density there starts anew."""
    walkers = weigh(points)
    if (lost := ~np.isfinite(walkers.log_density)).any():
        new = _scattered(weigh, proposal, int(lost.sum()), random)
        walkers.points[lost], walkers.log_density[lost] = new
    return walkers


def _some(points: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    return random.choice(points.reshape(-1, points.shape[-1]), count, replace=False)
