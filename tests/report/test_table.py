from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

import global_solver as gs
from global_solver.report.comparison_table import comparison_table
from global_solver.report.table import Table, figures, never_zero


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
