"""Sharing rows of work among processes. In serial there is one rank, which takes them all.

Every rank runs the same program and makes the same calls here, in the same order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

from global_solver.errors import Error

S = TypeVar("S")
T = TypeVar("T")


class Ranks(Protocol):
    """The part of an MPI communicator that the package uses."""

    @property
    def rank(self) -> int: ...

    @property
    def size(self) -> int: ...

    def allgather(self, item: Any) -> list[Any]:
        """Every rank's item, in the order of the ranks."""
        ...


class _Alone:
    rank, size = 0, 1

    def allgather(self, item: Any) -> list[Any]:
        return [item]


_ALONE = _Alone()
_ranks: ContextVar[Ranks] = ContextVar("ranks", default=_ALONE)


def current_ranks() -> Ranks:
    """The ranks that share the work."""
    return _ranks.get()


@contextmanager
def using_ranks(ranks: Ranks) -> Iterator[None]:
    """Share work among `ranks` for the length of a block."""
    token = _ranks.set(ranks)
    try:
        yield
    finally:
        _ranks.reset(token)


def own_rows(rows: int) -> slice:
    """This rank's part of `rows`. It is empty for some ranks if the rows are few."""
    ranks = current_ranks()
    return slice(rows * ranks.rank // ranks.size, rows * (ranks.rank + 1) // ranks.size)


def gather(work: Callable[[], T | None]) -> list[T]:
    """What `work` gives on each rank, leaving out None. An Error on one is raised on all."""
    outcome: T | Error | None
    try:
        with using_ranks(_ALONE):
            outcome = work()
    except Error as error:
        outcome = error
    outcomes = current_ranks().allgather(outcome)
    for found in outcomes:
        if isinstance(found, Error):
            raise found
    return [found for found in outcomes if found is not None]


def map_rows(work: Callable[[slice], T], rows: int) -> list[T]:
    """What `work` gives for consecutive parts of `rows`, one part on each rank."""
    own = own_rows(rows)
    return gather(lambda: work(own) if own.stop > own.start else None)


def map_items(work: Callable[[S], T], items: Sequence[S]) -> list[T]:
    """What `work` gives for each item. Ranks take them in turn, which evens out their costs."""
    ranks = current_ranks()
    parts = gather(lambda: [work(item) for item in items[ranks.rank :: ranks.size]])
    return [parts[k % ranks.size][k // ranks.size] for k in range(len(items))]


def on_first_rank(work: Callable[[], T]) -> T:
    """Do `work`, such as writing a file, on one rank alone, and give every rank its result."""
    first = current_ranks().rank == 0
    return gather(lambda: [work()] if first else None)[0][0]


def on_each_rank(work: Callable[[], T]) -> T:
    """Have every rank do `work` by itself, and keep its own result, which need not be sent."""
    own: list[T] = []
    gather(lambda: own.append(work()))
    return own[0]
