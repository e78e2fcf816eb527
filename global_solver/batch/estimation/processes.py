"""Sharing draws among MPI ranks, or else among local processes.

Most of a draw is Python, which threads cannot overlap. The processes are loky's, which do not run
the user's script again, and can be given a steady-state function.
"""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from global_solver.batch.estimation.draws import Evaluation, Target, evaluate
from global_solver.batch.estimation.problem import Problem
from global_solver.model.model import SteadyStateFunction
from global_solver.runtime.ranks import current_ranks, map_items
from global_solver.runtime.workers import memory_granted, thread_count

# A process takes about this long to start, so none is started until the work has taken as long.
_SECONDS_TO_START = 3.0
_BYTES_A_PROCESS = 2**29
# In a worker, the problem that it works on.
_problem: list[Problem] = []


class Processes:
    """Evaluates points in order. Whatever the other processes fail to do, this one does."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._pool, self._seconds = problem, None, 0.0
        self._count = int(min(thread_count(), memory_granted() / _BYTES_A_PROCESS - 1))

    def map(self, target: Target, points: np.ndarray) -> Iterator[Evaluation]:
        work = partial(evaluate, self._problem, target)
        if current_ranks().size > 1:
            yield from map_items(work, list(points))
            return
        done = 0
        if self._count > 1 and self._seconds > _SECONDS_TO_START and len(points) > 1:
            try:
                for evaluation in self._started().map(partial(_in_worker, target), points):
                    done += 1
                    yield evaluation
            except (BrokenExecutor, OSError):  # one was killed, or the system allows no more
                self.close()
                self._count //= 2
        for point in points[done:]:
            started = time.perf_counter()
            yield work(point)
            self._seconds += time.perf_counter() - started

    def close(self) -> None:
        """End the processes, whatever they are doing."""
        pool, self._pool = self._pool, None
        if pool:
            pool.shutdown(kill_workers=True)

    def _started(self) -> Any:
        from loky import ProcessPoolExecutor

        if self._pool is None:
            arguments = self._problem, self._problem.model.source.function, os.getpid()
            self._pool = ProcessPoolExecutor(
                self._count,
                initializer=_prepare,
                initargs=arguments,
                env={"OPENBLAS_NUM_THREADS": "1"},
            )
        return self._pool


def _prepare(problem: Problem, function: SteadyStateFunction | None, parent: int) -> None:
    """Make a worker ready. Ctrl-C and a scheduler's warning are for its parent to answer."""
    for name in ("SIGINT", "SIGUSR1"):
        with suppress(AttributeError):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    source = replace(problem.model.source, function=function)  # which no copy of a model keeps
    _problem.append(replace(problem, model=replace(problem.model, source=source)))


def _end_with(parent: int) -> None:
    """End this worker if its parent is killed. loky gives it no handle on which to wait."""
    while os.name == "nt" or os.getppid() == parent:  # on Windows a launcher stands in between
        time.sleep(_SECONDS_TO_START)
    os._exit(0)


def _in_worker(target: Target, point: np.ndarray) -> Evaluation:
    return evaluate(_problem[0], target, point)
