"""The built-in models with Markov chains, against independent answers."""

import numpy as np
import pytest


def test_davig_leeper_equals_its_closed_form(solved):
    """Output and inflation are linear in each process, with a slope for each regime."""
    one, transition = np.eye(2), np.array([[0.95, 0.05], [0.2, 0.8]])
    today = np.block([[one, np.diag([2.19, 0.89])], [-0.17 * one, one]])
    ahead = np.kron([[1, 1], [0, 0.99]], transition)
    exact = np.linalg.solve(today - 0.9 * ahead, np.repeat([0.9 * 0.002, -0.0003], 2))
    found = solved("davig_leeper").policy(
        {"demand(-1)": 0.002, "e_supply": -0.0003, "policy": ["active", "passive"]}
    )
    assert [*found["x"], *found["pi"]] == pytest.approx(exact)
