"""The formats of solutions, checkpoints and paths on disk."""
