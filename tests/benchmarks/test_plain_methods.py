"""The plain methods give the stored figures, which were computed by other code."""

import importlib
import inspect
import json
from pathlib import Path

import pytest

import global_solver as gs
from global_solver.resources import built_in_models

ROOT = Path(__file__).parents[2]
STORED = json.loads((ROOT / "tests/data/classics_reference.json").read_text(encoding="utf-8"))
PLAIN = [name for name in built_in_models() if (ROOT / "benchmarks/plain" / f"{name}.py").exists()]


@pytest.fixture(params=PLAIN)
def method(request, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return request.param, importlib.import_module(f"plain.{request.param}").solve


def test_the_defaults_are_the_files_parameters(method):
    name, solve = method
    defaults = {key: p.default for key, p in inspect.signature(solve).parameters.items()}
    del defaults["fine"]
    parameters = gs.load(name).parameters
    assert defaults == pytest.approx({key: parameters[key] for key in defaults}, rel=1e-12)


def test_the_figures_are_the_stored_ones(method):
    name, solve = method
    found = solve()
    for statistic in STORED[name].keys() - {"source"}:
        for key, (value, tolerance) in STORED[name][statistic].items():
            assert found[statistic][key] == pytest.approx(value, abs=tolerance), (statistic, key)
