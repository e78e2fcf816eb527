"""The classic hard models at default settings, against figures from methods of their own."""

import importlib
import json
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
CLASSICS = json.loads((ROOT / "tests/data/classics_reference.json").read_text(encoding="utf-8"))


@pytest.fixture
def check(monkeypatch):
    """The benchmark's rules for solving a model and judging its figures."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("classic_figures")


@pytest.mark.parametrize("name", CLASSICS)
def test_a_classic_is_right_accurate_and_without_doubt(check, name):
    solution, warnings = check.solve(name)
    figures, error = check.measure(solution, check.REFERENCES[name])
    assert figures and [figure for figure in figures if not figure.right] == []
    assert error <= check.GOOD_ERROR
    assert warnings == []


def test_multipliers_that_are_far_larger_than_the_distance_between_two_limits(check):
    """The two agents are alike."""
    harder = {"gamma": 4.4, "limit": 0.25, "rho": 0.84, "sd": 0.115}
    solution, warnings = check.solve("risk_sharing", harder)
    assert solution.stochastic_steady_state()["c1"] == pytest.approx(1.0, rel=0.005)
    assert warnings == []


@pytest.mark.parametrize(
    ("patient", "rest"),
    [
        ({"R": 1.04, "gamma": 2, "rho": 0.9, "sd": 0.1}, 2.9536),
        ({"R": 1.035, "gamma": 4, "rho": 0.6, "sd": 0.2}, 1.6467),
    ],
)
def test_a_patient_saver_does_not_hoard_without_end(check, patient, rest):
    """Hoarding meets the Euler equation too. The figures are from endogenous grid points."""
    solution, warnings = check.solve("buffer_stock", {"beta": 0.96, **patient})
    assert solution.stochastic_steady_state()["a"] == pytest.approx(rest, rel=0.005)
    assert warnings == []


def test_generations_follow_their_closed_form(check):
    solution, warnings = check.solve("generations")
    path, p = solution.simulate(500, seed=1), solution.model.parameters
    ages = np.arange(1, 20)
    found = np.array([path[f"k{age}"] for age in ages]).T
    # With n more periods to live, the share 1/(1 + beta + ... + beta^n) of wealth is consumed.
    saved = 1 - (1 - p["beta"]) / (1 - p["beta"] ** (21 - ages))
    exact, z = [found[0]], path["z"][0]
    for e_z, e_d in zip(path.shocks["e_z"][1:], path.shocks["e_d"][1:], strict=True):
        z, capital = p["rho"] * z + e_z, exact[-1].sum()
        output = np.exp(z) * capital ** p["alpha"]
        gross = p["alpha"] * output / capital + (1 - p["delta"]) * np.exp(e_d)
        exact.append(saved * np.r_[(1 - p["alpha"]) * output, gross * exact[-1][:-1]])
    misses = np.abs(found / exact - 1)
    assert misses.mean() < 10**check.GOOD_ERROR and misses.max() < 1e-3
    assert warnings == []
