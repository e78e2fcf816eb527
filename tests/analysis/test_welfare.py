"""Welfare against the growth model's closed form, and against plain sums of utility."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs

# With full depreciation and log utility, c is a constant share of y and log k is linear, so the
# mean of any utility that is a power of c has a closed form. `felt` feeds nothing back.
GROWTH = """
    var c k a utility welfare felt steady;
    varexo e;
    parameters alpha beta rho sd gamma;
    alpha = 0.36; beta = 0.96; rho = 0.9; sd = 0.03; gamma = 4;
    model;
    1/c = beta*alpha*exp(a(+1))*k^(alpha - 1)/c(+1);
    c + k = exp(a)*k(-1)^alpha;
    a = rho*a(-1) + e;
    utility = log(c);
    welfare = utility + beta*welfare(+1);
    felt = c^(1 - gamma)/(1 - gamma) + beta*felt(+1);
    steady = STEADY_STATE(c)^(1 - gamma)/(1 - gamma) + beta*steady(+1);
    end;
    steady_state_model;
    a = 0; k = (alpha*beta)^(1/(1 - alpha)); c = k^alpha - k;
    utility = log(c); welfare = utility/(1 - beta);
    felt = c^(1 - gamma)/(1 - gamma)/(1 - beta); steady = felt;
    end;
    shocks; var e; stderr sd; end;
