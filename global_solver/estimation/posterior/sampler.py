"""An ensemble of Markov chains, moved by emcee.

Most moves are independent draws from a Student t law that is fitted in the warm-up. The others are
steps of differential evolution (ter Braak, 2006), which reach what that law covers thinly. Both
stay exact if the density is an unbiased estimate (Andrieu and Roberts, 2009).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import emcee
import numpy as np
from scipy.stats import multivariate_t

# Tails that are heavier than a posterior's, at little cost in the middle.
_DEGREES_OF_FREEDOM = 7
# A cycle has this many sweeps of the better kind of move, and one of the other.
_BETTER_SWEEPS = 4
SWEEPS_A_CYCLE = _BETTER_SWEEPS + 1


class Weighed(NamedTuple):
    """Points (n, d) and their log densities (n,)."""

    points: np.ndarray
    log_density: np.ndarray


# It gives back the points too: those of a checkpoint may differ from today's by rounding.
Weigh: TypeAlias = Callable[[np.ndarray], Weighed]


@dataclass(frozen=True, eq=False)
class Proposal:
    """A Student t law about `centre` (d,), whose scale matrix has the `root` (d, d)."""

    centre: np.ndarray
    root: np.ndarray

    @cached_property
    def _standard(self) -> Any:
        return multivariate_t(np.zeros(len(self.centre)), df=_DEGREES_OF_FREEDOM)

    def draw(self, count: int, random: np.random.Generator) -> np.ndarray:
        standard = self._standard.rvs(count, random).reshape(count, len(self.centre))
        return np.asarray(self.centre + standard @ self.root.T)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        standard = np.linalg.solve(self.root, (points - self.centre).T).T
        return np.atleast_1d(self._standard.logpdf(standard)) - np.linalg.slogdet(self.root)[1]

    def fitted_to(self, points: np.ndarray) -> Proposal:
        """The law with the points' mean and covariance. Where they are few, this one counts too."""
        size, distinct = len(self.centre), len(np.unique(points, axis=0))
        standard = np.linalg.solve(self.root, (points - self.centre).T)
        weight = distinct / (distinct + 2 * size)
        covariance = weight * np.cov(standard).reshape(size, size) + (1 - weight) * np.eye(size)
        return Proposal(points.mean(axis=0), self.root @ np.linalg.cholesky(covariance))


@dataclass(eq=False)
class Chains:
    """Where the walkers are, and have been.

    Attributes
    ----------
    sweeps
        The walkers after each sweep, in which every one has had a proposal.
    log_weights
        For each independent proposal, its log density less that of the law that it came from.
    accepted
        The share of independent proposals that each of their sweeps accepted.
    """

    walkers: Weighed
    sweeps: list[Weighed] = field(default_factory=list)
    log_weights: list[float] = field(default_factory=list)
    accepted: list[float] = field(default_factory=list)

    @property
    def points(self) -> np.ndarray:
        """Of shape (sweeps, walkers, d)."""
        return np.array([sweep.points for sweep in self.sweeps])

    @property
    def favour_independence(self) -> bool:
        """A well-scaled random walk gives 0.3/d of a fresh draw a step, and a jump about 1/2."""
        return not self.accepted or np.mean(self.accepted) / 2 > 0.3 / self.walkers.points.shape[1]

    def cycle(
        self, weigh: Weigh, proposal: Proposal, independent: bool, random: np.random.Generator
    ) -> None:
        """Make SWEEPS_A_CYCLE sweeps, most of them `independent` or not."""
        jumps, count = _BETTER_SWEEPS if independent else 1, len(self.walkers.points)
        # These do not depend on the walkers, so all are weighed at once, to keep processes busy.
        offers = weigh(proposal.draw(jumps * count, random))
        self.log_weights += (offers.log_density - proposal.log_density(offers.points)).tolist()
        for points, log_density in zip(*(np.split(x, jumps) for x in offers), strict=True):
            self._jump(Weighed(points, log_density), proposal, random)
        for _ in range(SWEEPS_A_CYCLE - jumps):
            self._sweep(emcee.moves.DEMove(), weigh, random)

    def _jump(self, offers: Weighed, proposal: Proposal, random: np.random.Generator) -> None:
        odds = proposal.log_density(self.walkers.points) - proposal.log_density(offers.points)
        move = emcee.moves.MHMove(lambda *_: (offers.points, odds))
        self.accepted.append(self._sweep(move, lambda _: offers, random))

    def _sweep(self, move: emcee.moves.Move, weigh: Weigh, random: np.random.Generator) -> float:
        """Offer each walker a move, and give the share that took it. Blobs carry the points."""

        def with_blobs(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            weighed = weigh(points)
            return weighed.log_density, weighed.points

        # emcee's own sampler would print a traceback when a signal stops the work.
        model = emcee.model.Model(
            None, with_blobs, map, np.random.RandomState(random.integers(2**32))
        )
        points, log_density = self.walkers
        state, _ = move.propose(model, emcee.State(points.copy(), log_density, points, copy=True))
        self.walkers = Weighed(state.blobs, state.log_prob)
        self.sweeps.append(self.walkers)
        return float((self.walkers.points != points).any(axis=1).mean())
