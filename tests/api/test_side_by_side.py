"""Solutions of different models: in one table, one figure, and the same episodes."""

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs

PLAIN = """
    var x y c welfare; varexo e; model;
    x = 0.6*x(-1) + e;
    [name='floor'] y = max(-0.125, x);
    c = exp(x);
    welfare = log(c) + 0.9*welfare(+1);
    end; initval; c = 1; end; shocks; var e; stderr 0.1; end;
"""
# It has other variables in another order, a further state and shock, and no floor.
SMOOTHED = """
    var average welfare c y x; varexo u e; model;
    x = 0.6*x(-1) + e;
    average = 0.5*y(-1) + u;
    y = average + 0.5*x;
    c = exp(x + 0.01);
    welfare = log(c) + 0.9*welfare(+1);
    end; initval; c = 1; end; shocks; var e; stderr 0.1; end;
"""


@pytest.fixture
def both(model_file):
    plain, smoothed = (gs.load(model_file(t, f"m{k}")) for k, t in enumerate((PLAIN, SMOOTHED)))
    return {"plain": gs.piecewise(plain), "border": gs.perturb(smoothed, order=2)}


def lines(axes):
    """Each curve's x and y, without the rules across the panel."""
    return [line.get_xydata().T for line in axes.lines if len(line.get_xdata()) > 2]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_one_table_has_shared_variables_the_bound_and_welfare(both):
    found = gs.compare(**both, equivalent="c")
    assert list(found) == ["x", "y", "c", "welfare"]
    # y is an AR(2) with roots 0.6 and 0.5.
    exact = 0.05 * np.sqrt(1.3 / (0.7 * 0.64 * 0.75))
    assert found["y"]["border"]["std"] == pytest.approx(exact, rel=1e-6)
    assert found.to_pandas().loc[("x", "plain"), "std"] == pytest.approx(0.125)
    assert found.binding["floor"] == pytest.approx({"plain": norm.cdf(-1)}, abs=0.005)
    assert found.welfare["border"].gain.conditional == pytest.approx(0.1)
    assert found.ergodic_welfare["border"].gain.conditional == pytest.approx(0.1)
    rows = {line[:24].strip(): line.split()[-3:] for line in str(found).splitlines()}
    assert rows["from its steady state"] == ["c", "0", "1.01"]
    assert rows["at or past"][1] == "-" and "average" not in rows
    with pytest.raises(KeyError, match="share no variable 'average'"):
        found["average"]


def test_mistakes_are_named(both):
    with pytest.raises(gs.InputError, match="name the solutions"):
        gs.compare(*both.values())
    with pytest.raises(gs.InputError, match="was given Solution, Model"):
        gs.compare(a=both["plain"], b=both["plain"].model)
    with pytest.raises(gs.InputError, match="'c' is not a present value"):
        gs.compare(**both, welfare="c")
    with pytest.raises(gs.InputError, match="lacks the shock 'u'"):
        both["border"].episodes("x < -0.2", periods=200).counterfactual(both["plain"])
    with pytest.raises(gs.InputError, match="no variable, shock or parameter 'z'"):
        both["plain"].episodes("z < 0")
    with pytest.raises(gs.InputError, match='No spell of "x > 9" starts'):
        both["plain"].episodes("x > 9", periods=100)


def test_episodes_of_a_condition_and_another_solution_in_their_windows(both):
    found = both["plain"].episodes("e < -0.1 and x < 9", before=2, after=2, periods=500)
    p = norm.cdf(-1)
    assert found.count == pytest.approx(64 * 496 * p * (1 - p), rel=0.04)
    shock = found.mean["x"][1:] - 0.6 * found.mean["x"][:-1]
    tail = 0.1 * norm.pdf(1)
    assert shock == pytest.approx([tail / (1 - p), -tail / p, 0, 0], abs=0.005)
    other = found.counterfactual(both["border"])
    assert other.count == found.count and other["x"] == pytest.approx(found["x"])
    assert other.mean["y"][1:] == pytest.approx(0.5 * (other.mean["y"][:-1] + found.mean["x"][1:]))
    # The first lag of y is the plain economy's, where the floor lifts its mean.
    floored = 0.125 * (norm.pdf(1) - norm.sf(1))
    assert other.mean["average"][0] == pytest.approx(0.5 * floored, abs=0.0025)


def test_chains_follow_the_same_states_in_another_model(model_file):
    text = "var y; varexo e; parameters g; g = 0; model; y = g + e; end; shocks; var e = 1; end;"
    moves = [[0.9, 0.1], [0.5, 0.5]]
    mild, harsh = (
        gs.solve(gs.load(model_file(text), chains={"era": gs.MarkovChain({"g": [0, g]}, moves)}))
        for g in (-50, -70)
    )
    found = mild.episodes("y < -25", before=1, after=1, periods=200)
    gap = found.counterfactual(harsh).mean["y"] - found.mean["y"]
    assert gap == pytest.approx([0, -20, -10], abs=0.9)


def test_figures_match_names_and_put_bands_in_the_legend(both):
    plain = both["plain"]
    figure = plain.plot_irf("e", 0.1, variables="y", against=both, periods=3, start={"y(-1)": 1})
    assert legend(figure) == ["border", "plain", "80% of paths (plain)"]
    assert lines(figure.axes[0])[0][1] == pytest.approx([0.05, 0.055, 0.0455])
    figure = plain.plot_policy("y", along="x(-1)", against=both)
    (x, smoothed), (_, floored) = lines(figure.axes[0])
    assert smoothed == pytest.approx(0.3 * x)
    assert floored == pytest.approx(np.maximum(-0.125, 0.6 * x))
    figure = plain.plot_forecast(3, against=both, start={"x(-1)": 0.1}, band=0.9, paths=100)
    assert legend(figure)[2:] == ["90% of paths (plain)", "50% of paths (plain)"]
    assert [axes.get_title("left") for axes in figure.axes] == ["x", "y", "c", "welfare"]
    figure = plain.plot_episodes(variables="x", against=both, same_windows=True, periods=200)
    assert np.allclose(*lines(figure.axes[0])) and "80% of episodes (plain)" in legend(figure)
    assert len(lines(both["border"].plot_distribution("y", against=both).axes[0])) == 2
    figure = plain.plot_scenario({"e": [-0.4]}, periods=3, variables="y", against=both)
    assert [y[0] for _, y in lines(figure.axes[0])] == pytest.approx([-0.2, -0.125])


def test_a_policy_is_drawn_against_debt_and_across_its_kink(solved):
    figure = solved("sudden_stop").plot_policy("mu")
    ((_, multiplier),) = lines(figure.axes[0])
    assert figure.axes[0].get_xlabel().startswith("b(-1)")
    assert multiplier[0] > 0 == multiplier[-1]


def test_a_policy_is_drawn_against_a_state_though_an_innovation_explains_more(model_file):
    text = """var k y; varexo e; model; k = 0.2*k(-1) + 0.1*y + e; y = 0.1*k(+1); end;
    shocks; var e = 1; end;"""
    figure = gs.perturb(gs.load(model_file(text))).plot_policy()
    assert figure.axes[0].get_xlabel().startswith("k(-1)")


def test_a_display_keeps_the_variables_that_stoch_simul_lists(model_file):
    text = PLAIN.replace("var x y", "var x (display='points') y") + "stoch_simul c;"
    figure = gs.perturb(gs.load(model_file(text))).plot_distribution()
    assert [axes.get_title("left") for axes in figure.axes] == ["x", "c"]
