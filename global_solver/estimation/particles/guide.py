"""The guide: a linear model of each period, fitted where the data put the economy.

It is the iterated posterior linearisation smoother of García-Fernández, Svensson and Särkkä (2017).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.errors import ConvergenceError
from global_solver.estimation.particles.ambiguity import ambiguity
from global_solver.estimation.particles.curvature import tilts
from global_solver.estimation.particles.limits import Latent, Points
from global_solver.estimation.particles.matching import series_to_match
from global_solver.estimation.particles.regression import regress
from global_solver.estimation.particles.smoother import Smoother
from global_solver.estimation.particles.state_space import StateSpace
from global_solver.estimation.particles.sweeps import Linear

# The states' spreads come from a short simulation, of so many periods and paths.
_TRIAL = 8, 32
# A state that never moves in it is given this share of its level as its spread.
_IDLE_SPREAD = 1e-4
# The first model is fitted over this share of each spread, so that a far kink does not blur it.
_FIRST_WIDTH = 1 / 3
# Later ones are fitted over at least this share, even where the data pin an input down.
_LEAST_WIDTH = 0.01
# The smoother takes an error to have at least this share of the variance that shocks give.
_LEAST_NOISE = 1e-8
# It takes a state to be unsure by this share of its spread, or unstable dynamics would let later
# data pin it down more finely than floats can.
_LEAST_BLUR = 1e-4
# A period is curved if its model misses by more than this share of the variance that it explains.
_CURVED = 1e-3
# A model is fitted again once the mean has moved by this many of its standard deviations.
_MOVED, _MOST_ROUNDS = 0.5, 12


@dataclass(frozen=True, eq=False)
class Guide:
    """What tells the particles where to go.

    Attributes
    ----------
    linear
        The models. The noise of a series that is `matched` is its error alone.
    matched
        (periods, series): where shocks are adjusted until the solution gives what the model does.
    calm
        The periods whose model is so good that it can stand in for the solution while proposing.
    ahead, regimes_ahead, path
        As in `Smoother`; the second is in logs. A blind guide has no path.
    doubt
        Why the data may have other explanations than this path, if there is a sign of that.
    """

    latent: Latent
    linear: Linear
    matched: np.ndarray
    calm: np.ndarray
    ahead: np.ndarray
    regimes_ahead: np.ndarray
    path: Points | None
    doubt: str | None

    @cached_property
    def tries_every_regime(self) -> np.ndarray:
        """The periods with data, if the guide is blind and all shocks are those of chains."""
        space = self.latent.space
        applies = self.path is None and not space.shocks
        return np.asarray(applies & ~np.isnan(space.values).all(axis=1))

    def blind(self) -> Guide:
        """Give the guide that knows nothing, under which this is the bootstrap filter."""
        space, known = self.latent.space, self.linear
        noise = np.zeros_like(known.noise)
        noise[..., space.states :] = np.inf
        linear = known._replace(
            noise=noise, tilts=np.zeros_like(known.tilts), censored=np.zeros_like(known.censored)
        )
        # Without data there is nothing to resample for, so gaps can be run through at once.
        calm = np.isnan(known.values).all(axis=1) & space.has_free_shocks
        matched, ahead, regimes_ahead = map(
            np.zeros_like, (self.matched, self.ahead, self.regimes_ahead)
        )
        return Guide(
            self.latent, linear, matched, np.asarray(calm), ahead, regimes_ahead, None, None
        )


def fit_guide(space: StateSpace) -> Guide:
    """Fit models and smooth in turn, until the smoothed path stays put."""
    latent, (centre, widths) = Latent.of(space), _trial(space)
    rows, left = _first_models(latent, centre, widths)
    smoother = Smoother(space, _linear(latent, rows, left, np.zeros_like(rows[:, :, 0]), widths))
    latent = latent.with_limits(smoother.path, widths[: space.states])
    found, ridge = smoother.found, np.diag((_LEAST_WIDTH * widths) ** 2)
    fitted_at, curved = np.tile(centre, (*left.shape[:2], 1)), np.zeros(left.shape[:2], bool)
    fitted_at[space.burn_in :] = np.inf
    for round_ in range(_MOST_ROUNDS):
        spreads = np.sqrt((found.covariances + ridge).diagonal(axis1=2, axis2=3))
        moved = (np.abs(found.means - fitted_at) > _MOVED * spreads).any(axis=2)
        if not moved.any() and (round_ > 1 or not curved.any()):
            break
        own = np.nonzero(moved | curved)
        fitted_at[own], pulls = found.means[own], np.zeros_like(smoother.linear.tilts)
        if curved.any():
            pulls[curved] = tilts(latent, smoother, curved, ridge)
        new = regress(latent, found.means[own], found.covariances[own] + ridge, own[1])
        solved = np.isfinite(new[1]).all(axis=1)  # the others keep their last model
        own = own[0][solved], own[1][solved]
        rows[own], left[own] = new[0][solved], new[1][solved]
        smoother.run(_linear(latent, rows, left, pulls, widths))
        curved = _misfit(space, smoother, left) > _CURVED
    matched = series_to_match(latent, rows, left, smoother.chances)
    noise = smoother.linear.noise.copy()
    noise[..., space.states :] = space.errors + left[..., space.states :] * ~matched[:, None]
    calm = np.asarray(~np.hstack([curved, matched]).any(axis=1) & space.has_free_shocks)
    linear, regimes_ahead = smoother.linear._replace(noise=noise), np.log(smoother.regimes_ahead)
    doubt = ambiguity(latent, smoother.linear, smoother.path)
    return Guide(latent, linear, matched, calm, smoother.ahead, regimes_ahead, smoother.path, doubt)


def _trial(space: StateSpace) -> tuple[np.ndarray, np.ndarray]:
    """Find the rough mean and spread of the states, followed by those of the shocks."""
    (periods, paths), rng = _TRIAL, np.random.default_rng(0)
    states = space.start[np.arange(paths) % len(space.start)]
    for normal in rng.standard_normal((periods, paths, space.shocks)):
        regime = rng.permutation(np.arange(paths) * space.regimes // paths)
        reached, _ = space.step(states, space.innovations(states, normal, regime))
        states = np.where(np.isnan(reached).any(axis=1, keepdims=True), states, reached)
    centre, spreads = states.mean(axis=0), states.std(axis=0)
    idle = _IDLE_SPREAD * np.maximum(np.abs(centre), 1.0)
    spreads = np.where(spreads > _IDLE_SPREAD**2 * idle, spreads, idle)
    return np.append(centre, np.zeros(space.shocks)), np.append(spreads, np.ones(space.shocks))


def _first_models(
    latent: Latent, centre: np.ndarray, widths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit one model for each regime, and give it to all periods."""
    regimes, periods = latent.space.regimes, len(latent.space.values)
    covariances = np.tile(np.diag((_FIRST_WIDTH * widths) ** 2), (regimes, 1, 1))
    rows, left = regress(latent, np.tile(centre, (regimes, 1)), covariances, np.arange(regimes))
    if np.isnan(left).any():
        raise ConvergenceError("The solution has no value at typical states, so it has no filter.")
    return np.tile(rows, (periods, 1, 1, 1)), np.tile(left, (periods, 1, 1))


