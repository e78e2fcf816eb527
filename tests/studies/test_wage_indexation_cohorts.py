"""The recursions of wage_indexation.mod, against sums over cohorts in trending levels."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import global_solver as gs
from global_solver.model.symbols import dated, dates
from global_solver.model.tape import Tape

HORIZON, CHECKED = 200, range(1, 12)
# In standard deviations: technology, spending, the rate and the target, for two quarters.
SHOCKS = [[5, 5, -5, 6], [3, 2, -3, 5]]


@pytest.fixture(scope="module")
def economy():
    """The parameters and a perfect-foresight path, whose period 0 is the steady state."""
    defines = {"CALIBRATION": 1974, "TARGET_SHOCK": 1}
    model = gs.load("wage_indexation", defines=defines, parameters={"xi": 0.6, "phi": 1.3})
    names, residuals = model.all_variables, [equation.residual for equation in model.equations]
    cells = [(i, n, d) for i, r in enumerate(residuals) for n, d in dates(r) if n in names]
    errors, slopes = Tape(residuals), Tape(residuals[i].diff(dated(n, d)) for i, n, d in cells)
    offsets = np.array([(i, (d + 1) * len(names) + names.index(n)) for i, n, d in cells])
    where = (offsets.T[..., None] + len(names) * np.arange(HORIZON)).reshape(2, -1)
    path, shocks = np.tile(model.steady_values, (HORIZON + 2, 1)), np.zeros((HORIZON, 4))
    for share in (0.3, 0.6, *[1.0] * 6):  # Newton's method on all periods, as the shocks grow
        shocks[:2] = share * np.array(SHOCKS)
        point = model.bind(path[1:-1], path[:-2, model.state_index], shocks, path[2:])
        jacobian = sparse.csc_array((slopes(point).ravel(), where), (path[1:-1].size, path.size))
        step = spsolve(jacobian[:, len(names) : -len(names)], errors(point).T.ravel())
        path[1:-1] -= step.reshape(HORIZON, -1)
    x = dict(zip(names, path.T, strict=True))
    x["target"] = np.cumprod(x["target_growth"])
    x["last"] = np.append(1, (x["pi"] * x["target"])[:-1])  # last quarter's inflation
    x["P"] = np.cumprod(x["pi"] * x["target"])
    x["W"] = x["w"] * np.exp(np.cumsum(x["dz"])) * x["P"]
    assert np.ptp(x["pi_w"]) > 0.005
    return SimpleNamespace(**model.parameters), x


def relative(reset, aggregate, indexation):
    """[s, t] is the price set in period s, over the aggregate of period t."""
    drift = np.cumprod(indexation) / aggregate
    return (reset / drift)[:, None] * drift


def cohort_mean(values, alpha, t):
    masses = np.append(1, np.full(t, 1 - alpha)) * alpha ** np.arange(t, -1, -1)
    return masses @ values[: t + 1, t]


def present_value(flows, discount, t):
    return discount ** np.arange(len(flows) - t) @ flows[t, t:]


@pytest.mark.parametrize(("rule", "indexation"), [("past", "last"), ("trend", "target")])
def test_wages(economy, rule, indexation):
    p, x = economy
    wage = relative(x[f"reset_{rule}"], x["W"], x[indexation])
    hours = wage**-p.theta_w * x["hours"]
    effort, income = p.psi * hours ** (1 + p.omega), x["lambda"] * x["w"] * wage * hours
    powers = {"index": 1 - p.theta_w, "disp": -p.theta_w, "vdisp": -p.theta_w * (1 + p.omega)}
    for t in CHECKED:
        for name, power in powers.items():
            expected = cohort_mean(wage**power, p.alpha_w, t)
            assert x[f"{name}_{rule}"][t] == pytest.approx(expected, rel=1e-9)
        cost, benefit = (present_value(f, p.beta * p.alpha_w, t) for f in (effort, income))
        assert x[f"Omega_{rule}"][t] == pytest.approx(cost / (1 + p.omega), rel=1e-9)
        assert benefit == pytest.approx(p.theta_w / (p.theta_w - 1) * cost, rel=1e-9)


def test_prices(economy):
    p, x = economy
    price = relative(x["p_reset"], x["P"], x["last"] ** p.gamma_p * x["target"] ** (1 - p.gamma_p))
    sales = price**-p.theta_p * x["y"]
    hours = (sales / p.A) ** p.phi
    for t in CHECKED:
        assert cohort_mean(price ** (1 - p.theta_p), p.alpha_p, t) == pytest.approx(1, rel=1e-9)
        assert cohort_mean(hours, p.alpha_p, t) == pytest.approx(x["hours"][t], rel=1e-9)
        cost, revenue = (
            present_value(x["lambda"] * flows, p.beta * p.alpha_p, t)
            for flows in (p.phi * x["w"] * hours, price * sales)
        )
        assert revenue == pytest.approx(p.theta_p / (p.theta_p - 1) * cost, rel=1e-9)
