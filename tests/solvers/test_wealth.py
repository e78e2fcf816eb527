"""Wealth as the state, a fit for each regime, and the least of the next states."""

from pathlib import Path

import numpy as np
import pytest

import global_solver as gs

pytestmark = pytest.mark.filterwarnings("error")

CYCLE = gs.MarkovChain([-0.06, 0.0, 0.05], [[0.6, 0.4, 0.0], [0.1, 0.7, 0.2], [0.05, 0.25, 0.7]])

# Both agents have log utility, so each consumes 1 - beta of its wealth, whatever it holds. They
# disagree about tomorrow, and so take opposite sides in the bond.
BELIEFS = """
var c1 c2 s b p q d; varexo e; parameters beta tilt dies;
beta = 0.9; tilt = 1; dies = 0.2;
model;
d = exp(e);
# wealth = (1 - dies)*((p + d)*s(-1) + b(-1)) + dies*(p + d)/2;
c1 + p*s + q*b = wealth;
c2 + p*(1 - s) - q*b = p + d - wealth;
c1 = (1 - beta)*wealth;
c2 = (1 - beta)*(p + d - wealth);
0 = exp(tilt*e(+1))*((p(+1) + d(+1))/p - 1/q)/((p(+1) + d(+1))*s + b);
0 = ((p(+1) + d(+1))/p - 1/q)/((p(+1) + d(+1))*(1 - s) - b);
end;
initval; d = 1; p = 9; q = 0.9; s = 0.5; c1 = 0.5; c2 = 0.5; end;
"""


@pytest.fixture
def load(tmp_path):
    def from_text(text, **options):
        (path := tmp_path / "model.mod").write_text(text)
        return gs.load(path, **options)

    return from_text


def test_portfolios_equal_those_of_complete_markets(load):
    """With two states, a share and a bond span them, and wealth follows the agents' beliefs."""
    chain = gs.MarkovChain([-0.1, 0.1], [[0.7, 0.3], [0.4, 0.6]])
    solution = gs.solve(load(BELIEFS, chains={"e": chain}))
    assert len(solution.rule.state_names) == 2
    shares, bonds, dividends = np.array([0.3, 0.9]), np.array([2.0, -3.5]), np.exp(chain.values)
    found = solution.policy({"s(-1)": shares, "b(-1)": bonds, "e": chain.values})
    wealth = 0.8 * (shares + bonds / (10 * dividends)) + 0.1
    hopeful = chain.transition * dividends
    own = wealth[:, None] * hopeful / hopeful.sum(axis=1, keepdims=True)
    after = own / (own + (1 - wealth[:, None]) * chain.transition)
    assert found["p"] == pytest.approx(9 * dividends)
    assert found["s"][:, None] + found["b"][:, None] / (10 * dividends) == pytest.approx(after)


def test_holdings_of_equal_worth_give_the_same_economy(solved):
    solution = solved("heaton_lucas")
    [chain] = solution.model.discrete_shocks
    state = {chain.name: chain.numbers[2]}
    one = solution.policy({"sh(-1)": 0.3, "b(-1)": 0.0, **state})
    sold = 0.04 / one["g"] / (one["ps"] + one["d"])
    other = solution.policy({"sh(-1)": 0.3 - sold, "b(-1)": 0.04, **state})
    assert dict(other) == pytest.approx(dict(one), abs=1e-6)


def test_a_solution_in_wealth_is_saved_and_solved_again(solved, tmp_path):
    solution, point = solved("bank_capital"), {"Kh(-1)": 0.32}
    solution.save(tmp_path / "bank.npz")
    assert dict(gs.load_solution(tmp_path / "bank.npz").policy(point)) == dict(
        solution.policy(point)
    )
    fresh = gs.solve(gs.load("bank_capital", parameters={"theta": 0.192}))
    moved = solution.resolve({"theta": 0.192})
    assert dict(moved.policy(point)) == pytest.approx(dict(fresh.policy(point)), rel=1e-5)
    assert moved.policy(point)["Kh"] != pytest.approx(solution.policy(point)["Kh"], rel=1e-3)


PRICE = """
var p d worst best; varexo e;
model;
d = exp(e);
p = 0.5*(p(+1) + d(+1)) + 0.4*worst;
worst = min_next(p(+1) + d(+1));
best = 1 + max_next(d(+1)/d);
end;
initval; d = 1; p = 9; worst = 10; best = 2; end;
"""


