"""The report of a run, for models of every shape, against closed forms where they exist."""

import json
import re
from html import unescape

import numpy as np
import pytest

import global_solver as gs
from global_solver.api.measures.rivals import simulated_together
from global_solver.batch.reporting import run_report
from global_solver.report.content.document import Document, Section, from_json, to_json
from global_solver.report.content.figure import Figure, Line, Rule
from global_solver.report.content.table import Table
from global_solver.report.drawing.draw import draw
from global_solver.report.figures.distances import distances
from global_solver.report.figures.solver import convergence_figures
from global_solver.report.output.folder import write_report
from global_solver.solvers.local_methods import LOCAL_METHODS
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.record.progress import Progress

# y = max(x, floor) exactly, and p adds half of tomorrow's expected y.
FLOOR = """
    var y (long_name='<b>$\\frac{$ & "y"') p x;
    varexo e;
    parameters rho s floor;
    rho = 0.8; s = 0.06; floor = -0.1;
    model;
    [name='=1+1 <i>$floor^$']
    y = max(x, floor);
    p = y + 0.5*y(+1);
    x = rho*x(-1) + e;
    end;
    steady_state_model; x = 0; y = 0; p = 0; end;
    shocks; var e; stderr s; end;
"""
NO_STATES = """
    var y; varexo e;
    model; y = exp(e) + 0.5*y(+1); end;
    steady_state_model; y = 2; end;
    shocks; var e; stderr 0.1; end;
"""
NO_SHOCKS = """
    var k y;
    model; k = 0.5*k(-1)^0.5 + 0.5; y = k + 0.5*y(+1); end;
    steady_state_model; k = 1; y = 2; end;
"""
# After a large shock, neither regime bears itself out.
NO_EQUILIBRIUM = """
    var r x; varexo e;
    model; r = max(-0.02, x); x = 2*r - 3*e; end;
    steady_state_model; r = 0; x = 0; end;
    shocks; var e; stderr 0.01; end;
"""
UNIT_ROOT = """
    var a; varexo e;
    model; a = a(-1) + e; end;
    steady_state_model; a = 0; end;
    shocks; var e; stderr 0.1; end;
"""


def report_of(model, methods=("order1", "order2", "global"), **options):
    history = []
    solved = gs.solve(model, progress=history.append, **options) if "global" in methods else None
    model = solved.model if solved else model
    solutions = {
        m: solved if m == "global" else gs.Solution(m, LOCAL_METHODS[m](model)) for m in methods
    }
    return from_json(to_json(run_report(solutions, gs.compare(*solutions.values()), history)))


def exhibit(document, start):
    return next(e for e in document.exhibits if e.title.startswith(start))


def curve(panel, method):
    line = next(s for s in panel.series if isinstance(s, Line) and s.method == method)
    return np.array(line.x, dtype=float), np.array(line.y, dtype=float)


@pytest.fixture(scope="module")
def floor_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("floor") / "floor.mod"
    path.write_text(FLOOR)
    return gs.load(path)


@pytest.fixture(scope="module")
def floor(floor_model):
    return report_of(floor_model)


def test_a_model_with_a_bound_gets_every_exhibit(floor):
    titles = [e.title for e in floor.exhibits]
    expected = [
        "Steady states",
        "Skewness",
        "Distance",
        "Policy functions across",
        "Responses to e",
    ]
    expected += ["Ergodic", "Episodes", "Spell", "Errors by", "Errors along", "The grid"]
    expected += ["Convergence", "Calibration"]
    assert len(titles) == len(expected) and all(map(str.startswith, titles, expected))
    for figure in (e for e in floor.exhibits if isinstance(e, Figure)):
        assert all(p.x_label and (p.y_label or p.y_names) for p in figure.panels)


def test_policy_functions_cross_the_kink(floor):
    panel = exhibit(floor, "Policy").panels[0]
    x, y = curve(panel, "global")
    assert panel.x_label == "x (level)" and x.min() < -0.2 and x.max() > 0.2
    np.testing.assert_allclose(y, np.maximum(x, -0.1), atol=1e-9)
    np.testing.assert_allclose(curve(panel, "order1")[1], x, atol=1e-9)
    kinks = [s.x for s in panel.series if isinstance(s, Rule) and s.label.startswith("kink")]
    assert kinks == pytest.approx([-0.1])


def test_responses_are_adverse_and_muted_at_the_bound(floor):
    normal, _, _, bound, _, _ = exhibit(floor, "Responses").panels
    assert (normal.title, bound.title) == ("y, normal times", "y, at the bound")
    for panel in (normal, bound):
        periods, linear = curve(panel, "order1")
        np.testing.assert_allclose(linear, -0.06 * 0.8**periods, atol=1e-12)
    assert -0.06 < curve(normal, "global")[1][0] < -0.04 < -0.02 < curve(bound, "global")[1][0] < 0


