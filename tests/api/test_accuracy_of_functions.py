import math
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs

LONG_LEADS = Path(__file__).parents[1] / "data" / "local" / "long_leads.mod"

# Lognormal, so that every expectation has a closed form.
LOGNORMAL = """
    var x near far lagged; varexo e;
    model;
    x = 0.5*x(-1) + e;
    [name='near'] near = exp(x(+2));
    [name='far'] far = exp(x(+1) + x(+3) + e(+1));
    [name='lagged'] lagged = x(-3) + e(-2);
    end;
    steady_state_model; x = 0; near = 1; far = 1; lagged = 0; end;
    shocks; var e; stderr 0.05; end;
"""


@pytest.fixture(scope="module")
def growth():
    return gs.load("growth")


def brock_mirman(s, saving=0.36 * 0.96, exp=np.exp):
    a = 0.9 * s["a(-1)"] + s["e"]
    y = exp(a) * s["k(-1)"] ** 0.36
    return {"a": a, "y": y, "k": saving * y, "c": (1 - saving) * y}


def lognormal(s, variance=0.05**2):
    x = 0.5 * s["x(-1)"] + s["e"]
    return {
        "x": x,
        "near": np.exp(x / 4 + 1.25 * variance / 2),
        "far": np.exp(0.625 * x + (2.25**2 + 1.25) * variance / 2),
        "lagged": s["x(-3)"] + s["e(-2)"],
    }


def test_an_exact_policy_has_no_error(growth):
    found = gs.accuracy(growth, brock_mirman)
    assert found.points == 10_000 and found.undefined == 0
    assert max(figures["max"] for figures in found.by_equation.values()) < -13


@pytest.mark.parametrize("excess", [1e-2, 1e-6])
def test_saving_too_much_gives_the_error_that_theory_predicts(growth, excess):
    found = gs.accuracy(growth, lambda s: brock_mirman(s, 0.36 * 0.96 * (1 + excess)), points=500)
    expected = math.log10(excess / (1 + excess))
    assert (found.mean, found.max) == pytest.approx((expected, expected), abs=1e-6)


def test_a_broken_identity_shows_in_its_own_equation(growth):
    def wasteful(s):
        return {**brock_mirman(s), "c": 0.99 * brock_mirman(s)["c"]}

    found = gs.accuracy(growth, wasteful, points=500).by_equation
    assert found["resources"]["mean"] == pytest.approx(math.log10(0.01 * (1 - 0.36 * 0.96)))
    assert found["production"]["max"] < -13


def test_a_fault_in_rare_states_shows_in_the_tail(growth):
    def careless(s):
        return brock_mirman(s, 0.36 * 0.96 * np.where(s["a(-1)"] < -0.11, 1.05, 1))

    found = gs.accuracy(growth, careless)
    assert found.mean < -2.8 and found.p999 > -1.5


def test_ignoring_a_bound_is_caught():
    model = gs.load("nk")
    local = gs.perturb(model)
    found = gs.accuracy(model, lambda s: local.policy(s), points=3000)
    assert found.broken_bounds["policy rule"] > 0.003
    assert found.by_equation["policy rule"]["max"] > -3


def test_a_solution_of_another_calibration_is_caught(growth):
    other = gs.perturb(gs.load("growth", parameters={"beta": 0.95}), order=3)
    assert gs.accuracy(growth, other.policy, points=500).mean == pytest.approx(-2, abs=0.05)


def test_long_leads_and_lags(model_file):
    model = gs.load(model_file(LOGNORMAL))
    exact = gs.accuracy(model, lognormal, points=500).by_equation
    assert list(exact) == ["equation 1", "near", "far", "lagged"]
    assert max(figures["max"] for figures in exact.values()) < -10
    riskless = gs.accuracy(model, lambda s: lognormal(s, 0), points=500).by_equation
    assert 10 ** riskless["near"]["mean"] == pytest.approx(-math.expm1(-1.25 * 0.05**2 / 2))
    assert 10 ** riskless["far"]["mean"] == pytest.approx(-math.expm1(-6.3125 * 0.05**2 / 2))
    late = gs.accuracy(model, lambda s: {**lognormal(s), "lagged": s["x(-2)"]}, points=500)
    assert late.by_equation["lagged"]["mean"] > -2


def test_a_check_that_would_never_end_is_refused(model_file):
    model = gs.load(model_file(LOGNORMAL.replace("x(+3)", "x(+15)")))
    with pytest.raises(gs.InputError, match=r"leads of 15 periods.*fewer points"):
        gs.accuracy(model, lognormal)


def test_read_outs_may_be_left_out():
    model = gs.load(LONG_LEADS)
    local = gs.perturb(model)

    def giving(*names):
        return lambda s: {k: x for k, x in local.policy(s).items() if k in names}

    whole = gs.accuracy(model, giving(*model.variables), points=64)
    part = gs.accuracy(model, giving("c", "k", "y", "a", "g"), points=64)
    assert set(whole.by_equation) - set(part.by_equation) == {"bond", "value"}
    assert part.errors.shape == (64, 5)
    assert part.mean == pytest.approx(whole.mean, abs=0.01) and -6 < part.mean < -3
    with pytest.raises(gs.InputError, match="leaves out k, g"):
        gs.accuracy(model, giving("c", "y", "a"))


