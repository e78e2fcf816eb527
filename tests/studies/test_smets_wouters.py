"""The nonlinear Smets-Wouters economy, by local methods: a global solve belongs in a benchmark."""

from pathlib import Path

import numpy as np
import pytest

import global_solver as gs

LINEAR = Path(__file__).parents[1] / "data" / "smets_wouters_linear.mod"
IN_THE_ARTICLE = {"inv": "i", "hours": "l", "u": "z"} | {
    name: name for name in ("y", "c", "k", "q", "rk", "w", "pi", "r")
}


@pytest.fixture(scope="module")
def model():
    return gs.load("smets_wouters")


@pytest.mark.parametrize(
    "changes", [{}, {"sigma": 2, "gamma": 1.01, "psi": 0.3, "phi_w": 1.2, "iota_p": 0.8}]
)
def test_first_order_is_the_articles_log_linear_model(changes):
    model = gs.load("smets_wouters", parameters=changes)
    article = gs.load(LINEAR, parameters=changes)
    ours, theirs = gs.perturb(model, order=1), gs.perturb(article, order=1)
    assert len(model.shocks) == 7
    for shock in model.shocks:
        found, expected = (each.irf(shock, size=0.01, paths=2) for each in (ours, theirs))
        for name, other in IN_THE_ARTICLE.items():
            in_logs = found[name] / model.steady_state[name]
            assert in_logs == pytest.approx(expected[other], abs=1e-10), (shock, name)


@pytest.mark.parametrize("kind", ["p", "w"])
def test_the_index_and_the_dispersion_are_those_of_the_cohorts(model, kind):
    """Dispersion is of order 2, so the test above cannot see it. Order 3 errs by some 1e-8."""
    theta, eps, iota = (model.parameters[f"{name}_{kind}"] for name in ("theta", "eps", "iota"))
    calm = gs.load("smets_wouters", scale_shocks=1e-6)
    path = gs.perturb(calm, order=3).simulate(40, shocks={f"e_{kind}": [0, 0.001]})
    prices, shares = np.ones(1), np.ones(1)
    for t in range(1, 40):
        inflation = path["pi"][t] * (path["w"][t] / path["w"][t - 1] if kind == "w" else 1)
        indexed = path["pi"][t - 1] ** iota * model.parameters["pi_target"] ** (1 - iota)
        prices = np.append(prices * indexed / inflation, path[f"{kind}_reset"][t])
        shares = np.append(theta * shares, 1 - theta)
        assert shares @ prices ** (1 - eps) == pytest.approx(1, abs=1e-7)
        assert shares @ prices**-eps - 1 == pytest.approx(path[f"disp_{kind}"][t] - 1, rel=0.01)


def test_the_notional_rate_is_below_the_bound_in_about_three_quarters_of_a_hundred(model):
    broken = gs.accuracy(model, gs.perturb(model, order=2), points=100).broken_bounds
    assert 0.02 < broken["lower bound"] < 0.04
