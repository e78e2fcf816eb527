"""A record of a solve's costly results, from which an interrupted solve is replayed.

The solver is deterministic. Given the results so far, it retraces its decisions in moments and
goes on as if it had never stopped. Another release may decide otherwise, and mean something else
by the numbers, so it takes them only as a starting guess.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from global_solver.release import fingerprint
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.record.storage import (
    pack_expectations,
    unpack_expectations,
)
from global_solver.solvers.time_iteration.today.expectations import Expectations

# A step starts Newton's method where the last one left it, and that state is too large to record.
# Steps that took less than this many seconds in all are done again, which restores it exactly.
_CHEAP = 20.0
# Otherwise only the last few are, which restores it to within rounding.
_WARM_UP = 4
# This marks the keys of attempts that another release made. They come first.
_INHERITED = "inherited "


@dataclass
class Attempt:
    """One iteration on one grid. Until it has an `outcome`, `images` holds each step's result."""

    key: str
    start: Expectations | None = None
    images: list[np.ndarray | StepFailure] = field(default_factory=list)
    outcome: Expectations | StepFailure | None = None
    iterations: int = 0
    seconds: float = 0.0
    _replayed: int = 0

    def step(self, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """The next step's image: as recorded, or else computed and recorded."""
        if self._replayed == len(self.images):
            started = time.perf_counter()
            try:
                self.images.append(compute())
            except StepFailure as failure:
                self.images.append(failure)
            self.seconds += time.perf_counter() - started
        elif self.seconds < _CHEAP or len(self.images) - self._replayed <= _WARM_UP:
            with suppress(StepFailure):
                compute()
        image, self._replayed = self.images[self._replayed], self._replayed + 1
        if isinstance(image, StepFailure):
            raise image
        return image

    @property
    def latest(self) -> Expectations | None:
        """The furthest that it got, unless it failed."""
        if self.outcome or not self.start:
            return self.outcome if isinstance(self.outcome, Expectations) else None
        images = [image for image in self.images if isinstance(image, np.ndarray)]
        images = [image for image in images if image.shape == self.start.values.shape]  # unpruned
        return replace(self.start, values=images[-1]) if images else self.start

    def close(self, outcome: Expectations | StepFailure, iterations: int) -> None:
        """Keep only how it ended."""
        self.outcome, self.iterations, self.start, self.images = outcome, iterations, None, []


class Journal:
    """The attempts of one solve, in order. It is consistent whenever an observer is called."""

    def __init__(self, attempts: list[Attempt] | None = None) -> None:
        self._attempts = attempts or []
        self._replayed = sum(attempt.key.startswith(_INHERITED) for attempt in self._attempts)

    def inherited(self, block: str) -> Expectations | None:
        """The last expectations that another release reached for a block."""
        found = [a.latest for a in self._attempts if a.key.startswith(f"{_INHERITED}{block} ")]
        return next(filter(None, reversed(found)), None)

    def next_attempt(self, key: str) -> Attempt:
        """The recorded attempt that comes next if it has this key, or else a new one."""
        at, self._replayed = self._replayed, self._replayed + 1
        if at >= len(self._attempts) or self._attempts[at].key != key:
            self._attempts[at:] = [Attempt(key)]
        return self._attempts[at]

    def snapshot(self) -> Journal:
        """A copy that further work leaves as it is. Only the last attempt can still be open."""
        last = [replace(attempt, images=[*attempt.images]) for attempt in self._attempts[-1:]]
        return Journal([*self._attempts[:-1], *last])

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The journal as plain named arrays."""
        arrays: dict[str, np.ndarray] = {}

        def keep(item: Expectations | StepFailure | np.ndarray | None) -> Any:
            prefix = f"item{len(arrays)}"
            if isinstance(item, Expectations):
                arrays.update({f"{prefix}.{k}": x for k, x in pack_expectations(item).items()})
                return {"expectations": prefix}
            if isinstance(item, np.ndarray):
                arrays[prefix] = item
                return {"array": prefix}
            return None if item is None else {"failure": item.to_dict()}

        index = [
            [a.key, keep(a.start), [*map(keep, a.images)], keep(a.outcome), a.iterations, a.seconds]
            for a in self._attempts
        ]
        text = np.frombuffer(json.dumps(index).encode(), dtype=np.uint8)
        return {"journal": text, "release": np.frombuffer(fingerprint(), dtype=np.uint8), **arrays}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Journal:
        """The inverse of `to_arrays`. Raises LookupError, TypeError or ValueError if damaged."""

        def fetch(entry: Any) -> Any:
            if entry is None:
                return None
            if "expectations" in entry:
                return unpack_expectations(arrays, f"{entry['expectations']}.")
            return arrays[entry["array"]] if "array" in entry else StepFailure(**entry["failure"])

        own = "release" in arrays and arrays["release"].tobytes() == fingerprint()
        attempts = []
        for key, start, images, outcome, *counts in json.loads(arrays["journal"].tobytes()):
            key = key if own else _INHERITED + key.removeprefix(_INHERITED)
            attempts.append(
                Attempt(key, fetch(start), [*map(fetch, images)], fetch(outcome), *counts)
            )
        return cls(attempts)
