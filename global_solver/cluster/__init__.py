"""Batch jobs: checkpoints, MPI, and sweeps on local processes or Slurm."""

# A killed job loses about this much work. Writing a checkpoint takes a small part of a second.
CHECKPOINT_SECONDS = 60.0
