"""Monetary policy with unemployment and sticky prices (Ravenna and Walsh, 2011)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from global_solver.model.model import Model
from global_solver.model.steady_state import find_steady_state
from global_solver.model.symbols import parameter
from global_solver.report.content.document import Document, Section
from global_solver.report.content.table import Table, figures
from global_solver.studies import policy_exhibits as exhibits
from global_solver.studies.bench import Bench
from global_solver.studies.policy_losses import DISCRETION, Case, Economy, Solved, solve_all
from global_solver.studies.search.unemployment import unemployment_tables

SEARCH = Economy(
    name="search",
    efficient_welfare="welfare_eff",
    consumption="C",
    curvature="sigma",
    loss={
        "pi": ("Pi", "Pi"),
        "theta": ("theta_gap", "theta_gap"),
        "c": ("c_gap", "c_gap"),
    },
    shock_sizes=("sd_z", "sd_b"),
    shown={
        "Pi": ("Inflation, % p.a.", 400),
        "jobless": ("Unemployment, points", 100),
        "jobless_gap": ("Unemployment gap, points", 100),
        "theta_gap": ("Tightness gap, %", 100),
        "c_gap": ("Consumption gap, %", 100),
        "R": ("Policy rate, % p.a.", 400),
    },
    defines={"UNEMPLOYMENT": 1},
)
# Beyond these the job-finding or the vacancy-filling rate nears 1.
_SHARES = (0.35, 0.4, 0.5, 0.6, 0.65)


def run(bench: Bench) -> Document:
    """Rules, price stability, discretion and commitment, against the efficient allocation."""
    rule = Case(SEARCH, "Rule (6, 0)")
    stability = Case(SEARCH, "Price stability", "price_stability")
    discretion = Case(SEARCH, DISCRETION, "discretion")
    commitment = Case(SEARCH, "Commitment", "commitment")
    gap_rule = Case(SEARCH, "Rule (2, 0.25)", parameters={"phi_pi": 2, "phi_theta": 0.25})
    exempt = [replace(case, defines={"RETAIL_VACANCIES": 0}) for case in (rule, commitment)]
    groups = {
        "Taylor rules (inflation, tightness gap)": [rule, gap_rule],
        "The flexible-price economy (29)": [stability],
        "Optimal": [discretion, commitment, Case(SEARCH, "Ramsey", "ramsey")],
        "Optimal for the printed weights": [
            replace(case, design="printed") for case in (discretion, commitment)
        ],
        "With the resource constraint of section 5.1.1": exempt,
    }
    solved = solve_all(bench, [rule, stability, discretion], groups)
    main = {c.label: c for c in (rule, stability, discretion, commitment) if c in solved}
    scaled = {case.label: case for case in bench.choose(full=[rule, discretion], quick=[rule])}
    scales = bench.choose(full=(0.5, 0.75, 1), quick=(0.5, 1))
    welfare: exhibits.Parts = [
        exhibits.loss_table(groups, solved),
        "Discretion and commitment minimise the quadratic loss. Ramsey maximises utility itself.",
        exhibits.weights_table({"Resources as in (8)": rule, "As in section 5.1.1": exempt[0]}),
        "The corrected weight on inflation replaces the resource constraint of section 5.1.1, "
        "where dispersion spares vacancies, by (8). The printed weight fits neither.",
        *unemployment_tables([rule, stability, discretion, commitment]),
    ]
    title = "A rise in the workers' bargaining share"
    dynamics: exhibits.Parts = [
        exhibits.responses_figure(bench, title, main, solved, "e_b", 2),
        exhibits.volatility_table(bench, {"": [*main.values()]}, solved),
        "The rule (6, 0) lies beyond a range of indeterminacy, on a branch where a surprise "
        "tightening lowers inflation so much that the rate itself falls.",
    ]
    hosios: exhibits.Parts = [
        hosios_table(rule.model),
        _productivity_shocks_alone(bench, [rule, discretion]),
    ]
    return Document(
        "Monetary policy with unemployment and sticky prices",
        [
            _answer([stability, commitment, discretion, rule], solved),
            exhibits.accuracy_verdict(solved),
            exhibits.negative_rate_verdict(bench, rule, solved),
        ],
        [
            Section("Welfare", welfare),
            Section("Dynamics", dynamics),
            Section("The efficient allocation and the Hosios condition", hosios),
            Section("Risk", exhibits.risk_exhibits(bench, scaled, solved, scales)),
        ],
        subtitle="Ravenna and Walsh (2011), appendix of March 2010",
    )


def _answer(cases: Sequence[Case], solved: Solved) -> str:
    """Price stability against commitment, discretion and the rule, all by one method."""
    exact = all(case in solved for case in cases)
    stable, best, discretion, rule = (c.loss(solved[c] if exact else None) for c in cases)
    return (
        "Should policy give up stable prices to steady unemployment? "
        f"{'In the global solution' if exact else 'At order 2'}, price stability loses "
        f"{stable:.4f} quarters of consumption, {stable / best - 1:.0%} more than commitment "
        f"({best:.4f}). Discretion's linear rule loses {discretion:.4f}, and the Taylor rule "
        f"{rule:.4f}."
    )


def hosios_table(model: Model) -> Table:
    """Steady states as the workers' share moves, with technology and inflation held fixed."""
    equations = [eq for eq in model.equations if eq.name != "Taylor rule"]
    guess = {name: value for name, value in model.steady_state.items() if name != "Pi"}
    rows = []
    for share in _SHARES:
        found = find_steady_state(equations, guess, model.constants | {parameter("b_ss"): share})
        levels = [found["theta"], found["theta_eff"], 100 * found["N"], 100 * found["N_eff"]]
        rows.append([f"{share:g}", *figures([*levels, 100 * found["c_gap"]], 3)])
    hosios = 1 - model.parameters["alpha"]
    return Table(
        "The steady state and the workers' share",
        ["share", "tightness", "efficient tightness", "jobs, %", "efficient jobs, %", "C gap, %"],
        {"": rows},
        notes=[f"Prices are stable. The Hosios condition asks for a share of {hosios:g}."],
    )


def _productivity_shocks_alone(bench: Bench, cases: list[Case]) -> Table:
    """With the share fixed at its Hosios value, stable prices are efficient."""
    calm = [case.changed(sd_b=0) for case in cases]
    rows = [
        [case.label, *figures([case.quadratic_loss(), case.loss(case.solve(bench))], 5)]
        for case in calm
    ]
    note = "The share never leaves its Hosios value, so stable prices would be efficient."
    title = "Losses without bargaining shocks"
    return Table(title, ["policy", "corrected", "global"], {"": rows}, notes=[note])
