import json
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs
from global_solver.analysis.steady_state import stochastic_steady_state

DATA = Path(__file__).parents[1] / "data"
ZLB = json.loads((DATA / "zlb_reference.json").read_text())
ORDER3 = json.loads((DATA / "local" / "dynare_paths.json").read_text())["order3"]
FILES = {"zlb": "zlb", "long_leads": DATA / "local" / "long_leads.mod"}

ASSET = """
    var y x; varexo e; parameters b rho; b = 0.5; rho = 0.5;
    model; y = b*y(+1) + x; x = rho*x(-1) + e; end;
    steady_state_model; x = 0; y = 0; end;
    shocks; var e; stderr 0.1; end;
"""
QUADRATIC = """
    var x; varexo e;
    model; x = 0.9*x(-1) + 0.5*x(-1)^2 + 0.2*x(-1)^3 + e; end;
    steady_state_model; x = 0; end;
    shocks; var e; stderr 0.1; end;
"""


@pytest.fixture(scope="module")
def zlb():
    model = gs.load("zlb")
    return gs.compare(gs.perturb(model, order=1), gs.perturb(model, order=2))


@pytest.mark.parametrize(
    ("key", "method", "figure"),
    [
        ("steady_state", "order1", "deterministic_steady_state"),
        ("order1_std", "order1", "std"),
        ("order2_mean", "order2", "mean"),
    ],
)
def test_orders_1_and_2_equal_dynare(zlb, key, method, figure):
    found = {name: zlb[name][method][figure] for name in ZLB[key]}
    assert found == pytest.approx(ZLB[key], rel=1e-8, abs=1e-14)


def test_the_fixed_point_of_order_2_without_pruning_equals_dynares(zlb):
    second, expected = gs.perturb(zlb.model).rule, ZLB["order2_stochastic_steady_state"]
    point = stochastic_steady_state(second, second.first.stationary)
    found = {name: point[zlb.model.variables.index(name)] for name in expected}
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-14)


@pytest.mark.parametrize("name", FILES)
def test_order_3_equals_dynare_with_and_without_pruning(name):
    model, reference = gs.load(FILES[name]), ORDER3[name]
    rule = gs.perturb(model, order=3).rule
    shocks = np.transpose([reference["shocks"][shock] for shock in model.shocks])[:, None]
    lags = model.steady_values[None, model.state_index]
    paths = {"pruned": rule.simulate(lags, shocks)[:, 0], "plain": []}
    for shock in shocks:
        paths["plain"].append(rule(lags, shock)[0])
        lags = paths["plain"][-1][None, model.state_index]
    for kind, path in paths.items():
        expected = np.transpose([reference[kind][variable] for variable in model.variables])
        found = np.array(path)[:, : len(model.variables)]
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-11)
    assert np.abs(paths["pruned"] - paths["plain"]).max() > 1e-7


def test_each_order_is_the_expansion_of_burnsides_closed_form():
    def error(order, scale):
        model = gs.load("burnside", parameters={"s": 0.02 * scale, "rho": 0.5})
        beta, theta, rho, m, s = (model.parameters[p] for p in ("beta", "theta", "rho", "m", "s"))
        i, shock = np.arange(1, 2000), 0.03 * scale
        b = theta * rho * (1 - rho**i) / (1 - rho)
        sums = i - 2 * b / theta + rho**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
        a = theta * m * i + (theta * s / (1 - rho)) ** 2 / 2 * sums
        exact = (beta**i * np.exp(a + b * shock)).sum()
        return gs.perturb(model, order).policy({"e": shock})["y"] - exact

    for order in (1, 2, 3):
        assert np.log2(error(order, 0.1) / error(order, 0.05)) == pytest.approx(order + 1, abs=0.05)


@pytest.mark.parametrize("order", [2, 3])
def test_simulations_are_pruned_and_the_policy_is_not(model_file, order):
    solution = gs.perturb(gs.load(model_file(QUADRATIC)), order)
    assert solution.policy({"x(-1)": 2.0})["x"] == pytest.approx(3.8 + 1.6 * (order == 3))
    simulation = solution.simulate(2000)
    first = second = third = 0.0
    expected = []
    for e in simulation.shocks["e"]:
        third = 0.9 * third + first * second + 0.2 * first**3
        second = 0.9 * second + 0.5 * first**2
        first = 0.9 * first + e
        expected.append(first + second + third * (order == 3))
    np.testing.assert_allclose(simulation["x"][500:], expected[500:], atol=1e-12)
    assert max(expected) > 0.2  # beyond this, the polynomial itself explodes


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"b": 2}, "indeterminacy"),
        ({"rho": 1.1}, "no stable solution"),
        ({"b": 2, "rho": 1.1}, "rank condition"),
    ],
)
def test_blanchard_kahn_failures_are_named(model_file, parameters, cause):
    with pytest.raises(gs.StabilityError, match=cause):
        gs.perturb(gs.load(model_file(ASSET), parameters=parameters))


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_unit_root_in_a_read_out_spoils_only_that_variable(model_file, order):
    text = ASSET.replace("var y x;", "var y x p;").replace("model;", "model; p = p(-1) + y;", 1)
    solution = gs.perturb(gs.load(model_file(text.replace("y = 0;", "y = 0; p = 0;"))), order)
    assert solution.policy({"p(-1)": 3, "e": 0.3})["p"] == pytest.approx(3.4)
    comparison = gs.compare(solution)
    y, p = (comparison[name][solution.method] for name in ("y", "p"))
    assert y["std"] == pytest.approx(0.1 / 0.75**1.5)
    assert np.isnan([p["mean"], p["std"], p["stochastic_steady_state"]]).all()


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_model_without_states(model_file, order):
    text = """
        var y; varexo e;
        model; y = exp(e)*(1 + y(+1))/2; end;
        steady_state_model; y = 1; end;
        shocks; var e; stderr 0.1; end;
    """
    solution, e, variance = gs.perturb(gs.load(model_file(text)), order), 0.2, 0.01
    # y = exp(e)/(2 - exp(variance/2))
    terms = [1, e, (e**2 + variance) / 2, e**3 / 6 + e * variance / 2]
    assert solution.policy({"e": e})["y"] == pytest.approx(sum(terms[: order + 1]))
    mean = gs.compare(solution)["y"][solution.method]["mean"]
    assert mean == pytest.approx(1 + variance * (order > 1), abs=1e-3)


def test_a_model_without_leads_is_its_own_solution(model_file):
    model = gs.load(model_file(QUADRATIC))
    assert gs.accuracy(model, gs.perturb(model, 3)).mean < -14
    assert gs.accuracy(model, gs.perturb(model, 2)).mean > -3


def test_order_3_is_saved_and_other_orders_are_refused(tmp_path):
    model = gs.load("growth")
    gs.perturb(model, 3).save(tmp_path / "third.npz")
    loaded = gs.load_solution(tmp_path / "third.npz")
    assert loaded.policy({"e": 0.1})["k"] == pytest.approx(
        model.steady_state["k"] * (1.1 + 0.1**2 / 2 + 0.1**3 / 6), rel=1e-10
    )
    with pytest.raises(gs.InputError, match="1, 2, 3"):
        gs.perturb(model, 4)
