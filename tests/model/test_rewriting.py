"""However a file spells an economy, it is solved with few states and answers in its own terms."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs
from global_solver.model.symbols import furthest_lead
from global_solver.model.tape import Tape
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.start import Start

pytestmark = pytest.mark.filterwarnings("error::global_solver.AccuracyWarning")

SPELLINGS = Path(__file__).parents[1] / "data/spellings"
# With log utility and full depreciation, the share alpha*beta of output is saved.
GROWTH = """
    var c k m z;  varexo e;  parameters alpha beta delta;  alpha = 0.3;  beta = 0.95;  delta = 1;
    model;  z = 0.8*z(-1) + e;  {}  end;
    initval;  {}  end;
    shocks;  var e; stderr 0.02;  end;
"""
IN_LEVELS = GROWTH.format(
    "c + k = exp(z)*k(-1)^alpha;  m*c = beta*c(-1);  1 = m(+1)*alpha*exp(z(+1))*k^(alpha - 1);",
    "c = 0.4;  k = 0.17;  m = 0.95;",
)
IN_LOGS = GROWTH.format(
    """exp(c) + exp(k) = exp(z + alpha*k(-1));  exp(m) = beta*exp(c(-1))/exp(c);
    1 = alpha*exp(m(+1) + z(+1) + (alpha - 1)*k);""",
    "c = -0.9;  k = -1.8;",
)
IMPLIED = GROWTH.format(
    """m = k^alpha;  c + k = exp(z)*m(-1) + (1 - delta)*k(-1);
    1/c = beta/c(+1)*(alpha*exp(z(+1))*m/k + 1 - delta);""",
    "c = 0.4;  k = 0.17;  m = 0.6;",
)
ROOT = """
    var x mu q v;  varexo e;
    model;  q = 0.25 + q(-1)/2 + e;  x^0.4 = q + mu;  {}  v = x(+1)^0.4;  end;
    initval;  q = 0.5;  x = 0.2;  v = 0.5;  end;
    shocks;  var e; stderr 0.3;  end;