def _linear(
    latent: Latent, rows: np.ndarray, left: np.ndarray, pulls: np.ndarray, widths: np.ndarray
) -> Linear:
    """Give the models their noise. A value that is censored without error has none."""
    space, (values, censored), noise = latent.space, latent.censored_data, left.copy()
    least = _LEAST_NOISE * (rows[..., space.states :, space.states : -1] ** 2).sum(axis=3)
    blurred = np.maximum(space.errors + left[..., space.states :], least)
    noise[..., space.states :] = blurred * ~(censored & (space.errors == 0))[:, None]
    noise[..., : space.states] += (_LEAST_BLUR * widths[: space.states]) ** 2
    return Linear(rows, noise, pulls, values, censored, latent.ends)


def _misfit(space: StateSpace, smoother: Smoother, left: np.ndarray) -> np.ndarray:
    """Measure what each model has `left`, against the spread of the series and of later data."""
    states, linear = space.states, smoother.linear
    explained = (linear.rows[..., states:, states:-1] ** 2).sum(axis=3) + space.errors
    of_series = np.where(np.isnan(linear.values)[:, None], 0.0, left[..., states:] / explained)
    of_states = left[..., :states] * (smoother.ahead[..., :-1] ** 2).sum(axis=1)[:, None]
    return np.asarray(of_series.sum(axis=2) + of_states.sum(axis=2))
