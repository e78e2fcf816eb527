"""Operators, functions and timing, against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest

import global_solver as gs

X = 0.3
VALUES = {
    "-x^2": -(X**2),
    "2^-x*3": 2**-X * 3,
    "2^-x^2": 2 ** -(X**2),
    "1 - x - 1": -X,
    "1/x/2": 1 / X / 2,
    "1/2*x": X / 2,
    "2*-x": -2 * X,
    "- -x": X,
    "(x - 1)^2.0": (X - 1) ** 2,
    "(-2)^3*x": -8 * X,
    "1d-1 + 1E1 + .5 + 2. + x": 12.6 + X,
    "x + 1 > 1": 1,
    "0 == x > 1": 1,
    "(x >= 0.3) + (x <= 0.2) + (x != 1) + (1 == 1.0)": 3,
    "EXP(x) + ln(x) + log(x) + log10(x)": math.exp(X) + 2 * math.log(X) + math.log10(X),
    "sqrt(x) + cbrt(-x)": X**0.5 - X ** (1 / 3),
    "abs(-x) + sign(x - 1)": X - 1,
    "max(x, 1) + min(x, 1) + max(x, -Inf)": 1 + 2 * X,
    "normcdf(x) + normpdf(x)": NormalDist().cdf(X) + NormalDist().pdf(X),
    "normcdf(x, 1, 2) - normpdf(x, 1, 2)": NormalDist(1, 2).cdf(X) - NormalDist(1, 2).pdf(X),
    "acosh(1 + x)": math.acosh(1 + X),
    **{
        f"{name}(x)": getattr(math, name)(X)
        for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "erf")
    },
    "asinh(x) + atanh(x) + erfc(x)": math.asinh(X) + math.atanh(X) + math.erfc(X),
}


@pytest.mark.parametrize("text", VALUES)
def test_an_expression_has_one_value_in_assignments_and_equations(model_file, text):
    source = f"var y; parameters x p; x = {X}; p = {text}; model; y = {text}; end;"
    model = gs.load(model_file(source))
    assert model.parameters["p"] == pytest.approx(VALUES[text], rel=1e-14)
    assert model.steady_state["y"] == pytest.approx(VALUES[text], rel=1e-13)


def test_a_declared_name_hides_a_function_or_a_constant(model_file):
    text = """var gamma lambda E I pi sign; varexo e;
        model; gamma = 1 + e; lambda = 2; E = 3; I = 4; pi = 5;
        sign = sign(-1)/2 + gamma(+1); end;"""
    assert list(gs.load(model_file(text)).steady_state.values()) == pytest.approx(
        [1, 2, 3, 4, 5, 2]
    )


def responses(model_file, equation, declarations=""):
    """y over four periods after a unit shock, where a is an AR(1) with root 1/2."""
    text = f"""var y a; varexo e; parameters rho; rho = 0.5; {declarations}
        model(linear); a = rho*a(-1) + e; {equation}; end; shocks; var e = 1; end;"""
    model = gs.load(model_file(text))
    assert model.variables == ("y", "a")
    rule = gs.perturb(model, order=1).rule
    lags, path = np.zeros(len(model.states)), []
    for shock in (1.0, 0.0, 0.0, 0.0):
        today = rule(lags[None], np.array([[shock]]))[0]
        lags, path = today[model.state_index], [*path, today[0]]
    return path


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y - a(1)", [0.5, 0.25, 0.125, 0.0625]),
        ("y = a(+3)", [1 / 8, 1 / 16, 1 / 32, 1 / 64]),
        ("y = a(-2) + a(0)", [1, 0.5, 1.25, 0.625]),
        ("y = e(-2) + e(+1) + e(+2)", [0, 0, 1, 0]),
        ("y = rho(+1)*a", [0.5, 0.25, 0.125, 0.0625]),
        ("y = EXPECTATION(-1)(a)", [0, 0.5, 0.25, 0.125]),
        ("y = expectation(-2)(a(+1) + e)", [0, 0, 0.125, 0.0625]),
        ("y = diff(a) + STEADY_STATE(a + y(-1))/2", [1, -0.5, -0.25, -0.125]),
        ("# twice = 2*a; # more = twice + a; y = more", [3, 1.5, 0.75, 0.375]),
    ],
)
def test_timing(model_file, equation, expected):
    assert responses(model_file, equation) == pytest.approx(expected, abs=1e-12)


def test_a_predetermined_variable_is_reported_at_the_end_of_the_period(model_file):
    path = responses(model_file, "y(+1) = y + a", "predetermined_variables y;")
    assert path == pytest.approx([1, 1.5, 1.75, 1.875])


@pytest.mark.parametrize(
    ("text", "variance"),
    [("exp(a(+2))", 1.25), ("EXPECTATION(-1)(exp(a))", 1), ("exp(EXPECTATION(0)(a(+2)))", 0)],
)
def test_the_expectation_of_a_nonlinear_term_carries_its_risk(model_file, text, variance):
    source = f"""var y a; varexo e; model; a = a(-1)/2 + e; y = {text}; end;
        shocks; var e; stderr 0.1; end;"""
    rest = gs.perturb(gs.load(model_file(source)), order=2).stochastic_steady_state()
    assert rest["y"] == pytest.approx(1 + 0.01 * variance / 2, rel=1e-9)
