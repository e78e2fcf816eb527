"""Files that are easily read otherwise than Dynare reads them. The values are Dynare 5.3's."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import global_solver as gs
from global_solver.language import read_model

FILES = Path(__file__).parents[1] / "data" / "dynare_files"
MODEL = "var y; varexo e; parameters a b;\nb = 0.5;\n{}\nmodel; y = a + b*y(-1) + e; end;\n{}"


@pytest.fixture
def load(model_file):
    return lambda before, after="": gs.load(model_file(MODEL.format(before, after)))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("block_comment", {"y": 2}),
        ("chained_locals", {"p": 19}),
        ("change_type", {"y": 6, "b": 18}),
        ("first_line_define", {"y": 1.25}),
        ("initval_after_steady", {"y": 2, "c": 1.6}),
        ("macros", {"a": 4, "b": 3, "c": 0}),
        ("norminv_in_assignment", {"p": 19}),
        ("parameters_from_load", {"p": 19}),
        ("predetermined_in_objective", {"k": 0.385731, "c": 0.365693}),
        ("ramsey_extra_instrument", {"k": (0.3 / (1 / 0.96 - 0.9)) ** (1 / 0.7)}),
        ("stale_steadystate2", {"p": 19}),
        ("steady_nocheck_drift", {"g": 0.005, "level": 0}),
        ("steady_state_file", {"p": 19}),
        ("steady_twice", {"x": 1}),
        ("variable_read_before_initval", {"p": 19}),
    ],
)
def test_steady_states_here_and_without_the_folder(name, values):
    model = gs.load(FILES / f"{name}.mod")
    assert {key: model.steady_state[key] for key in values} == pytest.approx(values, abs=1e-6)
    assert read_model(model.source).steady_state == model.steady_state


@pytest.mark.parametrize(
    ("name", "variance"), [("resid_sets_parameters", 0.0004), ("set_shock_stderr", 0.0025)]
)
def test_variances(name, variance):
    assert gs.load(FILES / f"{name}.mod").covariance[0, 0] == pytest.approx(variance)


def test_check_keeps_no_parameter_of_the_closed_form(model_file):
    text = (FILES / "resid_sets_parameters.mod").read_text().replace("resid;", "check;")
    assert gs.load(model_file(text)).covariance[0, 0] == 1


def test_an_occbin_condition_tests_a_predetermined_variable_at_the_end_of_the_period():
    policy = gs.piecewise(gs.load(FILES / "predetermined_in_occbin.mod")).policy
    assert (policy({"e": -0.15})["t"], policy({"k(-1)": -0.15})["t"]) == (1, 0)


def test_options_on_the_first_line(model_file, tmp_path):
    model = gs.load(FILES / "first_line_exclude.mod")
    assert (model.variables, model.shocks) == (("y",), ("w", "e"))
    assert gs.load(FILES / "first_line_define.mod", defines={"HAWK": 0}).parameters["rho"] == 0.9
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "law.mod").write_text("[name='law'] y = 0.5*y(-1) + @{n} + u;")
    text = """// --+ options: nostrict, -Dn=2 -Iparts include_eqs=law +--
        var y idle z; model;
        @#include "law.mod"
        z = y; end; initval; z = 1; stray = 1; end;"""
    model = gs.load(model_file(text))
    assert (model.steady_state, model.shocks) == (pytest.approx({"y": 4}), ("u",))
    with pytest.raises(gs.ModelError, match=r":1: include_eqs asks for \[name='lw'\]"):
        gs.load(model_file(text.replace("=law", "=lw")))


@pytest.mark.parametrize(
    "code",
    [
        "# off; set_param_value('a', 7)",
        "x = 1; # off; set_param_value('a', 7)",
        "#{\na = 7;\nfor the record\n#}",
        "verbatim;\n  %{\n%{\n%}\nset_param_value('a', 7)\n  %}\nend;",
        "a = 7;\n%{\na = 3;\n%}",
        "disp('#'); set_param_value('a', 3)",
    ],
)
def test_comments_of_matlab_and_octave(load, code):
    assert load(f"a = 3;\n{code}").parameters["a"] == 3


def test_scripts_are_followed_through_scripts_and_folders(load, tmp_path):
    with pytest.raises(gs.ModelError, match=r"inner_script\.m changes the model.*--dynare"):
        gs.load(FILES / "nested_script.mod")
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools" / "sizes.m").write_text("fprintf('%d', 1); set_shock_stderr_value('e', 1)")
    (tmp_path / "idle.m").write_text("%{\nset_param_value('a', 7)\n%}\nidle")
    assert load("a = 3;\nidle").parameters["a"] == 3
    for call in ("addpath('tools')\nsizes", "run tools/sizes.m"):
        with pytest.raises(gs.ModelError, match=r"sizes\.m changes the model"):
            load(f"a = 3;\n{call}")


@pytest.mark.parametrize(
    "code",
    [
        "load values\na = x;",
        "load('values.mat', 'm');\na = m(2, 1);",
        "load values.mat\na = m(2);",
        "s = load('values');\nset_param_value('a', s.x)",
        "load values\nset_param_value('a', inner.z)",
        "t = load('table.csv');\na = t(1, 2);",
        "load octave.dat\na = x;",
        "load_params_and_steady_state('saved.txt');",
    ],
)
def test_values_from_other_files(load, tmp_path, code):
    savemat(tmp_path / "values.mat", {"x": 3.0, "m": [[1, 2], [3, 4]], "inner": {"z": 3}, "w": "a"})
    (tmp_path / "table.csv").write_text("% sizes\r\n1,3\r\n2,4\r\n")
    (tmp_path / "octave.dat").write_text("# Created by Octave\n# name: x\n# type: scalar\n3\n\n")
    (tmp_path / "saved.txt").write_text("a 3\ny 5.9\ne 0\nother 1\n")
    model = load(code)
    assert model.steady_state["y"] == pytest.approx(6)
    assert read_model(model.source).parameters == model.parameters


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("load t.txt\na = t(3);", r"no element t\(3\)"),
        ("load t.txt\na = t;", "where a scalar is needed"),
        ("load t.txt\nt = f(t);\na = t(1);", "comes from MATLAB code.*--dynare"),
        ("load absent.mat\na = x;", "may come from the MATLAB code.*--dynare"),
        ("load_params_and_steady_state('t.txt');", "a name and a number"),
    ],
)
def test_what_a_file_does_not_give_is_refused(load, tmp_path, code, message):
    (tmp_path / "t.txt").write_text("1\n2 # and no more\n")
    with pytest.raises(gs.ModelError, match=message):
        load(code)


@pytest.mark.parametrize(
    ("call", "value"),  # as Octave prints them
    [
        ("norminv(0.975, 1, 2)", 4.91992796908011),
        ("logncdf(2, 0.5, 2)", 0.538467492),
        ("erfinv(0.5)", 0.476936276204470),
        ("round(-2.5) + fix(-2.5)", -5),
        ("mod(-1, 3) + 10*rem(-1, 3)", -8),
        ("gammaln(4)", 1.79175946922805),
    ],
)
def test_functions_of_matlab_in_assignments(load, call, value):
    assert load(f"a = {call};").parameters["a"] == pytest.approx(value, rel=1e-7)


def test_a_steady_state_file_may_set_parameters_and_yields_to_a_block(load, tmp_path):
    (tmp_path / "model_steadystate.m").write_text(
        "function [ys, p, fault] = model_steadystate(ys, exo, M, options)\n"
        "p = M.params; fault = 0; % y is 8\nys(1) = 8;\np(1) = ys(1)*(1 - ...\n p(2));\n"
    )
    assert load("").parameters["a"] == 4
    model = load("a = 1;", "steady_state_model; y = 2; end;")
    assert model.steady_state["y"] == 2 and "model_steadystate.m is skipped" in model.notes[0]


def test_nocheck_excuses_only_a_drift_that_feeds_nothing(model_file):
    text = (FILES / "steady_nocheck_drift.mod").read_text()
    for wrong in (("(nocheck)", ""), ("g = 0.005;", "g = 0.1;"), ("+ e;", "+ e - level/9;")):
        with pytest.raises(gs.SteadyStateError, match="steady state is wrong"):
            gs.load(model_file(text.replace(*wrong)))


def test_deep_sums_and_chained_locals_keep_their_dynamics(model_file):
    policy = gs.perturb(gs.load(FILES / "long_macro_sum.mod"), order=1).policy
    assert policy({"e": 1.0})["s"] == pytest.approx((1 - 0.9**121) / 0.1)
    chain = "".join(f"#h{i + 1} = (h{i} + h{i}^2/h{i}^0.5*h{i}^(-0.5))/2;" for i in range(25))
    text = "var p d; varexo e; model; #h0 = exp(d(+1) - d/2); {} p = h{}^3; d = 0.5*d(-1) + e; end;"
    long, short = (
        gs.perturb(gs.load(model_file(text.format(*parts) + "shocks; var e = 0.01; end;")))
        for parts in ((chain, 25), ("", 0))
    )
    inputs = {"e": np.array([-0.1, 0.2])}
    assert long.policy(inputs)["p"] == pytest.approx(short.policy(inputs)["p"], rel=1e-9)


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ("1/c = beta*R/c(+1); R = 1.03;", r"asks that 1 - R\*beta be 0, and it is 0.0215"),
        ("c = c(-1) + beta; R = 1;", "asks that -beta be 0"),
        ("log(c) = R; c^2 + R^2 = -1;", "guess for 'c' is 0, where equation 1 is undefined"),
        ("[name='floor'] R = max(0, c); c = 2*(c - R) - 1;", "'floor', but it breaks it"),
    ],
)
def test_a_failed_search_names_a_plain_cause(model_file, equations, cause):
    text = f"var c R; parameters beta; beta = 0.95; model; {equations} end;"
    try:
        reason = gs.load(model_file(text + "initval; c = 1; end;" * ("log" not in text)))
        reason = reason.no_steady_state
    except gs.SteadyStateError as refusal:
        reason = str(refusal)
    assert re.search(cause, reason)
