"""The Markov-perfect equilibrium of a linear-quadratic policy game, by backward induction.

Each planner takes its successors' rule as given, and knows that the state which it leaves moves
both their choices and today's expectations. The limit of ever longer horizons is the equilibrium
that Dynare also selects.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from global_solver.errors import Location, ModelError, StabilityError

# Convergence is linear, at a rate as slow as the discount factor: 0.999^30000 is 1e-13.
MOST_ITERATIONS = 30_000
# The change in the rule, as a share of its largest coefficient, at which it has settled.
TOLERANCE = 1e-13
# The objective is flat along a choice whose curvature is below this share of the largest.
_FLAT = 1e-12
# Coefficients that outgrow a single period's by this factor are diverging.
_DIVERGED = 1e10


@dataclass(frozen=True)
class Game:
    """Optimise the discounted sum of v' objective v, where v = (choices, state, shocks), given

    today v + sum over k of ahead[k - 1] E choices(+k) = 0,    state(+1) = carry v.
    """

    choices: int
    today: np.ndarray
    ahead: Sequence[np.ndarray]
    objective: np.ndarray
    carry: np.ndarray
    discount: float


@dataclass(frozen=True)
class Equilibrium:
    """The planner's conditions are targeting v = 0, and E choices(+k) = forecasts[k - 1] v."""

    targeting: np.ndarray
    forecasts: Sequence[np.ndarray]


def markov_perfect(game: Game, location: Location) -> Equilibrium:
    """Step back from a last period until the rule no longer changes."""
    states = len(game.carry)
    rule, value = np.zeros((game.choices, states)), np.zeros((states, states))
    quiet = 0
    for _ in range(MOST_ITERATIONS):
        forecasts = _forecasts(game, rule)
        feasible = game.today + sum(a @ f for a, f in zip(game.ahead, forecasts, strict=True))
        payoff = game.objective + game.discount * game.carry.T @ value @ game.carry
        if not (_is_tame(feasible, game.today) and _is_tame(payoff, game.objective)):
            break
        previous, rule = rule, _best_response(game, feasible, payoff)
        outcome = np.vstack([rule, np.eye(len(payoff) - game.choices, states)])
        value = outcome.T @ payoff @ outcome
        settled = np.abs(rule - previous).max() <= TOLERANCE * np.abs(rule).max(initial=1.0)
        quiet = quiet + 1 if settled else 0
        if quiet > states:  # a long lag can hide an effect for as many periods as there are states
            return Equilibrium(_targeting(game, feasible, payoff, location), forecasts)
    raise StabilityError(
        "No equilibrium under discretion was found: the planner's rule does not settle as the "
        "horizon grows. Is a process explosive, or a shock too persistent to be contained?",
        location,
    )


def _is_tame(matrix: np.ndarray, original: np.ndarray) -> bool:
    return bool(np.abs(matrix).max(initial=0.0) <= _DIVERGED * np.abs(original).max(initial=0.0))


def _forecasts(game: Game, rule: np.ndarray) -> list[np.ndarray]:
    states = len(game.carry)
    transition = game.carry[:, : game.choices + states] @ np.vstack([rule, np.eye(states)])
    powers = (np.linalg.matrix_power(transition, k) for k in range(len(game.ahead)))
    return [rule @ power @ game.carry for power in powers]


def _best_response(game: Game, feasible: np.ndarray, payoff: np.ndarray) -> np.ndarray:
    """Choices as a function of the state. Near the last period, several may be equally good."""
    own, state = slice(game.choices), slice(game.choices, game.choices + len(game.carry))
    free = null_space(feasible[:, own])
    particular = np.linalg.lstsq(feasible[:, own], -feasible[:, state])[0]
    slope = free.T @ (payoff[own, own] @ particular + payoff[own, state])
    curvatures, directions = np.linalg.eigh(free.T @ payoff[own, own] @ free)
    curved = np.abs(curvatures) > _FLAT * np.abs(payoff[own, own]).max()
    inverse = (directions[:, curved] / curvatures[curved]) @ directions[:, curved].T
    return particular - free @ inverse @ slope


def _targeting(
    game: Game, feasible: np.ndarray, payoff: np.ndarray, location: Location
) -> np.ndarray:
    own = slice(game.choices)
    free = null_space(feasible[:, own])
    curvatures = np.linalg.eigvalsh(free.T @ payoff[own, own] @ free)
    flat = _FLAT * np.abs(payoff[own, own]).max()
    if free.shape[1] != game.choices - len(feasible):
        fault = "the equations are singular, given the planner's successors"
    elif (np.abs(curvatures) <= flat).any():
        fault = "planner_objective does not depend on some choice that the planner has"
    elif curvatures.min() < 0 < curvatures.max():
        fault = "planner_objective is a saddle, with neither a maximum nor a minimum"
    else:
        return free.T @ payoff[own]
    raise ModelError(f"Policy under discretion is not determined: {fault}.", location)
