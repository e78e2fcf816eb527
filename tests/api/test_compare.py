import math

import numpy as np
import pytest

import global_solver as gs

# y is lognormal, and w a read-out of it.
LOGNORMAL = """
    var x y v w; varexo e; parameters level; level = 1;
    model; x = 0.6*x(-1) + e; y = level*exp(x); v = y(+1); w = 2*y; end;
    steady_state_model; x = 0; y = level; v = y; w = 2*y; end;
    shocks; var e; stderr 0.08; end;
"""
SD = 0.1


def exact(s):
    x = 0.6 * s["x(-1)"] + s["e"]
    return {"x": x, "y": np.exp(x), "v": np.exp(0.6 * x + 0.08**2 / 2)}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("compare") / "lognormal.mod"
    path.write_text(LOGNORMAL)
    return gs.load(path)


@pytest.fixture(scope="module")
def comparison(model):
    return gs.compare(
        exact, gs.perturb(model, 1), gs.perturb(model, 2).policy, gs.perturb(model, 3)
    )


def test_moments_and_steady_states_equal_their_closed_forms(comparison):
    y, v = comparison["y"], comparison["v"]
    assert list(y) == ["exact", "order1", "order2", "order3"]
    assert (y["order1"]["mean"], y["order1"]["std"]) == pytest.approx((1, SD))
    assert [y[m]["mean"] for m in ("order2", "order3")] == pytest.approx([1 + SD**2 / 2] * 2)
    truth = {"mean": math.exp(SD**2 / 2), "std": math.sqrt(math.expm1(SD**2) * math.exp(SD**2))}
    for figure, value in truth.items():
        assert abs(y["exact"][figure] - value) < 4 * y["exact"][f"{figure}_standard_error"] < 1e-3
    assert v["exact"]["stochastic_steady_state"] == pytest.approx(math.exp(0.08**2 / 2))
    assert v["order2"]["stochastic_steady_state"] == pytest.approx(1 + 0.08**2 / 2)


def test_policy_gaps_are_the_first_terms_left_out(comparison):
    gaps = {method: figures["mean_policy_gap"] for method, figures in comparison["y"].items()}
    assert comparison.reference == "exact" and gaps["exact"] == 0
    expected = SD**2 / 2, SD**3 * math.sqrt(8 / math.pi) / 6, SD**4 / 8  # E|x|^n / n!
    assert [gaps[f"order{k}"] for k in (1, 2, 3)] == pytest.approx(expected, rel=0.1)
    assert (3.3 * SD) ** 2 / 2 < comparison["y"]["order1"]["max_policy_gap"] < (5.5 * SD) ** 2 / 2


def test_what_a_function_leaves_out_has_no_figures(comparison):
    w = comparison["w"]
    assert np.isnan([w["exact"][k] for k in ("mean", "std", "stochastic_steady_state")]).all()
    assert math.isnan(w["order1"]["mean_policy_gap"]) and w["order1"]["mean"] == pytest.approx(2)


def test_the_table_for_pandas(comparison):
    assert comparison.to_pandas().loc[("x", "order1"), "std"] == pytest.approx(SD)


def test_gaps_are_from_the_global_solution(solved):
    solution = solved("growth")
    comparison = gs.compare(gs.perturb(solution.model, 1), solution)
    assert comparison.reference == "global"
    assert (
        comparison["k"]["global"]["max_policy_gap"]
        < 1e-9
        < comparison["k"]["order1"]["mean_policy_gap"]
    )


def test_calibrations_keep_their_own_steady_states(model):
    doubled = gs.load(model.source.file, parameters={"level": 2})
    y = gs.compare(gs.perturb(model, 1), gs.perturb(doubled, 1))["y"]
    assert [figures["deterministic_steady_state"] for figures in y.values()] == [1, 2]
    assert y["order1 (2)"]["mean_policy_gap"] == pytest.approx(1, abs=0.01)


def test_a_seed_fixes_the_shocks(model):
    first, again, other = (gs.compare(gs.perturb(model), seed=s)["y"]["order2"] for s in (1, 1, 2))
    assert first == again and first["std"] != other["std"]


def test_bad_arguments_are_refused(model, comparison):
    local = gs.perturb(model)
    for arguments in [(), (exact,), (local, "order1"), (local, gs.perturb(gs.load("growth")))]:
        with pytest.raises(gs.InputError):
            gs.compare(*arguments)
    with pytest.raises(KeyError, match="Did you mean 'y'"):
        comparison["Y"]
