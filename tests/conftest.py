import textwrap
from functools import cache
from typing import NamedTuple

import pytest

import global_solver as gs
from global_solver.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def solved():
    """solved("nk") is a built-in model's global solution, computed once for all tests."""
    return cache(lambda name, grid="default": gs.solve(gs.load(name), grid=grid))


@pytest.fixture
def model_file(tmp_path):
    """model_file(text) writes a .mod file and gives its path."""

    def write(text, name="model"):
        path = tmp_path / f"{name}.mod"
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """cli("run", "nk") runs a command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