def test_the_least_of_the_next_states_leaves_out_those_that_cannot_come(load):
    solution, dividends = gs.solve(load(PRICE, chains={"e": CYCLE})), np.exp(CYCLE.values)
    possible, prices = CYCLE.transition > 0, np.zeros(3)
    for _ in range(400):
        worst = np.where(possible, prices + dividends, np.inf).min(axis=1)
        prices = 0.5 * CYCLE.transition @ (prices + dividends) + 0.4 * worst
    found = solution.policy({"e": CYCLE.values})
    assert found["p"] == pytest.approx(prices)
    assert found["best"] == pytest.approx(1 + dividends[[1, 2, 2]] / dividends)
    assert gs.accuracy(solution.model, solution, points=200).max < -6


def test_debt_is_limited_by_the_worst_price_of_the_collateral(load):
    text = (Path(__file__).parents[2] / "models" / "land_collateral.mod").read_text()
    model = load(text.replace("Eq = q(+1)", "Eq = min_next(q(+1))"), chains={"e": CYCLE})
    solution = gs.solve(model)
    path = solution.simulate(300, seed=1)
    states = CYCLE.nearest(path["Y"] / path["h"] ** 0.041224 / path["L"] ** 0.958776 - 1)
    lags = {"h(-1)": path["h"], "b(-1)": path["b"]}
    for state, chances in enumerate(CYCLE.transition):
        now = {name: lag[states == state] for name, lag in lags.items()}
        prices = [solution.policy({**now, "e": e})["q"] for e in CYCLE.values[chances > 0]]
        assert path["Eq"][states == state] == pytest.approx(np.min(prices, axis=0), rel=1e-4)
    assert (path["mu"] > 0).any()


@pytest.mark.parametrize(
    ("text", "message"),
    [(PRICE.replace("d(+1)/d", "d"), "needs a lead of one period"), (PRICE, "this model has none")],
)
def test_a_least_that_has_no_meaning_is_refused(load, text, message):
    with pytest.raises(gs.ModelError, match=message):
        gs.solve(load(text + "shocks; var e; stderr 0.01; end;"))


GROWTH = """
var c k; varexo e;
model; c + k = exp(e)*k(-1)^0.3; 1/c = 0.95*0.3*exp(e(+1))*k^(-0.7)/c(+1); end;
initval; k = 0.17; c = 0.42; end;
"""


@pytest.mark.parametrize("memory", [0.0, 0.5])
def test_two_hundred_states_in_any_order_and_none_without_memory(load, memory):
    values = np.random.default_rng(0).uniform(-0.1, 0.1, 200)
    chain = gs.MarkovChain(values, memory * np.eye(200) + (1 - memory) / 200)
    solution = gs.solve(load(GROWTH, chains={"e": chain}))
    assert len(solution.rule.state_names) == 1 + bool(memory)
    found = solution.policy({"k(-1)": 0.16, "e": values})["k"]
    assert found == pytest.approx(0.285 * np.exp(values) * 0.16**0.3)


def test_a_kink_moves_with_the_regime_as_in_the_endogenous_grid_method(load):
    text = """
    var c a mu; varexo e;
    model; c + a = 1.02*a(-1) + exp(3*e); c^(-2) = 0.94*1.02*c(+1)^(-2) + mu; min(mu, a) = 0; end;
    initval; c = 1; mu = 0.04; end;
    """
    solution, income = gs.solve(load(text, chains={"e": CYCLE})), np.exp(3 * CYCLE.values)[:, None]
    assets = np.linspace(0, 2, 8000) ** 2
    spent = cash = 1.02 * assets + income
    for _ in range(400):
        wanted = (0.94 * 1.02 * CYCLE.transition @ spent**-2) ** -0.5
        spent = cash - [np.interp(x, c + assets, assets) for x, c in zip(cash, wanted, strict=True)]
    for e, plain in zip(CYCLE.values, spent, strict=True):
        found = solution.policy({"a(-1)": assets[:2000:50], "e": e})["c"]
        assert found == pytest.approx(plain[:2000:50], abs=2e-5)


def test_paths_go_on_where_both_limits_let_go_at_once():
    """With little credit, full Newton steps circle between the sets of binding limits."""
    model = gs.load("heaton_lucas", parameters={"beta": 0.946, "gam": 2.412, "Kb": 0.02587})
    path = gs.solve(model).simulate(20_000, seed=1)
    assert path["sh"].mean() == pytest.approx(0.5, abs=0.05)  # the two agents are alike
