"""The global solver against exact solutions."""

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs


def burnside_price(p, x):
    i, rho, theta = np.arange(1, 3000)[:, None], p["rho"], p["theta"]
    b = theta * rho * (1 - rho**i) / (1 - rho)
    risk = i - 2 * rho * (1 - rho**i) / (1 - rho) + rho**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
    a = theta * p["m"] * i + (theta * p["s"]) ** 2 / (2 * (1 - rho) ** 2) * risk
    return (p["beta"] ** i * np.exp(a + b * (x - p["m"]))).sum(axis=0)


@pytest.mark.parametrize("changes", [{}, {"theta": -10}, {"rho": 0.7, "s": 0.015}])
def test_burnside(changes):
    model = gs.load("burnside", parameters=changes)
    solution, p = gs.solve(model), model.parameters
    rest = solution.stochastic_steady_state()["y"]
    assert rest == pytest.approx(burnside_price(p, p["m"])[0], rel=1e-6)
    today = solution.policy({"e": p["s"] * np.linspace(-3, 3, 13)})
    np.testing.assert_allclose(today["y"], burnside_price(p, today["x"]), rtol=1e-6)


def test_brock_mirman(solved):
    solution = solved("growth")
    p, rng = solution.model.parameters, np.random.default_rng(0)
    k = solution.model.steady_state["k"] * rng.uniform(0.7, 1.3, 200)
    a, e = rng.normal(0, 0.05, 200), rng.normal(0, 0.02, 200)
    exact = p["alpha"] * p["beta"] * np.exp(p["rho"] * a + e) * k ** p["alpha"]
    np.testing.assert_allclose(solution.policy({"k(-1)": k, "a(-1)": a, "e": e})["k"], exact, 1e-6)


def test_long_leads_lags_and_factors_that_mix_today_and_tomorrow(model_file):
    model = gs.load(
        model_file("""
            var x far mixed;  varexo e;  parameters rho s;  rho = 0.6;  s = 0.1;
            model;
            x = rho*x(-1) + e;
            far = exp(x(+3) + x(-2) + e(-1));
            mixed = cos(x(-1) + e + x(+1) + e(+1));
            end;
            steady_state_model;  x = 0;  far = 1;  mixed = 1;  end;
            shocks;  var e; stderr s;  end;
        """)
    )
    rho, s = 0.6, 0.1
    x = gs.solve(model).simulate(30)
    e, x, found = x.shocks["e"], x["x"], x
    far = np.exp(rho**3 * x[2:] + x[:-2] + e[1:-1] + s**2 * (1 + rho**2 + rho**4) / 2)
    np.testing.assert_allclose(found["far"][2:], far, rtol=1e-5)
    mixed = np.cos(x[:-1] + e[1:] + rho * x[1:]) * np.exp(-((2 * s) ** 2) / 2)
    np.testing.assert_allclose(found["mixed"][1:], mixed, rtol=1e-5)


def test_the_value_of_a_stream_with_a_floor(model_file):
    model = gs.load(
        model_file("""
            var x pay value;  varexo e;
            model;  x = 0.8*x(-1) + e;  pay = max(x, -0.02);  value = 1 + pay + 0.9*value(+1);  end;
            steady_state_model;  x = 0;  pay = 0;  value = 10;  end;
            shocks;  var e; stderr 0.01;  end;
        """)
    )
    x, h = np.linspace(-0.04, 0.04, 17), np.arange(1, 400)[:, None]
    sd = 0.01 * np.sqrt((1 - 0.64**h) / 0.36)
    score = (0.8**h * x + 0.02) / sd
    later = 0.9**h * (-0.02 + sd * (score * norm.cdf(score) + norm.pdf(score)))
    exact = 10 + np.maximum(x, -0.02) + later.sum(axis=0)
    np.testing.assert_allclose(gs.solve(model).policy({"e": x})["value"], exact, rtol=1e-6)


TRAP = """
    var x pi i;  varexo rn;  parameters beta sigma kappa phi r_bar;
    beta = 0.99;  sigma = 0.5;  kappa = 0.02;  phi = 1.5;  r_bar = 1/beta - 1;
    model;
    x = x(+1) - sigma*(i - pi(+1) - r_bar - rn);
    pi = kappa*x + beta*pi(+1);
    i = max(0, r_bar + rn + phi*pi);
    end;
    steady_state_model;  x = 0;  pi = 0;  i = r_bar;  end;
"""