def test_a_function_of_numbers_alone(growth):
    found = gs.accuracy(growth, lambda s: brock_mirman(s, exp=math.exp), points=100)
    assert found.max < -13


def test_points_without_values_count_as_errors_of_one(growth):
    def partial(s):
        assert np.isfinite(s["k(-1)"]).all()
        return {**brock_mirman(s), "c": np.where(s["e"] > 0.05, np.nan, brock_mirman(s)["c"])}

    found = gs.accuracy(growth, partial, points=500)
    assert found.undefined == 1 and found.mean == 0  # every expectation has such a node

    exploding = gs.accuracy(growth, lambda s: {**brock_mirman(s), "k": 2 * s["k(-1)"]}, points=500)
    assert exploding.undefined > 0.4 and exploding.mean > -0.5


def test_a_function_cannot_spoil_the_check_by_changing_its_inputs(growth):
    def greedy(s):
        result = brock_mirman(s)
        s["k(-1)"] *= 0
        return result

    assert gs.accuracy(growth, greedy, points=100).max < -13


def fails_late(s):
    if np.max(s["e"]) > 0.05:
        raise ValueError("outside my grid")
    return brock_mirman(s)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda s: s["k"], r"raised KeyError: 'k'\nIts inputs are k\(-1\), a\(-1\), e"),
        (fails_late, "raised ValueError: outside my grid"),
        (lambda k, a: 0, "raised TypeError"),
        (lambda s: None, "returned a NoneType"),
        (lambda s: np.ones(4), "must return a dictionary"),
        (lambda s: {**brock_mirman(s), "c": np.ones(3)}, "'c' as a number"),
        (lambda s: {**brock_mirman(s), "c": "1"}, "'c' as a number"),
        (lambda s: {**brock_mirman(s), "c": None}, "'c' as a number"),
        ("order2", "must be a function"),
    ],
)
def test_a_function_that_misbehaves_gets_one_clear_error(growth, function, message):
    with pytest.raises(gs.InputError, match=message):
        gs.accuracy(growth, function)


def test_den_haan_marcet_has_its_size_if_exact_and_power_if_not(model_file):
    model = gs.load(model_file(LOGNORMAL))
    exact = gs.den_haan_marcet(model, lognormal, periods=200, paths=400)
    assert list(exact) == ["near", "far"]
    for test in exact.values():
        assert test.degrees_of_freedom == 3  # a constant, x and e
        assert test.statistics.mean() == pytest.approx(3, abs=0.4)
        assert (test.lower, test.upper) == pytest.approx((0.05, 0.05), abs=0.03)

    def sluggish(s):
        return {**lognormal(s), "near": lognormal(s)["near"] ** 0.3}

    assert gs.den_haan_marcet(model, sluggish, periods=200, paths=50)["near"].upper > 0.9


def test_den_haan_marcet_does_not_test_rounding(growth):
    test = gs.den_haan_marcet(growth, brock_mirman, periods=100, paths=4)["Euler equation"]
    assert math.isnan(test.upper)


def test_an_equation_with_four_regimes(model_file):
    text = """
        var x z y; varexo e u;
        model;
        x = e; z = u;
        [name='y', relax='low,high'] y = x(-2);
        [name='y', bind='low', relax='high'] y = x;
        [name='y', relax='low', bind='high'] y = z;
        [name='y', bind='low,high'] y = x + z;
        end;
        occbin_constraints; name 'low'; bind x < -0.1; name 'high'; bind z > 0.1; end;
        steady_state_model; x = 0; z = 0; y = 0; end;
        shocks; var e; stderr 0.1; var u; stderr 0.1; end;
    """

    def rule(s, both=1):
        x, z = s["e"], s["u"]
        low, high = x < -0.1, z > 0.1
        y = np.select([low & high, low, high], [both * (x + z), x, z], s["x(-2)"])
        return {"x": x, "z": z, "y": y}

    model = gs.load(model_file(text))
    assert gs.accuracy(model, rule, points=500).max < -15
    assert gs.accuracy(model, gs.piecewise(model), points=500).max < -15
    assert gs.accuracy(model, lambda s: rule(s, both=0), points=500).max > -2


def test_an_expectation_formed_earlier_needs_a_solution(model_file):
    model = gs.load(model_file(LOGNORMAL.replace("x(-3) + e(-2)", "EXPECTATION(-1)(x)")))
    local = gs.perturb(model)
    assert gs.accuracy(model, local.policy, points=100).by_equation["lagged"]["max"] < -14
    with pytest.raises(gs.InputError, match="Only a Solution"):
        gs.accuracy(model, lambda s: local.policy(s))
