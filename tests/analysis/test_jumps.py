"""Expectations of what jumps with a shock, against closed forms."""

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs
from global_solver.analysis.integration import Integrator
from global_solver.approximation.quadrature import piecewise_rule, split_rule

pytestmark = pytest.mark.filterwarnings("error::global_solver.AccuracyWarning")

DISASTER = """
    var g dis pd rf;  varexo e u;  parameters be ga mu sd b thr;
    be = 0.97;  ga = 4;  mu = 0.025;  sd = 0.02;  b = 0.4;  thr = 2.12;
    model;
    dis = (u > thr);
    g = mu + sd*e + dis*log(1 - b);
    pd = be*exp((1 - ga)*g(+1))*(1 + pd(+1));
    1/rf = be*exp(-ga*g(+1));
    end;
    initval;  g = mu;  pd = 9;  rf = 1.1;  end;
    shocks;  var e = 1;  var u = 1;  end;
"""
LAGS = np.linspace(-3, 3, 7)
Z = LAGS / 2  # the mean of tomorrow's z


def call(strike):
    """E max(e - strike, 0)."""
    return norm.pdf(strike) - strike * norm.sf(strike)


@pytest.fixture
def rule(model_file):
    """rule(y) gives the shocks u and e, and their weights, at LAGS of z in a model with that y."""

    def make(y, correlation=0):
        text = f"""
            var z y;  varexo u e;
            model;  z = z(-1)/2 + e;  y = {y};  end;
            shocks;  var u = 1;  var e = 1;  corr u, e = {correlation};  end;
        """
        integrator = Integrator(gs.perturb(gs.load(model_file(text)), order=1).rule, 2)
        shocks, weights = integrator.rule(LAGS[:, None])
        assert weights.shape[1] == integrator.size
        return shocks[..., 0], shocks[..., 1], weights

    return make


@pytest.mark.parametrize("threshold", [2.12, 2.6])
def test_a_disaster_written_as_a_comparison_is_priced(model_file, threshold):
    def moment(power):
        normal = np.exp(0.025 * power + (0.02 * power) ** 2 / 2)
        return 0.97 * normal * (norm.cdf(threshold) + norm.sf(threshold) * 0.6**power)

    model = gs.load(model_file(DISASTER), parameters={"thr": threshold})
    rest = gs.solve(model).stochastic_steady_state()
    assert rest["pd"] == pytest.approx(moment(-3) / (1 - moment(-3)), rel=1e-6)
    assert rest["rf"] == pytest.approx(1 / moment(-4), rel=1e-7)


@pytest.mark.parametrize(
    ("y", "function", "exact"),
    [
        ("(u < z(-1) - 1)", lambda u, e: u < LAGS[:, None] - 1, norm.cdf(LAGS - 1)),
        ("(z >= 1)", lambda u, e: Z[:, None] + e >= 1, norm.sf(1 - Z)),
        (
            "(u > 1.1) + 3*(u > 2.3)",
            lambda u, e: (u > 1.1) + 3 * (u > 2.3),
            norm.sf(1.1) + 3 * norm.sf(2.3),
        ),
        ("(abs(u) > 1.7)", lambda u, e: abs(u) > 1.7, 2 * norm.sf(1.7)),
        ("sign(u - 0.4)", lambda u, e: np.sign(u - 0.4), 1 - 2 * norm.cdf(0.4)),
        ("(u + e > 1)", lambda u, e: u + e > 1, norm.sf(0.5**0.5)),
        ("(u > 1)*(e < -0.5)", lambda u, e: (u > 1) * (e < -0.5), norm.sf(1) * norm.cdf(-0.5)),
    ],
    ids=["moving", "of a state", "two thresholds", "both tails", "sign", "sum", "two shocks"],
)
def test_a_jump_has_its_exact_probability(rule, y, function, exact):
    u, e, weights = rule(y)
    np.testing.assert_allclose((weights * function(u, e)).sum(axis=1), exact, rtol=1e-9)


def test_a_jump_moves_the_mean_of_a_correlated_shock(rule):
    u, e, weights = rule("(u > 1.5)", correlation=0.6)
    np.testing.assert_allclose((weights * (u > 1.5) * e).sum(axis=1), 0.6 * norm.pdf(1.5))
    np.testing.assert_allclose((weights * e**2).sum(axis=1), 1)


def test_a_jump_in_one_shock_beside_a_kink_in_another(rule):
    u, e, weights = rule("(1 + 4*(u > 1.5))*max(z, -0.7)")
    found = (weights * (1 + 4 * (u > 1.5)) * np.maximum(Z[:, None] + e, -0.7)).sum(axis=1)
    np.testing.assert_allclose(found, (1 + 4 * norm.sf(1.5)) * (call(-0.7 - Z) - 0.7), atol=1e-7)


def test_a_piecewise_rule_takes_cuts_in_any_order_equal_missing_or_far_out():
    cuts = np.array([[1.3, -0.2], [0.5, 0.5], [np.nan, 2.0], [-np.inf, 40.0], [1.3, -0.2]])
    nodes, weights = piecewise_rule(cuts, 4)
    for cut in np.nan_to_num(cuts, nan=50, neginf=-50).T:
        beyond = weights * (nodes[..., 0] > cut[:, None])
        np.testing.assert_allclose(beyond.sum(axis=1), norm.sf(cut), atol=1e-9)
        second = (beyond * nodes[..., 0] ** 2).sum(axis=1)
        np.testing.assert_allclose(second, norm.sf(cut) + cut * norm.pdf(cut), atol=1e-9)


def test_a_split_rule_is_exact_between_the_cuts_of_its_table():
    cuts = np.r_[np.random.default_rng(0).uniform(-4, 4, 200), 1 / 128, -1e-9, 0, 3.999]
    nodes, weights = split_rule(cuts, 8)
    excess = nodes[..., 0] - cuts[:, None]
    np.testing.assert_allclose((weights * (excess > 0)).sum(axis=1), norm.sf(cuts), atol=1e-10)
    np.testing.assert_allclose((weights * excess.clip(0)).sum(axis=1), call(cuts), atol=1e-10)
