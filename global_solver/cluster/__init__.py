"""Many processes: MPI, and sweeps on local processes or Slurm."""

from global_solver.api.running import CHECKPOINT_SECONDS

__all__ = ["CHECKPOINT_SECONDS"]
