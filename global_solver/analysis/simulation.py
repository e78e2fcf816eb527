"""Drawing shocks, and sampling the ergodic distribution of a policy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from global_solver.model.chain import MarkovChain
from global_solver.model.chain_states import States, set_by_chains, usual_lags
from global_solver.model.exogenous import exogenous_processes
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.model.tails import tails_of
from global_solver.runtime.ranks import map_rows

# The ergodic sample: independent paths give honest standard errors.
PATHS, PERIODS = 64, 2000


def draw_shocks(
    model: Model,
    periods: int,
    paths: int,
    seed: int,
    *,
    scale: float = 1.0,
    mean: np.ndarray | float = 0.0,
    explore: bool = False,
    mirror: bool = False,
    start: np.ndarray | None = None,
    today: States | None = None,
) -> np.ndarray:
    """Shocks (periods, paths, shocks): those of `unbounded_shocks`, within the model's tails.

    Bounded processes set out from `start`, as chains do.
    """
    start = usual_lags(model) if start is None else start
    shocks = unbounded_shocks(
        model,
        periods,
        paths,
        seed,
        start,
        today,
        scale=scale,
        mean=mean,
        explore=explore,
        mirror=mirror,
    )
    return bounded(model, shocks, start)


def unbounded_shocks(
    model: Model,
    periods: int,
    paths: int,
    seed: int,
    start: np.ndarray,
    today: States | None = None,
    *,
    scale: float = 1.0,
    mean: np.ndarray | float = 0.0,
    explore: bool = False,
    mirror: bool = False,
) -> np.ndarray:
    """Shocks (periods, paths, shocks) without tails. A longer draw with the same seed begins alike.

    Parameters
    ----------
    start
        The lags from which chains set out. It may have a column for each path.
    today
        The states that some chains take in period 0, which are then not drawn.
    scale, mean
        Multiply and shift the normal shocks.
    explore
        Whether chains also leave their absorbing states.
    mirror
        Whether every second path takes the negative of the normal draws before it. The mean of a
        pair is then free of the noise of odd orders. Chains keep their own draws.
    """
    loadings = scale * model.shock_loadings
    normal = np.random.default_rng(seed).standard_normal((periods, paths, loadings.shape[1]))
    if mirror:
        normal[:, 1::2] = -normal[:, :-1:2]
    shocks = mean + normal @ loadings.T
    for k, discrete in enumerate(model.discrete_shocks):
        chain = discrete.chain.recurrent if explore else discrete.chain
        if explore and scale > 1:  # longer spells move the slow states as larger shocks would
            staying = (1 - scale**-2) * np.eye(len(chain.values))
            chain = MarkovChain(chain.values, staying + chain.transition / scale**2)
        uniform = np.random.default_rng([seed, k + 1]).random((periods, paths))
        before = start[model.states.index(discrete.state)]
        levels = _walk(chain, before, uniform, (today or {}).get(discrete.name))
        shocks[..., model.shocks.index(discrete.shock)] = discrete.innovation(
            levels[:-1], levels[1:]
        )
    return shocks


def bounded(model: Model, shocks: np.ndarray, start: np.ndarray, *, given: int = 0) -> np.ndarray:
    """Unbounded shocks (periods, paths, shocks), truncated to the tails on paths from `start`.

    Those of the first `given` periods are left as they are.
    """
    if not model.tails:
        return shocks
    lags = np.broadcast_to(start.T, (shocks.shape[1], len(start)))
    return tails_of(model).along_paths(lags, shocks, given)


def stationary_states(model: Model, paths: int, seed: int) -> States:
    """For each path, a state of every chain, drawn from its stationary law."""
    random = np.random.default_rng([seed, 0, 1])  # a stream that no shock has
    return {
        discrete.name: random.choice(len(discrete.chain.values), paths, p=discrete.chain.stationary)
        for discrete in model.discrete_shocks
    }


def _walk(
    chain: MarkovChain, start: np.ndarray, uniform: np.ndarray, first: np.ndarray | None
) -> np.ndarray:
    """Levels (1 + periods, paths) from `start` on. `first` is the index in period 0, if known."""
    thresholds = chain.transition.cumsum(axis=1)[:, :-1]
    levels = np.full((len(uniform) + 1, uniform.shape[1]), start)
    state = chain.nearest(levels[0])
    for period, draw in enumerate(uniform, start=1):
        state = (draw[:, None] >= thresholds[state]).sum(axis=1)
        if period == 1 and first is not None:
            state = np.broadcast_to(first, state.shape)
        levels[period] = chain.values[state]
    return levels


def burn_in_periods(persistence: float, most: int = PERIODS) -> int:
    """Long enough for the slowest root to shrink a start a hundredfold, within reason."""
    return int(np.clip(np.log(0.01) / np.log(max(persistence, 0.01)), 20, most))


@dataclass(frozen=True, eq=False)
class Sample:
    """Independent paths: arrays (periods, paths, names) of what a policy took and gave."""

    lags: np.ndarray
    shocks: np.ndarray
    values: np.ndarray

    def thinned(self, points: int) -> tuple[np.ndarray, np.ndarray]:
        """Rows of lags and of shocks at `points` or a few more, evenly spaced in time."""
        periods, paths = self.lags.shape[:2]
        rows = np.linspace(0, periods - 1, min(periods, -(-points // paths))).astype(int)
        lags, shocks = (x[rows].reshape(len(rows) * paths, -1) for x in (self.lags, self.shocks))
        return lags[:points], shocks[:points]


def typical_lags(policy: Policy) -> np.ndarray:
    """Rows of lags to start from: the steady state, unless the policy knows that it is far off.

    Chains are always in their likeliest state, from which `draw_shocks` sets out. So are exogenous
    processes at their steady state, if they are bounded.
    """
    model = policy.model
    steady = usual_lags(model)[None]
    if (own := getattr(policy, "typical_lags", None)) is None:
        return steady
    bounded_processes = [*exogenous_processes(model)] if model.tails else []
    held = set_by_chains(model) | np.isin(model.states, bounded_processes)
    return np.where(held | np.isnan(own), steady, own)


def simulate_sample(policy: Policy, shocks: np.ndarray, burn_in: int) -> Sample:
    """Start at typical lags, and drop the first `burn_in` (>= 1) periods."""
    paths = share_paths(policy, lambda start, own: policy.simulate(start, shocks[:, own]), shocks)
    return after_burn_in(policy.model, paths, shocks, burn_in)


def ergodic_sample(
    policy: Policy, seed: int, burn_in: int, periods: int = PERIODS, *, explore: bool = False
) -> Sample:
    """The sample from which moments are reported. A seed gives every policy the same shocks."""
    model, first = policy.model, stationary_states(policy.model, PATHS, seed)
    shocks = draw_shocks(model, burn_in + periods, PATHS, seed, explore=explore, today=first)
    return simulate_sample(policy, shocks, burn_in)


def share_paths(
    policy: Policy, simulate: Callable[[np.ndarray, slice], np.ndarray], shocks: np.ndarray
) -> np.ndarray:
    """All paths from typical lags, where each rank gives `simulate` a slice of them."""
    typical = typical_lags(policy)
    start = typical[np.arange(shocks.shape[1]) % len(typical)]
    with np.errstate(all="ignore"):
        parts = map_rows(lambda own: simulate(start[own], own), len(start))
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def after_burn_in(model: Model, paths: np.ndarray, shocks: np.ndarray, burn_in: int) -> Sample:
    """The paths without their first `burn_in` (>= 1) periods."""
    return Sample(
        paths[burn_in - 1 : -1][..., model.state_index], shocks[burn_in:], paths[burn_in:]
    )
