"""What users pass to a solution, rightly and wrongly."""

import copy
import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import global_solver as gs
from global_solver.api.candidates import as_solution
from global_solver.api.methods import local_solution
from global_solver.batch.run import first_difference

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
        (lambda s: s.simulate(2, start={"k(-1)": [0.1, 0.2]}), "one finite number"),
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


def test_order_2_rests_where_its_pruned_paths_do(model_file):
    solution = gs.perturb(gs.load(model_file(RESTLESS)))
    assert solution.stochastic_steady_state()["x"] == pytest.approx(0.02 / (1 - 0.9))


def test_a_whole_start_needs_no_point_of_rest(model_file):
    model = gs.load(model_file(RESTLESS))
    solution = as_solution(model, lambda given: gs.perturb(model).policy(given))  # not pruned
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


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.simulate(10**13),
        lambda s: s.simulate(10**300, shocks={"e": [0.1]}),
        lambda s: s.irf("e", periods=10**10),
        lambda s: s.moments(periods=10**12),
        lambda s: s.policy({"k(-1)": np.zeros((10**6, 1)), "e": np.zeros((1, 10**6))}),
        lambda s: gs.accuracy(s.model, s, points=10**13),
        lambda s: gs.den_haan_marcet(s.model, s, paths=10**10),
    ],
)
def test_an_absurd_size_is_refused_with_the_limit(growth, call):
    with pytest.raises(gs.InputError, match="GB of memory, and there are"):
        call(growth)


def test_numpys_numbers_and_whole_floats_count_as_pythons(growth):
    assert growth.simulate(1e2, np.uint8(1))["k"].tolist() == growth.simulate(100, 1)["k"].tolist()
    options = {"periods": np.array(2), "paths": np.int32(4), "band": np.float32(0.5)}
    assert growth.irf("e", np.array(0.5), **options)["a"][0] == pytest.approx(0.5)
    with pytest.raises(gs.InputError, match="whole number"):
        growth.simulate(2.5)


def test_a_message_about_shapes_shows_them(growth):
    with pytest.raises(gs.InputError, match=r"k\(-1\) has shape \(3, 2\), e has shape \(2, 3\)"):
        growth.policy({"k(-1)": np.full((3, 2), 0.2), "e": np.zeros((2, 3))})
    assert growth.policy({"k(-1)": np.full((3, 1), 0.2), "e": np.zeros(3)})["k"].shape == (3, 3)


def test_results_are_read_only_and_still_dictionaries(growth):
    rest, comparison = growth.stochastic_steady_state(), gs.compare(growth)
    for result in (rest, comparison["k"], comparison["k"]["order2"], comparison.statistics):
        for change in (lambda x: x.__setitem__("k", 1), lambda x: x.clear()):
            with pytest.raises(TypeError, match=r"gs\.load\(\.\.\., parameters="):
                change(result)
    with pytest.raises(ValueError, match="read-only"):
        growth.resting_point[0] = 1
    assert json.loads(json.dumps(rest)) == dict(rest) and (rest | {"k": 1})["k"] == 1


@pytest.mark.parametrize("method", ["global", "piecewise", "order3"])
def test_a_solution_can_be_pickled_and_copied(solved, method):
    model, point = solved("nk").model, {"e_d": 0.01}
    solution = solved("nk") if method == "global" else local_solution(method, model)
    for twin in (
        pickle.loads(pickle.dumps(solution)),
        copy.deepcopy(solution),
        copy.copy(solution),
    ):
        assert twin is not solution and (twin.method, twin.record) == (method, solution.record)
        assert twin.policy(point) == pytest.approx(solution.policy(point), rel=1e-12)
    path = pickle.loads(pickle.dumps(solution.simulate(shocks={"e_d": [0.01]})))
    assert path.shocks["e_d"].tolist() == [0.01] and path["d"] == pytest.approx([0.01])


def test_far_outside_the_domain_of_a_small_budget_there_is_a_warning():
    solution = gs.solve(gs.load("growth"), gs.GridSettings(max_nodes=100))
    low, high = solution.domain["a"]
    with warnings.catch_warnings(action="error"):
        solution.policy({"e": [low, high]})
        solution.irf("e", paths=2)
        solution.simulate(1000)
    for call in (
        lambda: solution.policy({"e": [0, 2 * high]}),
        lambda: solution.irf("e", paths=2, start={"a(-1)": 2 * low}),
        lambda: solution.irf("e", 2 * high, paths=2),
        lambda: solution.simulate(shocks={"e": [0, 2 * high]}),
    ):
        with pytest.warns(gs.AccuracyWarning, match="far outside the solution's domain") as found:
            call()
        assert found[0].filename == __file__


@pytest.mark.parametrize("lag", ["p(-1)", "x(-2)", "e(-1)", "y(-1)"])
def test_a_start_for_a_lag_that_does_not_enter_is_refused(model_file, lag):
    text = "var x y p; varexo e; model; x = 0.5*x(-1) + e; y = x; p = log(2 + y + y(+1)); end;"
    solution = gs.perturb(gs.load(model_file(text)), order=1)
    assert solution.model.lag_names == ("x(-1)", "y(-1)")
    with pytest.raises(gs.InputError, match=r"does not enter the model. The lags that do are x\("):
        solution.simulate(3, shocks={}, start={lag: 1})
    path = solution.simulate(2, shocks={}, start={"x(-1)": 1, "y(-1)": 1})
    assert path["x"] == pytest.approx([0.5, 0.25])
