"""Determinacy of switching economies, against Davig and Leeper's (2007) matrices."""

import numpy as np
import pytest

import global_solver as gs
from global_solver.solvers.perturbation.switching import switching_root

P = np.array([[0.95, 0.05], [0.2, 0.8]])
ALPHA = np.array([2.19, 0.89])
KEYNESIAN = """
var x pi i u alpha; varexo e reg;
model;
x = x(+1) - (i - pi(+1)) + u; pi = 0.99*pi(+1) + 0.17*x; i = alpha*pi; u = 0.9*u(-1) + e;
alpha = {};
end;
shocks; var e; stderr 0.001; end;
"""
# A Fisher equation in levels, whose steady state is the same under any `phi`.
FISHER = """
var pi r; varexo e; parameters phi; phi = 1.5;
model; 1 = exp(-r)*pi^phi/pi(+1); r = 0.9*r(-1) + e; end;
initval; pi = 1; end;
shocks; var e; stderr 0.001; end;
"""


def keynesian_matrices():
    """today (x, pi) = ahead (x, pi)(+1) + u, with each variable in both regimes."""
    one = np.eye(2)
    return np.block([[one, np.diag(ALPHA)], [-0.17 * one, one]]), np.kron([[1, 1], [0, 0.99]], P)


@pytest.mark.parametrize(
    ("alpha", "values"),
    [
        ("2.19 - 1.3*(reg - 1)", [1, 2]),
        ("2.19 - 1.3*(reg - 101)", [101, 102]),
        ("0.89 + 1.3*reg", [1, 0]),
        ("reg", ALPHA),
        ("2.19*(reg == 1) + 0.89*(reg == 2)", [1, 2]),
    ],
)
def test_one_economy_is_determinate_however_its_states_are_numbered(model_file, alpha, values):
    model = gs.load(model_file(KEYNESIAN.format(alpha)), chains={"reg": gs.MarkovChain(values, P)})
    today, ahead = keynesian_matrices()
    root = np.abs(np.linalg.eigvals(np.linalg.solve(today, ahead))).max()
    assert switching_root(model) == pytest.approx(root)
    solution = gs.solve(model)
    exact = np.linalg.solve(today - 0.9 * ahead, [0.001, 0.001, 0, 0])[2:]
    assert solution.policy({"e": 0.001, "reg": values})["pi"] == pytest.approx(exact, rel=1e-5)
    assert solution.stochastic_steady_state()["alpha"] == pytest.approx(2.19)


def test_long_passive_spells_are_named_as_indeterminacy(model_file):
    """On average, policy is active."""
    phi, transition = np.array([1.5, 0.92]), np.array([[0.95, 0.05], [0.03, 0.97]])
    model = gs.load(model_file(FISHER), chains={"phi": gs.MarkovChain(phi, transition)})
    root = np.abs(np.linalg.eigvals(transition / phi[:, None])).max()
    assert model.parameters["phi"] > 1
    with pytest.raises(gs.StabilityError, match=f"indeterminacy.*root of {root:.4g},"):
        gs.solve(model)


def test_with_a_lag_and_equal_regimes_the_root_is_that_of_blanchard_and_kahn(model_file):
    text = "var y; varexo e; parameters a; a = 0; model; y = a*y(+1) + 0.3*y(-1) + e; end;"
    chain = gs.MarkovChain([0.5, 0.5 + 1e-9], P)
    unstable = np.roots([0.5, -1, 0.3]).max()
    assert switching_root(gs.load(model_file(text), chains={"a": chain})) == pytest.approx(
        1 / unstable
    )


def test_a_chain_that_moves_no_coefficient_leaves_the_verdict_to_the_steady_state(model_file):
    text = "var y; varexo d; model; y = 2*y(+1) + d; end;"
    model = gs.load(model_file(text), chains={"d": gs.MarkovChain([0, 1], P)})
    assert switching_root(model) is None
    with pytest.raises(gs.StabilityError, match="Blanchard-Kahn"):
        gs.solve(model)
