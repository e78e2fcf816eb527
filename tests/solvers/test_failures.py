"""A failure names its kind, and claims only what was shown."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm, truncnorm

import global_solver as gs
from global_solver.analysis.simulation import draw_shocks
from global_solver.solvers.time_iteration.fixed_point import Iteration

SIGNED = """
    var lr x price;  varexo e;
    model;
    x = 0.95*x(-1) + e;
    exp(lr) = 0.02 + x;
    price = (1 + 0.9*price(+1))/(1 + exp(lr));
    end;
    steady_state_model;  x = 0;  lr = log(0.02);  price = 1/0.12;  end;
    shocks;  var e; stderr 0.005;  end;
"""
SAVER = """
    var c a y mu;  varexo e;
    model;
    c + a = 1.03*a(-1) + y;
    c^(-2) = 0.95*1.03*c(+1)^(-2) + mu;
    min(mu, a) = 0;
    y = 0.1 + 0.9*y(-1) + e;
    end;
    steady_state_model;  y = 1;  a = 0;  c = 1;  mu = 1 - 0.95*1.03;  end;
    shocks;  var e; stderr 0.2;  end;
"""


def failure_of(model, *arguments, **options):
    with pytest.raises(gs.ConvergenceError, match="No global solution was found") as raised:
        gs.solve(model, *arguments, **options)
    return str(raised.value), raised.value.details


def test_the_widest_tails_that_solve_are_named_with_the_figures_on_the_way_there():
    message, details = failure_of(gs.load("nk", parameters={"sd_d": 0.004}))
    assert details["solves_up_to"] is None and details["scale_shocks"] is None
    assert f"--tails {details['tails']:g}" in message and 1.5 < details["tails"] < 2.5
    assert [row["tails"] for row in details["trace"]][-1] == details["tails"]
    bounded = gs.load("nk", parameters={"sd_d": 0.004}, tails=details["tails"])
    assert gs.accuracy(bounded, gs.solve(bounded)).mean < -4.5


def test_an_end_is_found_on_two_grids_within_the_nodes_allowed():
    stages, settings = [], gs.GridSettings(max_nodes=100)
    model = gs.load("nk", parameters={"sd_d": 0.0025})
    _, details = failure_of(model, settings, progress=stages.append)
    first, second = details["ends"]
    assert details["kind"] == "equilibrium_ends" and second["nodes"] < first["nodes"]
    assert details["tails"] <= first["tails"] == pytest.approx(second["tails"], rel=0.05)
    assert max(stage.nodes for stage in stages) <= 100


def test_a_sum_that_risk_makes_infinite_ends_short_of_its_pole():
    given = {"rho": 0, "theta": -10, "s": 0.097}
    model = gs.load("burnside", parameters=given)
    p, (_, details) = model.parameters, failure_of(model)

    def discount(tails):
        bounded = gs.load("burnside", parameters=given, tails=tails)
        growth = p["m"] + draw_shocks(bounded, 2, 200_000, 0)
        return p["beta"] * np.exp(p["theta"] * growth).mean()

    assert details["kind"] == "equilibrium_ends"
    for end in details["ends"]:
        assert end["root"] == pytest.approx(discount(end["tails"]), abs=3e-3)
    assert discount(details["tails"]) < 1 < discount(1.25 * details["tails"])


def test_a_coarse_grid_does_not_vouch_for_an_equilibrium_that_finer_ones_lack():
    _, details = failure_of(gs.load("nk", parameters={"sd_d": 0.002}), "smolyak")
    assert details["kind"] == "equilibrium_ends" and 3 < details["tails"] < 4.5


def test_a_bound_that_cannot_hold_is_named():
    message, details = failure_of(gs.load("search", defines={"ZLB": 1}))
    assert details["kind"] == "equilibrium_ends" and "even without risk" in message
    assert details["equation"] == "Taylor rule" and details["effect"] < 0


def test_a_saver_is_advised_tails_that_leave_it_an_income(model_file):
    """Income is normal, and gone at 2.18 standard deviations."""
    settings = gs.GridSettings(nodes=150, max_nodes=150, target_error=-4)
    _, details = failure_of(gs.load(model_file(SAVER)), settings)
    assert 0.9 < details["tails"] < 2.18


def test_an_expression_without_a_value_is_named_with_its_line_and_frequency(model_file):
    message, details = failure_of(gs.load(model_file(SIGNED)))
    assert (details["kind"], details["expression"], details["line"]) == ("undefined", "exp(lr)", 4)
    assert "exp(lr) would have to be negative" in message
    expected = norm.cdf(-0.02, scale=0.005 / np.sqrt(1 - 0.95**2))
    assert details["frequency"] == pytest.approx(expected, rel=0.25)


def test_it_is_named_although_the_logs_of_its_powers_have_run_far_off(model_file):
    text = SIGNED.replace("var lr", "var lk lr").replace("(1 + exp(lr))", "(1 + exp(lk))")
    text = text.replace("price = (1", "exp(lk) = exp(lr)^3/0.02^2;  price = (1")
    _, details = failure_of(gs.load(model_file(text.replace("x = 0;", "x = 0;  lk = log(0.02);"))))
    assert details["kind"] == "undefined"
    expected = norm.cdf(-0.02, scale=0.005 / np.sqrt(1 - 0.95**2))
    assert details["frequency"] == pytest.approx(expected, rel=0.25)


def test_a_breakdown_that_only_a_long_simulation_would_meet_is_kept_out_by_the_tails(model_file):
    text, distance = SIGNED.replace("0.95*x", "0.5*x"), 4.2
    model = gs.load(model_file(text), scale_shocks=0.02 / distance * np.sqrt(1 - 0.5**2) / 0.005)
    solution = gs.solve(model)
    assert solution.model.tails < distance and "risk bounded at" in repr(solution)
    assert np.isfinite(solution.simulate(200_000, seed=0)["lr"]).all()


def test_nodes_that_are_left_out_do_not_hide_a_breakdown():
    """Dividends are negative 4.8 standard deviations out."""
    model = gs.load(
        Path(__file__).parents[1] / "data/frozen/dividends.mod", parameters={"sd": 0.18}
    )
    solution = gs.solve(model)
    assert solution.model.tails < 4.8 and gs.accuracy(solution.model, solution).mean < -5


def test_a_solver_that_is_cut_short_says_only_that_it_gave_up():
    settings = gs.GridSettings(max_iterations=1, fallback=False)
    message, details = failure_of(gs.load("nk"), settings)
    assert details["kind"] == "unsolved" and "does not show that the model has none" in message


def test_a_fold_in_todays_equations_is_placed_and_counted(model_file):
    text = SIGNED.replace("exp(lr) = 0.02 + x", "lr - lr^2 = 10*x").replace("log(0.02)", "0")
    text = text.replace("/(1 + exp(lr))", " + lr(+1)").replace("1/0.12", "10")
    message, details = failure_of(gs.load(model_file(text)))
    fold = details["fold"]
    assert details["kind"] == "equilibrium_ends" and "turns back" in message
    assert (fold["variable"], fold["value"]) == ("lr", pytest.approx(0.5, abs=1e-3))
    distance = 0.025 / 0.005 * np.sqrt(1 - 0.95**2)
    assert details["tails"] < distance < fold["tails"]
    assert 1 / 3 < fold["share"] / truncnorm.sf(distance, -fold["tails"], fold["tails"]) < 3


def test_a_gap_between_two_regimes_is_named(model_file):
    text = """
        var x y price;  varexo e;
        model;
        x = 0.5*x(-1) + e;
        [name='rule', relax='floor']  y = x;
        [name='rule', bind='floor']  y = x + 0.05;
        price = y + 0.9*price(+1);
        end;
        occbin_constraints;  name 'floor'; bind y < -0.1;  end;
        shocks;  var e; stderr 0.1;  end;
    """
    message, details = failure_of(gs.load(model_file(text)))
    assert (details["kind"], details["fold"]["constraint"]) == ("equilibrium_ends", "floor")
    assert "neither regime is consistent" in message


def test_a_probe_whose_economy_breaks_down_is_no_evidence_of_a_root(model_file):
    """A Fisher equation, whose rule leans on the price level. It has no room for a deep fall."""
    text = """
        var rate inflation level;  varexo e;
        model;
        rate = 0.01 + e + inflation(+1);
        [name='rule']  rate = max(0, 0.01 + e + 1.5*inflation + 0.01*level);
        level = level(-1) + inflation;
        end;
        steady_state_model;  rate = 0.01;  inflation = 0;  level = 0;  end;
        shocks;  var e; stderr 0.1;  end;
    """
    _, details = failure_of(gs.load(model_file(text)))
    assert "ends" not in details
    bounded = gs.load(model_file(text), tails=details["tails"])
    assert gs.accuracy(bounded, gs.solve(bounded), points=1000).mean < -4


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_iteration_that_overflows_fails_without_numpys_warnings(monkeypatch):
    converge = Iteration.converge

    def diverging(iteration, *arguments):
        iteration.step.residual(replace(iteration.fit, values=(iteration.fit.values + 1e200) ** 2))
        return converge(iteration, *arguments)

    monkeypatch.setattr(Iteration, "converge", diverging)
    _, details = failure_of(gs.load("growth"), gs.GridSettings(fallback=False, max_nodes=20))
    assert details["kind"] == "unsolved"
