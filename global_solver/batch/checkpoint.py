"""Checkpoints: a solve's state, stored with what identifies its model and settings."""

from __future__ import annotations

import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from global_solver.batch.history import History
from global_solver.batch.run import first_difference
from global_solver.errors import InputError, Location
from global_solver.runtime.files import remove, write_atomically
from global_solver.runtime.ownership import check_replaceable, foreign_files
from global_solver.runtime.ranks import current_ranks, on_first_rank
from global_solver.solvers.time_iteration.record.progress import Progress
from global_solver.storage.archive import Arrays, archive_bytes, opened_archive
from global_solver.storage.saved_work import SavedWork

FORMAT = 2
FILE_NAME, EARLIER_NAME = "checkpoint.npz", "earlier_checkpoint.npz"
CHECKPOINT_FILES = (FILE_NAME, EARLIER_NAME)


class Checkpoint:
    """The state and history of one solve, and their file, which the first rank writes."""

    def __init__(self, folder: Path, problem: dict[str, Any], interval: float) -> None:
        self.file, self.work, self.history = folder / FILE_NAME, SavedWork(), History()
        self._problem, self._interval, self._saved_at = problem, interval, time.monotonic()
        self._consistent = self.work.state.snapshot()

    def exists(self) -> bool:
        """Whether there is a file to resume from."""
        return on_first_rank(self.file.exists)

    def resume(self) -> None:
        """Take up the state in the file, if it is of this problem."""
        arrays, steps = on_first_rank(self._read)
        self.work, self.history = SavedWork(arrays), History(steps)
        self._consistent = self.work.state.snapshot()

    def note(self) -> None:
        """Remember the state while it is consistent, and save it if that is due."""
        if current_ranks().rank == 0:
            self._consistent = self.work.state.snapshot()
            if time.monotonic() - self._saved_at >= self._interval:
                self.save()

    def save(self) -> None:
        """Write the state as it was last noted."""
        if current_ranks().rank == 0:
            steps = [asdict(step) for step in self.history.steps]
            header = {"format": FORMAT, "problem": self._problem, "history": steps}
            arrays = self.work.packed(self._consistent)
            try:
                check_replaceable(self.file.parent, [FILE_NAME])
                write_atomically(self.file, archive_bytes(header, arrays, compress=False))
            finally:
                self._saved_at = time.monotonic()

    def discard(self) -> None:
        """Delete the file."""
        discard(self.file)

    def _read(self) -> tuple[Arrays, list[Progress]]:
        try:
            with opened_archive(self.file, "checkpoint", FORMAT) as (header, arrays):
                header["problem"].pop("the release", None)  # as early checkpoints name it
                if difference := first_difference(header["problem"], self._problem):
                    message = f"This checkpoint is of another run: {difference}."
                    raise InputError(message, Location(str(self.file)))
                SavedWork(arrays).check()
                steps = header.get("history", ())
                return arrays, [Progress.from_record(step) for step in steps]
        except InputError as error:
            raise InputError(f"{error} Leave out --resume to start afresh.") from None


def set_aside(file: Path) -> Path:
    """Move a checkpoint out of a fresh start's way: it may hold hours of work."""
    earlier = file.with_name(EARLIER_NAME)
    if current_ranks().rank == 0:
        try:
            file.replace(earlier)
        except OSError as error:
            raise InputError(f"{file} cannot be moved: {error.strerror}.") from None
    return earlier


def discard(file: Path) -> None:
    """Delete a checkpoint, unless the file is a user's."""
    if current_ranks().rank == 0 and not foreign_files(file.parent, [file.name]):
        remove(file)
