from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

import global_solver as gs
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.report.tables.comparison import comparison_table
from global_solver.report.words.constraint_names import constraint_label
from global_solver.report.words.digits import cells


def printed(item, width):
    console = Console(width=width, color_system=None)
    with console.capture() as captured:
        console.print(item)
    return [line.rstrip() for line in captured.get().splitlines()]


@pytest.fixture(scope="module")
def five_methods():
    found = gs.compare(gs.perturb(gs.load("zlb"), order=2))
    names = ["order1", "order2", "order3", "piecewise", "global"]
    return replace(found, statistics=dict.fromkeys(names, found.statistics["order2"]))


@pytest.mark.parametrize("width", [80, 200])
def test_five_methods_fit_in_80_columns_with_a_line_a_row(five_methods, width):
    table = comparison_table(five_methods)
    lines = printed(table, width)
    assert max(map(len, lines)) <= 80
    for rows in table.sections.values():
        for row in rows:
            assert " ".join(row).split() in [line.split() for line in lines]


def test_a_narrow_terminal_loses_no_digits():
    table = Table("", ["", "a"], {"heading": [["a_very_long_name_indeed", "-123.456"]]})
    assert any(line.endswith("-123.456") for line in printed(table, 20))


def test_text_stays_text_in_the_terminal():
    text = "[bold]a[/b] :smile: \x1b[2J"
    shown = str(Table(text, [text], {text: [[text]]}, notes=[text]))
    assert shown.count("[bold]a[/b] :smile:  [2J") == 5 and "\x1b" not in shown


@given(st.floats(1e-300, 1e300), st.sampled_from([None, 0, 2, 3]))
def test_a_standard_error_keeps_a_digit(value, decimals):
    assert float(never_zero(value, decimals)) == pytest.approx(value, rel=1.0, abs=0)
    assert float(never_zero(value, decimals)) > 0


def test_figures_of_any_size():
    assert figures([1.23456, -0.00001, float("nan")]) == ["1.2346", "0.0000", "-"]
    assert figures([2.5e-7, 0.0]) == ["2.50e-7", "0"]
    assert figures([3e12]) == ["3.00e12"]
    assert never_zero(0.0, 2) == "0"


@pytest.mark.parametrize("level", [1.23456e-40, 1.23456e-13, 1.23456e-3, 1.23456e5, 1.23456e30])
def test_a_level_of_any_size_keeps_its_digits(model_file, level):
    text = f"""
        var y x zero; varexo e;
        model; y/{level} = 1 + x; x = e; zero = 0; end;
        steady_state_model; y = {level}; x = 0; zero = 0; end;
        shocks; var e; stderr 0.01; end;
    """
    table = comparison_table(gs.compare(gs.perturb(gs.load(model_file(text)), 1)))
    (y, _, zero), (spread, *_) = (table.sections[s] for s in ("Ergodic mean", "Standard deviation"))
    assert [float(cell) / level for cell in y[2:4]] == pytest.approx([1, 1], rel=5e-5)
    assert float(spread[3]) / level == pytest.approx(0.01, rel=5e-5)
    assert zero[2:] == ["0.0000", "0.0000", "0"]


def test_figures_that_differ_late_or_wildly_share_a_row():
    assert cells([2.5e-9, 2.500012e-9], 2.5e-9) == ["2.500000e-9", "2.500012e-9"]
    assert cells([1.23456, -4e19, float("nan")], 1.23456) == ["1.2346", "-4.00e19", "-"]


@pytest.mark.parametrize(
    ("equation", "labels"),
    [
        ("[name='12 policy rule'] y = max(low, x)", ["policy rule (y = low)"]),
        ("y = max(low, min(x, 2))", ["y = low", "y = 2"]),
        ("min(y, x(-1) - low*STEADY_STATE(x) + 1 + y + exp(x)) = 0", ["line 3"]),
        ("[mcp='y < 3'] y = x", ["y = 3"]),
        ("y = x + max(x(-2), low)*(1 + exp(x) + exp(2*x) + exp(3*x))", ["x(-2) < low"]),
    ],
)
def test_a_constraint_is_called_by_what_holds_when_it_binds(model_file, equation, labels):
    text = f"""
        var x y; varexo e; parameters low; low = -1;
        model; x = e;
        {equation}; end;
        shocks; var e; stderr 1; end;
    """
    model = gs.load(model_file(text))
    found = [constraint_label(model, constraint.name) for constraint in model.constraints]
    assert len(found) == len(labels) and all(map(str.startswith, found, labels))
