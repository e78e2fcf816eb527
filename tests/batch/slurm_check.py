"""Sweeps and ranks under a real Slurm. with_slurm.sh starts one, and runs this beside it."""

import csv
import json
import math
import os
import pty
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SWEEP = "sweep growth --vary alpha=0.3:0.37:8 --grid quick --slurm --time 10 --mem 1G"
# Only a fault makes a step take this long.
PATIENCE = 600


def call(*command, status=0):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == status, (command, done.returncode, done.stdout, done.stderr)
    return done.stdout + done.stderr


def solver(arguments, *more, launcher=(), status=0):
    command = (*launcher, sys.executable, "-m", "global_solver", *arguments.split(), *more)
    return call(*command, status=status)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, call("squeue")
        time.sleep(0.05)


def wait_for_the_queue():
    wait_until(lambda: not call("squeue", "--noheader"))


def job_of(output):
    return re.search(r"job (\d+)", output)[1]


def rows_in(folder):
    with Path(folder, "sweep.csv").open() as file:
        return list(csv.DictReader(file))


def check_an_array_with_a_cancelled_task():
    folder = Path("my sweep")
    output = solver(SWEEP, "--out", folder)
    assert "submitted 8" in output
    wait_until((folder / "cases/3/case.json").exists)
    call("scancel", f"{job_of(output)}_2")
    wait_for_the_queue()
    statuses = [row["status"] for row in rows_in(folder)]
    assert statuses == ["solved"] * 2 + ["missing"] + ["solved"] * 5, statuses
    assert (folder / "cases/3/checkpoint.npz").exists()

    before = {path: path.stat().st_mtime_ns for path in folder.glob("cases/*/summary.json")}
    output = solver(SWEEP, "--out", folder, "--sbatch", "hold")
    assert "submitted 1" in output
    assert "nothing to submit: 1 in the queue" in solver(SWEEP, "--out", folder)
    call("scontrol", "release", job_of(output))
    wait_for_the_queue()
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in before.items())
    rows = rows_in(folder)
    assert len(rows) == 8 and (folder / "sweep.pdf").exists()
    for row in rows:
        alpha, capital = float(row["alpha"]), float(row["global.stochastic_steady_state.k"])
        assert math.isclose(capital, (alpha * 0.96) ** (1 / (1 - alpha)), rel_tol=1e-6)
    assert json.loads((folder / "cases/3/summary.json").read_text())["threads"] == 1


def check_small_arrays_and_a_users_own_variables():
    """The site allows nine tasks in an array. The jobs are held, and never run."""
    many = ("sweep growth --vary rho=0.1:0.9:20 --slurm --time 10 --sbatch hold", "--out")
    theirs = ("env", "SQUEUE_STATES=RUNNING", "SQUEUE_PARTITION=none", "SBATCH_TIMELIMIT=5")
    for folder, options, tasks in (("small", (), 7), ("bundled", ("--cases-per-task", "10"), 2)):
        job = job_of(solver(*many, folder, *options, launcher=theirs))
        assert "nothing to submit: 20 in the queue" in solver(*many, folder, launcher=theirs)
        assert call("squeue", "--array", "--noheader", "--format=%l").split() == ["10:00"] * tasks
        call("scancel", job)
        wait_for_the_queue()


def check_what_is_started_from_an_interactive_shell():
    Path("place.py").write_text(
        "import sys; from global_solver.batch.launcher import launch\n"
        "print(launch() and launch()[:2], file=open(sys.argv[1], 'a'))"
    )
    both = ["(0, 2)", "(1, 2)"]
    ways = {
        "python place.py typed": ["None"],
        "srun --overlap --ntasks=2 --mpi=none python place.py step": both,
        "srun --overlap --ntasks=2 --mpi=pmi2 python place.py step_with_pmi": both,
        "mpiexec -launcher fork -n 2 python place.py mpiexec": both,
        "sbatch --ntasks=1 --wrap 'python place.py batch'": ["None"],
    }
    Path("commands").write_text("".join(f"{way} </dev/null\n" for way in ways) + "exit\n")
    user, terminal = pty.openpty()
    shell = ["srun", "--ntasks=2", "--mpi=pmi2", "--pty", "bash", "--rcfile", "commands"]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    subprocess.run(shell, **streams, timeout=PATIENCE, check=True)
    os.close(user)
    wait_for_the_queue()
    for way, expected in ways.items():
        assert sorted(Path(way.split()[-1].strip("'")).read_text().splitlines()) == expected, way


