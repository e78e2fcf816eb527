"""Economies on Markov chains, against the linear algebra of their closed forms."""

import pickle

import numpy as np
import pytest

import global_solver as gs

P = np.array([[0.95, 0.05], [0.2, 0.8]])
NAMES = ["active", "passive"]

FISHER = """
var pi r; varexo e; parameters phi rho p; phi = 1.5; rho = 0.9; p = 0.95;
model; phi*pi = pi(+1) + r; r = rho*r(-1) + e; end;
shocks; var e; stderr 0.01; end;
"""
TREE = """
var c p W; varexo d;
model; c = exp(d); p = 0.95*(c(+1)/c)^(-2)*(p(+1) + c(+1)); W = -1/c + 0.95*W(+1); end;
initval; c = 1; p = 19; W = -20; end;
"""
DIVIDENDS = """
var y p; varexo e;
model; log(y) = 0.9*log(y(-1)) + e; p = 0.95*(y(+1)/y)^(-2)*(p(+1) + y(+1)); end;
initval; y = 1; p = 19; end;
shocks; var e; stderr 0.03; end;
"""
LEVELS = np.array([1.1, 1.2, 1.3])
Q = np.array([[0.8, 0.2, 0], [0.1, 0.8, 0.1], [0, 0.5, 0.5]])


def inflation(phi, transition, rho=0.9):
    """Inflation per unit of r in each regime."""
    return np.linalg.solve(np.diag(phi) - rho * np.array(transition), np.ones(len(phi)))


def prices(c, transition):
    return c**2 * np.linalg.solve(np.eye(len(c)) - 0.95 * transition, 0.95 * transition @ (1 / c))


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    def loaded(text, **options):
        file = tmp_path_factory.mktemp("regimes") / "economy.mod"
        file.write_text(text)
        return gs.load(file, **options)

    return loaded


@pytest.fixture(scope="module")
def fisher(load):
    chain = gs.MarkovChain({"phi": [2.19, 0.89]}, [["p", "1 - p"], P[1]], states=NAMES)
    return gs.solve(load(FISHER, chains={"policy": chain}))


@pytest.fixture(scope="module")
def tree(load):
    chain = gs.MarkovChain([0.05, -0.25], P, states=["boom", "bust"])
    return gs.solve(load(TREE), chains={"d": chain})


@pytest.fixture(scope="module")
def dividends(load):
    return gs.solve(load(DIVIDENDS, chains={"y": gs.MarkovChain(LEVELS, Q)}))


def test_a_switching_parameter_gives_the_closed_form(fisher):
    exact = 0.01 * inflation([2.19, 0.89], P)
    assert fisher.policy({"e": 0.01, "policy": NAMES})["pi"] == pytest.approx(exact)
    assert fisher.policy({"e": 0.01, "policy": [1, 2]})["pi"] == pytest.approx(exact)
    assert fisher.policy({"e": 0.01, "policy(-1)": "passive"})["pi"] == pytest.approx(exact[1])
    assert fisher.policy({"e": 0.01})["pi"] == pytest.approx(exact[0])
    assert fisher.model.parameters["phi"] == pytest.approx(0.8 * 2.19 + 0.2 * 0.89)


def test_a_chain_may_be_given_for_the_parameter_itself(load):
    solution = gs.solve(load(FISHER, chains={"phi": gs.MarkovChain([2.19, 0.89], P)}))
    found = solution.policy({"e": 0.01, "phi": [2.19, 0.89]})["pi"]
    assert found == pytest.approx(0.01 * inflation([2.19, 0.89], P))
    path = solution.simulate(shocks={"phi": [0.89, 2.19, 0.89]})
    assert path.shocks["phi"].tolist() == [0.89, 2.19, 0.89]
    assert solution.simulate(1, shocks={}, start=path.at(2)).shocks["phi"] == 0.89


def test_probabilities_move_with_their_parameters(fisher, tmp_path):
    fisher.save(tmp_path / "fisher.npz")
    exact = 0.01 * inflation([2.19, 0.89], [[0.9, 0.1], P[1]])
    for solution in (gs.load_solution(tmp_path / "fisher.npz"), pickle.loads(pickle.dumps(fisher))):
        moved = solution.resolve({"p": 0.9})
        assert moved.policy({"e": 0.01, "policy": NAMES})["pi"] == pytest.approx(exact)


def test_a_parameter_is_todays_unless_it_has_a_lead_and_takes_along_what_derives_from_it(load):
    text = """
    var now later; varexo e; parameters rate beta; rate = 0.1; beta = 1/(1 + rate);
    model; now = 1 + e + beta*now(+1); later = 1 + e + beta(+1)*later(+1); end;
    shocks; var e; stderr 0.01; end;
    """
    model = load(text, chains={"regime": gs.MarkovChain({"rate": [0.05, 0.25]}, P)})
    assert "these switch too: beta" in model.notes[0]
    found, beta = gs.solve(model).policy({"regime": [1, 2]}), np.diag([1 / 1.05, 1 / 1.25])
    assert found["now"] == pytest.approx(np.linalg.solve(np.eye(2) - beta @ P, [1, 1]))
    assert found["later"] == pytest.approx(np.linalg.solve(np.eye(2) - P @ beta, [1, 1]))


