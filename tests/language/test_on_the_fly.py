"""Names that the model block declares. Kinds and order are those that Dynare 5.3 gives."""

import pytest

import global_solver as gs


def test_marks_and_tags_declare_names_wherever_they_stand(model_file):
    text = """model;
        # twice = 2*rho|p;
        a = b + u + v|X + twice*a(-1);
        [endogenous='b', name='law'] b = level|p + a|e/4 + u|x;
        end;
        rho = 0.25; level = 1; shocks; var u = 4; var v = 9; end;"""
    model = gs.load(model_file(text), parameters={"level": 2})
    assert (model.variables, model.shocks) == (("a", "b"), ("u", "v"))
    assert model.parameters == {"rho": 0.25, "level": 2}
    assert model.steady_state == pytest.approx({"a": 8, "b": 4})
    assert list(model.covariance.diagonal()) == [4, 9]


def test_a_mark_changes_the_kind_of_a_declared_name(model_file):
    text = "parameters r z; model; y|e = 2*z; [endogenous='z'] z = r|p; end; r = 3;"
    model = gs.load(model_file(text))
    assert list(model.steady_state) == ["z", "y"]
    assert model.steady_state == pytest.approx({"z": 3, "y": 6})


@pytest.mark.parametrize(
    ("term", "values", "expected"),
    [
        ("adl(u, 'b')", "b_lag_1 = 2;", [0, 2, 0, 0, 0]),
        ("adl(u, 'b', 2)", "b_lag_1 = 2; b_lag_2 = 3;", [0, 2, 3, 0, 0]),
        ("adl(u(-1), 'b', [0:1 3])", "b_lag_0 = 2; b_lag_1 = 3; b_lag_3 = 5;", [0, 2, 3, 0, 5]),
        ("ADL(diff(u), 'b', [1, 3])", "b_lag_1 = 2; b_lag_3 = 5;", [0, 2, -2, 5, -5]),
        ("diff(diff(u))", "", [1, -2, 1, 0, 0]),
    ],
)
def test_distributed_lags(model_file, term, values, expected):
    text = f"model; y|e = {term}; u|e = e|x; end; {values} shocks; var e = 1; end;"
    response = gs.perturb(gs.load(model_file(text)), order=1).irf("e", 1.0, periods=5, paths=1)
    assert response["y"] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r = 1;\nmodel; y|e = r|p; end;", "Line 1 assigns it before it is declared"),
        ("model; y|e = adl(y, 'b', 2); end; b_lag_1 = 0;", "'b_lag_2' has no value"),
        ("model; y|e = adl(y, 'b', 0); end;", "from one lag"),
        ("model; y|e = adl(y, 'b', 1.5); end;", "whole number"),
        ("model; y|e = adl(y, 'b', 9999999999); end;", "limit of 200"),
        ("model; y|e = adl(y(-200), 'b'); end;", "limit of 200"),
        ("model; y|e = adl(y, 'b@1'); end;", "not a name"),
        ("model; [endogenous='y z'] 1; end;", "not a name"),
        ("model; y|e = exp(y, 'b'); end;", "takes no text"),
        ("model; y|e = 1; end; parameters a; a = b|p;", "only in the model block"),
    ],
)
def test_faults(model_file, text, message):
    with pytest.raises(gs.ModelError, match=message):
        gs.load(model_file(text))
