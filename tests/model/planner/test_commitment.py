import numpy as np
import pytest

import global_solver as gs

GROWTH = """
    var c k z; varexo e; parameters alpha beta;
    alpha = 0.36; beta = 0.96;
    model;
      c + k = exp(z)*k(-1)^alpha;
      z = 0.9*z(-1) + e;
    end;
    initval; k = 0.5; c = 0.5; end;
    shocks; var e; stderr 0.03; end;
    planner_objective log(c);
    ramsey_model(planner_discount=beta);
"""
LOWER_BOUND = """
    var pi x i r; varexo e;
    model(linear);
      pi = 0.99*pi(+1) + 0.05*x;
      x = x(+1) - (i - pi(+1) - r);
      r = 0.2*0.01 + 0.8*r(-1) + e;
    end;
    shocks; var e; stderr 0.002; end;
    planner_objective {sign}(pi^2 + 0.25*x^2);
    ramsey_model(planner_discount=0.99, instruments=(i));
    ramsey_constraints; i > {floor}; end;
"""


@pytest.mark.parametrize("case", ["cost_push", "inertia", "rotemberg CLOSED_FORM"])
def test_agrees_with_dynare(case, example, agrees_with_dynare):
    agrees_with_dynare(example(*case.split()), case)


def test_the_steady_state_is_found_from_initval_alone(example, agrees_with_dynare):
    agrees_with_dynare(example("rotemberg"), "rotemberg CLOSED_FORM")


def test_the_price_level_returns_after_a_cost_push_shock(example):
    """The textbook solution: p = delta p(-1) + delta u / (1 - delta beta rho)."""
    model = example("cost_push")
    beta, kappa, weight, rho = (model.parameters[n] for n in ("beta", "kappa", "lambda", "rho"))
    a = weight / (weight * (1 + beta) + kappa**2)
    delta = (1 - np.sqrt(1 - 4 * beta * a**2)) / (2 * a * beta)
    response = gs.perturb(model, order=1).irf("e", 0.01, periods=30, paths=1)
    prices = np.cumsum(response["pi"])
    expected = delta * np.append(0, prices[:-1]) + delta * response["u"] / (1 - delta * beta * rho)
    assert prices == pytest.approx(expected, abs=1e-14)
    assert response["x"] == pytest.approx(-kappa / weight * prices, abs=1e-14)


def test_an_output_target_brings_no_inflation_bias(example):
    steady = example("cost_push", x_star=0.02).steady_state
    assert (steady["pi"], steady["x"]) == pytest.approx((0, 0), abs=1e-13)
    assert steady["MULT_1"] == pytest.approx(-2 * 0.25 * 0.02 / 0.1)


def test_only_equations_that_constrain_the_planner_get_multipliers(example):
    assert example("cost_push").variables == ("pi", "x", "i", "u", "MULT_1")


def test_the_global_solution_of_a_planners_growth_model_is_the_closed_form(model_file):
    model = gs.load(model_file(GROWTH))
    capital, shocks = np.linspace(0.15, 0.24, 7), np.linspace(-0.08, 0.08, 7)
    today = gs.solve(model, target_error=-8).policy({"k(-1)": capital, "e": shocks})
    assert today["k"] == pytest.approx(0.36 * 0.96 * np.exp(shocks) * capital**0.36, rel=1e-7)
    assert today["MULT_1"] == pytest.approx(-1 / today["c"], rel=1e-7)


def test_nonlinear_ramsey_policy_is_solved_globally(example):
    model = example("rotemberg")
    solution, second = gs.solve(model, target_error=-7), gs.perturb(model, order=2)
    near, far = (
        abs(solution.policy({"e": size})["c"] - second.policy({"e": size})["c"])
        for size in (0.03, 0.06)
    )
    assert far < 1e-4
    assert far / near == pytest.approx(8, rel=0.25)


def test_debt_constrains_the_planner_though_nothing_else_mentions_it(model_file):
    """Barro (1979): taxes rise for good, by the annuity value of the spending."""
    text = """
        var tax debt; varexo g;
        model(linear); debt = debt(-1)/0.95 + g - tax; end;
        shocks; var g = 1; end;
        planner_objective tax^2;
        ramsey_model(planner_discount=0.95);
    """
    solution = gs.perturb(gs.load(model_file(text)), order=1)
    first = solution.policy({"g": 1.0})
    assert first["tax"] == pytest.approx(0.05)
    assert solution.policy({"debt(-1)": first["debt"]})["tax"] == pytest.approx(0.05)


def test_a_bound_makes_the_planner_promise_a_boom(model_file):
    """Eggertsson and Woodford (2003). It makes no difference whether the objective is a loss."""
    losing, gaining = (
        gs.solve(gs.load(model_file(LOWER_BOUND.format(sign=sign, floor=0))), target_error=-3)
        for sign in ("", "-")
    )
    slump = losing.policy({"r(-1)": -0.003, "e": -0.004})
    assert slump["i"] == pytest.approx(0, abs=1e-12)
    assert slump["x"] < 0
    promises = {f"{name}(-1)": slump[name] for name in ("MULT_1", "MULT_2")}
    after = losing.policy({"r(-1)": 0.01, **promises})
    assert after["x"] > 0 and after["pi"] > 0 and after["i"] < after["r"]
    mirrored = gaining.policy({"r(-1)": -0.003, "e": -0.004})
    assert mirrored["x"] == pytest.approx(slump["x"], rel=0.05)
    assert mirrored["MULT_2"] == pytest.approx(-slump["MULT_2"], rel=0.05)


def test_a_bound_must_be_slack_in_the_steady_state(model_file):
    with pytest.raises(gs.Error, match=r"i = 0\.01, which is not strictly inside"):
        gs.load(model_file(LOWER_BOUND.format(sign="", floor=0.02)))


def test_a_missing_steady_state_is_reported(model_file):
    with pytest.raises(gs.Error, match="No steady state of the planner's problem"):
        gs.load(model_file(GROWTH.replace("k = 0.5", "k = -1")))