def test_one_chain_sets_a_shock_a_process_and_a_parameter(load):
    text = """
    var v z; varexo g e; parameters tax; tax = 0;
    model; z = 0.5*z(-1) + e; v = (1 - tax)*z + z(-1) + g(+1) + 0.9*v(+1); end;
    initval; g = 1; v = 10; end;
    shocks; var e; stderr 0.01; end;
    """
    g, z, tax = np.array([[2, 2, 3], [1, 0, 1], [0.1, 0.2, 0.3]])
    model = load(text, chains={"s": gs.MarkovChain({"g": g, "z": z, "tax": tax}, Q)})
    assert model.shocks == ("s",)
    # v = z(-1) + w, where w depends on today's state alone.
    w = np.linalg.solve(np.eye(3) - 0.9 * Q, (1 - tax) * z + Q @ g + 0.9 * z)
    solution = gs.solve(model)
    assert solution.policy({"s(-1)": 2, "s": [1, 2, 3]})["v"] == pytest.approx(z[1] + w)
    assert solution.stochastic_steady_state({"s": 3})["v"] == pytest.approx(z[2] + w[2])


def test_longer_lags_are_on_the_chain_too(load):
    chain = gs.MarkovChain([0.1, -0.2], P)
    model = load(
        "var y; varexo d; model; y = d(-3); end; initval; d = 1; end;", chains={"d": chain}
    )
    assert gs.perturb(model, 1).policy({"d": [0.1, -0.2]})["y"] == pytest.approx([0.1, -0.2])


def test_a_planner_with_commitment_heeds_a_switching_slope_and_discretion_is_refused(load):
    text = """
    var pi x u; varexo e; parameters kappa; kappa = 0.1;
    model; pi = 0.99*pi(+1) + kappa*x + u; u = 0.5*u(-1) + e; end;
    shocks; var e; stderr 0.01; end;
    planner_objective -(pi^2 + 0.25*x^2); {}(planner_discount=0.99, instruments=(x));
    """
    chains = {"slope": gs.MarkovChain({"kappa": [0.1, 0.3]}, P)}
    solution = gs.solve(load(text.format("ramsey_model"), chains=chains))
    found = solution.policy({"e": 0.01, "slope": [1, 2]})  # with no promise to keep
    assert found["x"] == pytest.approx(-np.array([0.1, 0.3]) / 0.25 * found["pi"])
    with pytest.raises(gs.ModelError, match="cannot be used with discretionary_policy"):
        load(text.format("discretionary_policy"), chains=chains)


def test_the_economy_rests_in_the_likeliest_state_or_in_the_one_that_is_named(tree, dividends):
    exact = prices(np.exp([0.05, -0.25]), P)
    assert tree.stochastic_steady_state()["p"] == pytest.approx(exact[0])
    assert tree.stochastic_steady_state({"d": "bust"})["p"] == pytest.approx(exact[1])
    rest = {"y": 1.2, "p": prices(LEVELS, Q)[1]}
    assert dividends.stochastic_steady_state() == pytest.approx(rest)
    assert dividends.policy({}) == pytest.approx(rest)


@pytest.mark.parametrize("order", [1, 2])
def test_perturbation_rests_on_the_chain_too(load, order):
    text = "var y; varexo d; model; y = 0.5*y(-1) + d + d^2; end;"
    solution = gs.perturb(load(text, chains={"d": gs.MarkovChain([0.1, -0.2], P)}), order)
    assert solution.stochastic_steady_state()["y"] == pytest.approx([0.2, 0.22][order - 1])


def test_a_scenario_stays_in_its_state_until_told(tree, dividends, tmp_path):
    exact = prices(np.exp([0.05, -0.25]), P)
    (tmp_path / "states.csv").write_text("period,d\n1,bust\n2,0.05\n3,bust\n")
    for shocks in ({"d": ["bust", 0.05, -0.25]}, tmp_path / "states.csv"):
        assert tree.simulate(5, shocks=shocks)["p"] == pytest.approx(exact[[1, 0, 1, 1, 1]])
    assert tree.simulate(2, shocks={}, start={"d": "bust"})["p"] == pytest.approx(exact[1])
    assert dividends.simulate(3, shocks={}, start={"y(-1)": 1.1})["y"] == pytest.approx(1.1)
    assert dividends.simulate(3, shocks={"y": [1.1, 1.3]})["y"] == pytest.approx([1.1, 1.3, 1.3])


