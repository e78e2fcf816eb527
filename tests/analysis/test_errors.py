import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs


def test_errors_equal_a_brute_force_integral_of_the_written_equation(solved):
    """The solver and the check split their quadrature alike, so a third rule judges both."""
    solution = solved("nk")
    result, p = gs.accuracy(solution.model, solution, points=2000), solution.model.parameters
    rows = np.argsort(-result.lags[:, 1])[:60:5]  # where the bound is near
    inputs = np.hstack([result.lags, result.shocks])[rows].T
    names = solution.model.lag_names + solution.model.shocks

    def as_it_stands(given):
        """`policy` would extend the solution to the far outcomes, which the check does not."""
        points = np.stack(np.broadcast_arrays(*(given[name] for name in names)), axis=-1)
        lags, shocks = np.split(points.reshape(-1, len(names)), [result.lags.shape[1]], axis=1)
        values = solution.rule(lags, shocks).T.reshape(-1, *points.shape[:-1])
        return dict(zip(solution.model.all_variables, values, strict=True))

    now = as_it_stands(dict(zip(names, inputs, strict=True)))

    fine, coarse = np.linspace(-7, 7, 1401), np.linspace(-5, 5, 15)
    weights = np.outer(norm.pdf(fine), norm.pdf(coarse))
    lags = {f"{name}(-1)": now[name][:, None, None] for name in ("disp", "d", "a")}
    then = as_it_stands({**lags, "e_d": p["sd_d"] * fine[:, None], "e_a": p["sd_a"] * coarse})
    expected = (weights / (then["c"] * then["pi"])).sum(axis=(1, 2)) / weights.sum()
    errors = 1 - now["c"] * p["beta"] * np.exp(now["d"]) * now["r"] * expected

    assert (then["r"] == 1).any() and (then["r"] > 1).any()
    np.testing.assert_allclose(result.errors[rows, 0], errors, atol=2e-6)


def test_an_error_is_relative_to_the_largest_term(model_file):
    model = gs.load(
        model_file("""
            var y x;  varexo e;
            model;  [name='price'] y = 10 + 0.5*y(+1);  [name='zero'] x = 0.5*x(-1) + e;  end;
            steady_state_model;  y = 20;  x = 0;  end;
            shocks;  var e; stderr 0.1;  end;
        """)
    )
    result = gs.accuracy(model, lambda s: {"y": 25.0, "x": 0.5 * s["x(-1)"] + s["e"] + 0.001})
    assert result.points == 10_000
    assert (result.mean, result.max) == pytest.approx([np.log10(2.5 / 25)] * 2)
    assert result.by_equation["zero"]["max"] == pytest.approx(-3)


@pytest.mark.parametrize(
    "log_output",
    [
        lambda a, k: np.sum([a, 0.36 * np.log(k)]),  # one number for all points
        lambda a, k: sum(np.array([1, 0.36]) * np.array([a, np.log(k)])),  # fits two points
    ],
)
def test_a_function_of_numbers_that_swallows_arrays_is_not_misjudged(log_output):
    def exact(point):
        a = 0.9 * point["a(-1)"] + point["e"]
        y = np.exp(log_output(a, point["k(-1)"]))
        return {"a": a, "y": y, "k": 0.36 * 0.96 * y, "c": (1 - 0.36 * 0.96) * y}

    assert gs.accuracy(gs.load("growth"), exact, points=100).max < -14
