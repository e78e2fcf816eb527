"""The methods for large models, against those for small ones."""

import numpy as np
import pytest

import global_solver as gs
from global_solver.model import root_search
from global_solver.solvers.perturbation import Indeterminate, first_order, solve_first_order


@pytest.mark.parametrize("name", ["zlb", "wage_indexation", "risk_sharing", "countries"])
def test_doubling_gives_what_qz_gives(monkeypatch, name):
    model = gs.load(name)
    expected = solve_first_order(model).slope
    monkeypatch.setattr(first_order, "_LARGE", 0)
    monkeypatch.setattr(first_order, "pencil", None)
    np.testing.assert_allclose(solve_first_order(model).slope, expected, 1e-8, 1e-9)


def test_doubling_counts_the_roots(monkeypatch, model_file):
    monkeypatch.setattr(first_order, "_LARGE", 0)
    monkeypatch.setattr(first_order, "pencil", None)
    text = "var y x; varexo e; model; y = 1.5*y(+1) + x; x = 0.5*x(-1) + e; end;"
    with pytest.raises(Indeterminate, match="2 stable root"):
        solve_first_order(gs.load(model_file(text)))


def test_sparse_steps_find_a_root_and_leave_a_unit_root_alone(monkeypatch, model_file):
    monkeypatch.setattr(root_search, "_LARGE", 1)
    text = """var p x y; model; p = p(-1) + x*y - 6; x^3 + y = 11; y + x = 5; end;
        initval; p = 7; x = 2.3; y = 1; end;"""
    assert gs.load(model_file(text)).steady_state == pytest.approx({"p": 7, "x": 2, "y": 3})
