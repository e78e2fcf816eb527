"""Helper processes, for the Python that threads cannot overlap.

A helper only saves time: work that none can take is done by whoever asks for its result.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from typing import Any, Generic, TypeVar, cast

from global_solver.runtime.ranks import current_ranks
from global_solver.runtime.workers import memory_granted, thread_count, using_threads

S = TypeVar("S")
T = TypeVar("T")

# A report has about a dozen figures to share out.
_MOST_PROCESSES = 4
# Room for a large model's statistics, so that helpers do not take a job past its limit.
_BYTES_A_PROCESS = 2**30
_set_up: ContextVar[Callable[[], object] | None] = ContextVar("helpers_set_up", default=None)
_submit: ContextVar[Callable[..., Future[Any]] | None] = ContextVar("helpers", default=None)


@contextmanager
def allowing_helpers(set_up: Callable[[], object]) -> Iterator[None]:
    """Let a block start helpers, each of which first calls `set_up`.

    A helper imports the main script, so that must be the package's own.
    """
    token = _set_up.set(set_up)
    try:
        yield
    finally:
        _set_up.reset(token)


@contextmanager
def using_helpers(modules: Sequence[str]) -> Iterator[None]:
    """Keep helpers for the length of a block. They import `modules` while they wait for work."""
    with ExitStack() as stack:
        set_up, count = _set_up.get(), _helper_count()
        if set_up and count and modules:
            # The system may have no semaphores, or refuse more processes or threads.
            with suppress(OSError, RuntimeError):
                stack.enter_context(_running(count, set_up, modules))
        yield


class Task(Generic[T]):
    """Work that a helper begins, if there is one. `work` and its result must be picklable."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        submit = _submit.get()
        self._future: Future[T] | None = submit(work) if submit else None

    def take_back(self) -> bool:
        """Withdraw the work unless a helper has it, and say whether it is left to this process."""
        return self._future is None or self._future.cancel()

    def result(self) -> T:
        """What the work returns or raises. It is done here if no helper has it, or one died."""
        if self._future and not self.take_back():
            with suppress(BrokenExecutor):
                return self._future.result()
        return self._work()


def map_with_helpers(work: Callable[[S], T], items: Sequence[S]) -> list[T]:
    """Apply `work` to each item. Helpers take them from the front, and this process the back."""
    tasks = [Task(partial(work, item)) for item in items]
    return [task.result() for task in reversed(tasks)][::-1]


def _helper_count() -> int:
    """Count the helpers that fit. MPI's ranks share the work already, and Windows has no masks."""
    if current_ranks().size > 1 or sys.platform == "win32":
        return 0
    processes = min(thread_count(), _MOST_PROCESSES, memory_granted() / _BYTES_A_PROCESS)
    return max(int(processes) - 1, 0)


@contextmanager
def _running(count: int, set_up: Callable[[], object], modules: Sequence[str]) -> Iterator[None]:
    """Start helpers at once, and end them with the block, whatever they are doing."""
    context = multiprocessing.get_context("spawn")
    processes = ProcessPoolExecutor(count, context, partial(_prepare, set_up, modules))
    # Work waits here until a helper is free. The processes' own queue would not give it back.
    waiting = ThreadPoolExecutor(count)

    def hand_over(work: Callable[[], Any]) -> Any:
        return processes.submit(_in_helper, work).result()

    token = _submit.set(lambda work: waiting.submit(hand_over, work))
    try:
        # Helpers inherit the mask. Ctrl-C and a scheduler's warning are for their parent to answer.
        with _masking(signal.SIG_BLOCK, signal.SIGINT, signal.SIGUSR1, signal.SIGUSR2):
            for _ in range(count):
                processes.submit(os.getpid)  # a process starts only when there is work for it
        yield
    finally:
        _submit.reset(token)
        waiting.shutdown(wait=False, cancel_futures=True)
        for helper in multiprocessing.active_children():
            with suppress(ProcessLookupError):
                os.kill(cast(int, helper.pid), signal.SIGUSR2)
        processes.shutdown()


@contextmanager
def _masking(how: int, *signals: int) -> Iterator[None]:
    """Block or unblock signals for the length of a block."""
    before = signal.pthread_sigmask(how, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(set_up: Callable[[], object], modules: Sequence[str]) -> None:
    """Make a new helper ready for work."""
    signal.signal(signal.SIGUSR2, signal.default_int_handler)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    set_up()
    for module in modules:
        with suppress(Exception):  # the work that needs the module raises this again
            import_module(module)


def _end_with_parent() -> None:
    """End this helper if its parent is killed, or it would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _in_helper(work: Callable[[], T]) -> T:
    """Do work on one thread, until SIGUSR2 interrupts it.

    To kill the helper instead could cut a result short, and the executor would await the rest.
    """
    with _masking(signal.SIG_UNBLOCK, signal.SIGUSR2), using_threads(1):
        return work()