"""
ALPHA, BETA, RHO, GAMMA = 0.36, 0.96, 0.9, 4
LAGS = np.arange(2000)
RESPONSE = (RHO ** (LAGS + 1) - ALPHA ** (LAGS + 1)) / (RHO - ALPHA)  # of log c to e


def exact_gain(model):
    """Of `felt` over the deterministic steady state: conditional, then unconditional."""
    variances = model.parameters["sd"] ** 2 * np.cumsum(RESPONSE**2)
    factors = np.expm1((1 - GAMMA) ** 2 * variances / 2) * model.steady_state["felt"]
    return (1 - BETA) * BETA ** (LAGS + 1) @ factors, factors[-1]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("welfare") / "growth.mod"
    path.write_text(GROWTH)
    return path


@pytest.fixture(scope="module")
def solution(path):
    return gs.solve(gs.load(path), target_error=-8)


def test_both_measures_equal_the_closed_form(solution):
    conditional, unconditional = exact_gain(solution.model)
    result = gs.welfare(solution, "felt")
    assert result.gain.conditional == pytest.approx(conditional, rel=1e-4)
    assert abs(result.gain.unconditional - unconditional) < 3 * result.standard_error
    steady = solution.model.steady_state["felt"]
    assert result.unconditional == pytest.approx(steady + result.gain.unconditional)


def test_the_read_outs_own_error_is_taken_out(solution):
    core, read_outs = solution.rule.inner.expectations
    spoiled = core, replace(read_outs, values=0.9 * read_outs.values)
    inner = replace(solution.rule.inner, expectations=spoiled)
    rough = replace(solution, rule=replace(solution.rule, inner=inner))
    conditional, unconditional = exact_gain(rough.model)
    error = abs(rough.policy({})["felt"] - rough.model.steady_state["felt"] - conditional)
    gain = gs.welfare(rough, "felt").gain
    assert error > 1e-3 * abs(conditional)
    assert abs(gain.conditional - conditional) < error / 5
    assert abs(gain.unconditional - unconditional) < 3 * gain.standard_error < error / 2


def test_the_error_is_small_enough_to_tell_global_from_order_2(solution):
    missed = exact_gain(solution.model)[1]
    missed -= gs.welfare(gs.perturb(solution.model), "felt").gain.unconditional
    found = gs.welfare(solution, "felt", benchmark=gs.perturb(solution.model)).gain
    assert found.standard_error < abs(missed) / 10
    assert abs(found.unconditional - missed) < 3 * found.standard_error


def test_standard_errors_match_the_scatter_over_seeds(solution):
    found = [gs.welfare(solution, "felt", periods=200, seed=seed) for seed in range(30)]
    scatter = np.std([result.unconditional for result in found], ddof=1)
    assert 0.6 < scatter / np.mean([result.standard_error for result in found]) < 1.5


def test_common_shocks_resolve_a_gap_smaller_than_either_error(solution, path):
    calmer = gs.solve(gs.load(path, parameters={"sd": 0.02999}), target_error=-8)
    result = gs.welfare(solution, "felt", benchmark=calmer)
    expected = exact_gain(solution.model)[1] - exact_gain(calmer.model)[1]
    assert result.gain.standard_error < result.standard_error / 100
    assert result.gain.unconditional == pytest.approx(expected, rel=0.01)


def test_another_variable_as_the_benchmark(solution):
    gain = gs.welfare(solution, "felt", benchmark="steady").gain
    assert gain.conditional == pytest.approx(exact_gain(solution.model)[0], rel=1e-4)


def test_conditional_welfare_starts_where_it_is_told(solution):
    capital = 1.05 * solution.model.steady_state["k"]
    gain = gs.welfare(solution, start={"k(-1)": capital}, periods=10).gain.conditional
    assert gain == pytest.approx(ALPHA / (1 - ALPHA * BETA) * np.log(1.05), rel=1e-6)


def test_a_chain_has_its_own_mean(path):
    chain = gs.MarkovChain([-0.02, 0.02], [[0.9, 0.1], [0.3, 0.7]])  # a is -0.01 on average
    result = gs.welfare(gs.solve(gs.load(path), chains={"a": chain}))
    expected = -0.01 / (1 - ALPHA) / (1 - BETA)
    steady = gs.load(path).steady_state["welfare"]
    assert abs(result.unconditional - steady - expected) < 3 * result.standard_error < 0.02


def test_the_consumption_equivalent_of_power_utility(solution):
    result = gs.welfare(solution, "felt")
    ratio = result.unconditional / solution.model.steady_state["felt"]
    found = result.equivalent("c")
    assert found.unconditional == pytest.approx(ratio ** (1 / (1 - GAMMA)) - 1, rel=1e-9)
    slope = (1 + found.unconditional) / ((1 - GAMMA) * result.unconditional)
    assert found.standard_error == pytest.approx(slope * result.standard_error, rel=1e-3)


def test_equivalents_reach_through_definitions_and_habits():
    """The formulas of the wage-indexation appendix, section C.3."""
    model = gs.load("wage_indexation")
    result, p = gs.welfare(gs.perturb(model)), model.parameters
    flow = (1 - p["beta"]) * result.gain.unconditional
    effort = p["psi"] * p["hours_ss"] ** (1 + p["omega"]) / (1 + p["omega"])
    assert result.equivalent("c").unconditional == pytest.approx(np.expm1(flow), rel=1e-8)
    labour = (1 - flow / effort) ** (1 / (1 + p["omega"])) - 1
    assert result.equivalent("hours").unconditional == pytest.approx(labour, rel=1e-8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"variable": "welfar"}, "Did you mean 'welfare'"),
        ({"variable": "utility"}, "not a present value"),
        ({"variable": "c"}, "not a present value"),
        ({"benchmark": "k"}, "not a present value"),
        ({"benchmark": 1.0}, "benchmark must be"),
        ({"start": {"k": 1.0}}, "not a lag"),
        ({"start": {"e": 0.1}}, "no shocks"),
        ({"start": {"k(-1)": [0.1, np.inf]}}, "finite numbers"),
        ({"periods": 0}, "periods must be"),
    ],
)
def test_bad_input(solution, arguments, message):
    with pytest.raises(gs.InputError, match=message):
        gs.welfare(solution, **arguments)


def test_bad_equivalents(solution):
    result = gs.welfare(solution, periods=10)
    with pytest.raises(gs.InputError, match="'k' does not enter 'welfare'"):
        result.equivalent("k")
    with pytest.raises(gs.InputError, match="takes a solution"):
        gs.welfare(solution.model)
    with pytest.raises(gs.ConvergenceError, match="No change in 'c'"):  # utility is below zero
        gs.welfare(solution, "felt", periods=10).recursion.equivalent("c", 1e4)


@pytest.mark.parametrize("habit", ["c(-1)", "c(-2)", "(c(-1) + c(-4))/2", "c(-3)*exp(e(-2))"])
@pytest.mark.parametrize("utility", ["log(c - 0.5*{})", "u"])
def test_an_equivalent_moves_a_habit_of_any_length(model_file, habit, utility):
    """With log utility, a share x of consumption for ever is worth log(1 + x)/(1 - beta)."""
    text = f"""
        var c u welfare;  varexo e;
        model;  log(c) = e;  u = log(c - 0.5*{habit});
        welfare = {utility.format(habit)} + 0.9*welfare(+1);  end;
        steady_state_model;  c = 1;  u = log(0.5);  welfare = 10*u;  end;
        shocks;  var e; stderr 0.02;  end;
    """
    result = gs.welfare(gs.perturb(gs.load(model_file(text))))
    expected = np.expm1(0.1 * result.gain.unconditional)
    assert result.equivalent("c").unconditional == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("gamma", [2, 5])
def test_an_equivalent_between_different_steady_states(gamma):
    """Consumption is 0.9/0.8 as large in every state."""
    path = Path(__file__).parents[1] / "data" / "dynare_files" / "consumption_equivalent.mod"
    low, high = (gs.perturb(gs.load(path, parameters={"ga": gamma, "tau": t})) for t in (0.1, 0.2))
    for own, other, share in ((low, high, 1 / 8), (high, low, -1 / 9)):
        found = gs.welfare(own, "W", benchmark=other).equivalent("c")
        assert (found.conditional, found.unconditional) == pytest.approx((share, share))


# With log utility and full depreciation, a tax on capital's return moves only the saving rate.
REFORM = """
    var c k a welfare {more};  varexo e;  parameters tau;  tau = 0;
    model;
    1/c = 0.96*(1 - tau)*0.36*exp(a(+1))*k^(-0.64)/c(+1);
    c + k = exp(a)*k(-1)^0.36;
    a = 0.9*a(-1) + e;
    welfare = log(c) + 0.96*welfare(+1);
    {law}
    end;
    steady_state_model;
    a = 0; k = (0.96*(1 - tau)*0.36)^(1/0.64); c = k^0.36 - k; welfare = 25*log(c); {steady}
    end;
    shocks; var e; stderr 0.03; end;
