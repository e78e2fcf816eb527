"""Generalised impulse responses against the growth model's closed form."""

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs

ALPHA, BETA, RHO, SD = 0.36, 0.96, 0.9, 0.02
PERIODS = np.arange(12)
RESPONSE = (RHO ** (PERIODS + 1) - ALPHA ** (PERIODS + 1)) / (RHO - ALPHA)  # of log k to e
STEADY = (ALPHA * BETA) ** (1 / (1 - ALPHA))


def lognormal(size, capital=STEADY, technology=0.0):
    """The median difference in k, and the standard deviation of its log."""
    drift = ALPHA ** (PERIODS + 1) * np.log(capital / STEADY) + RESPONSE * RHO * technology
    return STEADY * np.exp(drift) * np.expm1(size * RESPONSE), SD * np.sqrt(np.cumsum(RESPONSE**2))


@pytest.mark.parametrize("size", [0.05, -0.05])
def test_the_mean_and_the_band_from_any_state(solved, size):
    start = {"k(-1)": 0.9 * STEADY, "a(-1)": -0.05}
    found = solved("growth").irf("e", size, periods=12, start=start, paths=20_000, band=0.9)
    median, spread = lognormal(size, *start.values())
    assert found["k"] == pytest.approx(median * np.exp(spread**2 / 2), rel=1e-4)
    edges = np.sort([median * np.exp(z * spread) for z in norm.ppf([0.05, 0.95])], axis=0)
    assert found.lower["k"] == pytest.approx(edges[0], rel=5e-3)
    assert found.upper["k"] == pytest.approx(edges[1], rel=5e-3)


def test_the_default_is_one_standard_deviation(solved):
    median, spread = lognormal(SD)
    found = solved("growth").irf("e", periods=12)
    assert found["k"] == pytest.approx(median * np.exp(spread**2 / 2), rel=1e-3)


def test_the_default_start_is_the_stochastic_steady_state(solved):
    solution = solved("zlb")
    model, rest = solution.model, solution.resting_point
    lags = [rest[model.state_index], model.steady_values[model.state_index]]
    resting, steady = (dict(zip(model.lag_names, x, strict=True)) for x in lags)
    default, *others = (
        solution.irf("e_spread", 0.02, periods=3, paths=20, start=start)["y"]
        for start in (None, resting, steady)
    )
    assert default == pytest.approx(others[0], rel=1e-12)
    assert default != pytest.approx(others[1], rel=1e-3)


@pytest.mark.parametrize("paths", [1, 7])
def test_first_order_has_the_linear_response_and_no_band(paths):
    found = gs.perturb(gs.load("growth"), order=1).irf("e", 0.05, periods=12, paths=paths)
    for edge in (found, found.lower, found.upper):
        assert edge["k"] == pytest.approx(STEADY * 0.05 * RESPONSE, rel=1e-9)


def test_second_order_has_the_quadratic_response():
    """Mirrored draws cancel the cross terms exactly. What is left is of higher order."""
    found = gs.perturb(gs.load("growth")).irf("e", 0.05, periods=12, paths=2)
    change = 0.05 * RESPONSE
    assert found["k"] == pytest.approx(STEADY * (change + change**2 / 2), rel=1e-8)


def test_a_bound_holds_along_the_response(solved):
    found = solved("nk").irf("e_d", 0.002, periods=1, start={"d(-1)": 0.014}, paths=200)
    assert found.upper["r"][0] == found.lower["r"][0] == 0
    assert found["c"][0] < 2 * solved("nk").irf("e_d", 0.002, periods=1, paths=200)["c"][0] < 0