"""


@pytest.fixture(scope="module")
def solution_of():
    return cache(lambda name: gs.solve(gs.load(SPELLINGS / f"{name}.mod")))


def unrelated_lags(model, spread):
    """Each lag moves by itself, so that together they are where no path could have led."""
    rng, steady = np.random.default_rng(0), model.steady_values[model.state_index]
    lags = steady + spread * np.where(steady, steady, 1) * rng.uniform(-1, 1, (20, len(steady)))
    return lags, spread * rng.uniform(-1, 1, (20, len(model.shocks)))


def policy_at(solution, lags, shocks):
    names = [*(f"{name}(-1)" for name in solution.model.states), *solution.model.shocks]
    return solution.policy(dict(zip(names, np.hstack([lags, shocks]).T, strict=True)))


@pytest.mark.parametrize(
    ("name", "lags", "states"),
    [
        ("priced_through_returns", 3, 1),
        ("leverage_six_states", 6, 3),
        ("leverage_three_states", 3, 3),
        ("false_alarm", 5, 3),
    ],
)
def test_no_block_has_more_states_than_the_economy(name, lags, states):
    model = gs.load(SPELLINGS / f"{name}.mod")
    assert len(model.states) == lags
    assert max(len(block.states) for block in Blocks(Start.of(model)).blocks) == states


def test_prices_written_through_returns_are_those_of_collocation(solution_of):
    rest = solution_of("priced_through_returns").stochastic_steady_state()
    assert [rest["wc"], rest["pd"]] == pytest.approx([518.21, 254.39], abs=0.005)
    assert rest["rf"] == pytest.approx(1.00217, abs=5e-6)


def test_an_equation_whose_sides_are_both_zero_raises_no_alarm(solution_of):
    solution = solution_of("false_alarm")
    assert (solution.simulate(2000, seed=0)["mu"] < 1e-12).any()
    assert solution.record.warnings == ()
    assert gs.accuracy(solution.model, solution, points=1000).mean < -5


def test_two_spellings_of_a_bank_have_one_path():
    six, three = (
        gs.solve(gs.load(SPELLINGS / f"leverage_{count}_states.mod", parameters={"sd": 0.0025}))
        for count in ("six", "three")
    )
    shocks = {"e": 0.0025 * np.random.default_rng(0).normal(size=40)}
    paths = [solution.simulate(shocks=shocks) for solution in (six, three)]
    for name in ("c", "k", "q", "n", "lev", "r"):
        np.testing.assert_allclose(paths[0][name], paths[1][name], rtol=1e-4)


@pytest.mark.parametrize("name", ["priced_through_returns", "false_alarm"])
def test_the_files_own_equations_hold_at_any_lags(solution_of, name):
    model = (solution := solution_of(name)).model
    lags, shocks = unrelated_lags(model, 0.002)
    today = policy_at(solution, lags, shocks)
    values = np.column_stack([today[variable] for variable in model.variables])
    static = [eq.residual for eq in model.equations if not furthest_lead(eq.residual)]
    np.testing.assert_allclose(Tape(static)(model.bind(values, lags, shocks)), 0, atol=1e-9)


def test_the_domain_has_the_files_names_and_holds_the_economy(solution_of):
    solution = solution_of("false_alarm")
    path = solution.simulate(2000, seed=0)
    assert list(solution.domain) == ["c", "k", "n", "R", "z"]
    for name, (lower, upper) in solution.domain.items():
        assert lower < path[name].min() < path[name].max() < upper
        assert upper - lower < 30 * path[name].std()


@pytest.mark.parametrize("name", ["priced_through_returns", "false_alarm"])
def test_a_rewritten_solution_is_saved_and_loaded(solution_of, tmp_path, name):
    (solution := solution_of(name)).save(tmp_path / "solution.npz")
    loaded = gs.load_solution(tmp_path / "solution.npz")
    inputs = unrelated_lags(solution.model, 0.002)
    for variable, values in policy_at(solution, *inputs).items():
        np.testing.assert_array_equal(policy_at(loaded, *inputs)[variable], values)
    assert loaded.domain == solution.domain


@pytest.mark.parametrize(
    ("text", "level"), [(IN_LEVELS, np.asarray), (IN_LOGS, np.exp)], ids=["levels", "logs"]
)
def test_a_discount_factor_makes_no_state_of_consumption(model_file, text, level):
    solution = gs.solve(gs.load(model_file(text)))
    assert solution.rule.state_names == ["k", "z"]
    lags, shocks = unrelated_lags(solution.model, 0.02)
    today, (c, k, z) = policy_at(solution, lags, shocks), lags.T
    spent = (1 - 0.3 * 0.95) * np.exp(0.8 * z + shocks[:, 0]) * level(k) ** 0.3
    np.testing.assert_allclose(level(today["c"]), spent, rtol=1e-6)
    np.testing.assert_allclose(level(today["m"]), 0.95 * level(c) / spent, rtol=1e-6)


def test_a_state_that_another_implies_has_no_axis_but_keeps_its_lag(model_file):
    solution = gs.solve(gs.load(model_file(IMPLIED)))
    assert solution.rule.state_names == ["k", "z"]
    today = solution.policy({"m(-1)": 0.6, "k(-1)": 0.15, "e": 0.01})
    assert today["k"] == pytest.approx(0.3 * 0.95 * np.exp(0.01) * 0.6, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "name", "ends"),
    [(IN_LEVELS, "c", (0.3, 0.55)), (IMPLIED, "m", (0.52, 0.65))],
    ids=["in a definition", "implied"],
)
def test_bounds_keep_a_state_that_would_go(model_file, tmp_path, text, name, ends):
    gs.solve(gs.load(model_file(text)), bounds={name: ends}).save(tmp_path / "solution.npz")
    solution = gs.load_solution(tmp_path / "solution.npz")
    assert name in solution.rule.state_names
    assert solution.domain[name] == pytest.approx(ends)
    today = solution.policy({"e": 0.03})
    assert today["k"] / (today["c"] + today["k"]) == pytest.approx(0.3 * 0.95, rel=1e-6)


@pytest.mark.parametrize("bound", ["mu = 0 ⟂ x > 0;", "min(x, mu) = 0;"], ids=["perp", "min"])
def test_a_variable_under_a_root_reaches_zero_and_leaves_it(model_file, bound):
    solution = gs.solve(gs.load(model_file(ROOT.format(bound))))
    q = np.array([-0.5, -1e-6, 1e-3, 0.2, 1.2])
    today = solution.policy({"e": q - 0.5})
    assert (today["x"] >= 0).all()
    np.testing.assert_allclose(today["x"], q.clip(0) ** 2.5, rtol=1e-7, atol=1e-20)
    np.testing.assert_allclose(today["mu"], (-q).clip(0), atol=1e-10)
    score = (0.25 + q / 2) / 0.3
    exact = 0.3 * (score * norm.cdf(score) + norm.pdf(score))
    np.testing.assert_allclose(today["v"], exact, atol=1e-5)
