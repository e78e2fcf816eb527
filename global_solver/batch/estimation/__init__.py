"""An estimation as a job: its draws, their checkpoint and processes, and its folder."""
