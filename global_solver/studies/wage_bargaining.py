"""Staggered wage bargaining against Calvo wages (Carlsson and Westermark, 2007)."""

from __future__ import annotations

from dataclasses import replace

from global_solver.report.content.document import Document, Section
from global_solver.studies import policy_exhibits as exhibits
from global_solver.studies.bench import Bench
from global_solver.studies.policy_losses import Case, Economy, solve_all

EHL = Economy(
    name="ehl",
    efficient_welfare="welfare_flex",
    consumption="y",
    curvature="rho_c",
    loss={
        "x": ("output_gap", "output_gap"),
        "pi": ("infl", "infl"),
        "w": ("wage_infl", "wage_infl"),
    },
    shock_sizes=("sigma_a",),
    shown={
        "output_gap": ("Output gap, %", 100),
        "infl": ("Price inflation, % p.a.", 400),
        "wage_infl": ("Wage inflation, % p.a.", 400),
    },
    target_error=-8.0,  # persistent technology leaves the fourth decimal of a loss open at -6
)
BARGAINING = replace(EHL, name="wage_bargaining", loss={**EHL.loss, "pi_w": ("infl", "wage_infl")})


def run(bench: Bench) -> Document:
    """Both economies under the Taylor rule and under optimal discretion."""
    bargaining, ehl = _policies(BARGAINING), _policies(EHL)
    constant_option = [case.changed(index_outside=0) for case in bargaining[:2]]
    groups = {"Bargaining": bargaining, "EHL": ehl, "Constant outside option": constant_option}
    main = {
        "Bargaining, rule": bargaining[0],
        "Bargaining, discretion": bargaining[1],
        "EHL, rule": ehl[0],
        "EHL, discretion": ehl[1],
    }
    solved = solve_all(bench, [*main.values()], groups)
    exact = {label: case.loss(solved[case]) for label, case in main.items()}
    scaled = bench.choose(full=main, quick={"EHL, rule": ehl[0]})
    scales = bench.choose(full=(0.5, 1, 1.5, 2), quick=(0.5, 1))
    weights = exhibits.weights_table({"Bargaining": bargaining[0], "EHL": ehl[0]})
    note = (
        "With a constant outside option, as in (66), bargaining is not efficient even under "
        "flexible prices. Elsewhere the option moves with technology, so that (62) holds."
    )
    dynamics: exhibits.Parts = [
        exhibits.responses_figure(bench, "A fall in technology", main, solved, "e_a", -2),
        exhibits.volatility_table(bench, {"Bargaining": bargaining[:2], "EHL": ehl[:2]}, solved),
    ]
    return Document(
        "Staggered wage bargaining against Calvo wages",
        [
            f"Under the Taylor rule, sticky wages and prices cost {exact['Bargaining, rule']:.4f} "
            f"quarters of consumption with bargaining and {exact['EHL, rule']:.4f} in the EHL "
            f"model. Under optimal discretion they cost {exact['Bargaining, discretion']:.4f} "
            f"and {exact['EHL, discretion']:.4f}.",
            exhibits.accuracy_verdict(solved),
        ],
        [
            Section("Welfare", [exhibits.loss_table(groups, solved), note, weights]),
            Section("Dynamics", dynamics),
            Section("Risk", exhibits.risk_exhibits(bench, scaled, solved, scales)),
        ],
        subtitle="Carlsson and Westermark (2007), technical appendix",
    )


def _policies(economy: Economy) -> list[Case]:
    return [
        Case(economy, "Taylor rule"),
        Case(economy, "Discretion", "discretion"),
        Case(economy, "Discretion, printed weights", "discretion", design="printed"),
    ]
