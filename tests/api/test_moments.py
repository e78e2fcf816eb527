"""Moments against Dynare's, closed forms, and a filter that is written out."""

import json
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs
from global_solver.analysis.comovement import comovement
from global_solver.analysis.hp_filter import cycle
from global_solver.analysis.tally import Tally

DATA = Path(__file__).parents[1] / "data" / "paper"
DYNARE = json.loads((DATA / "dynare.json").read_text())["moments"]

# At order 2, z is exactly the square of a normal AR(1), and w is its sum with that.
SQUARE = """
    var x z w still; varexo e;
    model; x = 0.6*x(-1) + e; z = x^2; w = x + z; still = 3; end;
    steady_state_model; x = 0; z = 0; w = 0; still = 3; end;
    shocks; var e; stderr 0.4; end;
"""


@pytest.fixture(scope="module")
def linear():
    return gs.perturb(gs.load(DATA / "cycle.mod"), order=1)


@pytest.mark.parametrize("hp_filter", DYNARE)
def test_order_1_equals_dynare(linear, hp_filter):
    found, expected = linear.moments(float(hp_filter), periods=100), DYNARE[hp_filter]
    names = expected["names"]
    for key in ("std", "autocorrelations"):
        np.testing.assert_allclose([getattr(found, key)[n] for n in names], expected[key], 1e-9)
    matrix = found.correlation.to_pandas().loc[names, names]
    np.testing.assert_allclose(matrix, expected["correlation"], atol=1e-10)
    assert found.autocorrelation["y"] == found.autocorrelations["y"][0]
    assert found.mean["k"] == pytest.approx(linear.model.steady_state["k"])
    assert found.skewness["k"] == 0 == found.standard_errors.std["k"]
    assert np.isnan(found.std["total"]) == (hp_filter == "0")  # the filter removes a unit root


def test_without_a_control_the_simulation_finds_dynares_filtered_moments(linear):
    expected = DYNARE["1600"]
    paths = np.stack([linear.simulate(1500, seed).to_pandas() for seed in range(8)], axis=1)
    found = comovement(Tally.of(paths[..., :7], range(7), 1600), np.ones(7, bool))
    for key in ("std", "autocorrelations", "correlation"):
        value, error = getattr(found, key)
        assert (np.abs(value - expected[key]) <= 5 * error + 1e-12).all()
    assert (found.std.standard_error < 0.04 * found.std.value).all()


def test_the_filter_solves_its_least_squares_problem():
    x = 50 + np.random.default_rng(0).standard_normal((200, 2)).cumsum(axis=0)
    bend = np.diff(np.eye(200), 2, axis=0)
    expected = x - np.linalg.solve(np.eye(200) + 1600 * bend.T @ bend, x)
    np.testing.assert_allclose(cycle(x, 1600), expected[47:-47], atol=1e-8)


def test_a_square_has_the_moments_of_chi_squared(model_file):
    found = gs.perturb(gs.load(model_file(SQUARE))).moments()
    errors = found.standard_errors
    for value, error, exact in [
        (found.skewness["z"], errors.skewness["z"], 8**0.5),
        (found.std["z"], errors.std["z"], 0.25 * 2**0.5),
        (found.autocorrelation["z"], errors.autocorrelation["z"], 0.36),
        (found.correlation["w"]["x"], errors.correlation["x"]["w"], (2 / 3) ** 0.5),
    ]:
        assert abs(value - exact) < 3.5 * error < 0.1 * exact
    assert found.mean["z"] == pytest.approx(0.25) and found.std["still"] == 0
    assert np.isnan([found.skewness["still"], found.correlation["still"]["x"]]).all()
    assert found.to_pandas().loc["z", "skewness"] == found.skewness["z"]
    assert "skewness" in str(found) and "<table>" in found._repr_html_()


def test_standard_errors_are_the_spread_across_seeds(model_file):
    solution = gs.perturb(gs.load(model_file(SQUARE)))
    found = [solution.moments(100, periods=100, seed=seed) for seed in range(30)]
    for figure in (lambda m: m.autocorrelation["z"], lambda m: m.correlation["z"]["w"]):
        stated = np.mean([figure(moments.standard_errors) for moments in found])
        assert 0.65 < np.std([figure(moments) for moments in found]) / stated < 1.5


@pytest.mark.parametrize("hp_filter", [-1, "1600", True, np.nan, 1e30])
def test_a_filter_must_be_a_sensible_number(linear, hp_filter):
    with pytest.raises(gs.InputError, match="hp_filter must"):
        linear.moments(hp_filter)


def test_a_run_honours_the_filter_and_the_list_of_stoch_simul(cli, model_file):
    file = model_file((DATA / "cycle.mod").read_text() + "stoch_simul(hp_filter=1600) n y;")
    status, out, _ = cli("run", file, "--methods", "order1", "--out", "out", "--no-report")
    lines = out.partition("Standard deviation, HP filter 1600\n")[2].splitlines()
    expected = dict(zip(DYNARE["1600"]["names"], DYNARE["1600"]["std"], strict=True))
    assert status == 0 and lines[2] == "Equation errors"
    for name, _, figure, _ in map(str.split, lines[:2]):
        assert float(figure) == pytest.approx(expected[name], rel=1e-4)
    summary = json.loads(Path("out/summary.json").read_text())["solutions"]["order1"]
    assert summary["std"]["y"] == pytest.approx(DYNARE["0"]["std"][0])
    moments = summary["moments"]
    assert moments["hp_filter"] == 1600 and moments["std"]["k"] == pytest.approx(expected["k"])
    assert moments["correlation"]["y"]["n"] == pytest.approx(DYNARE["1600"]["correlation"][0][3])
