"""Expectations of any expression in today's and tomorrow's values, under a policy."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import repeat

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.model.chain import IMPOSSIBLE
from global_solver.model.tape import Tape

# Outcomes without values are left out up to this probability. Normal shocks are unbounded, so
# many an economy has none some six standard deviations out.
NEGLIGIBLE = 1e-5


def expectation(
    integrator: Integrator, today: np.ndarray, lags: np.ndarray, shocks: np.ndarray
) -> Callable[..., np.ndarray]:
    """The operator that gives a tape's expected values (expressions, points) at these points.

    It may also be told of which expressions the `least` over the chains' next states is wanted.
    """
    policy, model = integrator.policy, integrator.policy.model
    states = today[:, model.state_index]
    nodes, weights = integrator.rule(states)
    repeated = np.repeat(states, weights.shape[1], axis=0)
    tomorrow = policy(repeated, nodes.reshape(len(repeated), -1)).reshape(*weights.shape, -1)
    if (missing := np.isnan(tomorrow)).any():
        tomorrow, weights = _without_remote_failures(tomorrow, missing, weights)
    outcomes = model.bind(today[:, None], lags[:, None], shocks[:, None], tomorrow)
    total = weights.sum(axis=1)

    def expected(values: np.ndarray, least: bool) -> np.ndarray:
        if values.shape != weights.shape:  # it is known today
            return values.ravel() * total
        if not least:
            return np.asarray(np.vecdot(values, weights))
        runs = len(today), math.prod(len(d.chain.values) for d in model.discrete_shocks), -1
        chances = weights.reshape(runs).sum(axis=2)
        means = np.vecdot(values.reshape(runs), weights.reshape(runs)) / chances
        return np.asarray(means.min(axis=1, where=chances > IMPOSSIBLE, initial=np.inf))

    def operator(tape: Tape, least: Iterable[bool] = repeat(False)) -> np.ndarray:
        return np.reshape([*map(expected, tape.separately(outcomes), least)], (-1, len(today)))

    return operator


def _without_remote_failures(
    tomorrow: np.ndarray, missing: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Those outcomes get the likeliest one's values, and no weight."""
    likeliest = np.arange(len(weights)), weights.argmax(axis=1)
    failed = (missing & ~missing[likeliest][:, None]).any(axis=2)
    failed &= (np.abs(weights) * failed).sum(axis=1, keepdims=True) < NEGLIGIBLE
    kept = weights * ~failed
    stand_in = tomorrow[likeliest][:, None]
    return np.where(failed[..., None], stand_in, tomorrow), kept / kept.sum(axis=1, keepdims=True)
