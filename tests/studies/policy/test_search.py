from types import SimpleNamespace

import numpy as np
import pytest

import global_solver as gs
from global_solver.studies import find_study
from global_solver.studies.bench import Bench
from global_solver.studies.policy_losses import DISCRETION, Case
from global_solver.studies.search import SEARCH
from global_solver.studies.search.unemployment import loss_by_source

DISTANT = {"alpha": 0.35, "sigma": 1.5, "rho": 0.07, "omega": 0.6, "rho_z": 0.9, "rho_b": 0.6}
DISTANT |= {"phi_pi": 2, "phi_theta": 0.25}


def test_moments_are_dynares(reference, perturbation_moments, close):
    model = gs.load("search")
    found = perturbation_moments(model)
    assert {name: model.parameters[name] for name in reference["parameters"]} == close(
        reference["parameters"]
    )
    assert found["steady_state"] == close(reference["steady_state"])
    assert found["order1_std"] == close(reference["std_order1"])
    assert found["order2_mean"] == close(reference["mean_order2"])


def coefficients(model):
    """Those of the appendix, with phi_2, a_2 and B corrected."""
    m = SimpleNamespace(**model.parameters, **model.steady_state)
    eta, cost = (1 - m.rho) * m.N / m.U, m.kappa / (m.q * (1 - m.b))
    rho_u = (1 - m.rho) * (1 - m.p)
    scale = m.alpha * m.rho * eta
    delta_1 = 1 - m.home - m.kappa * m.V / (m.alpha * m.rho * m.N)
    return {
        "eta": eta,
        "rho_u": rho_u,
        "delta": (1 - m.omega) * (1 - m.omega * m.beta) / m.omega,
        "delta_1": delta_1,
        "delta_2": (1 - m.rho) * m.kappa * m.theta / m.alpha * (m.alpha - 1 + 1 / m.p),
        "phi_1": -m.Y / (eta * m.C) * delta_1,
        "phi_2": m.kappa * m.V * (scale + rho_u) / (scale * m.C),
        "a_1": cost * (1 - m.alpha),
        "a_2": cost * (1 - m.rho) * (1 - m.alpha - m.b * m.p),
        "a_3": cost * (1 - m.rho) * (1 - m.b * m.p),
        "B": cost * m.b / (1 - m.b) * (1 - m.beta * rho_u * m.rho_b),
    }


def test_the_linear_coefficients(reference, close):
    found = coefficients(gs.load("search"))
    assert found == close({name: reference["linear_coefficients"][name] for name in found})


@pytest.mark.parametrize("parameters", [{}, DISTANT])
def test_responses_satisfy_the_linear_equations(parameters, linear_paths):
    model = gs.load("search", parameters=parameters)
    m = SimpleNamespace(**model.parameters, **model.steady_state, **coefficients(model))
    past, x, ahead = dates = linear_paths(model)
    u, u1, u2 = (-m.eta * date.N for date in dates)  # job seekers at t, t + 1 and t + 2
    e, e1, e2 = (-m.eta * date.N_eff for date in dates)
    beta, scale, gamma = m.beta, m.alpha * m.rho * m.eta, m.phi_1 / (m.phi_1 + m.phi_2)

    def demand(u, u1, u2, rate):
        drift = m.C / (m.N * m.sigma) * rate + (1 - m.rho_z) * x.z
        return (1 + beta) * u1 - beta * u2 - u + m.eta / m.delta_2 * drift

    def hiring(u, u1, u2):
        return (m.a_1 * (u1 - m.rho_u * u) - beta * m.a_2 * (u2 - m.rho_u * u1)) / scale

    others = beta * m.a_3 * x.R_real + m.B * x.b_shock - x.z
    cost = m.a_1 * x.theta - beta * m.a_2 * ahead.theta + others
    drift = x.R_real / m.sigma + m.Y / m.C * (1 - m.rho_z) * x.z
    efficient_cost = m.a_1 * (x.theta_eff - beta * m.rho_u * ahead.theta_eff)
    smoothing = m.delta_2 * ((1 + beta) * x.N_eff - beta * ahead.N_eff - past.N_eff)
    residuals = {
        3: hiring(e, e1, e2) - beta * m.a_3 * x.R_eff + x.z,
        4: demand(e, e1, e2, x.R_eff),
        17: x.mc - cost,
        19: x.R - x.R_real - ahead.Pi,
        20: x.theta + (u1 - m.rho_u * u) / scale,
        25: demand(u, u1, u2, x.R - ahead.Pi),
        26: x.Pi - beta * ahead.Pi - m.delta * cost,
        27: u1 - gamma * u2 - (1 - gamma) * u + drift / (m.phi_1 + m.phi_2),
        28: x.Pi - beta * ahead.Pi - m.delta * (others - hiring(u, u1, u2)),
        30: x.z - efficient_cost - beta * m.delta_2 * x.R_eff,
        32: x.z - smoothing + m.C / (m.Y * m.sigma) * x.R_eff - ahead.z,
    }
    assert np.abs(x.theta).max() > 0.01
    assert [number for number, r in residuals.items() if np.abs(r).max() > 1e-13] == []


