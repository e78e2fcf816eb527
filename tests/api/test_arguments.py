"""What users pass to a solution, rightly and wrongly."""

import numpy as np
import pandas as pd
import pytest

import global_solver as gs
from global_solver.api.run import first_difference

# At order 2, risk adds 0.02 to x, and x = 0.9 x + x^2 + 0.02 has no root.
RESTLESS = """
    var x y; varexo e;
    model; x = 0.9*x(-1) + x(-1)^2 + y; y = exp(e(+1)) - 1 + 0.01*e; end;
    steady_state_model; x = 0; y = 0; end;
    shocks; var e; stderr 0.2; end;
"""


@pytest.fixture(scope="module")
def growth():
    return gs.perturb(gs.load("growth"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.policy([0.2, 0.0]), "by name"),
        (lambda s: s.policy({"e": None}), "'e' must be a number"),
        (lambda s: s.policy({"e": np.array([1j])}), "'e' must be a number"),
        (lambda s: s.policy({"e": [[1], [1, 2]]}), "'e' must be a number"),
        (lambda s: s.irf(0), "no shock '0'"),
        (lambda s: s.irf("e", "0.1"), "size must"),
        (lambda s: s.irf("e", band=None), "band must"),
        (lambda s: s.irf("e", start=[0.2]), "by name"),
        (lambda s: s.irf("e", start={"e": 0.1}), "no shocks"),
        (lambda s: s.irf("e", start={"k(-1)": [0.1, 0.2]}), "one finite number"),
    ],
)
def test_a_bad_argument_names_its_cause(growth, call, message):
    with pytest.raises(gs.InputError, match=message):
        call(growth)


def test_a_start_may_be_a_series_and_the_other_lags_are_at_rest(model_file):
    text = """
        var x z y; varexo e;
        model; x = 0.5*x(-1) + e; z = 0.5*z(-1) + e(+1)^2; y = (x(-1) + z(-1))*e; end;
        steady_state_model; x = 0; z = 0; y = 0; end;
        shocks; var e; stderr 0.1; end;
    """
    solution = gs.perturb(gs.load(model_file(text)))
    response = solution.irf("e", 1.0, periods=1, start=pd.Series({"x(-1)": 0.3}))
    assert response["y"][0] == pytest.approx(0.3 + 0.1**2 / (1 - 0.5))


def test_a_whole_start_needs_no_point_of_rest(model_file):
    solution = gs.perturb(gs.load(model_file(RESTLESS)))
    with pytest.raises(gs.ConvergenceError, match="does not come to rest"):
        solution.irf("e")
    assert solution.irf("e", 1.0, periods=1, start={"x(-1)": 0})["x"][0] == pytest.approx(0.01)


def test_a_setting_that_is_unset_equals_one_that_was_not_recorded():
    old, new = {"settings": {"nodes": 9}, "seed": 0}, {"settings": {"nodes": 9, "later": None}}
    assert first_difference(old, new | {"seed": 0}) is None
    assert first_difference(old, new) == "seed was 0, and is now unset"


@pytest.mark.parametrize("path", [None, "a\0b", "x" * 300], ids=["None", "NUL", "too long"])
def test_what_cannot_be_a_path_is_refused(growth, path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for function in (growth.save, gs.load_solution, gs.load_dynare):
        with pytest.raises(gs.InputError):
            function(path)


def test_a_tilde_that_names_no_home_is_part_of_the_name(cli, tmp_path):
    options = "--methods", "order1", "--no-report"
    assert cli("run", "burnside", *options, "--out", "~no such user").status == 0
    assert (tmp_path / "~no such user" / "summary.json").exists()
    assert gs.load_solution("~no such user").method == "order1"
    assert cli("report", "x" * 300).status == 2