"""


def reform(model_file, tau, more="", law="", steady=""):
    text = REFORM.format(more=more, law=law, steady=steady)
    return gs.load(model_file(text), parameters={"tau": tau})


def worth_of_a_tax(tau):
    """As a share of consumption, from any capital that both sides start with."""
    best = ALPHA * BETA
    return np.expm1(
        np.log((1 - best * (1 - tau)) / (1 - best)) + best / (1 - best) * np.log1p(-tau)
    )


@pytest.mark.parametrize("tau", [-0.1, 0.1])
def test_a_reform_of_the_first_best_is_a_loss(model_file, tau):
    first_best, taxed = (gs.solve(reform(model_file, rate)) for rate in (0, tau))
    for start in (None, {"a(-1)": 0.02}, {"k(-1)": 0.2}):
        result = gs.welfare(taxed, benchmark=first_best, start=start, periods=10)
        assert result.equivalent("c").conditional == pytest.approx(worth_of_a_tax(tau), rel=1e-3)
    assert worth_of_a_tax(tau) < 0


def test_a_lag_that_only_one_side_has_is_the_benchmarks_too(model_file):
    text = """
        var c welfare;  varexo e;  parameters level;  level = 1;
        model;  c = level + e;  welfare = {} + 0.9*welfare(+1);  end;
        shocks;  var e; stderr 0.01;  end;
    """
    plain = gs.perturb(gs.load(model_file(text.format("c/2"))))
    habit = gs.perturb(gs.load(model_file(text.format("c - c(-2)/2")), parameters={"level": 2}))
    # For two periods the habit is still the benchmark's 1, which is worth 0.5 in each.
    assert gs.welfare(habit, benchmark=plain).gain.conditional == pytest.approx(5 + 0.5 + 0.45)
    given = {"c(-2)": 2}
    assert gs.welfare(habit, benchmark=plain, start=given).gain.conditional == pytest.approx(5.45)
    assert gs.welfare(plain, benchmark=habit, start=given).gain.conditional == pytest.approx(-5)


def test_a_state_that_the_benchmark_lacks_must_be_given_if_steady_states_differ(model_file):
    stock = "s", "s = 0.5*s(-1) + c;", "s = 2*c;"
    benchmark = gs.perturb(reform(model_file, 0))
    same, taxed = (gs.perturb(reform(model_file, tau, *stock)) for tau in (0, 0.01))
    assert gs.welfare(same, benchmark=benchmark).gain.conditional == pytest.approx(0, abs=1e-10)
    with pytest.raises(gs.InputError, match=r"no value for s\(-1\)"):
        gs.welfare(taxed, benchmark=benchmark)
    found = gs.welfare(taxed, benchmark=benchmark, start={"s(-1)": 0.7}).equivalent("c")
    assert found.conditional == pytest.approx(worth_of_a_tax(0.01), rel=0.01)
    with pytest.raises(gs.InputError, match=r"'q\(-1\)' is not a lag"):
        gs.welfare(same, benchmark=benchmark, start={"q(-1)": 1})
