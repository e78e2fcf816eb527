"""The plain methods give the stored figures, which were computed by other code."""

import importlib
import inspect
import json
from pathlib import Path

import pytest

import global_solver as gs

ROOT = Path(__file__).parents[2]
STORED = json.loads((ROOT / "tests/data/classics_reference.json").read_text(encoding="utf-8"))
# These take up to a minute. `python -m benchmarks.plain NAME` prints their figures.
SLOW = {"asset_collateral", "banks", "housing"}


@pytest.fixture
def solve(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module(f"plain.{name}").solve


@pytest.mark.parametrize("name", STORED)
def test_the_defaults_are_the_files_parameters(name, solve):
    defaults = {key: p.default for key, p in inspect.signature(solve).parameters.items()}
    del defaults["fine"]
    parameters = gs.load(name).parameters
    assert defaults == pytest.approx({key: parameters[key] for key in defaults}, rel=1e-12)


@pytest.mark.parametrize("name", [name for name in STORED if name not in SLOW])
def test_the_figures_are_the_stored_ones(name, solve):
    found = solve()
    for statistic in STORED[name].keys() - {"source"}:
        for key, (value, tolerance) in STORED[name][statistic].items():
            assert found[statistic][key] == pytest.approx(value, abs=tolerance), (statistic, key)
