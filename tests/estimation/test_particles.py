"""The particle filter and smoother, against fine grids, closed forms and the Kalman filter."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import global_solver as gs
from global_solver.api.inputs.data import read_observations
from global_solver.estimation.dynamics import Dynamics
from global_solver.estimation.particles.plan import plan_for

FLOOR = -0.5
# A floor that feeds back on the state, and a curved reading of that state with a shock of its own.
BOUND = f"""
    var x r y spread; varexo e u;
    model;
    x = 0.85*x(-1) - 0.3*r(-1) + e;
    [name='floor'] r = max({FLOOR}, x);
    y = exp(0.4*x) + u;
    spread = 2*(r - x);
    end;
    initval; y = 1; end;
    shocks; var e; stderr 0.6; var u; stderr 0.1; end;
"""
SWITCHING = """
    var x y; varexo e; parameters mean size; mean = 0; size = 0.5;
    model; x = 0.6*x(-1) + mean + size*e; y = x; end;
    shocks; var e = 1; end;
"""
MEANS, SIZES, MOVES = [0.0, -1.0], [0.4, 0.9], np.array([[0.9, 0.1], [0.25, 0.75]])
# The floor lies between two cells.
STEP = 0.01
GRID = FLOOR + STEP * (np.arange(-750, 600) + 0.5)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    def loaded(text, **options):
        path = tmp_path_factory.mktemp("model") / "model.mod"
        path.write_text(text)
        return gs.load(path, **options)

    return loaded


@pytest.fixture(scope="module")
def bound(load):
    return gs.solve(load(BOUND))


@pytest.fixture(scope="module")
def switching(load):
    chain = gs.MarkovChain({"mean": MEANS, "size": SIZES}, MOVES, states=["calm", "crisis"])
    return gs.solve(load(SWITCHING, chains={"times": chain}))


@cache
def history():
    """Forty periods of the model with a floor, with a long spell at it and with gaps."""
    rng, x = np.random.default_rng(3), np.zeros(41)
    for t in range(40):
        x[t + 1] = next_mean(x[t]) + 0.6 * rng.standard_normal() - 0.7 * (14 <= t < 24)
    y = np.exp(0.4 * x[1:]) + 0.1 * rng.standard_normal(40)
    r = np.maximum(FLOOR, x[1:])
    assert (r == FLOOR).sum() >= 12
    y[[0, 17, 30]], r[[5, 30]] = np.nan, np.nan
    return r, y, rng.standard_normal((2, 40))


def next_mean(x):
    return 0.85 * x - 0.3 * np.maximum(FLOOR, x)


def on_a_grid(kernels, fits):
    """The log-likelihood and the smoothed weights, from each period's kernel and fit by cell."""
    weights = np.full(len(kernels[0]), 1 / len(kernels[0]))
    for _ in range(100):
        weights = weights @ kernels[0]
    total, filtered = 0.0, []
    for kernel, fit in zip(kernels[1:], fits, strict=True):
        weights = weights @ kernel * fit
        total += np.log(weights.sum())
        filtered.append(weights := weights / weights.sum())
    later, smoothed = 1.0, []
    for kernel, fit, weights in zip(kernels[:0:-1], fits[::-1], filtered[::-1], strict=True):
        smoothed.append(weights * later / (weights * later).sum())
        later = kernel @ (fit * later)
        later /= later.max()
    return total, smoothed[::-1]


def density(value, mean, size):
    return np.ones_like(mean) if np.isnan(value) else stats.norm.pdf(value, mean, size)


@cache
def bound_case(r_error, y_error):
    """Data, their log-likelihood, and the smoothed mean of x and probability of the floor."""
    r, y, noise = history()
    r, y = r + r_error * noise[0], y + y_error * noise[1]
    usual = STEP * stats.norm.pdf(GRID, next_mean(GRID)[:, None], 0.6)
    cells, kernels, fits = [GRID], [usual], []
    for rate, reading in zip(r, y, strict=True):
        is_known = not r_error and rate > FLOOR
        own = np.array([rate]) if is_known else GRID
        width = 1.0 if is_known else STEP
        is_usual = own is cells[-1]
        kernels.append(
            usual if is_usual else width * stats.norm.pdf(own, next_mean(cells[-1])[:, None], 0.6)
        )
        fit = density(reading, np.exp(0.4 * own), np.hypot(0.1, y_error))
        if r_error:
            fit *= density(rate, np.maximum(FLOOR, own), r_error)
        elif rate == FLOOR:
            fit *= own < FLOOR
        cells.append(own)
        fits.append(fit)
    total, smoothed = on_a_grid(kernels, fits)
    moments = [(w @ own, w @ (own < FLOOR)) for w, own in zip(smoothed, cells[1:], strict=True)]
    return {"r": r, "y": y}, total, *np.transpose(moments)


ERRORS = [(0.3, 0.2), (0.03, 0.0), (0.0, 0.05), (0.0, 0.0)]


