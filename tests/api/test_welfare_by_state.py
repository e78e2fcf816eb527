"""Welfare at many states, and over the ergodic ones, in economies with closed forms."""

import numpy as np
import pytest

import global_solver as gs

# Welfare is linear in x and in a chain's g, so its value at any state is a geometric sum.
ECONOMY = """
    var x c welfare; varexo e; parameters beta tax slope g;
    beta = 0.9; tax = 0; slope = 1; g = 0;
    model;
    x = 0.5*x(-1) + e;
    c = exp(slope*x + g - tax*@{base});
    welfare = log(c) + beta*welfare(+1);
    end;
    initval; c = 1; end;
    shocks; var e; stderr 0.1; end;
"""
WEIGHT = 1 / (1 - 0.9 * 0.5)


@pytest.fixture
def economy(model_file):
    def solve(base="x^2", chains=None, **parameters):
        text = ECONOMY.replace("@{base}", base)
        return gs.solve(gs.load(model_file(text), parameters=parameters, chains=chains))

    return solve


def test_welfare_and_its_equivalent_by_state(economy):
    x = np.linspace(-0.2, 0.2, 6).reshape(2, 3)
    found = gs.welfare(economy(slope=2), benchmark=economy(), start={"x(-1)": x}, periods=100)
    assert found.conditional == pytest.approx(2 * WEIGHT * 0.5 * x, abs=1e-7)
    assert found.gain.conditional == pytest.approx(WEIGHT * 0.5 * x, abs=1e-7)
    share = np.expm1(0.1 * WEIGHT * 0.5 * x)
    assert found.equivalent("c").conditional == pytest.approx(share, abs=1e-7)
    assert "mean over 6 states" in found._repr_html_()


def test_rows_of_a_simulation_are_states(economy):
    solution = economy()
    path = solution.simulate(7)
    for rows in (path, path.to_pandas()):
        found = gs.welfare(solution, start=rows, periods=100)
        assert found.conditional == pytest.approx(WEIGHT * 0.5 * path["x"], abs=1e-7)
    last = gs.welfare(solution, start=path.at(-1), periods=100)
    assert last.conditional == pytest.approx(WEIGHT * 0.5 * path["x"][-1], abs=1e-7)


@pytest.mark.parametrize("base", ["x^2", "x(-2)^2"])
def test_the_gain_over_the_ergodic_states_has_todays_shock_and_longer_lags(economy, base):
    """A loss of x^2 at any lag costs the variance of x in every period, from the first on."""
    taxed = economy(base, tax=1)
    found = gs.welfare(taxed, benchmark=economy(), start="ergodic", periods=100)
    exact, gain = -0.01 / 0.75 / 0.1, found.gain
    assert abs(gain.conditional - exact) < 3 * gain.conditional_error < 0.01 * abs(exact)
    equivalent = found.equivalent("c")
    assert equivalent.conditional == pytest.approx(np.expm1(0.1 * gain.conditional))
    assert equivalent.conditional_error == pytest.approx(0.1 * gain.conditional_error, rel=0.05)


def test_states_of_a_chain_today_and_yesterday(economy):
    moves, levels = np.array([[0.9, 0.1], [0.4, 0.6]]), np.array([0.0, -0.1])
    solution = economy(chains={"era": gs.MarkovChain({"g": levels}, moves, ["calm", "hard"])})
    values = np.linalg.solve(np.eye(2) - 0.9 * moves, levels)
    for name, exact in (("era", values), ("era(-1)", moves @ values)):
        found = gs.welfare(solution, start={name: ["calm", "hard"]}, periods=100)
        assert found.conditional == pytest.approx(exact, abs=1e-7)
    gain = gs.welfare(solution, benchmark=economy(), start="ergodic", periods=100).gain
    assert gain.conditional == pytest.approx(values[0], abs=1e-7)
    gain = gs.welfare(economy(), benchmark=solution, start="ergodic", periods=100).gain
    assert gain.conditional == pytest.approx(0.2, abs=3 * gain.conditional_error)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"x(-1)": [0, 1], "e": [0.1, 0]}, "no shocks"),
        ({"x(-1)": []}, "number"),
        ({"x(-1)": [0, np.nan]}, "finite"),
        ("stationary", "'ergodic'"),
    ],
)
def test_mistakes_are_named(economy, start, message):
    with pytest.raises(gs.InputError, match=message):
        gs.welfare(economy(), start=start)
