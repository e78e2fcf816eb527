import numpy as np
import pytest

import global_solver as gs

MODEL = """
    var x (long_name='<script>$a$', display='points') y (display='level');
    varexo e;
    model; x = 0.5*x(-1) + e; [name='<i>'] y = max(x, -1); end;
    steady_state_model; x = 0; y = 0; end;
    shocks; var e; stderr 0.1; end;
"""


@pytest.fixture
def linear(model_file):
    return gs.perturb(gs.load(model_file(MODEL)), order=1)


def test_models_solutions_and_results_show_as_tables_of_text(linear):
    comparison = gs.compare(linear)
    for item in (linear.model, linear, comparison, linear.simulate(5), linear.policy({})):
        html = item._repr_html_()
        assert "<table" in html and "<script>" not in html and "<i>" not in html
    assert "&lt;script&gt;$a$" in linear.model._repr_html_()
    assert "11.547" in comparison._repr_html_() and "11.547" in str(comparison)


def test_results_convert_to_pandas(linear):
    table = gs.compare(linear).to_pandas()
    assert table.loc[("x", "order1"), "std"] == pytest.approx(0.1 / np.sqrt(1 - 0.25))
    assert linear.irf("e", periods=3).to_pandas()["x"].tolist() == pytest.approx([0.1, 0.05, 0.025])
    assert linear.policy({"e": np.ones((2, 3))}).to_pandas().shape == (6, 2)


def test_a_response_is_drawn_in_the_variables_unit(linear):
    figure = linear.plot_irf("e", -0.02, variables="x", periods=3)
    np.testing.assert_allclose(figure.axes[0].lines[-1].get_ydata(), [-2, -1, -0.5])
    assert figure.axes[0].get_ylabel() == "change (x 100)"
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_policy_is_drawn_along_the_lag_asked_for(linear):
    figure = linear.plot_policy("y", along="x(-1)", against=gs.perturb(linear.model, order=2))
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["order 2", "order 1"]
    x, y = figure.axes[0].lines[0].get_data()
    np.testing.assert_allclose(y, 0.5 * x, atol=1e-12)


def test_the_grid_is_drawn_in_levels(solved):
    solution = solved("burnside")
    nodes = solution.plot_grid().axes[0].lines[1].get_xdata()
    lower, upper = solution.domain["x"]
    assert len(nodes) == solution.record.nodes
    assert lower - 1e-9 <= nodes.min() < 0.0179 - 0.07 < 0.0179 + 0.07 < nodes.max() <= upper + 1e-9


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        (lambda s: s.plot_policy("X"), "Did you mean 'x'"),
        (lambda s: s.plot_policy(along="x"), r"Did you mean 'x\(-1\)'"),
        (lambda s: s.plot_policy(3), "variables must"),
        (lambda s: s.plot_distribution([]), "variables must"),
        (lambda s: s.plot_distribution(against="order2"), "must be a solution"),
        (lambda s: s.plot_distribution(against=gs.perturb(gs.load("nk"))), "same names"),
        (lambda s: s.plot_irf("u"), "no shock 'u'"),
        (lambda s: s.plot_grid(), "Only the global"),
    ],
)
def test_bad_requests_name_their_cause(linear, plot, message):
    with pytest.raises(gs.InputError, match=message):
        plot(linear)