def test_a_distribution_has_the_normal_density(floor):
    x, shares = curve(exhibit(floor, "Ergodic").panels[2], "global")
    density = np.exp(-0.5 * (x / 0.1) ** 2) / (0.1 * np.sqrt(2 * np.pi))
    np.testing.assert_allclose(shares, 100 * density * (x[1] - x[0]), atol=0.7)


def test_the_verdict_names_the_variables_and_the_bound(floor):
    findings, headline = floor.verdict[:2]
    assert findings.startswith("The bound y = floor in '=1+1 <i>$floor^$' binds in 16% of periods")
    # With the floor one s.d. below the mean, E y = 0.1 (pdf(1) - cdf(-1)), and E p is 1.5 times it.
    assert re.search(
        r"mean of p is 0\.01[23], against 0 under order 2 and 0 without risk", findings
    )
    assert re.search(r"deviation of .* is 0\.\d+, against 0\.1\d+ under order 2", findings)
    assert "far from the global solution in y and p." in headline
    assert "log10 errors" in floor.verdict[-1]


def test_users_text_reaches_the_page_as_text(floor, tmp_path):
    parts = [exhibit(floor, title) for title in ("Steady", "Policy")]
    page = write_report(tmp_path, Document("", floor.verdict, [Section("", parts)])).read_text()
    assert "<i>" not in page and "<b>" not in page and "=1+1 <i>$floor^$" in unescape(page)
    assert parts[1].panels[0].title == 'y: <b>$\\frac{$ & "y"'


def test_burnsides_distance_is_its_risk_premium(solved):
    """First order misses the exact 12.4812 by 0.1777, and y has a s.d. of 0.081."""
    solution = solved("burnside")
    solutions = {"order1": gs.perturb(solution.model, 1), "global": solution}
    found = distances(simulated_together(solutions, 0))["order1"]
    assert found == pytest.approx({"y": 100 * 0.1777 / 0.081, "x": 0.0}, rel=0.02, abs=1e-6)


def test_perturbation_agrees_where_the_bound_is_out_of_reach(floor_model):
    document = report_of(gs.load(floor_model.source.file, parameters={"floor": -5}))
    assert "agrees with the global solution" in document.verdict[1]
    assert "never binds" in " ".join(document.verdict) and "floor = -5" in document.subtitle
    assert not any(e.title.startswith("Spell") for e in document.exhibits)


def test_a_rare_bound_is_not_hidden_by_the_average(floor_model):
    document = report_of(gs.load(floor_model.source.file, parameters={"floor": -0.3}))
    assert "close to the global" in document.verdict[1]
    assert len(exhibit(document, "Episodes").panels) == 3  # from the long simulation
    assert "At a bound, though, it is far from it in y and p." in document.verdict[1]


def test_a_method_that_breaks_down_is_not_ranked(floor_model):
    class Fragile(FirstOrder):
        def __call__(self, lags, shocks):
            return np.where(lags < -0.2, np.nan, super().__call__(lags, shocks))

    solution, first = gs.solve(floor_model), gs.perturb(floor_model, 1).rule
    fragile = gs.Solution("piecewise", Fragile(floor_model, first.transition, first.impact))
    solutions = {"piecewise": fragile, "global": solution}
    document = run_report(solutions, gs.compare(*solutions.values()), [])
    assert "breaks down" in document.verdict[1] and "nan" not in " ".join(document.verdict)
    assert "line is missing" in exhibit(document, "Responses").caption


def test_a_chain_is_drawn_at_its_values_and_responds_to_a_jump(floor_model):
    chain = gs.MarkovChain([0.0, -0.3], [[1.0, 0.0], [0.2, 0.8]])
    document = report_of(floor_model, chains={"x": chain})
    x, y = curve(exhibit(document, "Policy").panels[0], "global")
    np.testing.assert_allclose([x, y], [[-0.3, 0.0], [-0.1, 0.0]], atol=1e-9)
    periods, response = curve(exhibit(document, "Responses").panels[0], "global")
    np.testing.assert_allclose(response, -0.1 * 0.8**periods, atol=0.012)
    assert "absorbing" in exhibit(document, "Ergodic").caption


