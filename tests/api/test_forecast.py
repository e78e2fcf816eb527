"""Forecasts and the forms of `start`, against closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import global_solver as gs

AHEAD = np.arange(1, 7)
SPREAD = 0.1 * np.sqrt((1 - 0.64**AHEAD) / 0.36)


@pytest.fixture
def linear(processes):
    return gs.perturb(processes, order=1)


def test_the_fan_of_an_autoregression(processes):
    forecast = gs.solve(processes).forecast(6, start={"x(-1)": -0.3}, band=0.9)
    exact = stats.norm(-0.3 * 0.8**AHEAD, SPREAD)
    assert forecast["x"] == pytest.approx(exact.mean(), abs=1e-9)
    assert forecast.lower["x"] == pytest.approx(exact.ppf(0.05), abs=0.01)
    assert forecast.upper["x"] == pytest.approx(exact.ppf(0.95), abs=0.01)
    assert forecast.probability("floor <= -0.1") == pytest.approx(exact.cdf(-0.1), abs=0.015)
    z = (exact.mean() + 0.1) / SPREAD
    censored = -0.1 + SPREAD * (z * stats.norm.cdf(z) + stats.norm.pdf(z))
    assert (np.abs(forecast["floor"] - censored) < 4 * forecast.standard_errors["floor"]).all()
    assert forecast.standard_errors["floor"].max() < 1e-3


def test_probabilities_read_the_start_and_accumulate(linear):
    forecast = pickle.loads(pickle.dumps(linear.forecast(6, start={"x(-1)": 0.5})))
    assert forecast.probability("x > x(-1)")[0] == pytest.approx(stats.norm.sf(1), abs=0.015)
    ever = forecast.probability("u > 1", cumulative=True)
    assert ever == pytest.approx(1 - stats.norm.cdf(1) ** AHEAD, abs=0.015)
    assert np.isnan(forecast.probability("u(-1) > 0")).tolist() == [True, *[False] * 5]


def test_arrays_of_states_share_the_paths(linear):
    forecast = linear.forecast(6, start={"x(-1)": [-1.0, 1.0, 1.0, 1.0]})
    assert forecast["x"] == pytest.approx(0.5 * 0.8**AHEAD)
    assert forecast.probability("x < 0")[0] == 0.25


def test_bounded_processes_stay_bounded_from_every_start(processes):
    solution = gs.perturb(processes.with_tails(2), order=1)
    paths = solution.forecast(6, start={"x(-1)": [-0.33, 0.33]}).paths["x"]
    assert 0.3 < np.abs(paths).max() <= 2 * 0.1 / 0.6


def test_a_row_goes_on_where_its_path_was(linear):
    path = linear.simulate(12, seed=3)
    later = {name: shocks[5:] for name, shocks in path.shocks.items()}
    again = linear.simulate(shocks=later, start=path.at(4))
    assert all(again[name] == pytest.approx(path[name][5:]) for name in path)
    assert linear.forecast(1, start=path.at(path["x"] > -9), paths=48)["x"] == pytest.approx(
        0.8 * path["x"].mean()
    )
    with pytest.raises(gs.InputError, match=r"does not give x\(-2\)"):
        linear.forecast(1, start=path.to_pandas().iloc[4])


def test_a_row_of_a_frame_is_a_start(solved):
    solution = solved("nk")
    frame = solution.simulate(9).to_pandas()
    lags = {f"{name}(-1)": frame[name][4] for name in solution.model.states}
    by_row, by_lags = (solution.forecast(3, start=x, paths=10) for x in (frame.iloc[4], lags))
    assert (by_row["pi"] == by_lags["pi"]).all()


def test_responses_are_averaged_over_states_and_shocks_add_up(model_file):
    text = """var x y; varexo e u; model; x = 0.5*x(-1) + e + 2*u; y = x^2; end;
    shocks; var e = 1; var u = 1; end;"""
    solution = gs.perturb(gs.load(model_file(text)), order=2)
    found = solution.irf({"e": 1.0, "u": 0.5}, periods=1, start={"x(-1)": [1.0, 5.0]}, paths=400)
    assert found["y"] == pytest.approx([2**2 + 2 * 2 * 0.5 * 3])
    assert solution.irf(["e", "u"], periods=1)["x"] == pytest.approx([3])
    ergodic = solution.irf("e", 1.0, periods=1, start="ergodic", paths=4000, band=0.9)
    assert ergodic.upper["y"] == pytest.approx(1 + 2 * 1.645 * np.sqrt(5 / 0.75), rel=0.06)


@pytest.mark.parametrize(
    ("index", "last"),
    [
        (pd.period_range("2008Q3", periods=3, freq="Q"), pd.Period("2009Q3")),
        (pd.date_range("2008-07-01", periods=3, freq="QS"), pd.Timestamp("2009-07-01")),
        (pd.Index(["2008Q3", "2008Q4", "2009Q1"]), "2009Q3"),
        (pd.Index([2007, 2008, 2009]), 2011),
        (pd.Index(["a", "b", "c"]), "c+2"),
    ],
)
def test_a_frames_dates_survive(linear, index, last, tmp_path):
    frame = pd.DataFrame({"e": [0.0, 0.1, 0.0]}, index=index)
    for shocks in (frame, frame["e"], frame.reset_index(names="date")):
        path = linear.simulate(5, shocks=shocks)
        assert list(path.to_pandas().index[[0, -1]]) == [index[0], last]
        assert path.at(index[1])["x"] == pytest.approx(0.1)
    path.save(tmp_path / "path.csv")
    assert str(pd.read_csv(tmp_path / "path.csv")["date"].iloc[-1]) == str(last)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.forecast(0), "periods must be"),
        (lambda s: s.forecast(start={"x": 1}), r"Did you mean 'x\(-1\)'"),
        (lambda s: s.forecast(start={"x(-1)": [1, 2], "x(-2)": [1, 2, 3]}), "equally long"),
        (lambda s: s.forecast(start={"x(-1)": [1, np.nan]}), "finite numbers"),
        (lambda s: s.forecast(start="mean"), "'ergodic'"),
        (lambda s: s.forecast(2).probability("x"), "condition is needed"),
        (lambda s: s.simulate(3).at(3), "periods 0 to 2"),
        (lambda s: s.simulate(3).at("2008Q1"), "no period '2008Q1'"),
        (lambda s: s.irf(["e", "v"], 0.1), "a size each"),
        (lambda s: s.irf({"e": 0.1, "w": 1}), "no shock 'w'"),
    ],
)
def test_mistakes_are_named(linear, call, message):
    with pytest.raises(gs.InputError, match=message):
        call(linear)
