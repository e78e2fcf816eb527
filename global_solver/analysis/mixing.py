"""How long an economy takes to forget its state: 1/(1 - rho) periods under a root of rho."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.horizon import BRIEF, ORDINARY, Horizon
from global_solver.analysis.moments import moving
from global_solver.analysis.simulation import PATHS, PERIODS
from global_solver.errors import ConvergenceError
from global_solver.model.exogenous import UNIT_ROOT
from global_solver.model.model import Model
from global_solver.model.policy import Policy

# Beyond this mixing time, a path would run for over three million periods.
_SLOWEST = 400_000
# A trial keeps this many periods of each of a few paths. A slow economy gets more paths, which
# span several mixing times. Longer trials than the last figure would cost more than they tell.
_KEPT, _FEW_PATHS, _PATHS, _SPAN, _LONGEST_TRIAL = 1000, 16, 32, 10, 500_000
_WINDOWS = 40
# Paths that are to show rare excursions are this many times as long as an ordinary sample's.
_LONG_WINDOWS = 3
# A trial is noisy, so it overrules a mixing time only if it finds this many times as much.
_CLEARLY = 1.5
# A brief trial is noisier still, and misses rare excursions: it may be off by this factor.
_SUSPECT = 2.5


def mixing_time_of_roots(model: Model, persistence: float) -> float:
    """That of the slowest root: `persistence`, or one of a Markov chain."""
    roots = np.concatenate([[persistence], *_roots_of_chains(model)])
    slowest = float(roots[roots < 1 - UNIT_ROOT].max(initial=0.0))
    if (time := 1 / (1 - slowest)) > _SLOWEST:
        raise ConvergenceError(
            f"{model.name} has a root of {slowest:.7f}, and would take millions of periods to "
            f"reach its ergodic distribution. Roots up to {1 - 1 / _SLOWEST:.7f} can be simulated."
        )
    return time


def measured_mixing_time(
    policy: Policy, stationary: np.ndarray, burn_in: int, guess: float
) -> float:
    """`guess`, unless trial paths show that the policy is clearly slower.

    A nonlinear economy can be far slower than its roots at the steady state say.
    """
    model, time = policy.model, guess
    watched = model.state_index[stationary[model.state_index]]
    # A chain with several absorbing classes keeps paths apart for ever.
    divided = any((roots >= 1 - UNIT_ROOT).sum() > 1 for roots in _roots_of_chains(model))
    if divided or not watched.size or _SPAN * guess > _LONGEST_TRIAL:
        return guess
    while True:
        span = min(_SPAN * time, _LONGEST_TRIAL)
        found = _trial(policy, watched, burn_in, span if time > ORDINARY else None)
        if found <= max(ORDINARY, _CLEARLY * span / _SPAN):
            return _with_excursions(policy, watched, time, found) if time <= ORDINARY else time
        if span == _LONGEST_TRIAL:
            raise ConvergenceError(
                f"After {_LONGEST_TRIAL:,} periods, simulated paths of {model.name} still keep "
                "apart, so its long-run figures cannot be had. Does a state drift without bound, "
                "or come to rest in several places?"
            )
        time = found


def _trial(policy: Policy, watched: np.ndarray, burn_in: int, span: float | None) -> float:
    """Estimate the mixing time of the slowest variable, from paths that run for `span` or briefly.

    Under an AR(1), the means of paths of length T hold a share 2 tau/(T + 2 tau) or so of the
    variance. If T is too short for tau, the estimate is still several times T.
    """
    if span is None:
        span, values = _KEPT, Horizon(burn_in, _KEPT).sample(policy, 0, _FEW_PATHS).values
    else:
        window = _KEPT // _WINDOWS
        horizon = Horizon(burn_in, window, int(span / 4), _WINDOWS, int(span / _WINDOWS) - window)
        values = horizon.sample(policy, 0, _PATHS).values
    states = _moving_states(values, watched)
    between, within = states.mean(axis=0).var(axis=0), states.var(axis=0).mean(axis=0)
    ratios = between / np.maximum(within, between / _SPAN)
    return float(span / 2 * ratios.max(initial=0.0))


def _with_excursions(policy: Policy, watched: np.ndarray, guess: float, found: float) -> float:
    """`guess`, unless a brief trial has `found` far more, and a longer one bears that out."""
    if found <= max(_SUSPECT * guess, BRIEF / _SUSPECT):
        return guess
    time = _time_of_variances(policy, watched, found)
    return time if time > max(_CLEARLY * guess, BRIEF) else guess


def _time_of_variances(policy: Policy, watched: np.ndarray, mixing_time: float) -> float:
    """The mixing time of the normal AR(1) whose variance is as hard to measure as the slowest's.

    An economy that is slower than its roots makes rare, long excursions, which decide its variance.
    Under that AR(1), the variances of paths of length T have a relative variance of 2 tau/T.
    """
    horizon = Horizon(int(_SPAN * mixing_time), PERIODS, windows=_LONG_WINDOWS)
    states = _moving_states(horizon.sample(policy, 0, PATHS).values, watched)
    variances = ((states - states.mean(axis=(0, 1))) ** 2).mean(axis=0)
    spread = variances.var(axis=0) / variances.mean(axis=0) ** 2
    return float(horizon.kept / 2 * spread.max(initial=0.0))


def _moving_states(values: np.ndarray, watched: np.ndarray) -> np.ndarray:
    """The `watched` variables that move (periods, paths, variables), on paths that are whole."""
    states = values[..., watched]
    whole = np.isfinite(states).all(axis=(0, 2))
    if whole.sum() < _FEW_PATHS // 2:  # whoever asked will find the paths lost, and say so
        return states[..., :0]
    return states[:, whole][..., moving(states[:, whole])]


def _roots_of_chains(model: Model) -> list[np.ndarray]:
    return [np.abs(np.linalg.eigvals(x.chain.transition)) for x in model.discrete_shocks]
