"""Anderson acceleration of a fixed-point iteration (Walker and Ni, 2011)."""

from __future__ import annotations

import numpy as np

MEMORY = 20
# Ridge on the normalised least-squares problem, whose columns become collinear near the end.
_RIDGE = 1e-10


class Anderson:
    """Proposes the mix of recent iterates whose residuals cancel best."""

    def __init__(self, size: int, memory: int = MEMORY) -> None:
        self._images, self._residuals = np.zeros((2, memory, size))
        self._gram = np.zeros((memory, memory))
        self.restart()

    def restart(self) -> None:
        """Forget the history, so that the next proposal is a plain step."""
        self._last: tuple[np.ndarray, np.ndarray] | None = None
        self._seen = 0

    @property
    def informed(self) -> bool:
        """Whether there is history enough for a proposal to estimate the fixed point."""
        return self._seen >= min(3, len(self._gram))

    def propose(self, image: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """The next iterate, given the image of this one and its (weighted) residual."""
        last, self._last = self._last, (image.ravel(), residual.ravel())
        if last is None or not len(self._gram):
            return image
        change = residual.ravel() - last[1]
        norm = np.linalg.norm(change) or 1.0
        slot, self._seen = self._seen % len(self._gram), self._seen + 1
        self._images[slot], self._residuals[slot] = (image.ravel() - last[0]) / norm, change / norm
        self._gram[slot] = self._gram[:, slot] = self._residuals @ self._residuals[slot]
        used = min(self._seen, len(self._gram))
        gram = self._gram[:used, :used] + _RIDGE * np.eye(used)
        weights = np.linalg.solve(gram, self._residuals[:used] @ residual.ravel())
        return image - (weights @ self._images[:used]).reshape(image.shape)
