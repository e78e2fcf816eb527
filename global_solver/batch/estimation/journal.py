"""The checkpoint of an estimation: every likelihood so far, in order.

An estimation is a function of its seed and of these values. To resume, it therefore runs again from
the beginning, and takes them from here for as long as it asks for the same ones.
"""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.batch.checkpoint import FILE_NAME
from global_solver.batch.estimation.draws import Evaluation, Target
from global_solver.batch.run import first_difference
from global_solver.errors import InputError, Location
from global_solver.runtime.files import write_atomically
from global_solver.runtime.ownership import check_replaceable
from global_solver.runtime.ranks import current_ranks, on_first_rank
from global_solver.storage.archive import archive_bytes, opened_archive

FORMAT = 1
# It is saved this often, unless saving would then take more than that share of the time.
_SECONDS, _SHARE_OF_TIME = 1.0, 0.02
# Another processor's rounding moves a point by less than this.
_SAME_POINT = 1e-7


class Journal:
    """The evaluations and, given a folder, their file, which the first rank writes."""

    def __init__(self, folder: Path | None, problem: dict[str, Any]) -> None:
        self.file = folder / FILE_NAME if folder else None
        self._problem, self._due = problem, time.monotonic() + _SECONDS
        self._entries: list[tuple[str, Evaluation]] = []
        self._position = 0

    def __len__(self) -> int:
        return len(self._entries)

    def recall(self, target: Target, points: np.ndarray) -> list[Evaluation]:
        """The evaluations of the leading points that come next here. After a miss, none does."""
        found, name = [], str(target)
        upcoming = self._entries[self._position : self._position + len(points)]
        for point, (recorded, entry) in zip(points, upcoming, strict=False):
            if recorded != name or not np.allclose(point, entry.point, _SAME_POINT, 0):
                break
            found.append(entry)
        self._position += len(found)
        if len(found) < len(points):
            del self._entries[self._position :]
        return found

    def add(self, target: Target, evaluation: Evaluation) -> None:
        """Record an evaluation, and save the file if that is due."""
        self._entries.append((str(target), evaluation))
        self._position += 1
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """Write the file. Raises WriteError if the disk refuses."""
        if not (self.file and self._entries and current_ranks().rank == 0):
            return
        started = time.monotonic()
        targets, entries = zip(*self._entries, strict=True)
        columns: dict[str, Any] = dict(
            zip(Evaluation._fields, zip(*entries, strict=True), strict=True)
        )
        header: dict[str, Any] = {"format": FORMAT, "estimation": self._problem}
        for key, words in (("target", targets), ("outcome", columns["outcome"])):
            header[key], columns[key] = np.unique(words, return_inverse=True)
        try:
            check_replaceable(self.file.parent, [FILE_NAME])
            write_atomically(self.file, archive_bytes(header, columns, compress=False))
        finally:
            self._due = started + max(_SECONDS, (time.monotonic() - started) / _SHARE_OF_TIME)

    def resume(self) -> None:
        """Take up the file. Raises InputError if it is damaged, or of another problem."""
        self._entries = on_first_rank(self._read)

    def _read(self) -> list[tuple[str, Evaluation]]:
        assert self.file
        with opened_archive(self.file, "checkpoint of an estimation", FORMAT) as (header, arrays):
            if difference := first_difference(header["estimation"], self._problem):
                message = f"This checkpoint is of another estimation: {difference}."
                raise InputError(message, Location(str(self.file)))
            targets, outcomes = (
                [header[key][k] for k in arrays[key]] for key in ("target", "outcome")
            )
            figures = (arrays[key].tolist() for key in Evaluation._fields[2:])
            entries = map(Evaluation, arrays["point"], outcomes, *figures)
            return list(zip(targets, entries, strict=True))
