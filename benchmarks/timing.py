"""What the speed benchmarks share."""

from __future__ import annotations

import os
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """The shortest of several timings, which is the least disturbed."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return min(seconds)


def measure_process(command: Sequence[object], settings: Mapping[str, str] | None = None) -> Usage:
    """The time and the peak memory of a command, which must succeed."""
    words, environment = [str(word) for word in command], {**os.environ, **(settings or {})}
    started = time.perf_counter()
    process = subprocess.Popen(words, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    return Usage(time.perf_counter() - started, usage.ru_maxrss / 1024)


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, a row at a time."""
    print("\n| " + " | ".join(heading) + " |\n" + "|---" * len(heading) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
