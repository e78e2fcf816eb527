"""Statistics of expressions, against the closed forms of Gaussian processes."""

import numpy as np
import pytest
from scipy import stats

import global_solver as gs

RHO, SD = 0.8, 0.1 / 0.6
LOGNORMAL = stats.lognorm(SD)
# Sheppard's formula: the chance that x crosses zero upwards.
CROSSING = np.arccos(RHO) / (2 * np.pi)
EXACT = {
    "mean(exp(x))": LOGNORMAL.mean(),
    "std(diff(x))": SD * np.sqrt(2 * (1 - RHO)),
    "skewness(exp(x))": LOGNORMAL.stats("s"),
    "autocorr(x)": RHO,
    "autocorr(x, 3)": RHO**3,
    "corr(x(+1), x + u)": RHO * SD / np.hypot(SD, 1),
    "corr(x, e)": 0.6,
    "quantile(x, 0.05)": stats.norm.ppf(0.05) * SD,
    "frequency(x > 0 and not u < 1)": stats.norm.sf(1) / 2,
    "frequency(x > 0 || u > 0)": 0.75,
    "frequency(-1 < u < 1)": 1 - 2 * stats.norm.sf(1),
    "frequency('the floor')": stats.norm.cdf(-0.1 / SD),
    "spell(x > 0)": 0.5 / CROSSING,
    "std(x)/std(u) + rho": SD + RHO,
}


@pytest.mark.parametrize(("text", "exact"), EXACT.items())
def test_a_statistic_and_its_standard_error(processes, text, exact):
    solution = gs.perturb(processes, order=1)
    found = [solution.statistic(text, periods=400, seed=seed) for seed in range(30)]
    scores = np.array([(each.value - exact) / each.standard_error for each in found])
    assert abs(scores.mean()) < 3.5 / np.sqrt(len(scores))
    assert 0.65 < scores.std() < 1.4


def test_a_variable_at_its_bound_is_equal_to_it(solved):
    solution = solved("sudden_stop")
    binds = solution.statistic("frequency('credit limit')").value
    for text in ("mu > 0", "b <= -kappa*(p + yt)", "debt_ratio == kappa", "not mu == 0"):
        assert solution.statistic(f"frequency({text})").value == binds > 0.01
    assert solution.statistic("frequency(debt_ratio > kappa)").value == 0


def test_rest_needs_no_sample(solved):
    solution = solved("nk")
    found = solution.statistic("400*log(rest(pi/steady_state(pi)))")
    assert found.value == pytest.approx(
        400 * np.log(solution.stochastic_steady_state()["pi"] / 1.005)
    )
    assert found.standard_error == 0


def test_no_lag_spans_the_windows_of_a_slow_economy(model_file):
    text = "var x; varexo e; model; x = 0.9995*x(-1) + e; end; shocks; var e = 1; end;"
    found = gs.perturb(gs.load(model_file(text)), order=1).statistic("std(diff(x))", periods=100)
    assert found.value == pytest.approx(np.sqrt(2 / 1.9995), abs=4 * found.standard_error)
    assert found.standard_error < 0.003


def test_what_never_happens_has_no_spells(processes):
    solution = gs.perturb(processes, order=1)
    assert np.isnan(solution.statistic("spell(x > 9)", periods=100).value)
    assert np.isnan(solution.statistic("corr(x, rho)", periods=100).value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mean(xx)", "Did you mean 'x'"),
        ("maen(x)", "Did you mean 'mean'"),
        ("x + mean(x)", "within a statistic"),
        ("mean(x - mean(x))", "within another statistic"),
        ("mean(x", "Syntax error"),
        ("frequency(x)", "condition is needed"),
        ("frequency(x > 0 and u)", "condition is needed"),
        ("frequency('ceiling')", "has 'the floor'"),
        ("frequency(log(x) > 0)", "has no value in"),
        ("corr(x)", r"corr\(x, y\)"),
        ("quantile(x, 95)", "between 0 and 1"),
        ("autocorr(x, 0.5)", "whole number"),
        (3, "given as text"),
    ],
)
def test_mistakes_are_named(processes, text, message):
    with pytest.raises(gs.InputError, match=message):
        gs.perturb(processes, order=1).statistic(text, periods=100)


def test_a_unit_root_is_refused(model_file):
    text = "var x; varexo e; model; x = x(-1) + e; end; shocks; var e = 1; end;"
    with pytest.raises(gs.InputError, match="x has a unit root"):
        gs.perturb(gs.load(model_file(text)), order=1).statistic("std(x)")


def test_chains_are_read_by_state_and_by_what_they_set(model_file):
    text = """var y; varexo e g; parameters slope half; slope = 1; half = slope/2;
    model; y = 2*half*e + g; end; shocks; var e = 1; end;"""
    moves = [[0.9, 0.1], [0.4, 0.6]]
    chain = gs.MarkovChain({"slope": [1, 3], "g": [0, 5]}, moves, ["calm", "wild"])
    solution = gs.solve(gs.load(model_file(text), chains={"era": chain}))
    share = solution.statistic("frequency(era == 'wild')")
    assert share.value == pytest.approx(0.2, abs=4 * share.standard_error)
    for condition in ("slope > 2", "half == 1.5", "g == 5", "era != 'calm'"):
        assert solution.statistic(f"frequency({condition})").value == share.value
    assert solution.statistic("std(y - slope*e - g)").value == 0
    stays = solution.statistic("frequency(era(-1) == 'wild' and slope(-1) == slope)").value
    assert stays == pytest.approx(0.6 * share.value, rel=0.03)
    with pytest.raises(gs.InputError, match="It has calm, wild"):
        solution.statistic("spell(era == 'mild')")
    start = gs.perturb(gs.load(model_file(text))).simulate(3).at(1)
    assert solution.forecast(1, start=start).probability("g > 0") == pytest.approx([0.1], abs=0.015)