@pytest.mark.parametrize(("r_error", "y_error"), ERRORS)
def test_likelihood_with_a_floor_is_that_of_a_fine_grid(bound, r_error, y_error):
    data, expected, *_ = bound_case(r_error, y_error)
    found = gs.likelihood(bound, data, {"r": r_error, "y": y_error}, particles=4000)
    assert found.standard_error < 0.02
    assert found.value == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("r_error", "y_error"), ERRORS[::3])
def test_smoothed_paths_are_those_of_a_fine_grid(bound, r_error, y_error):
    data, _, mean, at_floor = bound_case(r_error, y_error)
    found = gs.smooth(bound, data, {"r": r_error, "y": y_error})
    assert found["x"] == pytest.approx(mean, abs=0.05)
    assert found.binding["floor"] == pytest.approx(at_floor, abs=0.05)
    assert found.probability(f"x < {FLOOR}") == pytest.approx(found.binding["floor"])


def test_estimate_is_unbiased_and_its_standard_error_is_its_spread(bound):
    data, expected, *_ = bound_case(*ERRORS[0])
    runs = [
        gs.likelihood(bound, data, {"r": 0.3, "y": 0.2}, seed, particles=16) for seed in range(100)
    ]
    values, errors = np.array([(run.value, run.standard_error) for run in runs]).T
    ratios = np.exp(values - expected)
    assert abs(ratios.mean() - 1) < 3 * stats.sem(ratios)
    assert 0.7 < np.sqrt(np.mean(errors**2)) / values.std() < 1.4


def test_a_seed_repeats_and_particles_are_chosen_for_the_error(bound):
    data, expected, *_ = bound_case(*ERRORS[0])
    first, again, other = (gs.likelihood(bound, data, {"r": 0.3, "y": 0.2}, s) for s in (1, 1, 2))
    assert first == again and first.value != other.value
    assert first.standard_error < 0.4 and first.value == pytest.approx(expected, abs=0.6)


def test_a_spread_that_is_zero_while_the_bound_is_slack_is_censored_there(bound):
    # One period: the spread is 2 (FLOOR - x) below the floor.
    usual = STEP * stats.norm.pdf(GRID, next_mean(GRID)[:, None], 0.6)
    (ergodic,) = on_a_grid([usual, usual], [np.ones(len(GRID))])[1]
    slack, tight = (gs.likelihood(bound, {"spread": [s]}, particles=4000).value for s in (0, 1.01))
    assert slack == pytest.approx(np.log(ergodic[GRID > FLOOR].sum()), abs=0.03)
    assert tight == pytest.approx(np.log(np.interp(-1.005, GRID, ergodic) / STEP / 2), abs=0.03)


def test_data_beyond_a_floor_without_error_are_refused(bound):
    with pytest.raises(
        gs.InputError, match=r"period 2, r is -0.6, beyond the model's floor of -0.5"
    ):
        gs.likelihood(bound, {"r": [0.3, FLOOR, -0.6]})


def test_more_exact_series_than_shocks_are_refused(bound):
    with pytest.raises(gs.InputError, match="leaves r no room to move"):
        gs.likelihood(bound, {"x": [0.3, 0.1], "r": [0.3, 0.1]})


@pytest.mark.parametrize("error", [0.3, 0.05])
def test_a_chain_gives_the_likelihood_and_regimes_of_a_fine_grid(switching, error):
    y = switching.simulate(40, seed=4)["y"] + error * np.random.default_rng(0).standard_normal(40)
    y[7], grid = np.nan, np.arange(-8, 4, 0.025)
    within = [
        0.025 * stats.norm.pdf(grid, 0.6 * grid[:, None] + mean, size)
        for mean, size in zip(MEANS, SIZES, strict=True)
    ]
    kernel = np.block([[row[s] * within[s] for s in range(2)] for row in MOVES])
    expected, smoothed = on_a_grid([kernel] * 41, [np.tile(density(x, grid, error), 2) for x in y])
    crisis = np.array([weights[len(grid) :].sum() for weights in smoothed])
    assert crisis.min() < 0.1 and crisis.max() > 0.9
    found = gs.smooth(switching, {"y": y}, {"y": error})
    assert found.likelihood.value == pytest.approx(expected, abs=0.1)
    assert found.regimes["times"]["crisis"] == pytest.approx(crisis, abs=0.06)


def test_a_chain_without_errors_gives_hamiltons_likelihood(switching):
    y = switching.simulate(40, seed=4)["y"]
    first = gs.smooth(switching, {"y": y[:1]})
    chances, expected = first.regimes["times"].to_pandas().to_numpy()[0], first.likelihood.value
    for before, now in pairwise(y):
        chances = chances @ MOVES * stats.norm.pdf(now, 0.6 * before + np.array(MEANS), SIZES)
        expected += np.log(chances.sum())
        chances /= chances.sum()
    assert gs.likelihood(switching, {"y": y}, particles=4000).value == pytest.approx(
        expected, abs=0.1
    )