@pytest.mark.parametrize("name", ["baseline", "alternative"])
def test_losses_under_rules(name, reference, close):
    expected = reference["rules"][name]
    case = Case(SEARCH, name, parameters=expected["overrides"])
    assert case.loss() == close(expected["loss_from_order2_welfare"])
    assert case.quadratic_loss() == close(expected["loss_discounted"])
    assert case.quadratic_loss(printed=True) == close(expected["loss_discounted_printed_weights"])


@pytest.mark.parametrize("retail", [0, 1])
def test_the_corrected_loss_is_second_order_welfare_elsewhere_too(retail):
    case = Case(SEARCH, "", parameters=DISTANT, defines={"RETAIL_VACANCIES": retail})
    assert sum(loss_by_source(case)) == pytest.approx(case.loss(), abs=1e-11)
    assert case.quadratic_loss() == pytest.approx(case.loss(), abs=1e-11)
    assert case.quadratic_loss(printed=True) != pytest.approx(case.loss(), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "policy", "design"),
    [
        ("lq_commitment", "commitment", "corrected"),
        ("lq_discretion", "discretion", "corrected"),
        ("lq_commitment_designed_with_printed_weights", "commitment", "printed"),
        ("lq_discretion_designed_with_printed_weights", "discretion", "printed"),
        ("ramsey_nonlinear", "ramsey", "corrected"),
    ],
)
def test_optimal_policies_are_dynares(name, policy, design, reference, log_std, close):
    expected = reference["optimal_policy"][name]
    case = Case(SEARCH, name, policy, design=design)
    std = {name: value for name, value in expected["std"].items() if name != "r_gap"}
    assert log_std(case.model, std) == close(std)
    assert case.quadratic_loss() == close(expected["loss_discounted"])
    assert case.loss() == close(expected["loss_discounted"])


def test_ramsey_welfare_is_dynares(reference, perturbation_moments, close):
    expected = reference["optimal_policy"]["ramsey_nonlinear"]
    model = Case(SEARCH, "", "ramsey").model
    assert gs.perturb(model).policy({})["welfare"] == close(expected["conditional_welfare"])
    mean = perturbation_moments(model)["order2_mean"]
    assert mean["welfare"] == close(expected["unconditional_welfare"])


def test_tracking_the_efficient_rate_is_efficient_without_bargaining_shocks(model_file, log_std):
    text = gs.load("search").source.text
    text = text.replace("R = Pi^phi_pi*exp(phi_theta*theta_gap)/beta", "R = R_eff*Pi^6")
    std = log_std(gs.load(model_file(text), parameters={"sd_b": 0}), ["Pi", "theta_gap", "theta"])
    assert std["Pi"] < 1e-9 and std["theta_gap"] < 1e-9 and std["theta"] > 0.01


@pytest.mark.parametrize(("phi_pi", "fault"), [(1.01, "no stable"), (1.5, "indeterminacy")])
def test_the_taylor_principle_is_not_enough(phi_pi, fault):
    with pytest.raises(gs.Error, match=fault):
        gs.perturb(gs.load("search", parameters={"phi_pi": phi_pi}))


def test_a_tightening_lowers_the_rate_under_the_default_rule(model_file):
    text = gs.load("search").source.text.replace("varexo e_z", "varexo e_m e_z")
    text = text.replace("R = Pi^phi_pi*exp(phi_theta", "R = Pi^phi_pi*exp(e_m + phi_theta")
    calm, tight = gs.perturb(gs.load(model_file(text)), order=1).policy({"e_m": [0, 0.001]})["R"]
    assert tight < calm


def test_stable_prices_leave_the_markup_constant_as_flexible_ones_do(log_std):
    std = log_std(Case(SEARCH, "", "price_stability").model, ["mc", "jobless_gap"])
    assert std["mc"] < 1e-9 < std["jobless_gap"]


def test_the_gap_from_order_2_is_of_order_3(gaps_from_order_2):
    larger, smaller = gaps_from_order_2("search", ["sd_z", "sd_b"], ["C", "Pi", "theta"])
    assert larger / smaller == pytest.approx(8, rel=0.15)


def test_the_study(cells):
    document = find_study("search")(Bench(quick=True))
    losses = cells(document, "Welfare losses")
    for key in [
        ("Optimal", DISCRETION),
        ("The flexible-price economy (29)", "Price stability"),
        ("Taylor rules (inflation, tightness gap)", "Rule (6, 0)"),
    ]:
        assert float(losses[key]["global"]) == pytest.approx(
            float(losses[key]["corrected"]), rel=0.04
        )
    negative = cells(document, "Standard deviations")[
        "Rule (6, 0)", "Rate below zero, % of quarters"
    ]
    rates = gs.perturb(gs.load("search"), order=1).simulate(100_000)["R"]
    assert float(negative["order 1"]) == pytest.approx(100 * (rates < 1).mean(), abs=0.6)
    hosios = cells(document, "The steady state and the workers' share")
    efficient = [
        key[1] for key, row in hosios.items() if row["jobs, %"] == row["efficient jobs, %"]
    ]
    assert efficient == ["0.5"]
    calm = cells(document, "Losses without bargaining shocks")
    assert float(calm["", DISCRETION]["global"]) == pytest.approx(0, abs=2e-5)
