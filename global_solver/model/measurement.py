"""Which variables of a model are observed, and with what errors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

STDERR, CORR = "stderr", "corr"


@dataclass(frozen=True)
class Measurement:
    """The equation data = variable + error, with errors that are normal and independent over time.

    Attributes
    ----------
    observed
        The variables that `varobs` lists, in its order.
    errors
        The rows of the errors' covariance matrix, in the order of `observed`.
    unmet
        Why the file's measurement equation cannot be honoured, if it cannot. The model still
        solves, but whatever takes it to data must refuse it with these words.
    """

    observed: tuple[str, ...] = ()
    errors: tuple[tuple[float, ...], ...] = ()
    unmet: str | None = None

    @property
    def covariance(self) -> np.ndarray:
        """The errors' covariance matrix, of shape (observed, observed)."""
        return np.array(self.errors, dtype=float).reshape(len(self.observed), len(self.observed))


class Size(NamedTuple):
    """A standard deviation or a correlation, of shocks or of measurement errors.

    It is set like a parameter, under a name such as `stderr e` or `corr e, u`.
    """

    kind: str
    names: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.kind} {', '.join(self.names)}"

    @classmethod
    def named(cls, name: str) -> Size | None:
        """The size that a name stands for, or None for any other name."""
        kind, *names = name.replace(",", " ").split() or [""]
        is_size = (kind.lower(), len(names)) in ((STDERR, 1), (CORR, 2))
        return cls(kind.lower(), tuple(names)) if is_size else None

    @property
    def pair(self) -> tuple[str, str]:
        """The entry of a covariance matrix that it decides, as two sorted names."""
        return min(self.names), max(self.names)
