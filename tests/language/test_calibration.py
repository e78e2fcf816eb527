"""Parameters, shocks, MATLAB code and what is skipped."""

import numpy as np
import pytest

import global_solver as gs

MODEL = """
var y; varexo e u; parameters a b unused;
{}
model; y = a + b*y(-1) + e + u; end;
{}
"""


@pytest.fixture
def load(model_file):
    def load(before="a = 1; b = 0.5;", after="", **options):
        return gs.load(model_file(MODEL.format(before, after)), **options)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "a = 1; b = 0.5; a = 3;",
        "b = 0.5; a = 1 + /* a = 7;\n */ 2; % a = 8;\n// a = 9; it's off",
        "half = 1/2; % in MATLAB\nb = half; a = 6*half;",
        "x = 2\nx = x.^2 - ...\n  1\na = x; b = 0.5;",
        "b = 0.5;\nratio = 1.5/b; disp('a = 7; % no'); z = [1 2]';\na = ratio;",
        "b = 0.5; a = 1;\nset_param_value('a', 6*b)",
        "b = 0.5;\nverbatim;\n  x = 3;\n  for i = 1:2, disp(i), end\nend;\na = x;",
        "b = 0.5;\nif b > 1\n a = 1;\nelseif b ~= 0\n a = 3;\nelse\n a = 2;\nend",
        "b = 0.5;\nif b > 1\n error('no')\nelse if true\n a = 3;\nend\nend",
        "b = 0.5; a = 3*pi/pi;\nclose all\nm = [1 2\n3 4];\nunused = m(1, 2);",
        "b = 0.5; a = 3;\nx = 1; a = 7;",
        "b = 0.5;\nx = 3;\neval('z = x');\na = x;",
        "b = 0.5;\nx = 1;\nrun = 1; do = 1;\na = x + run + do;",
        "b = 0.5; a = 3;\nif M_.params(1) >= 0, x = M_.params(2) == 1; end",
    ],
)
def test_ways_to_assign(load, text):
    assert load(text).steady_state["y"] == pytest.approx(6)


def test_setting_a_parameter_evaluates_all_that_follow_from_it_again(load):
    text = "unused = 1;\ndouble = 2*unused;\na = double + 1; b = 1/(1 + a);"
    model = load(text, "shocks; var e; stderr b; end;", parameters={"unused": 4})
    assert model.parameters == pytest.approx({"a": 9, "b": 0.1, "unused": 4})
    assert model.covariance[0, 0] == pytest.approx(0.01)


def test_the_model_is_the_one_that_the_first_solver_sees(load):
    model = load(
        after="""shocks; var e = 1; end;
        steady; check;
        stoch_simul(order=1, irf_shocks=(e)) y;
        a = 5; shocks; var e = 4; end;
        stoch_simul(order=2);
        figure; plot(oo_.irfs.y_e'); M_.params(1) = 3;"""
    )
    assert (model.parameters["a"], model.covariance[0, 0]) == (1, 1)
    assert model.notes[:2] == (
        "Skipped: stoch_simul (line 8), MATLAB code (line 9).",
        "Line 6: The model is taken as it stands here, where the file first solves it. Later "
        "changes to parameters and shocks are skipped (line 7).",
    )


def test_variances_covariances_and_correlations(load):
    def covariance(text):
        return load(after=text).covariance

    expected = np.array([[4, 3], [3, 9]])
    assert covariance("shocks; corr u, e = 0.5; var e; stderr 2; var u = 9; end;") == pytest.approx(
        expected
    )
    assert covariance(
        "shocks; var e = 4; end; shocks; var u = 9; var e, u = 3; end;"
    ) == pytest.approx(expected)
    overwritten = covariance("shocks; var e = 4; end; shocks(overwrite); var u = 9; end;")
    assert overwritten == pytest.approx(np.diag([0, 9]))


def test_deterministic_shocks_are_listed(load):
    model = load(after="shocks; var e; periods 1:2 5; values 1 (-a); var y; stderr 1; end;")
    assert not model.covariance.any()
    assert "Line 4: Deterministic shocks are no part of the solution" in model.notes[0]
    assert "No variance is given for e, u" in model.notes[1]


def test_shocks_that_are_learnt_later_are_skipped(load):
    model = load(after="shocks(learnt_in=2); var e; periods 2; add 1; end;")
    assert "deterministic shocks (line 4)" in model.notes[0]


