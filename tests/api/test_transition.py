import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs

DATA = Path(__file__).parents[1] / "data" / "transition"

# Lucas's tree. Its price is a sum of lognormal means.
TREE = """
    var p x; varexo e; parameters beta theta rho sd premium;
    beta = 0.9; theta = -1; rho = 0.5; sd = 0.05; premium = 2*sd;
    model;
    p = beta*exp(theta*x(+1) - premium)*(1 + p(+1));
    x = rho*x(-1) + e;
    end;
    initval; p = 4; end;
    shocks; var e; stderr sd; end;
"""
# Brock and Mirman's economy, with a tax on capital income that is handed back.
TAXED = """
    var c k a welfare; varexo e; parameters alpha beta tau;
    alpha = 0.3; beta = 0.9; tau = 0;
    model;
    1/c = beta*(1 - tau)*alpha*exp(a(+1))*k^(alpha - 1)/c(+1);
    c + k = exp(a)*k(-1)^alpha;
    a = 0.8*a(-1) + e;
    welfare = log(c) + beta*welfare(+1);
    end;
    initval; k = 0.15; c = 0.4; welfare = -9; end;
    shocks; var e; stderr 0.03; end;
"""


def held(path, periods=400):
    return np.pad(np.atleast_1d(path).astype(float), (0, periods), "edge")[:periods]


@pytest.fixture(scope="module")
def without_risk():
    return gs.solve(gs.load(DATA / "reform.mod", scale_shocks=1e-4))


@pytest.mark.parametrize(
    ("experiment", "paths"),
    [
        ("tax", {"tau": [0] * 8 + [0.3]}),
        ("curvature", {"sigma": [2, 2, 2, 3]}),
        ("spending", {"g": [0, 0, 0.2, 0.1], "e": [0, -0.05, 0, 0]}),
    ],
)
def test_without_risk_it_is_dynares_perfect_foresight_path(without_risk, experiment, paths):
    expected = json.loads((DATA / "dynare.json").read_text())[experiment]
    found = gs.transition(without_risk, paths).simulate(60, shocks={})
    for name, path in expected.items():
        assert found[name] == pytest.approx(path, rel=1e-6, abs=1e-6), name


def test_with_risk_a_price_has_its_closed_form(model_file):
    paths = {
        "theta": [-1, -3, -3, 1, -2],
        "beta": [0.9, 1.2, 0.9, 0.9, 0.85],
        "rho": [0.5, 0.5, 0.8, 0.6, 0.6],
        "sd": [0.05, 0.05, 0.12, 0.05, 0.07],
        "e": [0, 0.1, 0, 0, 0.01],
    }
    way = gs.transition(gs.solve(gs.load(model_file(TREE))), paths, start={"x(-1)": 0.1})
    found = way.simulate(7, shocks={"e": [0.02, -0.03]})
    theta, beta, rho, sd, known = map(held, paths.values())
    assert way.paths["premium"] == pytest.approx(2 * sd[:5])
    for today, x in enumerate(found["x"]):
        price, log_mean, loadings, exposure = 0.0, 0.0, np.zeros(400), np.zeros(400)
        for t in range(today + 1, 400):
            x, loadings = rho[t] * x + known[t], rho[t] * loadings + sd[t] * np.eye(1, 400, t)[0]
            log_mean += np.log(beta[t - 1]) + theta[t - 1] * x - 2 * sd[t - 1]
            exposure += theta[t - 1] * loadings
            price += np.exp(log_mean + exposure @ exposure / 2)
        assert found["p"][today] == pytest.approx(price, rel=1e-7)
    assert found["x"][:2] == pytest.approx([0.07, 0.105])

    forecast, mean, variance = way.forecast(5), 0.1, 0.0
    for t in range(5):
        mean, variance = rho[t] * mean + known[t], rho[t] ** 2 * variance + sd[t] ** 2
        assert forecast["x"][t] == pytest.approx(mean)
        chance = norm.sf(sd[t], mean, variance**0.5)
        assert forecast.probability("x > sd")[t] == pytest.approx(chance, abs=0.02)


def exact_welfare(tau, k):
    """The saving rate does not depend on the state, and so logs are linear."""
    tau = held(tau)
    saving = np.full(401, 0.27 * (1 - tau[-1]))
    for t in reversed(range(400)):
        saving[t] = 1 / (1 + (1 - saving[t + 1]) / (0.27 * (1 - tau[t])))
    total, log_k = 0.0, np.log(k)
    for t in range(400):
        total += 0.9**t * (np.log(1 - saving[t]) + 0.3 * log_k)
        log_k = np.log(saving[t]) + 0.3 * log_k
    return total


def test_welfare_has_its_closed_form(model_file):
    before, tau = gs.solve(gs.load(model_file(TAXED))), [0, 0, 0, 0.4]
    reform, k = gs.transition(before, {"tau": tau}), 0.27 ** (1 / 0.7)
    found = gs.welfare(reform)
    assert found.conditional == pytest.approx(exact_welfare(tau, k), abs=1e-8)
    gain = exact_welfare(tau, k) - exact_welfare(0, k)
    assert found.gain.conditional == pytest.approx(gain, abs=1e-8)
    assert found.equivalent("c").conditional == pytest.approx(np.expm1(0.1 * gain), abs=1e-8)
    lasting = exact_welfare(0.4, (0.27 * 0.6) ** (1 / 0.7))
    assert found.unconditional == pytest.approx(lasting, abs=1e-6)
    assert gs.welfare(reform, start="ergodic").gain.conditional == pytest.approx(gain, abs=1e-8)

    stocks, at_once = np.array([0.05, 0.3]), gs.transition(before, {"tau": 0.4})
    by_state = gs.welfare(reform, benchmark=at_once, start={"k(-1)": stocks})
    assert by_state.conditional == pytest.approx(exact_welfare(tau, stocks), abs=1e-8)
    delay = exact_welfare(tau, stocks) - exact_welfare(0.4, stocks)
    assert by_state.gain.conditional == pytest.approx(delay, abs=1e-8)


