"""Calibration and the simulated method of moments, where the answer has a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

import global_solver as gs


def close(found, exact):
    """Each parameter is within 4 of its standard errors, which are small."""
    for name, value in exact.items():
        assert abs(found.parameters[name] - value) < 4 * found.standard_errors[name] < 0.1 * value


def test_a_point_of_rest_far_outside_the_first_grid():
    """Brock and Mirman's capital rests at (alpha beta)^(1/(1 - alpha))."""
    found = gs.calibrate(gs.load("growth"), {"rest(k)": (0.36 * 0.6) ** (1 / 0.64)}, ["beta"])
    assert found.parameters["beta"] == pytest.approx(0.6, rel=1e-4)
    assert found.standard_errors["beta"] == 0
    assert found.solution.model.parameters["beta"] == found.parameters["beta"]


def test_a_frequency_and_a_spell_from_a_start_that_never_meets_the_floor(processes):
    share = stats.norm.cdf(-0.1 / (0.06 / 0.8))
    pair = stats.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]])
    spell = share / (share - pair.cdf([stats.norm.ppf(share)] * 2))
    calm = gs.load(processes.source.file, parameters={"sd": 0.01})
    found = gs.calibrate(calm, {"frequency('the floor')": share, "autocorr(x)": 0.6}, ["sd", "rho"])
    close(found, {"sd": 0.06, "rho": 0.6})
    fresh = found.solution.statistic("spell(floor <= -0.1)", seed=1)
    assert fresh.value == pytest.approx(spell, abs=5 * fresh.standard_error)


def test_a_fresh_solve_on_another_seed_confirms_the_time_at_the_bound():
    targets = {"frequency(r <= 1)": 0.005, "rest(pi)": 1.005}
    found = gs.calibrate(gs.load("nk"), targets, ["sd_d", "pi_bar"])
    assert found.achieved["frequency(r <= 1)"] == pytest.approx(0.005, abs=1e-4)
    fresh = gs.solve(gs.load("nk", parameters=found.parameters))
    assert fresh.stochastic_steady_state()["pi"] == pytest.approx(1.005, abs=2e-6)
    at_bound = (fresh.simulate(100_000, seed=7)["r"] <= 1).mean()
    assert at_bound == pytest.approx(0.005, abs=5 * found.noise["frequency(r <= 1)"])


def test_a_parameter_that_moves_a_chain(model_file):
    text = """var x p; varexo e; parameters sd; sd = 0.1;
    model; x = 0.8*x(-1) + e; p = 0.9*p(+1) + exp(x); end; initval; p = 10; end;
    shocks; var e; stderr sd; end;"""
    model = gs.load(model_file(text), chains={"x": gs.Rouwenhorst(5)})
    close(gs.calibrate(model, {"std(x)": 0.25}, "sd"), {"sd": 0.15})


@pytest.mark.parametrize("weights", [None, (1.0, 9.0)])
def test_more_targets_than_parameters_give_the_least_weighted_distance(processes, weights):
    targets = {"rest(x)": 1.0, "rest(x^2)": 3.0}
    first, second = weights or (1.0, 1 / 9)
    best = optimize.minimize_scalar(
        lambda x: first * (x - 1) ** 2 + second * (x**2 - 3) ** 2, (1, 2)
    )
    weights = weights and dict(zip(targets, weights, strict=True))
    found = gs.calibrate(processes, targets, ["level"], weights=weights, method="order1")
    assert found.parameters["level"] == pytest.approx(best.x, rel=1e-3)
    assert found.fit is None


def test_the_size_of_a_shock_is_a_parameter(processes):
    found = gs.calibrate(processes, {"std(u)": 0.02}, ["stderr v"], method="order1")
    close(found, {"stderr v": 0.02})


@pytest.mark.parametrize(
    ("target", "free", "cause"),
    [
        ({"std(x)": 1.0}, {"rho": (0, 0.9)}, "rho is at its upper bound, 0.9"),
        ({"std(x)": 0.05}, ["rho"], "No small move"),
        ({"std(u)": 2.0}, ["rho"], r"No free parameter moves std\(u\)"),
    ],
)
def test_a_target_out_of_reach_says_what_stood_in_the_way(processes, target, free, cause):
    with pytest.raises(gs.ConvergenceError, match=cause) as failure:
        gs.calibrate(processes, target, free, method="order1", periods=400)
    details = failure.value.details
    rho, (text,) = details["parameters"]["rho"], target
    exact = 0.1 / np.sqrt(1 - rho**2) if "x" in text else 1.0
    assert details["achieved"][text] == pytest.approx(exact, rel=0.05)
    assert f"{details['achieved'][text]:.6g}" in str(failure.value)


