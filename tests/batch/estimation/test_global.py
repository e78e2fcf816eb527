"""Estimation on a global solution with a floor, against a filter on a fine grid."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import global_solver as gs
from global_solver.api.solution import Solution
from global_solver.batch.estimation.anchors import Agreement
from global_solver.batch.estimation.draws import (
    AFRESH,
    OFF_THE_GRID,
    Anchor,
    Fineness,
    Target,
    evaluate,
)
from global_solver.batch.estimation.estimate import plan_estimation
from global_solver.batch.estimation.verdict import judged_agreement

RHO, ERROR, TRUTH = 0.8, 0.3, -0.4
MODEL = f"""
var x r expected; varexo e; parameters mu;
mu = 1;
model; x = mu + {RHO}*(x(-1) - mu) + e; r = max(0, x); expected = r(+1); end;
initval; x = mu; r = mu; expected = mu; end;
shocks; var e = 1; var expected; stderr {ERROR}; end;
varobs expected;
estimated_params; mu, normal_pdf, 1, 1; end;
"""
X = np.linspace(-10, 12, 441)


def expected_rate(x, mu):
    mean = mu + RHO * (x - mu)
    return mean * stats.norm.cdf(mean) + stats.norm.pdf(mean)


def exact(mu, seen):
    moves = stats.norm.pdf(X, mu + RHO * (X[:, None] - mu)) * (X[1] - X[0])
    belief, total = stats.norm.pdf(X, mu, (1 - RHO**2) ** -0.5) * (X[1] - X[0]), 0.0
    for fit in stats.norm.pdf(seen[:, None], expected_rate(X, mu), ERROR):
        belief = belief @ moves * fit
        total += np.log(belief.sum())
        belief /= belief.sum()
    return total


@pytest.fixture(scope="module")
def seen():
    random, x = np.random.default_rng(3), [TRUTH]
    for shock in random.normal(size=40):
        x.append(TRUTH + RHO * (x[-1] - TRUTH) + shock)
    assert "1" * 8 in "".join(str(int(level < 0)) for level in x)  # a long spell at the floor
    return expected_rate(np.array(x[1:]), TRUTH) + ERROR * random.normal(size=40)


def test_the_posterior_is_that_of_a_fine_grid_and_holds_the_truth(model_file, seen):
    found = gs.estimate(gs.load(model_file(MODEL)), {"expected": seen}, draws=480, threads=1)
    mu = np.linspace(-3, 4, 71)
    joint = np.array([exact(value, seen) for value in mu]) + stats.norm.logpdf(mu, 1)
    weights, row = np.exp(joint - logsumexp(joint)), found.summary().loc["mu"]
    spread = np.sqrt(weights @ (mu - weights @ mu) ** 2)
    assert abs(row["mean"] - weights @ mu) < 3 * spread / np.sqrt(row["effective_draws"])
    assert row["std"] == pytest.approx(spread, rel=0.2)
    assert row["lower"] < TRUTH < row["upper"]
    assert found.log_marginal_density.value == pytest.approx(
        logsumexp(joint) + np.log(0.1), abs=0.1
    )
    assert "solved again in full" in found.notes[-1]


def test_a_draw_that_fails_on_the_anchors_nodes_gets_its_own(model_file, seen, monkeypatch):
    def fail(*_):
        raise gs.ConvergenceError("No solution was found on this solution's nodes.")

    monkeypatch.setattr(Solution, "resolve", fail)
    choices = {"draws": None, "seed": 0, "derive": False, "walkers": None}
    model, anchor, point = (
        gs.load(model_file(MODEL)),
        (Anchor((1.0,), Fineness.SMALL),),
        np.array([0.2]),
    )
    problem = plan_estimation(model, {"expected": seen}, "global", "default", **choices).problem
    found = evaluate(problem, Target("global", anchor), point)
    assert found.outcome == AFRESH
    assert found.value == pytest.approx(exact(0.2, seen), abs=0.6)
    assert (
        evaluate(problem, Target("global", anchor, thorough=False), point).outcome == OFF_THE_GRID
    )


@pytest.mark.parametrize(
    ("unsolved", "spread", "kind"),
    [
        (0, 0.1, "notes"),
        (1, 0.1, "warnings"),
        (0, 0.7, "warnings"),
        (0, 2, "faults"),
        (8, np.nan, "faults"),
    ],
)
def test_draws_that_disagree_with_full_solves_are_not_relied_on(unsolved, spread, kind):
    assert judged_agreement(Agreement(8, unsolved, 0.0, spread))[0] == kind
