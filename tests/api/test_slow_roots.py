"""Long-run figures of economies that take thousands of periods to forget their start."""

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs
from global_solver.analysis import mixing
from global_solver.analysis.horizon import Horizon
from global_solver.solvers.local import local

# x is normal with a standard deviation of 0.5, whatever its root.
LOGNORMAL = """
    var x y floor W;  varexo e;  parameters rho;  rho = 0.9995;
    model;  x = rho*x(-1) + e;  y = exp(x);  floor = max(x, -0.5);  W = x^4 + 0.5*W(+1);  end;
    initval;  y = 1;  end;
    shocks;  var e; stderr 0.5*sqrt(1 - rho^2);  end;
"""
# The pull to zero is 2% near it, but does not grow further out.
WEAK_PULL = """
    var x;  varexo e;
    model;  x = x(-1) - 0.02*x(-1)/sqrt(1 + x(-1)^2) + e;  end;
    shocks;  var e; stderr 0.8;  end;
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("slow") / "lognormal.mod"
    path.write_text(LOGNORMAL)
    return path


@pytest.fixture(scope="module")
def solution(path):
    return gs.solve(gs.load(path))


def assert_close(value, error, exact, precision):
    assert abs(value - exact) < 3 * error < 3 * precision * abs(exact)


def test_a_lognormal_under_a_root_of_four_nines(model_file):
    text = LOGNORMAL.replace(" floor W;", ";").replace(
        "floor = max(x, -0.5);  W = x^4 + 0.5*W(+1);", ""
    )
    found = gs.solve(gs.load(model_file(text), parameters={"rho": 0.9999})).moments()
    exact = np.sqrt(np.expm1(0.25) * np.exp(0.25))
    assert_close(found.std["y"], found.standard_errors.std["y"], exact, 0.03)
    lagged = np.expm1(0.25 * 0.9999) / np.expm1(
        0.25
    )  # a jump between windows would treble 1 - this
    assert 1 - found.autocorrelation["y"] == pytest.approx(1 - lagged, rel=0.1)


def test_a_comparison_has_the_moments_and_the_share_at_a_bound(solution):
    found = gs.compare(gs.perturb(solution.model)).statistics["order2"]
    exact = np.sqrt(0.25 + 0.25**2 / 2)  # of x + x^2/2
    assert_close(found.std.value[1], found.std.standard_error[1], exact, 0.02)
    (at_floor,) = found.spells.values()
    assert_close(at_floor.share, at_floor.standard_error, norm.cdf(-1), 0.08)


def test_unconditional_welfare(solution):
    found = gs.welfare(solution, "W")
    assert_close(found.unconditional, found.standard_error, 2 * 3 * 0.5**4, 0.1)


def test_a_random_path_sets_out_from_the_ergodic_distribution(path):
    linear = gs.perturb(gs.load(path, parameters={"rho": 0.9999}), order=1)
    first = local(linear.model).horizon(linear.rule, 1).unbroken.sample(linear.rule, 0, 400)
    assert first.values[0, :, 0].std() == pytest.approx(0.5, rel=0.1)
    alone = local(linear.model).horizon(linear.rule, 1).unbroken.sample(linear.rule, 3, 1)
    assert linear.simulate(1, seed=3)["x"][0] == alone.values[0, 0, 0]


def test_a_chain_that_seldom_switches(path):
    chain = gs.MarkovChain([0, -0.05], [[0.9995, 0.0005], [0.0005, 0.9995]])
    found = gs.solve(gs.load(path, parameters={"rho": 0.5}), chains={"e": chain}).moments()
    assert_close(found.mean["x"], found.standard_errors.mean["x"], -0.05, 0.03)


def test_an_economy_that_is_slow_only_away_from_its_steady_state(model_file):
    """In the diffusion limit, the density is exp(2 * integral of the drift / variance)."""
    solution = gs.solve(gs.load(model_file(WEAK_PULL)))
    x = np.linspace(-600, 600, 12_001)
    exact = np.sqrt(np.average(x**2, weights=np.exp(-0.04 * np.sqrt(1 + x**2) / 0.64)))
    found = solution.moments()
    assert_close(
        found.std["x"], found.standard_errors.std["x"], exact, 0.04
    )  # tails as fat as Laplace's
    linear = gs.perturb(solution.model, order=1)
    assert (solution.simulate(5).shocks["e"] == linear.simulate(5).shocks["e"]).all()


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_path_in_stretches_is_the_path_in_one(order):
    rule = gs.perturb(gs.load("growth"), order).rule
    sample = Horizon(burn_in=1, periods=5, windows=4).sample(rule, 0, 3)
    steady = rule.model.steady_values[rule.model.state_index]
    before = sample.lags[:1, :, [rule.model.states.index("a")]]  # the shock that was dropped
    whole = rule.simulate(np.tile(steady, (3, 1)), np.concatenate([before, sample.shocks]))
    np.testing.assert_allclose(sample.values, whole[1:], rtol=1e-12, atol=1e-15)
    np.testing.assert_array_equal(sample.lags[1:], sample.values[:-1, :, rule.model.state_index])


@pytest.mark.parametrize("name", ["nk", "growth"])
def test_an_ordinary_economy_runs_no_longer(solved, name):
    near = local(solved(name).model)
    assert near.horizon(solved(name).rule).length == near.burn_in + 2000


def test_a_root_that_is_too_slow_is_refused_unless_there_are_formulas(path):
    model = gs.load(path, parameters={"rho": 0.999998})
    assert gs.perturb(model, order=1).moments().std["x"] == pytest.approx(0.5)
    with pytest.raises(gs.ConvergenceError, match=r"a root of 0\.999998"):
        gs.perturb(model).moments()


def test_paths_that_never_mix_are_refused(model_file, monkeypatch):
    monkeypatch.setattr(mixing, "_LONGEST_TRIAL", 10_000)
    walk = gs.perturb(gs.load(model_file(WEAK_PULL.replace("0.02", "0"))), order=1).rule
    with pytest.raises(gs.ConvergenceError, match="still keep apart"):
        mixing.measured_mixing_time(walk, np.array([True]), 20, 1.0)


def test_an_economy_that_is_slower_than_its_roots_is_simulated_for_longer(model_file):
    """Its root is 0.75, but far out it returns by only 0.05 a period, in rare, long excursions."""
    text = """
        var x; varexo e;
        model; x = x(-1) - 0.05*tanh(5*x(-1)) + e; end;
        shocks; var e; stderr 0.35; end;
    """
    grid = np.linspace(-20, 20, 801)
    moves = np.exp(-0.5 * ((grid - (grid - 0.05 * np.tanh(5 * grid))[:, None]) / 0.35) ** 2)
    shares = np.linalg.matrix_power(moves / moves.sum(axis=1, keepdims=True), 2**14)[400]
    moments = gs.solve(gs.load(model_file(text))).moments()
    error = moments.standard_errors.std["x"]
    assert moments.std["x"] == pytest.approx(np.sqrt(shares @ grid**2), abs=3 * error)
    assert error < 0.02 * moments.std["x"]