def test_a_target_beyond_determinacy_names_it():
    with pytest.raises(gs.ConvergenceError, match=r"could not go on to phi_pi.*indeterminacy"):
        gs.calibrate(gs.load("nk"), {"std(pi)": 0.1}, ["phi_pi"], method="order1", periods=400)


def autoregression(seed, periods=2000):
    noise = 0.2 * np.random.default_rng(seed).standard_normal(periods + 100)
    return signal.lfilter([1], [1, -0.6], noise)[100:]


def test_moments_of_data_have_the_textbook_standard_errors(processes, tmp_path):
    x = autoregression(0)
    pd.DataFrame({"x": x, "other": 1.0}).to_csv(tmp_path / "data.csv", index=False)
    texts = ["std(x)", "autocorr(x)"]
    found = gs.calibrate(
        processes, texts, ["rho", "sd"], data=tmp_path / "data.csv", method="order1", periods=8000
    )
    assert found.targets["std(x)"] == pytest.approx(x.std())
    rho = np.corrcoef(x[1:], x[:-1])[0, 1]
    assert found.parameters["rho"] == pytest.approx(rho, abs=0.005)
    assert found.standard_errors["rho"] == pytest.approx(np.sqrt((1 - rho**2) / 2000), rel=0.15)
    assert found.standard_errors["sd"] == pytest.approx(0.2 / np.sqrt(2 * 2000), rel=0.15)


def test_gaps_and_measurement_errors_are_honoured(processes):
    x = autoregression(1) + 0.2 * np.random.default_rng(2).standard_normal(2000)
    options = {"free": ["rho", "sd"], "errors": {"x": 0.2}, "method": "order1"}
    texts = ["std(x)", "autocorr(x)", "autocorr(x, 2)"]
    whole = gs.calibrate(processes, texts, data={"x": x}, **options)
    assert abs(whole.parameters["rho"] - 0.6) < 3 * whole.standard_errors["rho"] < 0.12
    assert whole.fit.degrees_of_freedom == 1 and whole.fit.p_value > 0.01
    x[500:] = np.nan
    quarter = gs.calibrate(processes, texts, data={"x": x}, **options)
    assert 1.4 < quarter.noise["std(x)"] / whole.noise["std(x)"] < 2.6


def test_the_j_test_rejects_a_wrong_model(processes):
    noise = np.random.default_rng(0).standard_normal(1001)
    texts = ["std(x)", "autocorr(x)", "autocorr(x, 2)"]
    data = {"x": 0.1 * (noise[1:] + noise[:-1])}
    found = gs.calibrate(processes, texts, ["rho", "sd"], data=data, method="order1")
    assert found.fit.p_value < 1e-6 and "J test" in str(found)


DATA = {"x": autoregression(3, 200)}


@pytest.mark.parametrize(
    ("targets", "free", "options", "message"),
    [
        ({"std(x)": 1}, ["roh"], {}, "Did you mean 'rho'"),
        ({"std(x)": 1}, ["e"], {}, "free 'stderr e'"),
        ({"std(x)": 1}, ["sd", "rho"], {}, "1 target cannot pin down 2"),
        ({"std(x)": 1}, {"sd": (1, 0)}, {}, "lower bound of sd"),
        ({"std(x)": 1}, {"sd": 0.5}, {}, r"\(lower, upper\)"),
        ({"frequency(x > 0)": 8}, ["sd"], {}, "from 0 to 1"),
        ({"std(x)": "1"}, ["sd"], {}, "finite number"),
        ({"spell(x > 9)": 2}, ["sd"], {}, "cannot start.*gives no spell"),
        ({"std(x)": 1}, ["sd"], {"method": "order4"}, "method must"),
        ({"std(x)": 1, "mean(x)": 0}, ["sd"], {"weights": {"std(x)": 1}}, "for each of"),
        (["std(x)"], ["sd"], {}, "needs a number"),
        (["std(u)"], ["sd"], {"data": DATA}, "lack the series 'u'"),
        (["rest(x)"], ["level"], {"data": DATA}, "Data do not show"),
        (["spell(x > 9)"], ["sd"], {"data": DATA}, "data do not give"),
        (["std(x)", "2*std(x)"], ["sd"], {"data": DATA}, "follow from one another"),
        (["std(x)"], ["sd"], {"data": {"x": 100 * DATA["x"]}}, "units"),
    ],
)
def test_mistakes_are_named(processes, targets, free, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.calibrate(processes, targets, free, **{"method": "order1", "periods": 200, **options})