def test_a_shock_may_rest_away_from_zero(load):
    model = load(after="initval; e = 2*a; end; shocks; var e = 1; end;")
    assert model.steady_state["y"] == pytest.approx(6)
    assert gs.perturb(model, order=1).policy({"e": 1})["y"] == pytest.approx(7)


def test_a_mistyped_assignment_is_pointed_out(load):
    model = load("a = 1; b = 0.5;\nunusde = 2;")
    assert any("Line 3: 'unusde'" in note and "mean 'unused'" in note for note in model.notes)


def test_declarations_keep_their_labels(model_file):
    text = r"""VAR y ${\hat y_{\%}}$ (long_name='output; in % // it', display='points'), c;
        Model; [name="one; end;"] y = 1; c - y; END;"""
    model = gs.load(model_file(text))
    assert model.attributes["y"] == {
        "tex_name": r"{\hat y_{\%}}",
        "long_name": "output; in % // it",
        "display": "points",
    }
    assert model.equations[0].name == "one; end;"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("b = 0.5;", ":3: The parameter 'a' has no value.*--set a="),
        ("b = 0.5;\naa = 1;", "Line 3 assigns 'aa'"),
        ("a = 2*b; b = 0.5;", ":2: .*'b' has no value yet"),
        ("b = 0.5; a = log(-b);", ":2: .*not a finite real number, with b = 0.5"),
        ("b = 0.5;\nx = fzero(@(x) x - 1, 0);\na = x;", ":3: .*'x' comes from MATLAB"),
        ("b = 0.5;\nx = 1; x(2) = 3;\na = x;", "'x' comes from MATLAB"),
        ("b = 0.5;\nx = 1; if (rand > 0.5) x = 2; end\na = x;", "'x' comes from MATLAB"),
        ("b = 0.5; a = 1;\nload values\nset_param_value('a', a)", "'a' comes from MATLAB"),
        ("b = 0.5; a = 1;\nfor i = 1:3\na = 2;\nend", ":4: .*inside a MATLAB loop"),
        ("b = 0.5;\nx = 1;\neval('x = 2');\na = x;", "'x' comes from MATLAB"),
        ("b = 0.5;\nx = 1;\nx++\na = x;", "'x' comes from MATLAB"),
        ("b = 0.5;\nx = 1;\ndo\nx = x + 1;\nuntil x > 2\na = x;", "inside a MATLAB loop"),
        ("b = 0.5; a = results.a;", "'results.a' is a MATLAB field"),
        ("b = 0.5;\nestimated_params; a, 1; end;", "estimation is not run"),
    ],
)
def test_a_value_that_cannot_be_known_is_refused_until_the_user_gives_it(load, text, message):
    with pytest.raises(gs.ModelError, match=message):
        load(text)
    assert load(text, parameters={"a": 3}).steady_state["y"] == pytest.approx(6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M_.params(1) = 3;", "changes the model through M_.params"),
        ("M_.params(find(x == 1)) = 3;", "through M_.params,"),
        ("M_.params += 1;", "through M_.params,"),
        ("M_ = set_all_parameters(x, estim_params_, M_);", "through set_all_parameters"),
        ("M_.Sigma_e = eye(2);", "through M_.Sigma_e"),
        ("set_param_value(names{1}, 2)", "through set_param_value"),
        ("for i = 1:2\nshocks; var e = i; end;\nend", "inside a MATLAB loop"),
        ("error('choose a case')", "choose a case"),
        ("external_function(name=f);", "'external_function' cannot be honoured.*local variable"),
        ("trend_var(growth_factor=a) A;", "'trend_var' cannot be honoured.*detrended"),
        ("var(deflator=y) z;", "'deflator' cannot be honoured"),
        ("load_params_and_steady_state('f.txt');", "cannot be honoured"),
        ("predetermined_variable y;", "Did you mean 'predetermined_variables'"),
        ("steady\nb = 0.9;", "';' is missing after 'steady'"),
        ("y = 1;", "'y' is a variable"),
        ("shocks; var e = -1; end;", "variance of 'e' cannot be -1"),
        ("shocks; var e = 1; var u = 1; corr e, u = 2; end;", "lies in"),
        ("shocks; var e = 1; var u = 1; var e, u = 2; end;", "not positive semi-definite"),
        ("shocks; var ee = 1; end;", "Did you mean 'e'"),
        ("shocks; var e; stderr unused; end;", "'unused' has no value yet"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(load, text, message):
    with pytest.raises(gs.ModelError, match=rf"model.mod:[45]: .*{message}"):
        load(after=text)


def test_a_script_that_sets_parameters_is_refused(load, tmp_path):
    (tmp_path / "calibrate.m").write_text("set_param_value('a', 2);")
    with pytest.raises(gs.ModelError, match=r"calibrate\.m changes the model"):
        load(after="calibrate;")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"unused": 1}, "'unused' would have no effect"),
        ({"unusde": 1}, "Did you mean 'unused'"),
        ({"y": 1}, "It is a variable"),
        ({"a": "1"}, "finite number"),
        ({"a": float("nan")}, "finite number"),
        ({"a": 10**400}, "finite number"),
        ([("a", 1)], "Names and their values"),
    ],
)
def test_bad_parameters_from_the_user(load, parameters, message):
    with pytest.raises(gs.InputError, match=message):
        load(parameters=parameters)


