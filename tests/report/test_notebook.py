import io
import pickle
import re

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_pdf import PdfPages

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
        (lambda s: s.plot_distribution(against=gs.perturb(gs.load("nk"))), "share no variable"),
        (lambda s: s.plot_irf("u"), "no shock 'u'"),
        (lambda s: s.plot_grid(), "Only the global"),
    ],
)
def test_bad_requests_name_their_cause(linear, plot, message):
    with pytest.raises(gs.InputError, match=message):
        plot(linear)


def test_errors_show_as_a_table_and_convert_to_pandas(linear):
    errors = gs.accuracy(linear.model, lambda s: {"x": s["e"] + 0.5 * s["x(-1)"], "y": 0.01})
    assert isinstance(errors, gs.Accuracy) and "&lt;i&gt;" in errors._repr_html_()
    assert errors.to_pandas()["max"].to_dict() == {
        name: sizes["max"] for name, sizes in errors.by_equation.items()
    }
    assert errors.to_pandas().loc["equation 1", "max"] < -15


def test_a_solution_shows_the_digits_in_which_its_steady_states_differ(model_file):
    text = """
        var y; varexo e;
        model; y = exp(e(+1)); end;
        steady_state_model; y = 1; end;
        shocks; var e; stderr 0.006; end;
    """
    assert ">1.000018<" in gs.perturb(gs.load(model_file(text)))._repr_html_()


@pytest.mark.parametrize("display", ["percent", "annualised"])
def test_a_steady_state_without_a_log_is_shown_in_levels(model_file, display):
    solution = gs.perturb(gs.load(model_file(MODEL.replace("points", display))), order=1)
    table = str(gs.compare(solution))
    assert table.count("0.11547") == 2 and "'points'" in table
    line = solution.plot_irf("e", variables="x", periods=2).axes[0].lines[-1]
    np.testing.assert_allclose(line.get_ydata(), [0.1, 0.05])


def test_a_table_of_two_calibrations_says_whose_steady_state_it_shows():
    first, second = (gs.perturb(gs.load("growth", parameters={"beta": b}), 1) for b in (0.9, 0.95))
    assert "steady state holds for order 1 (2)" in str(gs.compare(first, second))
    assert "Another" not in str(gs.compare(first))


def cells(item):
    return re.findall(r"<td[^>]*>(.*?)</td>", item._repr_html_())


def test_welfare_shows_as_a_table(model_file):
    text = """
        var x w; varexo e;
        model; x = e; w = 1 - x^2 + 0.5*w(+1); end;
        steady_state_model; x = 0; w = 2; end;
        shocks; var e; stderr 0.1; end;
    """
    result = gs.welfare(gs.perturb(gs.load(model_file(text))), "w")
    assert cells(result) == ["w", "1.9900", "1.9800", "0", "gain", "-0.01000", "-0.02000", "0"]
    assert isinstance(result, gs.Welfare) and pickle.loads(pickle.dumps(result.gain)) == result.gain


def test_forecast_tests_show_as_a_table(linear):
    model = gs.load("burnside")
    tests = gs.den_haan_marcet(model, gs.perturb(model, order=1), periods=100, paths=20)
    test = tests["asset price"]
    shown = [f"{100 * test.lower:.1f}", f"{100 * test.upper:.1f}", "2", "20"]
    assert cells(tests) == ["asset price", *shown] and cells(test) == ["", *shown]
    none = gs.den_haan_marcet(linear.model, linear)
    assert none == {} and "No equation" in none._repr_html_()


def test_a_pdf_embeds_truetype_and_leaves_the_settings_alone(linear):
    figure, own, pages = linear.plot_irf("e", periods=3), io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 3}):
        figure.savefig(own, format="pdf")
        assert matplotlib.rcParams["pdf.fonttype"] == 3
        with PdfPages(pages) as book:  # the user's own file follows the user's settings
            book.savefig(figure)
    assert b"/FontFile2" in own.getvalue() and b"/Type3" not in own.getvalue()
    assert b"/Type3" in pages.getvalue()
