"""A global solution is extended to the far states that it is asked about."""

import json

import numpy as np
import pytest

import global_solver as gs
from global_solver.api.measures import far_states

pytestmark = pytest.mark.filterwarnings("error")

CALM = {"sd_d": 0.0005, "sd_a": 0.0005, "rho_d": 0.9}


@pytest.mark.parametrize(
    ("parameters", "shock", "bound"), [(CALM, 0.009, 0.0105), ({"sd_d": 0.0012}, 0.0148, 0.016)]
)
def test_a_deep_recession_is_that_of_a_grid_made_for_it(parameters, shock, bound):
    model = gs.load("nk", parameters=parameters)
    solution, wide = gs.solve(model), gs.solve(model, bounds={"d": (-0.008, bound)})
    steady, no_lags = model.steady_state["c"], model.steady_values[None, model.state_index]
    right = wide.rule(no_lags, np.array([[shock, 0.0]]))[0, 0] - steady
    assert solution.rule(no_lags, np.array([[shock, 0.0]]))[0, 0] - steady > 0.9 * right
    assert solution.policy({"e_d": shock})["c"] - steady == pytest.approx(right, rel=0.01)
    path = solution.simulate(8, shocks={"e_d": [shock]})
    assert path["c"][0] - steady == pytest.approx(right, rel=0.01)


def test_an_extension_is_kept_and_leaves_the_solution_as_it_stands(monkeypatch):
    solution = gs.solve(gs.load("nk", parameters=CALM))
    inside, domain = dict(solution.policy({"e_d": 0.0005})), dict(solution.domain)
    far = dict(solution.policy({"e_d": 0.009}))
    monkeypatch.delattr(far_states, "extended")
    assert dict(solution.policy({"e_d": 0.009})) == far
    assert far["c"] < solution.policy({"e_d": 0.008})["c"] < inside["c"]
    assert dict(solution.policy({"e_d": 0.0005})) == inside and solution.domain == domain


def test_far_states_of_a_chain_economy_equal_those_of_the_endogenous_grid_method(model_file):
    text = """
    var c a mu; varexo e;
    model; c + a = 1.25*a(-1) + exp(e); 1/c = 0.7*1.25/c(+1) + mu; min(mu, a) = 0; end;
    initval; c = 1; mu = 0.125; end;
    """
    chain = gs.MarkovChain([-0.3, 0.3], [[0.5, 0.5], [0.4, 0.6]])
    solution = gs.solve(gs.load(model_file(text), chains={"e": chain}))
    assets, income = np.linspace(0, 3, 6000) ** 2, np.exp(chain.values)[:, None]
    spent = cash = 1.25 * assets + income
    for _ in range(200):
        wanted = 1 / (0.7 * 1.25 * chain.transition @ (1 / spent))
        spent = cash - [np.interp(x, c + assets, assets) for x, c in zip(cash, wanted, strict=True)]
    assert solution.domain["a"][1] < assets[4000] / 2
    found = solution.policy({"a(-1)": assets[4000], "e": chain.values})["c"]
    assert found == pytest.approx(spent[:, 4000], rel=1e-3)


def test_where_no_extension_is_found_there_is_an_error():
    solution = gs.solve(gs.load("nk", parameters=CALM))
    with pytest.raises(gs.ConvergenceError, match="no extension of it was found"):
        solution.policy({"e_d": 0.03})


def test_a_run_covers_the_scenario_of_its_file(cli, model_file, tmp_path):
    model = gs.load("nk", parameters={"sd_d": 0.0012})
    scenario = "shocks(surprise); var e_d; periods 1; values 0.0148; end;"
    path = model_file(model.source.text + scenario)
    options = "--set", "sd_d=0.0012", "--methods", "global", "--no-report", "--out", "run"
    assert cli("run", path, *options).status == 0
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["warnings"] == []
    stored = gs.load_solution(tmp_path / "run")
    no_lags = model.steady_values[None, model.state_index]
    fall = np.log(stored.rule(no_lags, np.array([[0.0148, 0.0]]))[0, 0] / model.steady_state["c"])
    assert fall == pytest.approx(-0.0299, rel=0.01)