@pytest.mark.parametrize("is_blind", [False, True])
def test_a_chain_alone_gives_hamiltons_likelihood(load, is_blind):
    chain = gs.MarkovChain(MEANS, MOVES)
    solution = gs.solve(load("var y; varexo e; model; y = e; end;", chains={"e": chain}))
    y, chances, expected = np.array([0.1, -0.8, -0.5, np.nan, 0.2, -1.1]), chain.stationary, 0.0
    for value in y:
        chances = chances @ MOVES * density(value, np.array(MEANS), 0.3)
        expected += np.log(chances.sum())
        chances /= chances.sum()
    plan = plan_for(solution, read_observations(solution.model, {"y": y}, {"y": 0.3}), 8000)
    plan = replace(plan, guide=plan.guide.blind()) if is_blind else plan
    assert plan.estimate(0).value == pytest.approx(expected, abs=0.05)


def test_bounded_shocks_have_a_truncated_density(load):
    text = "var y; varexo e; model; y = e; end; shocks; var e = 1; end;"
    solution, y = gs.perturb(load(text, tails=2), order=1), np.array([0.3, -1.9, 1.2])
    expected = stats.truncnorm.logpdf(y, -2, 2).sum()
    assert gs.likelihood(solution, {"y": y}).value == pytest.approx(expected, abs=0.01)
    with pytest.raises(gs.ConvergenceError, match=r"from period 1 on.*bounded at 2 s.d."):
        gs.likelihood(solution, {"y": [0.3, 2.5]})


@pytest.mark.parametrize("order", [2, 3])
def test_a_linear_model_has_kalmans_likelihood_under_correlated_errors(load, order):
    model = load("""
        var x z; varexo e u; model; x = 0.9*x(-1) + e; z = 0.5*z(-1) + x + u; end;
        varobs x z; shocks; var e = 1; var u = 0.2; var x = 0.1; var z = 0.3; corr x, z = 0.8; end;
    """)
    linear = gs.perturb(model, order=1)
    data = linear.simulate(30).to_pandas()
    found = gs.likelihood(gs.perturb(model, order=order), data)
    assert found.value == pytest.approx(gs.likelihood(linear, data).value, abs=1e-3)


@pytest.mark.parametrize("order", [2, 3])
def test_the_filter_follows_pruned_paths(order):
    solution = gs.perturb(gs.load("growth"), order=order)
    dynamics, lags = Dynamics(solution), 1.2 * solution.resting_lags()[None]
    shocks = 0.05 * np.random.default_rng(0).standard_normal((9, 1, len(solution.model.shocks)))
    states = dynamics.advance(dynamics.states_at(lags), shocks[:8])[0]
    expected = solution.rule.simulate(lags, shocks)[8]
    assert dynamics.step(states, shocks[8])[1] == pytest.approx(expected, rel=1e-12)


def test_the_domain_is_widened_to_the_data():
    with pytest.warns(gs.AccuracyWarning, match="outside the grid"):
        narrow = gs.solve(gs.load("burnside"), bounds={"x": (0.0, 0.03)})
    # The price-dividend ratio is a function of growth: its density is growth's over a slope.
    wide = gs.solve(gs.load("burnside"), bounds={"x": (-0.2, 0.2)})
    growth = np.array([0.02, 0.12, -0.09, 0.0])
    p = wide.model.parameters
    m, rho, size = wide.model.steady_state["x"], p["rho"], np.sqrt(wide.model.covariance[0, 0])
    shock = wide.model.shocks[0]
    y, up = (wide.policy({shock: growth - m + d})["y"] for d in (0, 1e-6))
    expected = stats.norm.logpdf(growth[0], m, size / np.sqrt(1 - rho**2))
    expected += stats.norm.logpdf(growth[1:], m + rho * (growth[:-1] - m), size).sum()
    found = gs.likelihood(narrow, {"y": y})
    low, high = found.solution.domain["x"]
    assert low < growth.min() and growth.max() < high
    assert found.value == pytest.approx(expected - np.log(np.abs(up - y) / 1e-6).sum(), abs=0.01)


# Two values of the shock give each reading.
FOLDED = (
    "var y; varexo e; model; y = (e + 0.5)^2; end; initval; y = 0.25; end; shocks; var e = 1; end;"
)


def test_data_with_two_explanations_get_both(load):
    solution, y = gs.perturb(load(FOLDED), order=2), np.array([1.0, 2.5, 0.6, 1.5, 3.0])
    e = np.arange(-7, 7, 0.001)[:, None]
    expected = np.log((0.001 * stats.norm.pdf(e) * stats.norm.pdf(y, (e + 0.5) ** 2, 0.1)).sum(0))
    found = gs.likelihood(solution, {"y": y}, {"y": 0.1}, particles=20_000)
    assert found.value == pytest.approx(expected.sum(), abs=0.25)
    with pytest.warns(gs.AccuracyWarning, match="quite different shocks may give the same data"):
        gs.likelihood(solution, {"y": y})


def test_a_filter_that_cannot_follow_the_data_fails(load):
    with pytest.raises(gs.ConvergenceError, match=r"standard error of .* too low"):
        gs.likelihood(gs.perturb(load(FOLDED), order=2), {"y": [1.0, -0.5] * 10}, {"y": 0.0001})