def test_a_parameter_whose_only_use_is_overridden_has_no_effect(load):
    with pytest.raises(gs.InputError, match="'unused' would have no effect"):
        load("unused = 1; a = unused; b = 0.5;", parameters={"unused": 2, "a": 3})


@pytest.mark.parametrize(
    ("text", "value"),  # as Octave prints them
    [
        ("2^-1^2", 0.25),
        ("2^(-1^2)", 0.5),
        ("2^3^2", 64),
        ("2^-2^-1", 4),
        ("-2^-2", -0.25),
        ("2^-1*3", 1.5),
        ("0==1<2", 1),
        ("1<2==2>1", 0),
        ("1~=2>3", 0),
    ],
)
def test_matlab_code_has_matlabs_precedence(load, text, value):
    assert load(f"b = 0.5;\nx = {text};\na = x;").parameters["a"] == value
    assert load(f"b = 0.5;\nset_param_value('a', {text})").parameters["a"] == value
    assert load(f"b = 0.5; a = 0;\nif ({text}) == {value}\na = 1;\nend").parameters["a"] == 1


def test_an_assignment_to_a_parameter_keeps_dynares_precedence(load):
    assert load("a = 0==1<2; b = 2^-1^2;").parameters == {"a": 0, "b": 0.5}


def test_powers_on_which_matlab_and_octave_differ_have_no_value(load):
    with pytest.raises(gs.ModelError, match="'a' has no value"):
        load("b = 0.5;\nx = 2^-2^-2^-2;\na = x;")


@pytest.mark.parametrize(
    "targets", ["M_.params, x", "x M_.Sigma_e", "~, M_.params([1 2]), x", "M_.params(k==1),x"]
)
def test_the_model_among_several_results_is_refused(load, targets):
    with pytest.raises(gs.ModelError, match="changes the model through M_"):
        load(after=f"[{targets}] = f();")


@pytest.mark.parametrize(
    ("code", "remarked"),
    [
        ("M_ = f(M_);", True),
        ("[x, M_, y] = f();", True),
        ("M_.('params') = 1;", True),
        ("[x, y] = f(M_, M_.params);", False),
        ("x = [M_.params(1), 2] == 1;", False),
        ("M_.fname = 'x';", False),
    ],
)
def test_an_assignment_to_the_whole_model_is_remarked_on(load, code, remarked):
    assert ("assigns M_" in " ".join(load(after=code).notes)) == remarked


@pytest.mark.parametrize("stop", ["return", "if b < 1, return; end", "exit(0);"])
def test_return_ends_the_file(load, stop):
    model = load(f"a = 1; b = 0.5;\n{stop}\na = 2;", "stoch_simul;")
    assert model.parameters["a"] == 1 and "where the file stops" in " ".join(model.notes)
    with pytest.raises(gs.ModelError, match="stops the file at line 3"):
        load(f"b = 0.5;\n{stop}\na = 2;")


@pytest.mark.parametrize(
    ("code", "remarked"),
    [("if b > 1, return; end", False), ("if f(), return; end", True), ("if (f) return; end", True)],
)
def test_a_return_that_may_not_happen_ends_nothing(load, code, remarked):
    model = load(f"a = 1; b = 0.5;\n{code}\na = 2;")
    assert model.parameters["a"] == 2 and ("taken to go on" in " ".join(model.notes)) == remarked


def test_a_built_in_model_is_named_without_its_folder(load):
    model = gs.load("nk")
    assert str(model.location) == f"nk.mod:{model.location.line}"
    with pytest.raises(gs.InputError, match=r"^nk\.mod: The model has no parameter"):
        gs.load(model.source.file, parameters={"none": 1})
    own = load()
    assert str(own.location) == f"{own.source.file}:3"
