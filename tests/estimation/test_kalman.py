"""The Kalman filter and smoother, against the joint normal law of all the data."""

import numpy as np
import pytest
from scipy import stats

import global_solver as gs
from global_solver.api.inputs.data import read_observations
from global_solver.estimation.kalman import Kalman

MODEL = """
    var x y z level; varexo e u;
    model;
    x = 0.8*x(-1) + e; y = 2 + x + u; z = x(-1); level = level(-1) + x;
    end;
    initval; y = 2; end;
    shocks; var e = 0.25; var u = 0.09; end;
"""
PERIODS = np.arange(12)
OF_X = 0.25 / (1 - 0.8**2) * 0.8 ** np.abs(PERIODS - PERIODS[:, None])
Y = 2 + np.sin(PERIODS)
WITH_GAPS = np.where(np.isin(PERIODS, [0, 5, 6]), np.nan, Y)


@pytest.fixture
def linear(model_file):
    return lambda more="": gs.perturb(gs.load(model_file(MODEL + more)), order=1)


@pytest.mark.parametrize("error", [0.0, 0.4])
@pytest.mark.parametrize("y", [Y, WITH_GAPS])
def test_likelihood_is_the_joint_density(linear, y, error):
    seen = ~np.isnan(y)
    covariance = (OF_X + (0.09 + error**2) * np.eye(12))[np.ix_(seen, seen)]
    found = gs.likelihood(linear(), {"y": y}, errors={"y": error})
    expected = stats.multivariate_normal.logpdf(y[seen] - 2, cov=covariance)
    assert found.value == pytest.approx(expected)
    assert found.standard_error == 0


def test_the_files_correlated_errors_are_used(linear):
    solution = linear("varobs x y; shocks; var x = 0.04; var y = 0.01; corr x, y = 0.5; end;")
    noise = np.array([[0.04, 0.01], [0.01, 0.01 + 0.09]])
    covariance = np.kron(np.ones((2, 2)), OF_X) + np.kron(noise, np.eye(12))
    expected = stats.multivariate_normal.logpdf([*np.cos(PERIODS), *Y - 2], cov=covariance)
    assert gs.likelihood(solution, {"x": np.cos(PERIODS), "y": Y}).value == pytest.approx(expected)


def test_draws_have_the_conditional_mean_and_variance(linear):
    solution, seen = linear(), ~np.isnan(WITH_GAPS)
    data = read_observations(solution.model, {"y": WITH_GAPS}, {"y": 0.4})
    lags, shocks = Kalman(solution.rule, data).draw(4000, np.random.default_rng(0))
    x = solution.rule.simulate(lags, shocks)[..., 0]
    gain = OF_X[:, seen] @ np.linalg.inv((OF_X + 0.25 * np.eye(12))[np.ix_(seen, seen)])
    assert x.mean(axis=1) == pytest.approx(gain @ (Y[seen] - 2))
    assert x.var(axis=1) == pytest.approx(np.diag(OF_X - gain @ OF_X[seen]), rel=0.1)


def test_a_series_that_the_others_fix_is_refused(linear):
    with pytest.raises(gs.InputError, match="In period 1, the model leaves z no room"):
        gs.likelihood(linear(), {"x": Y - 2, "z": Y - 2})


def test_a_series_with_a_unit_root_is_refused(linear):
    with pytest.raises(gs.InputError, match="level has a unit root"):
        gs.likelihood(linear(), {"level": Y})