@pytest.mark.parametrize(
    ("text", "methods", "opening", "present", "absent"),
    [
        (NO_STATES, ["order1", "global"], "Order 1 is", "Policy", "The grid"),
        (NO_SHOCKS, ["order1", "global"], "The model has no shocks", "Policy", "Responses"),
        (NO_STATES, ["global"], "Only the global", "Responses", "Distance"),
        (FLOOR, ["order1", "order2"], "No global solution", "Spell", "Convergence"),
        (UNIT_ROOT, ["order1"], "No global solution", "Responses", "Ergodic"),
        (NO_EQUILIBRIUM, ["order1", "piecewise"], "No global solution", "Policy", "Distance"),
    ],
    ids=["no states", "no shocks", "only global", "no global", "unit root", "breakdown"],
)
def test_any_model_and_any_methods(model_file, text, methods, opening, present, absent):
    document = report_of(gs.load(model_file(text)), methods)
    assert document.verdict[1 if text == NO_STATES else 0].startswith(opening)
    assert not any(e.title.startswith(absent) for e in document.exhibits)
    assert draw(exhibit(document, present)).axes


def test_a_large_model_features_few_variables_and_lists_them_all():
    model = gs.load("wage_indexation")
    document = report_of(model, ["order1"])
    assert len(exhibit(document, "Policy").panels) <= 6
    assert len(exhibit(document, "All variables").sections["Ergodic mean"]) == len(model.variables)


def test_policy_functions_cross_a_kink_that_is_rarely_left(model_file):
    text = FLOOR.replace("floor = -0.1", "floor = 0.34").replace(
        "y = 0; p = 0", "y = floor; p = 1.5*y"
    )
    x, y = curve(
        exhibit(report_of(gs.load(model_file(text)), ["piecewise"]), "Policy").panels[0],
        "piecewise",
    )
    assert x.max() > 0.4
    np.testing.assert_allclose(y, np.maximum(x, 0.34), atol=1e-9)


def test_among_many_constraints_those_that_bind_most_are_reported(model_file):
    text = """
        var a b c d x; varexo e;
        model;
        x = 0.5*x(-1) + e;
        [name='a'] a = max(x, -3); [name='b'] b = max(x, -2.5);
        [name='c'] c = max(x, -2); [name='d'] d = max(x, -1);
        end;
        steady_state_model; x = 0; a = 0; b = 0; c = 0; d = 0; end;
        shocks; var e; stderr 1; end;
    """
    document = report_of(gs.load(model_file(text)), ["order1"])
    assert "'d' is broken in 19% of periods" in document.verdict[1]  # 0.866 s.d. below the mean
    spells = exhibit(document, "Spell")
    assert [panel.title[0] for panel in spells.panels] == list("ddccbb")
    assert "Only the 3 constraints" in spells.caption


def test_stages_with_as_many_nodes_are_separate_lines():
    history = [Progress("core", 9, k, 0.1**k) for k in (1, 2, 3, 4)]
    history.insert(2, Progress("core", 9, 2, 0.01, error=-3.0))
    (figure,) = convergence_figures(history)
    assert [line.x for line in figure.panels[0].series] == [[1, 2], [3, 4]]


class TestReportCommand:
    def test_it_draws_a_skipped_report_without_solving(self, cli, tmp_path, monkeypatch):
        assert cli("run", "burnside", "--out", tmp_path, "--no-report").status == 0
        assert not (tmp_path / "report.html").exists()
        monkeypatch.setattr("global_solver.api.global_solving.solve_globally", None)
        assert cli("report", tmp_path).status == 0
        page = (tmp_path / "report.html").read_text()
        assert "12.481" in page and 'alt="Convergence"' in page

    def test_it_draws_a_study_from_its_data_alone(self, cli, tmp_path):
        table = Table("T", ["a"], {"": [["1.25"]]})
        page = write_report(tmp_path, Document("Study", ["Verdict."], [Section("S", [table])]))
        before = page.read_text()
        page.unlink()
        assert cli("report", tmp_path).status == 0 and page.read_text() == before

    def test_a_failed_run_leaves_no_earlier_report(self, cli, tmp_path):
        assert cli("run", "burnside", "--out", tmp_path).status == 0
        assert "12.481" in (tmp_path / "report.html").read_text()
        (tmp_path / "hasty.toml").write_text("max_iterations = 1")
        assert cli("run", "burnside", "--out", tmp_path, "--grid", "hasty.toml").status == 3
        for _ in range(2):
            page = (tmp_path / "report.html").read_text()
            assert "This run failed" in page and "12.481" not in page
            assert not list(tmp_path.glob("figures/policy*"))
            outcome = cli("report", tmp_path)
            assert outcome.status == 3 and "No global solution" in outcome.err

    def test_a_study_outlives_an_earlier_failure_in_its_folder(self, cli, tmp_path):
        (tmp_path / "summary.json").write_text('{"converged": false, "failure": {}}')
        page = write_report(tmp_path, Document("Study", ["Later verdict."]))
        assert cli("report", tmp_path).status == 0 and "Later verdict" in page.read_text()

    def test_a_failed_study_is_not_shown_as_the_earlier_one(self, cli, tmp_path):
        page = write_report(tmp_path, Document("Study", ["Earlier verdict."]))
        (tmp_path / "FAILED.txt").write_text("The last study failed.")
        assert cli("report", tmp_path).status == 3
        assert "Earlier verdict" not in page.read_text() and "study failed" in page.read_text()
        assert "Earlier verdict" in (tmp_path / "report.json").read_text()

    @pytest.mark.parametrize(
        ("files", "message"),
        [
            ({}, "neither a run nor a study"),
            ({"summary.json": "[1"}, "summary.json cannot be read"),
            ({"summary.json": json.dumps({"solutions": {"global": {}}})}, "solution.npz"),
            ({"report.json": to_json(Document("T", 5))}, "report.json is damaged"),
        ],
    )
    def test_a_folder_without_results_is_refused(self, cli, tmp_path, files, message):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        outcome = cli("report", tmp_path)
        assert outcome.status == 2 and message in outcome.err
        assert cli("report", tmp_path / "missing").status == 2


