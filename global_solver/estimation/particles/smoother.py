"""The guide's Gaussian smoother: its sweeps in turn, and what they last found."""

from __future__ import annotations

import numpy as np

from global_solver.estimation.particles.limits import Points
from global_solver.estimation.particles.state_space import StateSpace
from global_solver.estimation.particles.sweeps import LEAST_ODDS, Beliefs, Linear, backward, forward


class Smoother:
    """Beliefs about each period, given all data. Each run sets out from the last.

    Attributes
    ----------
    linear, found
        The models of the last run, and the beliefs under them.
    ahead, regimes_ahead
        The density of the data after each period is about exp(-|ahead (states, 1)|^2 / 2), times
        that period's entry of the second for its regime.
    chances
        (periods, regimes), given all data.
    """

    def __init__(self, space: StateSpace, linear: Linear) -> None:
        shape, size = (len(space.values), space.regimes), space.states + space.shocks
        series = len(space.errors)
        ends = (size,), (size, size), (series,), (series,), (), ()
        self._space, self.found = space, Beliefs(*(np.zeros((*shape, *end)) for end in ends))
        self.ahead = np.zeros((shape[0], space.states, space.states + 1))
        self.regimes_ahead, self.chances = np.ones(shape), np.ones(shape)
        self.run(linear)

    def run(self, linear: Linear) -> None:
        """Smooth on these models. The first sweep gives the signals that the second needs."""
        self.linear = linear
        self._forward()
        self._backward()
        self._forward()

    @property
    def path(self) -> Points:
        """The mean in each period's likeliest regime."""
        regime = self.chances.argmax(axis=1)
        means = self.found.means[np.arange(len(regime)), regime]
        return Points(means[:, : self._space.states], means[:, self._space.states :], regime)

    def precision(self, periods: np.ndarray, regimes: np.ndarray) -> np.ndarray:
        """Give how sharply the data tell tomorrow's states and the series: (pairs, both, both)."""
        states, noise = self._space.states, self.linear.noise[periods, regimes]
        ahead = self.ahead[periods, :, :-1]
        precision = np.zeros((*noise.shape, noise.shape[1]))
        blurred = ahead / (1 + ahead**2 @ noise[:, :states, None])
        precision[:, :states, :states] = ahead.swapaxes(1, 2) @ blurred
        series, is_gap = np.arange(states, noise.shape[1]), np.isnan(self.linear.values[periods])
        precision[:, series, series] = np.where(
            is_gap, 0.0, 1 / self.found.signal_noise[periods, regimes]
        )
        return precision

    def _forward(self) -> None:
        space, found = self._space, self.found
        start = space.start.mean(axis=0)
        forward(self.linear, self.ahead, start, space.stationary, space.transition, found)
        if space.regimes > 1:
            for t in range(len(self.chances) - 1, 0, -1):
                density = space.transition @ (found.evidence[t] * self.regimes_ahead[t])
                self.regimes_ahead[t - 1] = np.maximum(density / density.max(), LEAST_ODDS)
            self.chances = found.chances * self.regimes_ahead
            self.chances /= self.chances.sum(axis=1, keepdims=True)

    def _backward(self) -> None:
        """Merge the regimes into one model, whose noise includes how they differ, and sweep."""
        linear, found = self.linear, self.found
        states, chances = self._space.states, self.chances[..., None]
        rows = np.concatenate([linear.rows, linear.tilts[:, :, None]], axis=2)
        rows[..., states:-1, -1] -= np.nan_to_num(found.signals)
        noise = np.concatenate(
            [linear.noise[..., :states], found.signal_noise, np.ones_like(chances)], axis=2
        )
        merged = (chances[..., None] * rows).sum(axis=1)
        if self._space.regimes > 1:
            centre = np.append((chances * found.means).sum(axis=1), np.ones((len(rows), 1)), 1)
            noise += np.einsum("trij,tj->tri", rows - merged[:, None], centre) ** 2
        noise = (chances * noise).sum(axis=1)
        noise[:, states:-1][np.isnan(linear.values)] = np.inf
        self.ahead = backward(merged, noise, states)
