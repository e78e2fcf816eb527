"""Sharing rows of work among threads. Kernels release the GIL, so plain threads run them."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from global_solver.errors import InputError

_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    """The threads in use: as many as asked for, else one for each CPU granted to the process."""
    return _threads.get() or cpus_granted()


def cpus_allowed() -> set[int]:
    """The numbers of the CPUs that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def cpus_granted() -> int:
    """The least of what the process's affinity, Slurm and its container allow."""
    limits = [len(cpus_allowed()), _container_cpus()]
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_CPUS_PER_TASK"]))
    return min(limit for limit in limits if limit > 0)


@cache
def _container_cpus() -> int:
    """The container's quota in whole CPUs, or 0 if it has none."""
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return math.ceil(int(quota) / int(period))
    except (ValueError, OSError):
        return 0


@contextmanager
def using_threads(threads: int | None) -> Iterator[None]:
    """Run kernels on `threads` threads, and BLAS on one so that the two do not compete."""
    if threads is not None and threads < 1:
        raise InputError(f"The number of threads must be at least 1, not {threads}.")
    token = _threads.set(threads or _threads.get())
    try:
        with _libraries(len(sys.modules)).limit(limits=1, user_api="blas"):
            yield
    finally:
        _threads.reset(token)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """The loaded libraries, which are slow to find and change only with the imported `modules`."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def share_rows(work: Callable[[slice], None], rows: int, *, least: int) -> None:
    """Call `work` on slices that cover `rows`, in parallel; each is a multiple of `least` long."""
    size = least * max(1, -(-rows // (least * thread_count())))
    share_turns(lambda turn, _: work(slice(turn * size, (turn + 1) * size)), -(-rows // size))


def share_turns(work: Callable[[int, int], None], most: int) -> None:
    """Call `work(turn, turns)` for each turn, in parallel: one a thread, and at most `most`."""
    threads = thread_count()
    turns = max(min(threads, most), 1)
    running = [_pool(threads - 1, os.getpid()).submit(work, k, turns) for k in range(1, turns)]
    work(0, turns)
    for future in running:
        future.result()


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool a process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"global_solver-{process}")


def memory_granted() -> float:
    """The bytes of memory that this process may use: the machine's, or its container's."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):  # not every system can say
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)
