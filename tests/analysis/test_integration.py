import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import global_solver as gs
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import draw_shocks

THREE_SHOCKS = """
    var x y;  varexo a b c;  parameters s1 s3 r12 r23;
    s1 = 1; s3 = 1; r12 = 0; r23 = 0;
    model;  x = 0.5*x(-1) + a + b - c;  y = max(-1, x);  end;
    shocks;
    var a; stderr s1;  var b; stderr 1;  var c; stderr s3;
    corr a, b = r12;  corr b, c = r23;
    end;
"""
sizes = st.sampled_from([0.0, 0.01, 0.7])
correlations = st.sampled_from([(0, 0), (0.6, -0.5), (1, 0), (-0.3, 0)])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "three.mod"
    path.write_text(THREE_SHOCKS)
    return path


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(sizes, sizes, correlations, st.integers(2, 4))
def test_moments_with_correlated_and_switched_off_shocks(path, s1, s3, r, level):
    model = gs.load(path, parameters={"s1": s1, "s3": s3, "r12": r[0], "r23": r[1]})
    sd = np.array([s1, 1, s3])
    covariance = np.outer(sd, sd) * [[1, r[0], 0], [r[0], 1, r[1]], [0, r[1], 1]]
    integrator = Integrator(gs.perturb(model, order=1).rule, level)
    nodes, weights = integrator.rule(np.array([[0.0], [-2.5], [40.0]]))
    assert weights.shape[1] == integrator.size
    np.testing.assert_allclose(weights.sum(axis=1), 1, atol=1e-12)
    np.testing.assert_allclose(np.einsum("pq,pqi->pi", weights, nodes), 0, atol=1e-12)
    for second in np.einsum("pq,pqi,pqj->pij", weights, nodes, nodes):
        np.testing.assert_allclose(second, covariance, atol=1e-11)
    drawn = draw_shocks(model, 20_000, 4, seed=0).reshape(-1, 3)
    np.testing.assert_allclose(np.cov(drawn.T), covariance, rtol=0.03, atol=0.01)


@pytest.mark.parametrize("points", [7, 300])
def test_the_expected_value_of_a_floor_equals_its_closed_form(path, points):
    model = gs.load(path, parameters={"r12": 0.5})
    lags = np.linspace(-12, 8, points)[:, None]
    nodes, weights = Integrator(gs.perturb(model, order=1).rule, 2).rule(lags)
    found = (weights * np.maximum(-1, 0.5 * lags + nodes @ [1, 1, -1])).sum(axis=1)
    score = (0.5 * lags[:, 0] + 1) / 2
    exact = -1 + 2 * (score * norm.cdf(score) + norm.pdf(score))
    np.testing.assert_allclose(found, exact, atol=3e-5)