def test_a_long_change_that_ends_leads_to_the_rest_of_its_own_economy():
    before, taxed = (
        gs.solve(gs.load(DATA / "reform.mod", parameters={"tau": x})) for x in (0, 0.5)
    )
    path = gs.transition(before, {"tau": [0.5] * 120 + [0]}).simulate(shocks={})
    assert path["k"][70] == pytest.approx(taxed.stochastic_steady_state()["k"], rel=1e-3)


def test_scattered_nodes_follow_a_limit_that_moves(solved):
    way = gs.transition(solved("sudden_stop"), {"kappa": [0.34, 0.34, 0.32]})
    assert max(way.errors.values()) < -4.7


def test_a_chain_goes_on_through_the_transition(model_file):
    text = """
        var p; varexo d; parameters beta theta; beta = 0.9; theta = 1;
        model; p = beta*exp(theta*d(+1))*(1 + p(+1)); end; initval; p = 9; end;
    """
    moves, levels = np.array([[0.9, 0.1], [0.3, 0.7]]), np.array([0.02, -0.1])
    model = gs.load(model_file(text), chains={"d": gs.MarkovChain(levels, moves)})
    theta = [1, 3, 2]
    way = gs.transition(gs.solve(model), {"theta": theta}, start={"d": -0.1})
    price = np.zeros(2)
    for weight in held(theta)[::-1]:
        price = 0.9 * moves @ (np.exp(weight * levels) * (1 + price))
    assert way.simulate(1, shocks={})["p"][0] == pytest.approx(price[1], rel=1e-7)
    with pytest.raises(gs.InputError, match="'d' follows a Markov chain"):
        gs.transition(way.initial, {"d": [0, 0.02]})


def test_lags_that_the_solver_combines_keep_their_own_periods_weights(model_file):
    text = """
        var x y z p; varexo u v; parameters w; w = 0.2;
        model;
        x = 0.5*z + u; y = 0.3*z + v; z = w*x(-1) + 0.4*y(-1);
        p = 0.9*p(+1) + z;
        end;
        shocks; var u; stderr 0.1; var v; stderr 0.1; end;
    """
    before, w = gs.solve(gs.load(model_file(text))), held([0.2, 1.5, -1, 0.6])
    assert before.rule.rewriting.model is not before.model
    way = gs.transition(before, {"w": w[:4]}, start={"x(-1)": 0.3, "y(-1)": 0.1})
    z = 0.1 * np.cumprod([1, *(0.5 * w[1:] + 0.12)])
    assert way.simulate(1, shocks={})["p"][0] == pytest.approx(z @ 0.9 ** np.arange(400))


def test_a_floor_that_is_raised_for_a_year_binds_for_a_year(solved):
    way = gs.transition(solved("nk"), {"r_floor": [1.012] * 4 + [1]})
    assert way.final is way.initial
    forecast = way.forecast(6, paths=1000)
    assert forecast.quantile(0.01)["r"][:4] == pytest.approx(1.012)
    binding = forecast.probability("r <= r_floor")
    assert binding[:4].min() > 0.3 > 0.05 > binding[4:].max()
    assert len(way.plot_forecast(6, variables=["r", "c"], paths=100).axes) == 2


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ({"phi_p": [2, 3]}, "no parameter or shock 'phi_p'. Did you mean 'phi_pi'"),
        ({"r": [1, 1.01]}, "'r' is a variable"),
        ({"phi_pi": [2, 3], "e_a": [0.01, 0, 0]}, r"equally long \(phi_pi: 2, e_a: 3\)"),
        ({"phi_pi": []}, "a finite number for each period"),
        ({"phi_pi": [2, np.nan]}, "a finite number for each period"),
        ({}, "needs the paths"),
        ({"phi_pi": [2, 0.5]}, "In the final economy: The Blanchard-Kahn conditions fail"),
    ],
)
def test_bad_paths_are_refused(solved, paths, message):
    with pytest.raises(gs.InputError, match=message):
        gs.transition(solved("nk"), paths)


def test_what_cannot_be_solved_is_refused(solved, model_file):
    with pytest.raises(gs.InputError, match="takes a global solution"):
        gs.transition(gs.perturb(gs.load("nk")), {"phi_pi": [2, 3]})
    with pytest.raises(gs.ConvergenceError, match="no way to it was found"):
        gs.transition(gs.solve(gs.load(model_file(TAXED))), {"tau": [2, 2, 0]})
    bounded = gs.solve(gs.load(model_file(TREE), tails=3))
    with pytest.raises(gs.InputError, match="risk is bounded"):
        gs.transition(bounded, {"e": [0, 0.3, 0]})


def test_a_surprise_that_leaves_the_domain_gets_a_warning(without_risk):
    way = gs.transition(without_risk, {"tau": [0, 0.01]})
    with pytest.warns(gs.AccuracyWarning, match="far outside"):
        way.simulate(3, shocks={"e": [-1.5]})
