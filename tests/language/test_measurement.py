"""varobs, measurement errors, and standard deviations that are set like parameters."""

import numpy as np
import pytest

import global_solver as gs

MODEL = """
var y c k; varexo e u; parameters a noise;
a = 0.5; noise = 0.3;
model; y = a*y(-1) + e; c = y + u; k = c; end;
shocks; var e; stderr 2; var u; stderr 3; end;
"""


@pytest.fixture
def load(model_file):
    return lambda after, **options: gs.load(model_file(MODEL + after), **options)


def test_errors_are_in_the_order_of_varobs_and_outside_the_dynamics(load):
    model = load("varobs c, y k; shocks; corr y, c = 0.5; var y; stderr noise; var c = 4; end;")
    assert model.measurement.observed == ("c", "y", "k")
    expected = [[4, 0.3, 0], [0.3, 0.09, 0], [0, 0, 0]]
    assert model.measurement.covariance == pytest.approx(np.array(expected))
    assert model.covariance == pytest.approx(np.diag([4, 9]))
    assert not model.notes


def test_errors_follow_a_parameter_and_not_the_scale_of_the_shocks(load):
    text = "varobs y; shocks; var y; stderr noise; end;"
    model = load(text, parameters={"noise": 0.1}, scale_shocks=5)
    assert model.measurement.covariance == pytest.approx(np.array([[0.01]]))


def test_errors_count_from_after_the_first_solve_up_to_the_estimation(load):
    model = load(
        "stoch_simul; varobs y; shocks; var y = 2; end; estimation(datafile=d);"
        "shocks; var y = 5; end;"
    )
    assert model.measurement.errors == ((2.0,),)


def test_a_saved_solution_keeps_them(load, tmp_path):
    model = load("varobs y; shocks; var y = 2; end;")
    gs.perturb(model, order=1).save(tmp_path / "solution.npz")
    assert gs.load_solution(tmp_path / "solution.npz").model.measurement == model.measurement


@pytest.mark.parametrize(
    ("after", "reason"),
    [
        ("varobs yy;", "Did you mean 'y'"),
        ("varobs y y;", "twice"),
        ("varobs e;", "is a shock"),
        ("varobs y; varobs c;", "only one"),
        ("varobs y; shocks; var c = 1; end;", "'c', which varobs does not list"),
        ("varobs y; shocks; var y, e = 1; end;", "'e', which varobs does not list"),
        ("varobs y; shocks; var y = -1; end;", "cannot be -1"),
        ("varobs y; shocks; var y = nois; end;", "Did you mean 'noise'"),
        ("varobs y c; shocks; var y = 1; var c = 1; var y, c = 2; end;", "semi-definite"),
        ("varobs y; observation_trends; y (a); end;", "observation_trends"),
        ("varobs y;\nM_.H(1,1) = 2;\n", "MATLAB code"),
        ("stoch_simul; noise = 1; varobs y; shocks; var y = noise; end;", "Move it above"),
    ],
)
def test_a_faulty_measurement_is_recorded_and_the_model_loads(load, after, reason):
    assert reason in load(after).measurement.unmet


def test_sizes_are_set_like_parameters_and_keep_correlations(load):
    text = "varobs y c; shocks; corr e, u = 0.5; var c = 4; end;"
    model = load(text, parameters={"stderr e": 10, "stderr y": 3, "corr y, c": -0.5})
    assert model.covariance == pytest.approx(np.array([[100, 15], [15, 9]]))
    assert model.measurement.covariance == pytest.approx(np.array([[9, -3], [-3, 4]]))


@pytest.mark.parametrize(
    ("after", "given", "reason"),
    [
        ("shocks; var e, u = 1; end;", {"stderr e": 1}, "Give it as 'corr'"),
        ("", {"stderr e": -1}, "cannot be -1"),
        ("", {"corr e, u": 2}, "cannot be 2"),
        ("varobs y;", {"corr e, y": 0}, "two shocks, or two observed"),
        ("varobs y;", {"stderr c": 1}, "not of varobs"),
        ("", {"stderr a": 1}, "is a parameter"),
    ],
)
def test_a_size_that_has_no_meaning_is_refused(load, after, given, reason):
    with pytest.raises(gs.InputError, match=reason):
        load(after, parameters=given)
