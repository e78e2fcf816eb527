"""Staggered wage bargaining against Calvo wages (Carlsson and Westermark, 2007)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from global_solver.report.content.document import Document, Section
from global_solver.report.content.figure import Figure, Line, Panel
from global_solver.report.content.table import Table, figures
from global_solver.studies import policy_exhibits as exhibits
from global_solver.studies.bench import Bench
from global_solver.studies.policy_losses import DISCRETION, Case, Economy, solve_all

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
# Bargaining in each form, by the parameters and macro variables that set it.
_FORMS: dict[str, tuple[dict[str, float], dict[str, int]]] = {
    "Bargaining": ({}, {}),
    "Constant outside option": ({"index_outside": 0}, {}),
    "Labour tax": ({}, {"LABOUR_TAX": 1}),
}
# Workers' bargaining power, and the elasticity of substitution between them in the EHL model.
_POWERS, _ELASTICITIES = (0.1, 0.3, 0.5, 0.7, 0.9), (1.5, 2, 3, 4, 6)


def run(bench: Bench) -> Document:
    """Both economies under the Taylor rule and under optimal discretion."""
    bargaining, ehl = _policies(BARGAINING), _policies(EHL)
    forms = {
        label: [replace(case, parameters=parameters, defines=defines) for case in bargaining[:2]]
        for label, (parameters, defines) in _FORMS.items()
    }
    weak_ehl = [case.changed(sigma_w=2) for case in ehl[:2]]
    groups = {**forms, "Bargaining": bargaining, "EHL": ehl, "EHL with sigma_w = 2": weak_ehl}
    main = {
        "Bargaining, rule": bargaining[0],
        "Bargaining, discretion's rule": bargaining[1],
        "EHL, rule": ehl[0],
        "EHL, discretion's rule": ehl[1],
    }
    solved = solve_all(bench, [*main.values()], groups)
    exact = {case: case.loss(solved[case]) for case in main.values()}
    scaled = bench.choose(full=main, quick={"EHL, rule": ehl[0]})
    scales = bench.choose(full=(0.5, 1, 1.5, 2), quick=(0.5, 1))
    weights = exhibits.weights_table({"Bargaining": bargaining[0], "EHL": ehl[0]})
    note = (
        "With a constant outside option, as in (66), bargaining is not efficient even under "
        "flexible prices. Elsewhere the option moves with technology, so that (62) holds. With "
        "the labour tax (45), the tax and not the outside option makes the steady state efficient."
    )
    weak, constant = (
        case.loss(solved.get(case)) for case in (weak_ehl[0], forms["Constant outside option"][0])
    )
    dynamics: exhibits.Parts = [
        exhibits.responses_figure(bench, "A fall in technology", main, solved, "e_a", -2),
        exhibits.volatility_table(bench, {"Bargaining": bargaining[:2], "EHL": ehl[:2]}, solved),
    ]
    return Document(
        "Staggered wage bargaining against Calvo wages",
        [
            "Do sticky wages cost less if they are bargained than if households set them (EHL)? "
            "It depends on the calibration. Under the Taylor rule, the loss in quarters of "
            f"consumption is {exact[bargaining[0]]:.4f} with bargaining and "
            f"{exact[ehl[0]]:.4f} in the EHL model. But that model loses {weak:.4f} with "
            f"sigma_w = 2, and bargaining {constant:.4f} with the appendix's constant outside "
            f"option. Under discretion's linear rule, the first two are "
            f"{exact[bargaining[1]]:.4f} and {exact[ehl[1]]:.4f}.",
            exhibits.accuracy_verdict(solved),
            exhibits.negative_rate_verdict(bench, bargaining[0], solved),
        ],
        [
            Section("Welfare", [exhibits.loss_table(groups, solved), note, weights]),
            Section("Which costs less?", _ranking(bench, forms, ehl[:2])),
            Section("Dynamics", dynamics),
            Section("Risk", exhibits.risk_exhibits(bench, scaled, solved, scales)),
        ],
        subtitle="Carlsson and Westermark (2007), technical appendix",
    )


def _ranking(
    bench: Bench, forms: Mapping[str, Sequence[Case]], ehl: Sequence[Case]
) -> tuple[Figure, Table]:
    """The quadratic loss under both policies, as each model's own parameter moves."""
    powers = bench.choose(full=_POWERS, quick=_POWERS[::4])
    sweeps = {label: (cases, "bargain", powers) for label, cases in forms.items()}
    elasticities = bench.choose(full=_ELASTICITIES, quick=_ELASTICITIES[1::2])
    sections, panels = {}, []
    for label, (cases, name, values) in {**sweeps, "EHL": (ehl, "sigma_w", elasticities)}.items():
        bench.say(f"{label}: {name} from {values[0]} to {values[-1]}")
        losses = [[case.changed(**{name: v}).quadratic_loss() for v in values] for case in cases]
        rows = zip(values, *losses, strict=True)
        sections[f"{label}, by {name}"] = [[f"{v:g}", *figures(row, 4)] for v, *row in rows]
        series = []
        rivals = forms["Bargaining"] if cases is ehl else ehl
        for case, own, benchmark in zip(cases, losses, rivals, strict=True):
            level = [benchmark.quadratic_loss()] * len(values)
            series += [
                Line(values, own, label=case.label, method=case.label, marked=True),
                Line(
                    values,
                    level,
                    label=f"{case.label}, other model",
                    method=case.label,
                    dashed=True,
                ),
            ]
        panels.append(Panel(label, name, "loss, quarters of C", series))
    note = "Losses at order 2. bargain: the workers' power. sigma_w: how well they substitute."
    caption = f"{note} Dashed: the other model at its defaults, so bargaining in the last panel."
    columns = ["value", *(case.label for case in ehl)]
    return (
        Figure("Bargaining against Calvo wages", panels, caption, columns=2),
        Table("The ranking", columns, sections, notes=[note]),
    )


def _policies(economy: Economy) -> list[Case]:
    return [
        Case(economy, "Taylor rule"),
        Case(economy, DISCRETION, "discretion"),
        Case(economy, "The same, printed weights", "discretion", design="printed"),
    ]
