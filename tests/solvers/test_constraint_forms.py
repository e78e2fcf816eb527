"""One economy, written in each of Dynare's ways, has one answer."""

import numpy as np
import pytest

import global_solver as gs
from global_solver.runtime.resources import built_in_models

INVESTMENT = built_in_models()["irreversible"].read_text()
FLOOR = "[name='floor on investment']\nmin(mu, inv - floor_share*STEADY_STATE(inv)) = 0;"
LAST = "\n[name='technology']\na = rho*a(-1) + e;\nend;"
LEAST = 0.975 * gs.load("irreversible").steady_state["inv"]
REGIMES = f"""
    [name='floor', relax='irr'] mu = 0;
    [name='floor', bind='irr'] inv = {LEAST};{LAST}
    occbin_constraints;  name 'irr'; bind inv < {LEAST}; relax mu < 0;  end;
"""
FORMS = {
    "mcp": INVESTMENT.replace(FLOOR, f"[mcp='inv > {LEAST}'] mu = 0;"),
    "perpendicular": INVESTMENT.replace(FLOOR, f"mu = 0 ⟂ inv > {LEAST};"),
    "occbin": INVESTMENT.replace(FLOOR + LAST, REGIMES),
}
POINTS = {"k(-1)": np.linspace(3.4, 3.7, 9)[:, None], "e": np.linspace(-0.04, 0.04, 9)}


@pytest.mark.parametrize("form", FORMS)
def test_irreversible_investment(form, solved, model_file):
    assert "min(" not in FORMS[form]
    found, expected = (
        solution.policy(POINTS)
        for solution in (gs.solve(gs.load(model_file(FORMS[form]))), solved("irreversible"))
    )
    assert 0.2 < (expected["mu"] > 1e-9).mean() < 0.8
    for name in ("c", "inv", "mu"):
        np.testing.assert_allclose(found[name], expected[name], atol=2e-6)


CORRIDOR = """
    var x pi i d;  varexo e;
    model;
    x = x(+1) - (i - pi(+1) - d);
    pi = 0.03*x + 0.99*pi(+1);
    {rule};
    d = 0.6*d(-1) + e;
    end;
    shocks;  var e; stderr 0.004;  end;
"""


def test_a_floor_and_a_ceiling_at_once(model_file):
    rules = ("i = min(0.008, max(-0.008, d + 1.5*pi))", "i = d + 1.5*pi _|_ -0.008 < i < 0.008")
    results = []
    for rule in rules:
        solution = gs.solve(gs.load(model_file(CORRIDOR.format(rule=rule))))
        results.append(today := solution.policy({"e": np.linspace(-0.015, 0.015, 21)}))
        shares = [s.share for s in gs.compare(solution).statistics["global"].spells.values()]
        assert (today["i"].min(), today["i"].max()) == (-0.008, 0.008)
        assert len(shares) == 2 and shares[0] == pytest.approx(shares[1], abs=0.005)
        np.testing.assert_allclose(today["x"], -today["x"][::-1], atol=1e-5)  # it is symmetric
    np.testing.assert_allclose(results[0]["x"], results[1]["x"], atol=1e-5)


SAVER = """
    var c b y{extra};  varexo e;  parameters beta R;  beta = 0.945;  R = 1.05;
    model;
    c + R*b(-1) = y + b;
    log(y) = 0.9*log(y(-1)) + e;
    {euler}
    end;
    steady_state_model;  y = 1;  b = 1;  c = 2 - R;  {steady}  end;
    shocks;  var e; stderr 0.0131;  end;
"""


def test_a_borrowing_limit_that_binds_in_the_steady_state(model_file):
    forms = (
        {"extra": "", "euler": "beta*R/c(+1) = 1/c ⟂ b < 1;", "steady": ""},
        {
            "extra": " mu",
            "euler": "1/c = beta*R/c(+1) + mu;  min(mu, 1 - b) = 0;",
            "steady": "mu = (1 - beta*R)/c;",
        },
    )
    points = {"b(-1)": np.linspace(0.99, 1, 3)[:, None], "e": np.linspace(-0.04, 0.06, 11)}
    models = (gs.load(model_file(SAVER.format(**form))) for form in forms)
    first, second = (gs.solve(model).policy(points) for model in models)
    assert first["b"].max() == 1 and 0.1 < (first["b"] < 1).mean() < 0.9
    np.testing.assert_allclose(first["c"], second["c"], atol=3e-5)


def test_a_reported_log_of_debt_does_not_keep_the_saver_from_saving(model_file):
    def saver(extra, reports):
        euler, steady = f"beta*R/c(+1) = 1/c ⟂ b < y; {reports}", "log_c = log(c);" * bool(extra)
        text = SAVER.format(extra=extra, euler=euler, steady=steady)
        return gs.load(model_file(text), scale_shocks=4)

    reports = "log_b = log(b);  log_c = log(c);  growth = log_c - log_c(-1);"
    with pytest.warns(gs.AccuracyWarning, match=r"log_b has no value in .*% of periods"):
        solution = gs.solve(saver(" log_b log_c growth", reports))
    path, plain = (s.simulate(3000, seed=0) for s in (solution, gs.solve(saver("", ""))))
    np.testing.assert_allclose(path["c"], plain["c"], atol=1e-3)
    assert (path["b"] < 0).any() and np.array_equal(np.isnan(path["log_b"]), path["b"] < 0)
    np.testing.assert_allclose(path["growth"][1:], np.diff(np.log(path["c"])), atol=1e-10)
    found = gs.compare(solution)
    assert np.isnan(found["log_b"]["global"]["mean"]) and not found.statistics["global"].lost_paths
    assert found["log_c"]["global"]["std"] > 0 and "no value for log_b" in str(found)
    with pytest.raises(gs.InputError, match="log_b has no value at times"):
        solution.statistic("mean(log_b)")


def test_a_steady_state_on_the_kink_stops_only_perturbation():
    model = gs.load("irreversible", parameters={"floor_share": 1})
    with pytest.raises(gs.ModelError, match=r"floor on investment.*exactly on its kink"):
        gs.perturb(model)
    on, near = (
        gs.solve(gs.load("irreversible", parameters={"floor_share": share}), "quick")
        for share in (1, 1 - 1e-6)
    )
    assert on.stochastic_steady_state() == pytest.approx(near.stochastic_steady_state(), abs=2e-3)


def test_a_buffer_stock_that_defeats_polynomials_is_solved_on_scattered_nodes(model_file):
    text = SAVER.format(extra="", euler="beta*R/c(+1) = 1/c ⟂ b < y;", steady="")
    model = gs.load(model_file(text), parameters={"beta": 0.949})
    assert gs.accuracy(model, gs.solve(model)).mean < -5