def check_a_refused_job():
    output = solver(SWEEP, "--out", "refused", "--partition", "none", status=2)
    assert "Slurm refused the job" in output and "Traceback" not in output


def check_the_batch_file_of_the_manual():
    """As it stands, but for a smaller model and machine. It is stopped once, and goes on."""
    manual = (ROOT / "docs/cluster.md").read_text(encoding="utf-8")
    script = re.search(r"```sh\n(#!/bin/bash\n#SBATCH.*?)```", manual, re.DOTALL)[1]
    Path("job.sh").write_text(script.replace("zlb --grid fine", "nk --checkpoint-every 0"))
    smaller = ("sbatch", "--nodes=1", "--ntasks-per-node=2", "--cpus-per-task=1", "job.sh")
    job = job_of(call(*smaller))
    wait_until(Path("results/nk/checkpoint.npz").exists)
    call("scancel", "--signal=USR1", job)
    wait_for_the_queue()
    assert Path(f"slurm-{job}.out").read_text().count("Stopped by SIGUSR1") == 1
    assert "ExitCode=75:0" in call("scontrol", "show", "job", job)

    job = job_of(call(*smaller))
    wait_for_the_queue()
    log = Path(f"slurm-{job}.out").read_text()
    assert "resuming from" in log and log.count("Results are in") == 1, log
    summary = json.loads(Path("results/nk/summary.json").read_text())
    assert (summary["ranks"], summary["threads"]) == (2, 1)
    inflation = summary["solutions"]["global"]["stochastic_steady_state"]["pi"]
    assert abs(400 * math.log(inflation) - 2.0108) < 0.002  # dolo's figure


def check_an_estimation_on_two_ranks():
    """It is stopped once, and ends with the draws of a run on one process."""
    Path("mean.mod").write_text(
        "var y; varexo e; parameters mu; model; y = mu + e; end; shocks; var e = 1; end;"
        "varobs y; estimated_params; mu, normal_pdf, 0, 1; end;"
    )
    Path("y.csv").write_text("y\n1\n2\n5\n")
    estimate = "estimate mean.mod --data y.csv --draws 3000 --no-report"
    wrapped = f"srun --mpi=pmi2 python -m global_solver {estimate} --out shared"
    job = job_of(call("sbatch", "--ntasks=2", "--wrap", wrapped))
    wait_until(Path("shared/checkpoint.npz").exists)
    call("scancel", "--signal=USR1", job)
    wait_for_the_queue()
    assert "ExitCode=75:0" in call("scontrol", "show", "job", job)
    job = job_of(call("sbatch", "--ntasks=2", "--wrap", wrapped))
    wait_for_the_queue()
    assert "resuming from" in Path(f"slurm-{job}.out").read_text()
    solver(estimate, "--threads", "1", "--out", "alone")
    assert Path("shared/draws.csv").read_text() == Path("alone/draws.csv").read_text()


def check_tasks_that_mpi_cannot_connect():
    output = solver("run growth", launcher=("srun", "--mpi=none", "--ntasks=2"), status=2)
    assert output.count("--mpi=pmi2") == 1 and not Path("results/growth").exists()


def main():
    if not os.environ.get("GLOBAL_SOLVER_TEST_SLURM"):
        sys.exit("This submits and cancels jobs. Run it through with_slurm.sh.")
    os.environ["PYTHONPATH"] = str(ROOT)
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    checks = [check for name, check in globals().items() if name.startswith("check_")]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for check in checks:
            check()
            print(f"Slurm: {check.__name__.removeprefix('check_').replace('_', ' ')}: passed")


if __name__ == "__main__":
    main()
