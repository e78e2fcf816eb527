"""Asking a global solution about states that the economy seldom visits."""

from dataclasses import replace

import numpy as np
import pytest

import global_solver as gs

pytestmark = pytest.mark.filterwarnings("error::global_solver.AccuracyWarning")

SAVER = """
var c a z; varexo e; parameters be ga R;
be=0.95; ga=4; R=1.02;
model;
c^(-ga) = be*R*c(+1)^(-ga) ⟂ a > 0;
c+a = R*a(-1)+exp(z);
z = 0.9*z(-1)+e;
end;
initval; c=1; a=0; end;
shocks; var e; stderr 0.016; end;
"""


def test_an_extension_and_bounds_both_give_the_right_values(model_file):
    """The figures are those of endogenous grid points."""
    model, rich = gs.load(model_file(SAVER)), {"a(-1)": [0.1, 0.3, 1.0]}
    narrow = gs.solve(model)
    np.testing.assert_allclose(narrow.policy(rich)["c"], [1.036, 1.067, 1.132], atol=1e-3)
    for initial in (None, narrow):
        wide = gs.solve(model, bounds={"a": (0, 1)}, initial=initial)
        assert wide.rule.inner.expectations[0].scattered
        np.testing.assert_allclose(wide.policy(rich)["c"], [1.036, 1.067, 1.132], atol=1e-3)


def test_scattered_nodes_cover_the_bounds_of_a_state_that_soon_reverts():
    low, high = gs.solve(gs.load("sudden_stop"), "quick", bounds={"yt": (0.65, 1.6)}).domain["yt"]
    assert low < 0.65 and high > 1.6


def test_bounds_beyond_the_debts_that_anyone_would_choose_do_no_harm():
    """The point of rest is that of a plain method on a dense grid."""
    solution = gs.solve(gs.load("sudden_stop"), bounds={"b": (-1.1, 0)})
    assert solution.stochastic_steady_state()["b"] == pytest.approx(-0.9338, abs=1e-4)
    errors = gs.accuracy(solution.model, solution, points=1000)
    assert errors.mean < -5.2 and not errors.undefined
    assert solution.domain["b"][1] > -0.2


def test_large_errors_just_outside_the_domain_are_mended_or_under_a_budget_warned_of(solved):
    """A rich household with a low income, though no state is a quarter beyond its range."""
    free = solved("buffer_stock")
    solution = replace(free, settings=replace(free.settings, max_seconds=600))
    assets, income = 1.15 * solution.domain["a"][1], 0.4
    start = {"a(-1)": assets, "y(-1)": income ** (1 / 0.9)}
    for call in (
        lambda: solution.policy(start),
        lambda: solution.irf("e", 0.0, paths=2, start=start),
        lambda: solution.simulate(5, shocks={}, start=start),
    ):
        with pytest.warns(gs.AccuracyWarning, match="'Euler equation' is off by") as found:
            call()
        assert found[0].filename == __file__
    wide = gs.solve(solution.model, "quick", bounds={"a": (0, 1.2 * assets), "y": (0.3, 2)})
    with pytest.warns(gs.AccuracyWarning, match="in 1 of 2 points"):
        rough = solution.policy(start | {"a(-1)": [assets, 1]})["c"]
    gaps = np.abs(rough / wide.policy(start | {"a(-1)": [assets, 1]})["c"] - 1)
    assert gaps[0] > 0.01 > gaps[1]
    assert free.policy(start)["c"] == pytest.approx(wide.policy(start)["c"], rel=1e-3)


def test_extrapolation_that_is_exact_is_not_warned_of(solved):
    solution = solved("growth")
    shock = 1.3 * solution.domain["a"][1]
    found = solution.policy({"e": shock})
    capital = solution.model.steady_state["k"] * np.exp(shock)
    assert found["k"] == pytest.approx(capital, rel=1e-6)


def test_a_failure_points_to_bounds_that_may_be_its_cause():
    """No income can pay such debts."""
    small = gs.GridSettings(fallback=False, max_nodes=30)
    with pytest.raises(gs.ConvergenceError, match="The bounds of a may take in states") as failure:
        gs.solve(gs.load("buffer_stock"), small, bounds={"a": (-50, 5)})
    assert failure.value.details["kind"] == "unsolved"