def test_a_report_says_what_it_leaves_out(model_file):
    # Order 1 misses the squares entirely, and order 2 the cubes.
    text = """
        var y (display='level') z (display='level') hidden x;
        varexo e u v;
        model;
        x = 0.5*x(-1) + e + u + v;
        y = 0.5*y(+1) + x^2;
        z = x^3;
        hidden = 2*x^3;
        end;
        shocks; var e; stderr 0.1; var u; stderr 0.1; var v; stderr 0.1; end;
    """
    page = to_json(report_of(gs.load(model_file(text))))
    assert "Among the other variables, order 2 is far in hidden." in page
    assert "the largest gap in the variables shown is" in page
    assert page.count("Of 3 shocks, only those that matter most are drawn.") == 1
    assert "never at the nodes. Errors below 1e-10 are drawn there." in page


def test_figures_stay_where_the_economy_can_be_and_leave_rounding_out(model_file):
    text = """
        var a (display='level') hidden; varexo e u;
        model; a = max(0, 0.9*a(-1) + 0.02 + e); hidden = u; end;
        steady_state_model; a = 0.2; hidden = 0; end;
        shocks; var e; stderr 0.2; var u; stderr 1; end;
    """
    model = gs.load(model_file(text))
    lags = gs.piecewise(model).plot_policy(along="a(-1)").axes[0].lines[0].get_xdata()
    assert min(lags) == pytest.approx(0, abs=1e-12) and max(lags) > 0.8
    titles = [e.title for e in report_of(model, ["order1"]).exhibits]
    assert "Responses to e" in titles and "Responses to u" not in titles


def test_a_brief_crisis_is_entered_from_the_state_before_it(model_file):
    # A fall in x is paid back at once, so the bound binds after a high x and never twice running.
    text = FLOOR.replace("rho = 0.8", "rho = -0.8")
    panels = exhibit(report_of(gs.load(model_file(text)), ["piecewise"]), "Responses").panels
    normal, brink = (curve(panel, "piecewise")[1][0] for panel in (panels[0], panels[3]))
    assert panels[3].title == "y, on the brink" and normal < -0.04 < -0.025 < brink < 0


def test_regimes_are_shown_side_by_side(model_file):
    """y is x in the calm state and 1 + 3 x in the wild one."""
    text = """
        var y x; varexo e; parameters a b; a = 0; b = 1;
        model; y = a + b*x; x = 0.8*x(-1) + e; end;
        shocks; var e; stderr 0.06; end;
    """
    chain = gs.MarkovChain({"a": [0, 1], "b": [1, 3]}, [[0.9, 0.1], [0.4, 0.6]], ["calm", "wild"])
    document = report_of(gs.load(model_file(text), chains={"mood": chain}), ["global"])
    table = exhibit(document, "By state of mood")
    assert list(table.columns[1:3]) == ["calm", "wild"]
    first = {title: [float(x) for x in rows[0][1:]] for title, rows in table.sections.items()}
    assert first["The chain"] == [80, 20] and first["Stochastic steady state"] == [0, 1]
    assert first["Mean"][:2] == pytest.approx([0, 1], abs=3 * first["Mean"][2])
    assert first["Standard deviation"] == pytest.approx([0.1, 0.3], rel=0.03)
    wild = exhibit(document, "Policy functions by state").panels[0].series[1]
    np.testing.assert_allclose(wild.y, 1 + 2.4 * np.array(wild.x), atol=1e-8)
    _, calm, wild = exhibit(document, "Responses to e by state").panels[0].series
    assert (calm.label, calm.y[0], wild.y[0]) == ("calm", pytest.approx(0.06), pytest.approx(0.18))
    assert "mood = wild in place of calm" in exhibit(document, "Responses to mood").caption