def trap(stay):
    return {"rn": gs.MarkovChain([0, -0.015], [[1, 0], [1 - stay, stay]])}


def test_the_liquidity_trap_of_eggertsson_and_woodford(model_file, tmp_path):
    beta, sigma, kappa, stay, natural = 0.99, 0.5, 0.02, 0.9, 1 / 0.99 - 1 - 0.015
    gs.solve(gs.load(model_file(TRAP)), chains=trap(stay)).save(tmp_path / "trap.npz")
    solution = gs.load_solution(tmp_path / "trap.npz")
    determinant = (1 - stay) * (1 - beta * stay) - stay * sigma * kappa
    x = sigma * natural * (1 - beta * stay) / determinant
    low, high = solution.policy({"rn": -0.015}), solution.policy({})
    assert low == pytest.approx({"x": x, "pi": kappa * x / (1 - beta * stay), "i": 0}, rel=1e-6)
    assert high == pytest.approx({"x": 0, "pi": 0, "i": 1 / beta - 1}, abs=1e-9)


def test_a_trap_that_lasts_too_long_has_no_equilibrium(model_file):
    with pytest.raises(gs.ConvergenceError, match="No global solution was found") as raised:
        gs.solve(gs.load(model_file(TRAP)), chains=trap(0.95))
    assert raised.value.details["solves_up_to"] is None  # a chain has no size to reduce


def test_a_rouwenhorst_chain_from_a_preset_equals_the_matrix_solution(tmp_path):
    preset = tmp_path / "chain.toml"
    preset.write_text("[chains]\nx = { rouwenhorst = 9 }\n")
    solution = gs.solve(gs.load("burnside", parameters={"rho": 0.5}), grid=preset)
    p, chain = solution.model.parameters, solution.model.discrete_shocks[0].chain
    discounted = p["beta"] * chain.transition * np.exp(p["theta"] * chain.values)
    exact = np.linalg.solve(np.eye(9) - discounted, discounted.sum(axis=1))
    np.testing.assert_allclose(solution.policy({"e": chain.values - p["m"]})["y"], exact, rtol=1e-6)

    x = solution.simulate(40_000)["x"]
    assert np.abs(x[:, None] - chain.values).min(axis=1).max() < 1e-12
    assert x.std() == pytest.approx(p["s"] / np.sqrt(0.75), rel=0.02)
    assert np.corrcoef(x[1:], x[:-1])[0, 1] == pytest.approx(0.5, abs=0.02)


def test_a_high_power_of_a_ratio_does_not_overflow(model_file):
    """As in Epstein-Zin preferences: v^-110 alone is beyond floating point."""
    model = gs.load(
        model_file("""
            var x v discount;  varexo e;
            model;  x = 0.9*x(-1) + e;  v = 5000*exp(x);  discount = (v(+1)/v)^(-110);  end;
            steady_state_model;  x = 0;  v = 5000;  discount = 1;  end;
            shocks;  var e; stderr 0.002;  end;
        """)
    )
    found = gs.solve(model).policy({"e": 0.004})["discount"]
    assert found == pytest.approx(np.exp(11 * 0.004 + 0.22**2 / 2), rel=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("leverage", [1e4, 2e4, 3e4])
def test_states_that_offset_each_other(model_file, leverage):
    """Net worth is a tiny difference of assets and debt, so noise in either is magnified."""
    text = """
        var assets debt worth price;  varexo e;  parameters leverage;  leverage = 2;
        model;
        worth = leverage*(assets(-1) - debt(-1)) + exp(assets(-1))*e;
        assets = worth;
        debt = (1 - 0.2/leverage)*worth*(1 + e(+1));
        price = exp(worth(+1));
        end;
        steady_state_model;  worth = 0;  assets = 0;  debt = 0;  price = 1;  end;
        shocks;  var e; stderr 0.01;  end;
    """
    model = gs.load(model_file(text), parameters={"leverage": leverage})
    path = gs.solve(model, gs.GridSettings(fallback=False)).simulate(200, seed=0)
    exact = np.exp(0.2 * path["worth"] + (0.01 * np.exp(path["assets"])) ** 2 / 2)
    np.testing.assert_allclose(path["price"], exact, rtol=1e-7)