def test_a_path_gives_back_the_innovations_of_the_files_own_equation(dividends):
    path = dividends.simulate(50, seed=1, start={"y(-1)": 1.1})
    logs = np.log([1.1, *path["y"]])
    assert path.shocks["e"] == pytest.approx(logs[1:] - 0.9 * logs[:-1])
    again = dividends.simulate(shocks=path.shocks, start={"y(-1)": 1.1})
    assert again["p"] == pytest.approx(path["p"])


def test_responses_to_a_switch_and_within_a_regime(tree, fisher):
    exact = prices(np.exp([0.05, -0.25]), P)
    found = tree.irf("d", "bust", periods=6)
    gap = (exact[1] - exact[0]) * 0.75 ** np.arange(6)
    assert found["p"][0] == pytest.approx(gap[0])
    assert (np.abs(found["p"] - gap) <= 4 * found.standard_errors["p"] + 1e-6).all()
    within = fisher.irf("e", 0.01, periods=1, start={"policy": "passive"})["pi"]
    assert within == pytest.approx(0.01 * inflation([2.19, 0.89], P)[1])
    assert tree.forecast(1, start={"d": "bust"})["p"] == pytest.approx(exact[1])


def test_welfare_heeds_todays_state_and_yesterdays(tree):
    exact = np.linalg.solve(np.eye(2) - 0.95 * P, -np.exp([-0.05, 0.25]))
    starts = {}, {"d": "bust"}, {"d(-1)": -0.25}
    found = [gs.welfare(tree, "W", start=start, periods=50).conditional for start in starts]
    assert found == pytest.approx([exact[0], exact[1], P[1] @ exact])
    same = gs.welfare(tree, "W", benchmark=tree, start={"d": "bust"}, periods=50)
    assert (same.conditional, same.gain.conditional) == pytest.approx((exact[1], 0))


def test_paths_set_out_from_the_stationary_law(load):
    """A chain that never moves would otherwise be seen in one state alone."""
    chain = gs.MarkovChain([0, 1], np.eye(2))
    moments = gs.perturb(load("var y; varexo d; model; y = d; end;", chains={"d": chain})).moments()
    assert moments.mean["y"] == pytest.approx(0.5, abs=3 * moments.standard_errors.mean["y"])
    assert 0.05 < moments.standard_errors.mean["y"] < 0.07


def test_a_shock_that_rests_away_from_zero_takes_the_chains_own_values(load):
    text = "var y p; varexo A; model; y = A; p = 0.9*(p(+1) + A(+1)); end; initval; A = 1; end;"
    model = load(text, chains={"A": gs.MarkovChain([0.9, 1.1], P)})
    found = gs.solve(model).policy({"A": [0.9, 1.1]})
    assert found["y"] == pytest.approx([0.9, 1.1])
    assert found["p"] == pytest.approx(np.linalg.solve(np.eye(2) - 0.9 * P, 0.9 * P @ [0.9, 1.1]))
    assert not model.notes


def test_a_function_of_the_users_is_judged_in_the_terms_of_policy(fisher):
    slopes = inflation([2.19, 0.89], P)

    def exact(given):
        r = 0.9 * given["r(-1)"] + given["e"]
        return {"r": r, "pi": np.where(given["policy"] == 1, *slopes) * r}

    assert gs.accuracy(fisher.model, exact).mean < -10


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda s: s.policy({"policy": "pasive"}), "no state 'pasive'.*Did you mean 'passive'"),
        (lambda s: s.policy({"policy": 0}), "no state 0. It has active, passive"),
        (lambda s: s.policy({"policy(-1)": 1.5}), "no state 1.5"),
        (lambda s: s.policy({"policy": [1, 2], "policy(-1)": [1, 2, 1]}), "equally long"),
        (lambda s: s.simulate(shocks={"policy": [1, 0]}), "no state 0"),
        (lambda s: s.simulate(shocks={"policy": [1]}, start={"policy": 2}), "Both start and"),
        (lambda s: s.irf("policy"), "give 'policy' and its new state"),
        (lambda s: s.irf("e", start={"pi(-1)": 0.1}), "does not enter"),
        (lambda s: s.stochastic_steady_state({"phi": 0.89}), "Its chains are policy"),
        (lambda s: s.resolve({"phi": 2}), "a chain sets it"),
        (lambda s: s.resolve({"p": 1.1}), "row 1 has -0.1"),
        (lambda s: gs.perturb(s.model), "switches between regimes"),
    ],
)
def test_what_a_chain_cannot_do_is_refused(fisher, ask, message):
    with pytest.raises(gs.InputError, match=message):
        ask(fisher)


def test_an_innovation_that_leaves_the_chain_is_refused(dividends):
    with pytest.raises(gs.InputError, match="off its chain"):
        dividends.simulate(shocks={"e": [0.0]})
    with pytest.raises(gs.InputError, match="not both"):
        dividends.policy({"y": 1.1, "e": 0.1})
