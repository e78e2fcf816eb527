"""The zlb model against Dynare, and its study against other routes to the same figures."""

import json
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs
from global_solver.analysis.steady_state import stochastic_steady_state
from global_solver.api.rules.local import local
from global_solver.studies import find_study
from global_solver.studies.bench import Bench
from global_solver.studies.zlb.experiment import Experiment
from global_solver.studies.zlb.welfare import Gains

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "zlb_reference.json").read_text())
QUICK = Bench(quick=True)


@pytest.fixture(scope="module")
def document():
    return find_study("zlb")(QUICK)


def test_perturbation_equals_dynares(perturbation_moments):
    model = gs.load("zlb")
    found = perturbation_moments(model)
    second = gs.perturb(model).rule  # the reference is the fixed point without pruning
    fixed_point = stochastic_steady_state(second, second.first.stationary)
    found["order2_stochastic_steady_state"] = dict(zip(model.variables, fixed_point, strict=False))
    for key, figures in found.items():
        for name, expected in REFERENCE[key].items():
            assert figures[name] == pytest.approx(expected, rel=1e-8, abs=1e-12), (key, name)


def test_without_the_bound_global_approaches_orders_2_and_3():
    gaps = []
    for scale in (0.5, 0.25):
        sizes = {"sd_spread": 0.005 * scale, "sd_g": 0.01 * scale}
        near = local(gs.load("zlb", parameters={"r_floor": 0, **sizes}))
        points = near.sample(near.first, seed=0, periods=200).thinned(500)
        exact = gs.solve(near.model, target_error=-9).rule(*points)
        columns = [near.model.variables.index(name) for name in ("y", "pi", "inv")]
        gaps.append(
            [np.abs(exact - p(*points))[:, columns].mean(axis=0) for p in (near.second, near.third)]
        )
    second, third = np.log2(np.divide(*gaps))
    assert second == pytest.approx([3] * 3, abs=0.2)
    assert third == pytest.approx([4] * 3, abs=0.4)


def test_summed_utility_equals_the_welfare_read_out_in_normal_times(solved):
    solution = solved("zlb")
    lags = solution.resting_point[solution.model.state_index]
    start = dict(zip(solution.model.lag_names, lags, strict=True))
    before, after = solution.policy(start | {"e_g": [0, 0.02]})["welfare"]
    gain = Experiment(solution, 0.0, QUICK).welfare_gain(0.02)
    assert gain.value == pytest.approx(after - before, rel=0.01)


def test_wasteful_spending_equals_the_model_in_which_it_is_waste():
    useful, waste = (
        Gains.of(Experiment(gs.perturb(gs.load("zlb", parameters={"g_useful": x})), 0.03, QUICK))
        for x in (1, 0)
    )
    assert useful.by_kind["wasteful"] == pytest.approx(waste.by_kind["useful"], rel=1e-8, abs=1e-10)


def test_the_best_size_is_the_peak_or_is_marked_as_beyond_the_range():
    sizes = np.array([0.0, 0.01, 0.1, 0.2])
    gains = Gains(sizes, {"peak": sizes * (0.14 - sizes), "rising": sizes, "loss": -sizes}, 0.0)
    assert [gains.best(kind) for kind in gains.by_kind] == ["7.0", "over 20", "0.0"]


def test_the_recession_is_at_the_bound_and_inside_the_grid(solved):
    experiment = Experiment(solved("zlb"), 0.03, QUICK)
    assert (experiment.pick(experiment.baseline, "r")[:2] == 1).all()
    outside = solved("zlb").rule.outside_domain(experiment.paths(0.15))
    assert not outside[0].any() and outside.mean() < 0.02


def test_multipliers_are_linear_away_from_the_bound_and_larger_at_it(document, cells):
    model = gs.load("zlb")
    output = gs.perturb(model, order=1).irf("e_g", 1.0, periods=1)["y"][0]
    linear = output / model.parameters["g_ss"]
    table = cells(document, "Spending multipliers")
    normal, recession = (table[state, "on impact"] for state in ("Normal times", "Deep recession"))
    for cell in (normal["global"], normal["order 2"], recession["order 2"]):
        assert float(cell) == pytest.approx(linear, rel=0.015)
    assert float(recession["global"]) > 1.15 * linear


def test_the_study_shows_the_shift_that_order_2_misses(document, cells):
    rows = cells(document, "Steady states")
    inflation = rows["Stochastic steady state", "pi", "% p.a."]
    assert float(inflation["global"]) == pytest.approx(-0.05, abs=0.015)
    assert float(inflation["order 2"]) == pytest.approx(-0.001, abs=0.0005)
