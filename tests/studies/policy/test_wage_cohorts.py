"""The recursions of wage_bargaining.mod and ehl.mod, against explicit sums over firms."""

import json
from collections import Counter
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.sparse.linalg import spsolve

import global_solver as gs
from global_solver.model.symbols import dated, dates
from global_solver.model.tape import Tape

HORIZON = 230
REFERENCE = Path(__file__).parents[2] / "data" / "wage_bargaining_reference.json"


@cache
def foreseen(name):
    """The parameters, and the perfect-foresight path after technology falls by 0.1."""
    model = gs.load(name)
    names, residuals = model.variables, [equation.residual for equation in model.equations]
    size = len(names)
    entries = [(i, n, d) for i, r in enumerate(residuals) for n, d in dates(r) if n in names]
    levels, slopes = Tape(residuals), Tape(residuals[i].diff(dated(n, d)) for i, n, d in entries)
    t = np.arange(HORIZON) * size
    rows = np.array([t + i for i, _, _ in entries])
    columns = np.array([t + (d + 1) * size + names.index(n) for _, n, d in entries])
    path, shocks = np.tile(model.steady_values, (HORIZON + 2, 1)), np.zeros((HORIZON, 1))
    shocks[0] = -0.1 / model.parameters["sigma_a"]
    for _ in range(10):  # Newton's method on all periods at once
        point = model.bind(path[1:-1], path[:-2, model.state_index], shocks, path[2:])
        cells = slopes(point).ravel(), (rows.ravel(), columns.ravel())
        jacobian = sparse.csc_array(cells, shape=(HORIZON * size, path.size))[:, size:-size]
        path[1:-1] -= spsolve(jacobian, levels(point).T.ravel()).reshape(HORIZON, size)
    paths = dict(zip(names, path[1:-1].T, strict=True))
    return SimpleNamespace(**model.parameters), SimpleNamespace(**paths)


@pytest.mark.parametrize("name", ["wage_bargaining", "ehl"])
def test_the_path_is_dynares(name):
    _, x = foreseen(name)
    for variable, expected in json.loads(REFERENCE.read_text())[name]["perfect_foresight"].items():
        assert getattr(x, variable)[:8] == pytest.approx(expected, rel=1e-8)


def cohorts(m, x, periods, *, bargaining):
    """For each period: the mass, relative wage and relative price of each pair of reset dates."""
    wages, prices = (np.append(1, np.cumprod(rate)) for rate in (x.wage_infl, x.infl))
    new_wage, new_price = np.append(1, x.reset_wage) * wages, np.append(1, x.reset_price) * prices
    masses = {(0, 0): 1.0}
    for t in range(1, periods + 1):
        earlier, masses = masses, Counter({(t, t): 1 - m.alpha_w})
        for (wage_date, price_date), mass in earlier.items():
            masses[wage_date, price_date] += m.alpha_w * m.alpha * mass
            masses[wage_date, t] += m.alpha_w * (1 - m.alpha) * mass
        wage_date, price_date = np.array(list(masses)).T
        markup = (new_wage[wage_date] / wages[price_date]) ** (bargaining * (1 - m.gamma))
        price = new_price[price_date] * markup / prices[t]
        yield np.array(list(masses.values())), new_wage[wage_date] / wages[t], price


def test_aggregates_under_bargaining_are_sums_over_firms():
    m, x = foreseen("wage_bargaining")
    for t, (mass, wage, price) in enumerate(cohorts(m, x, 20, bargaining=True)):
        hours = x.l_ref[t] * price**-m.sigma * wage**-m.gamma
        capital = m.gamma * x.w[t] * wage * hours
        capital *= m.K / (mass @ capital)
        output = np.exp(x.a[t]) * capital**m.gamma * hours ** (1 - m.gamma)
        effort = m.chi * mass @ hours ** (1 + m.phi) / (1 + m.phi)
        utility = x.y[t] ** (1 - m.rho_c) / (1 - m.rho_c) - effort
        assert output == pytest.approx(x.y[t] * price**-m.sigma, rel=1e-12)
        found = mass @ price ** (1 - m.sigma), mass @ hours, x.w[t] * mass @ wage, utility
        flow = x.welfare[t] - m.beta * x.welfare[t + 1]
        assert found == pytest.approx((1, x.hours[t], x.w_mean[t], flow), rel=1e-12)


def test_aggregates_in_ehl_are_sums_over_firms_and_households():
    m, x = foreseen("ehl")
    for t, (mass, wage, price) in enumerate(cohorts(m, x, 20, bargaining=False)):
        powers = [1 - m.sigma, -m.sigma], [1 - m.sigma_w, -m.sigma_w * (1 + m.phi)]
        found = [*(mass @ price**k for k in powers[0]), *(mass @ wage**k for k in powers[1])]
        assert found == pytest.approx([1, x.price_disp[t], 1, x.disutility_disp[t]], rel=1e-12)


def best_wage(payoff):
    return minimize_scalar(lambda wage: -payoff(wage), bracket=(0.96, 0.97), tol=1e-10).x


def test_the_new_wage_maximises_the_nash_product():
    m, x = foreseen("wage_bargaining")
    now, reset = np.tril_indices(HORIZON)  # a date in the contract, and its last price reset
    chance = m.alpha ** (now - reset) * np.where(reset, 1 - m.alpha, 1)
    weight = (m.beta * m.alpha_w) ** now * chance
    wages, prices = np.cumprod(x.wage_infl) / x.wage_infl[0], np.cumprod(x.infl)
    marginal_utility = x.y[now] ** -m.rho_c

    def values(new_wage):
        wage = new_wage / wages
        price = (x.reset_price * wage ** (1 - m.gamma) * prices)[reset] / prices[now]
        hours = x.l_ref[now] * price**-m.sigma * wage[now] ** -m.gamma
        income = x.w[now] * wage[now] * hours
        sales = m.sigma / (m.sigma - 1) * x.y[now] * price ** (1 - m.sigma)
        profit, effort = sales - income / (1 - m.gamma), m.chi * hours ** (1 + m.phi) / (1 + m.phi)
        return np.array([marginal_utility * income, marginal_utility * profit, effort]) @ weight

    insured = values(x.reset_wage[0])[0]

    def nash_product(wage):
        income, profit, effort = values(wage)
        household = x.contract_base[0] - effort + income - insured
        return m.bargain * np.log(household) + (1 - m.bargain) * np.log(profit)

    assert best_wage(nash_product) == pytest.approx(x.reset_wage[0], abs=1e-7)


def test_the_new_wage_in_ehl_maximises_utility():
    m, x = foreseen("ehl")

    def utility(new_wage):
        wage = new_wage * x.wage_infl[0] / np.cumprod(x.wage_infl)
        hours = x.hours * wage**-m.sigma_w
        income = m.sigma_w / (m.sigma_w - 1) * x.w * wage * hours
        flow = x.y**-m.rho_c * income - m.chi * hours ** (1 + m.phi) / (1 + m.phi)
        return (m.beta * m.alpha_w) ** np.arange(HORIZON) @ flow

    assert best_wage(utility) == pytest.approx(x.reset_wage[0], abs=1e-7)
