"""Submitting a sweep's missing cases as a Slurm job array, through submitit."""

from __future__ import annotations

import io
import json
import re
import shutil
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from global_solver.errors import InputError, WriteError
from global_solver.files import holding, write_atomically

if TYPE_CHECKING:
    from global_solver.cluster.sweep_folder import Sweep

# Slurm's default MaxArraySize is 1001. Beyond this, a task takes several cases.
_MOST_TASKS = 1000
_LOGS, _SUBMITTED = "slurm", "submitted.json"
# The array's shape and its logs are the sweep's own business.
_RESERVED = ("array", "ntasks", "ntasks-per-node", "nodes", "output", "error", "wrap")
_SQUEUE_SECONDS = 120


@dataclass(frozen=True)
class Slurm:
    """The resources of each task of an array, written as sbatch takes them.

    `options` holds any other long option of sbatch, such as `{"qos": "short"}`.

    Examples
    --------
    >>> Slurm(time="2:00:00", mem="4G", options={"qos": "short"}).sbatch_options
    {'time': '2:00:00', 'cpus-per-task': '1', 'mem': '4G', 'qos': 'short'}
    """

    time: str | int = "1:00:00"
    cpus_per_task: int = 1
    mem: str | None = None
    partition: str | None = None
    account: str | None = None
    options: Mapping[str, str | int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.options, Mapping):
            raise InputError(f"options must map names to values, not be {self.options!r:.60}.")
        for name, value in self.sbatch_options.items():
            if not re.fullmatch(r"[a-z][a-z-]*", name) or name in _RESERVED:
                raise InputError(f"'{name}' is not an option of sbatch that a sweep can take.")
            if not value.isprintable():
                raise InputError(f"The value of {name} must be one line of text, not {value!r}.")

    @property
    def sbatch_options(self) -> dict[str, str]:
        """All the options by name."""
        given = {k: v for k, v in vars(self).items() if k != "options"} | dict(self.options)
        return {str(k).replace("_", "-"): str(v) for k, v in given.items() if v is not None}


def check_slurm(folder: Path) -> None:
    """Refuse to go on where nothing can be submitted."""
    try:
        import submitit  # noqa: F401
    except ImportError:
        raise InputError("Slurm arrays need submitit. Install global_solver[slurm].") from None
    for command in ("sbatch", "squeue", "srun"):
        if not shutil.which(command):
            raise InputError(f"Slurm's {command} is not on the PATH. Is this a login node?")
    if re.search(r"[%\\\n\r]", str(folder.resolve())):
        raise InputError(f"Slurm cannot keep logs in {folder.resolve()}, for its % or backslash.")


def submit(
    sweep: Sweep, slurm: Slurm, task: Callable[[str, list[int]], None], at_once: int | None
) -> str:
    """Submit the cases that are neither done nor in the queue, and say what was done."""
    from global_solver.api.run_folder import read_record

    logs = sweep.folder.resolve() / _LOGS
    with holding(logs, wait=True):
        earlier = read_record(logs / _SUBMITTED)
        queued = {job: earlier[job] for job in earlier.keys() & _queue()} if earlier else {}
        taken = {number for numbers in queued.values() for number in numbers}
        missing = [number for number in sweep.numbers if not sweep.is_done(number)]
        wanted = [number for number in missing if number not in taken]
        note = f"{len(missing) - len(wanted)} in the queue already" if wanted != missing else ""
        if not wanted:
            return "nothing to submit" + (note and f": {note}")
        size = -(-len(wanted) // _MOST_TASKS)
        shares = [wanted[start : start + size] for start in range(0, len(wanted), size)]
        jobs = _submit(logs, slurm, task, shares, at_once or len(shares))
        queued |= dict(zip(jobs, shares, strict=True))
        write_atomically(logs / _SUBMITTED, json.dumps(queued))
    done = f"submitted {len(wanted)} as Slurm job {jobs[0].partition('_')[0]}"
    return done + (note and f"; {note}")


def _submit(
    logs: Path, slurm: Slurm, task: Any, shares: Sequence[list[int]], at_once: int
) -> list[str]:
    from submitit import SlurmExecutor
    from submitit.core.utils import FailedJobError, FailedSubmissionError

    options = {name.replace("-", "_"): x or True for name, x in slurm.sbatch_options.items()}
    executor = SlurmExecutor(logs)
    executor.update_parameters(
        job_name="global_solver",
        ntasks_per_node=1,
        array_parallelism=at_once,
        stderr_to_stdout=True,
        use_srun=True,
        srun_args=[f"--cpus-per-task={options['cpus_per_task']}"],  # 22.05 does not pass it on
        signal_delay_s=0,  # no early warning: the SIGTERM at the time limit brings a checkpoint
        wckey=None,
        additional_parameters=options,
    )
    try:
        with redirect_stderr(io.StringIO()):  # submitit prints the message that it also raises
            jobs = executor.map_array(task, [str(logs.parent)] * len(shares), shares)
    except (FailedJobError, FailedSubmissionError) as error:
        raise InputError(f"Slurm refused the job: {' '.join(str(error).split())}") from None
    except OSError as error:
        raise WriteError(f"{logs} cannot be written: {error.strerror or error}.") from None
    return [job.job_id for job in jobs]


def _queue() -> set[str]:
    """The user's jobs that wait or run. submitit asks sacct, which not every cluster has."""
    command = ["squeue", "--me", "--all", "--array", "--noheader", "--format=%i"]
    try:
        found = subprocess.run(command, capture_output=True, text=True, timeout=_SQUEUE_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError("squeue does not answer, so nothing was submitted.") from None
    if found.returncode:
        raise InputError(f"squeue failed, so nothing was submitted: {found.stderr.strip()}")
    return set(found.stdout.split())
