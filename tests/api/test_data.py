"""Observed series are read as people save them, or refused with the cause."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import global_solver as gs
from global_solver.api.inputs.data import read_observations
from global_solver.model.measurement import Measurement

TEXT = """
    var x y; varexo e u; model; x = 0.5*x(-1) + e; y = 0.005 + x + u; end;
    shocks; var e; stderr 0.01; var u; stderr 0.01; end;
"""
VALUES = np.array([[0.01, 0.02], [np.nan, -0.015], [0.0, 0.005]])
FRAME = pd.DataFrame(VALUES, columns=["x", "y"])


@pytest.fixture
def model(model_file):
    return gs.load(model_file(TEXT))


@pytest.fixture
def listed(model_file):
    return gs.load(model_file(TEXT + "varobs y x; shocks; var y; stderr 0.1; end;", "listed"))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("quarter,x,y\n1999Q4,0.01,0.02\n2000Q1,,-0.015\n2000Q2,0,0.005\n", "1999Q4"),
        ("US\n\nDate;y;x\nQ4 1999;0,02;0,01\nQ1 2000;-0,015;NA\nQ2 2000;0,005;0\n;;\n", "1999Q4"),
        ("year,quarter,x,y\n1999,4,.01,.02\n2000,1,NaN,-.015\n2000,2,0,.005\n", "1999Q4"),
        (",x,y\n1999.75,0.01,0.02\n2000,#N/A,-0.015\n2000.25,0,5e-3\n", "1999.75"),
        ("date,x,y\n01/10/1999,.01,.02\n01/01/2000,.,-.015\n01/04/2000,0,.005\n", "01/10/1999"),
        ("x\ty\n0.01\t0.02\n\t-0.015\n0\t0.005\n", "0"),
    ],
)
def test_tables_are_read_with_their_gaps_and_dates(model, tmp_path, text, first):
    (tmp_path / "data.csv").write_text(text)
    found = read_observations(model, tmp_path / "data.csv")
    np.testing.assert_array_equal(found.values, VALUES)
    assert str(found.dates[0]) == first


def test_workbooks_and_mat_files_are_read(model, tmp_path):
    FRAME.set_axis(pd.date_range("2000", periods=3, freq="QS")).to_excel(tmp_path / "data.xlsx")
    savemat(tmp_path / "data.mat", {"y": VALUES[:, 1:], "x": VALUES[:, 0], "other": np.eye(2)})
    for name in ("data.xlsx", "data.mat"):
        np.testing.assert_array_equal(read_observations(model, tmp_path / name).values, VALUES)


def test_a_failed_formula_in_a_workbook_is_no_gap(model, tmp_path):
    FRAME.assign(y=[0, "#DIV/0!", 0]).to_excel(tmp_path / "data.xlsx", index=False)
    with pytest.raises(gs.InputError, match=r"data.xlsx:3: '#N/A' under 'y'"):
        read_observations(model, tmp_path / "data.xlsx")


def test_a_saved_solution_keeps_its_errors_or_asks_for_them(listed, tmp_path):
    solution = gs.perturb(listed, order=1)
    solution.save(tmp_path / "saved.npz")
    opened = gs.load_solution(tmp_path / "saved.npz")
    assert gs.likelihood(opened, FRAME) == gs.likelihood(solution, FRAME)
    with pytest.raises(gs.InputError, match="an earlier release"):
        read_observations(replace(listed, measurement=Measurement()), FRAME)


def test_varobs_chooses_the_series_and_errors_replace_the_files(listed):
    own = read_observations(listed, FRAME.assign(source="BEA"))
    assert own.names == ("y", "x") and np.diag(own.covariance) == pytest.approx([0.01, 0])
    assert np.diag(read_observations(listed, FRAME, {"x": 2}).covariance).tolist() == [0, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,yy\n0,0\n", "column 'yy' is not a variable of the model. Did you mean 'y'"),
        ("x,y\n0,0\n0,n.a.\n", "data.csv:3: 'n.a.' under 'y' is not a plain number"),
        ("x,y\n0,2%\n", "'2%' under 'y' is not a plain number"),
        ("x,y\n0,\n0,\n", "'y' has no values"),
        ("x,y\n", "no periods"),
        ("date,x\n2000Q2,0\n2000Q1,0\n", "2000Q2 is followed by 2000Q1"),
        ("date,x\n2000Q1,0\n2000Q2,0\n2000Q4,0\n", "2000Q2 is followed by 2000Q4"),
        ("date,x\n2000-01-01,0\n2000-04-01,0\n2000-04-01,0\n", "04-01 is followed by 2000-04-01"),
        ("date,x\n2000Q1,0\n2000Q2,0\nTotal,0\n", "'Total' is not a period"),
    ],
)
def test_a_bad_table_is_refused(model, tmp_path, text, message):
    (tmp_path / "data.csv").write_text(text)
    with pytest.raises(gs.InputError, match=message):
        read_observations(model, tmp_path / "data.csv")


@pytest.mark.parametrize(
    ("data", "errors", "message"),
    [
        (FRAME[["x"]], None, "lack the series 'y'"),
        (FRAME.assign(x=["a", 1, 2]), None, "In period 0, 'x' is 'a'"),
        (FRAME.assign(x=[0, np.inf, 0]), None, "In period 1, 'x' is 'inf'"),
        ({"x": [0, 1], "y": [0]}, None, "one number for each period"),
        (VALUES, None, "must be a pandas frame"),
        (FRAME, {"x": -1}, "standard deviation"),
        (FRAME, {"e": 1}, "'e' is not a variable"),
    ],
)
def test_bad_arguments_are_refused(listed, data, errors, message):
    with pytest.raises(gs.InputError, match=message):
        gs.likelihood(gs.perturb(listed, order=1), data, errors)


@pytest.mark.parametrize("change", [lambda y: 100 * y, lambda y: y / 100, lambda y: 1 + y])
def test_other_units_are_refused(model, change):
    solution = gs.perturb(model, order=1)
    y = solution.simulate(40)["y"]
    assert np.isfinite(gs.likelihood(solution, {"y": y}).value)
    with pytest.raises(gs.InputError, match=r"The data for y have a mean.*percent against"):
        gs.likelihood(solution, {"y": change(y)})
