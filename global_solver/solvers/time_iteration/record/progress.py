"""What the solver tells an observer as it works."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """One iteration, or the end of a stage if `error` is set.

    Attributes
    ----------
    block
        "core" or "read-outs".
    iteration
        Counted over the whole solve.
    change
        The largest relative change of an expectation at a node.
    scale
        The share of the shocks in use; below 1 during continuation.
    error
        log10 of the stage's estimated mean error.
    setback
        Why a stage was abandoned, if it was.
    """

    block: str
    nodes: int
    iteration: int
    change: float
    scale: float = 1.0
    error: float | None = None
    setback: str | None = None


Observer = Callable[[Progress], None]
