"""Telling whether a launcher, such as mpiexec or srun, started this process as one of several."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import NamedTuple

# The variables for a process's rank and for the count. Slurm's come last, because mpiexec starts
# its own agents with srun, and the ranks inherit what those were told.
_VARIABLES = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)


class Launch(NamedTuple):
    """This process's place among those launched, and the variable that gave their number."""

    rank: int
    size: int
    variable: str


def launch() -> Launch | None:
    """How this process was launched; None if it is alone."""
    for rank, size in _VARIABLES:
        if rank == "SLURM_PROCID" and "SLURM_PTY_PORT" in os.environ:
            break  # typed into the shell of `srun --pty`
        with suppress(KeyError, ValueError):
            found = Launch(int(os.environ[rank]), int(os.environ[size]), size)
            return found if found.size > 1 else None
    return None
