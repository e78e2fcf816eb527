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


# From solvers that were each written for the one model, and share nothing with this package. Their
# figures are simulated too, and are taken to be good to one unit of the last digit shown here.
PLAIN = {
    "pandemic": {"mean a": "0.823", "std a": "0.319"},
    "heaton_lucas": {
        "mean ps": "2.562",
        "std ps": "0.1330",
        "std c1": "0.0692",
        "std sh": "0.267",
        "mean pb": "0.9289",
    },
    "land_collateral": {"mean X": "0.063", "mean q": "8.56"},
    "bank_capital": {"mean N": "0.0673", "std N": "0.0060", "mean Kh": "0.307", "std Kh": "0.025"},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PLAIN)
def test_a_published_economy_agrees_with_a_method_written_for_it(solved, name):
    moments = solved(name).moments(periods=500)
    for label, figure in PLAIN[name].items():
        kind, variable = label.split()
        found, error = (getattr(of, kind)[variable] for of in (moments, moments.standard_errors))
        digit = 10.0 ** -len(figure.partition(".")[2])
        assert found == pytest.approx(float(figure), abs=digit + 3 * error), label
