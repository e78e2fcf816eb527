import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import global_solver as gs

DATA = Path(__file__).parents[1] / "data" / "local"
MODEL = DATA / "long_leads.mod"


def results(order):
    return DATA / f"long_leads_order{order}_results.mat"


@cache
def dynare_rule(order):
    return gs.load_dynare(results(order))


@pytest.fixture(scope="module")
def model():
    return gs.load(MODEL)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_rule_in_a_file_is_our_own_perturbation(model, order):
    rule, random = dynare_rule(order), np.random.default_rng(0)
    assert {"c(-2)", "a(-3)", "e_g(-1)", "k(-1)"} <= set(rule.lag_names) and rule.order == order
    steady = {name: model.steady_state.get(name.partition("(")[0], 0) for name in rule.lag_names}
    point = {
        k: x + 0.05 * random.standard_normal(20) for k, x in {**steady, "e_a": 0, "e_g": 0}.items()
    }
    own = gs.perturb(model, order).policy
    for inputs in (point, {"e_a": 0.1}):
        assert list(rule(inputs)) == list(model.variables)
        np.testing.assert_allclose([*rule(inputs).values()], [*own(inputs).values()], 1e-9, 1e-11)


def test_its_simulation_is_dynares_pruned_one():
    reference = json.loads((DATA / "dynare_paths.json").read_text())["order3"]["long_leads"]
    shocks = {name: np.array(values)[:, None] for name, values in reference["shocks"].items()}
    paths = dynare_rule(3).pruned_paths({}, shocks)
    for name, expected in reference["pruned"].items():
        np.testing.assert_allclose(paths[name][:, 0], expected, atol=1e-12)


def test_the_option_loglinear_is_undone():
    rule = gs.load_dynare(DATA / "positive_loglinear_results.mat")
    assert rule({"k(-1)": 0.1, "e": 0.2})["k"] == pytest.approx(0.3456 * np.exp(0.2) * 0.1**0.36)
    model = gs.load(DATA / "positive.mod")
    assert gs.accuracy(model, rule, points=500).max < -12
    comparison = gs.compare(gs.perturb(model, 3), rule)
    assert 0 < comparison["k"]["dynare"]["mean_policy_gap"] < 1e-6


def test_errors_fall_with_the_order(model):
    means = [gs.accuracy(model, dynare_rule(k), points=64).mean for k in (1, 2, 3)]
    assert means[0] > means[1] + 0.7 > means[2] + 1.4


def test_results_of_another_calibration_or_model_are_noticed():
    rule = gs.load_dynare(DATA / "positive_loglinear_results.mat")
    other = gs.load(DATA / "positive.mod", parameters={"beta": 0.95})
    with pytest.warns(gs.AccuracyWarning, match=r"beta \(0.96, not 0.95\)"):
        assert gs.accuracy(other, rule, points=100).mean == pytest.approx(-2, abs=0.05)
    with pytest.raises(gs.InputError, match="another model"):
        gs.accuracy(gs.load("nk"), rule)


def edited(tmp_path, change, order=2):
    found = loadmat(results(order), simplify_cells=True)
    kept = {
        "M_": {k: x for k, x in found["M_"].items() if not isinstance(x, dict)},
        "oo_": {"dr": found["oo_"]["dr"]},
        "options_": {"order": order},
    }
    change(kept)
    savemat(tmp_path / "edited.mat", kept, do_compression=True, long_field_names=True)
    return tmp_path / "edited.mat"


def test_a_compressed_file_as_matlab_writes_it(tmp_path):
    rule = gs.load_dynare(edited(tmp_path, lambda found: None))
    assert rule({"e_a": 0.1}) == dynare_rule(2)({"e_a": 0.1})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda found: found["oo_"].update(dr=[]), "no decision rule"),
        (lambda found: found["oo_"]["dr"].pop("ghxu"), "incomplete"),
        (lambda found: found["oo_"]["dr"].update(ghx=np.ones(3)), "incomplete"),
        (lambda found: found["options_"].update(order=4), "not 4"),
        (lambda found: found["options_"].update(block=1), "block"),
        (lambda found: found.pop("M_"), "no M_"),
    ],
)
def test_unusable_results_are_refused(tmp_path, change, message):
    with pytest.raises(gs.InputError, match=message):
        gs.load_dynare(edited(tmp_path, change))


def with_false_flags(content):
    """Every real matrix claims an imaginary part, which crashes SciPy's reader."""
    flags = bytes([6, 0, 0, 0, 8, 0, 0, 0, 6])
    return content.replace(flags + b"\4", flags + b"\14")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a MATLAB file"),
        (MODEL.read_bytes(), "not a MATLAB file"),
        (results(1).read_bytes()[:5000], "damaged"),
        (with_false_flags(results(1).read_bytes()), "damaged"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "-v7"),
    ],
    ids=["empty", "text", "cut short", "false flags", "HDF5"],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "x.mat").write_bytes(content)
    with pytest.raises(gs.InputError, match=message):
        gs.load_dynare(tmp_path / "x.mat")


@pytest.mark.parametrize(
    ("name", "order"), [("results_linear", 1), ("results_discretion", 1), ("results_shock_mean", 2)]
)
def test_the_order_is_the_rules_own_and_a_shock_is_a_deviation(name, order):
    folder = DATA.parent / "dynare_files"
    rule = gs.load_dynare(folder / f"{name}_results.mat")
    own = gs.perturb(gs.load(folder / f"{name}.mod"), order).policy
    assert rule.order == order
    for inputs in ({"e": 0.1}, dict.fromkeys(rule.lag_names, 0.3)):
        assert rule(inputs) == pytest.approx(own(inputs), abs=1e-6)


def as_in_dynare_4_3(found):
    """Names are a matrix, the counts are the rule's, and order 3 is folded into g_1 and g_3."""
    model, rule = found["M_"], found["oo_"]["dr"]
    for key in ("endo_names", "exo_names", "param_names"):
        model[key] = np.array([name.ljust(30) for name in model[key]])
    rule |= {key: model.pop(key) for key in ("nstatic", "nspred")}
    rule["ghx"], rule["ghu"] = np.split(rule["g_1"], [int(rule["nspred"])], axis=1)
    for key in ("ghxxx", "ghxxu", "ghxuu", "ghuuu", "ghxss", "ghuss"):
        del rule[key]


def test_order_3_as_dynare_4_wrote_it(tmp_path):
    rule = gs.load_dynare(edited(tmp_path, as_in_dynare_4_3, order=3))
    inputs = {"e_a": 0.1, "e_g(-1)": -0.2, "a(-3)": 0.1}
    assert rule.order == 3 and rule(inputs) == pytest.approx(dynare_rule(3)(inputs), rel=1e-11)


def test_terms_left_from_an_earlier_command_do_not_count(tmp_path):
    rule = gs.load_dynare(edited(tmp_path, lambda found: found["options_"].update(order=1)))
    assert rule({"e_a": 0.1}) == pytest.approx(dynare_rule(1)({"e_a": 0.1}))


@pytest.mark.parametrize("order", [2, 3])
def test_the_resting_point_is_where_the_pruned_simulation_ends(model, order):
    rule = dynare_rule(order)
    paths = rule.pruned_paths({}, dict.fromkeys(rule.shocks, np.zeros((3000, 1))))
    end = {name: path[-1, 0] for name, path in paths.items()}
    assert rule.resting_point() == pytest.approx(end, abs=1e-11)
    own = gs.perturb(model, order).rule.resting_point()
    assert own[: len(end)] == pytest.approx(list(end.values()), abs=1e-9)
