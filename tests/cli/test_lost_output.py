"""Logs and reports that cannot be written."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import global_solver as gs

RUN = ("run", "growth", "--methods", "order1", "--out", "out")
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return writing


@pytest.fixture(params=["pipe", "closed", pytest.param("full", marks=needs_full_device)])
def broken(request):
    """A stream as Python gives it to a program."""
    if request.param == "closed":
        yield None
        return
    with open(closed_pipe() if request.param == "pipe" else "/dev/full", "w", 1) as stream:
        yield stream


@pytest.mark.parametrize("name", ["stdout", "stderr"])
def test_a_run_outlives_its_log(cli, broken, name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, name, broken)
        assert cli(*RUN, "--no-report").status == 0
    assert gs.load_solution("out").method == "order1"


def test_output_that_is_the_result_fails_unless_the_reader_left(cli, broken, request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", broken)
        status, _, err = cli("check", "growth")
    left = request.node.callspec.params["broken"] == "pipe"
    assert (status, "The output cannot be written" in err) == ((0, False) if left else (2, True))


@needs_full_device
def test_the_status_of_the_process_is_that_of_the_run(tmp_path):
    command = [sys.executable, "-m", "global_solver", *RUN[:-1], tmp_path, "--no-report"]
    buffered = {name: x for name, x in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with open(closed_pipe(), "w") as pipe, open("/dev/full", "w") as full:
        assert subprocess.run(command, stdout=pipe, stderr=full, env=buffered).returncode == 0
    assert gs.load_solution(tmp_path).method == "order1"


def test_a_report_that_cannot_be_written_is_only_a_warning(cli, files_limited_to):
    assert cli(*RUN).status == 0
    before = Path("out/report.html").read_bytes()
    with files_limited_to(20_000):
        assert cli("report", "out").status == 2
        assert Path("out/report.html").read_bytes() == before
        status, out, err = cli(*RUN, "--set", "beta=0.9")
    assert status == 0 and "Only the report is missing" in err and "report.html" not in out
    assert json.loads(Path("out/summary.json").read_text())["parameters"]["beta"] == 0.9
    assert not list(Path("out").glob("report.*")) and not list(Path("out").glob("*/*"))
