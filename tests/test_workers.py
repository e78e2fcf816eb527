import os

import pytest

from global_solver.workers import cpus_allowed, thread_count, using_threads


def test_threads_follow_slurm_unless_asked_for(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert thread_count() == 1
    with using_threads(3):
        assert thread_count() == 3


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity")
@pytest.mark.parametrize("slurm", ["64", "", "0"])
def test_threads_follow_the_affinity(monkeypatch, slurm):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    before = cpus_allowed()
    os.sched_setaffinity(0, {min(before)})
    try:
        assert thread_count() == 1
    finally:
        os.sched_setaffinity(0, before)
