"""Bilbiie, Monacelli and Perotti: is government spending at the zero lower bound desirable?"""

from __future__ import annotations

from global_solver.analysis.comparison import Comparison
from global_solver.api.checks import compare
from global_solver.api.loading import load
from global_solver.api.rules.local_methods import LOCAL_METHODS
from global_solver.api.solution import Solution
from global_solver.report.content.document import Document
from global_solver.report.words.units import unit_of
from global_solver.studies.bench import Bench
from global_solver.studies.zlb.multipliers import Multipliers, find_multipliers, multipliers_section
from global_solver.studies.zlb.risk import risk_section
from global_solver.studies.zlb.welfare import Effects, find_effects, welfare_section

# The experiments lie in the tails, where errors are larger than their mean.
_FULL_ERROR, _QUICK_ERROR = -5.7, -4.3


def run(bench: Bench) -> Document:
    """Risk, multipliers, and the welfare effect of extra spending."""
    model, target = load("zlb"), bench.choose(full=_FULL_ERROR, quick=_QUICK_ERROR)
    solution = bench.solve(model, "zlb", target_error=target)
    methods = bench.choose(full=("order2", "piecewise"), quick=("order2",))
    solutions = [
        *(Solution(m, LOCAL_METHODS[m](model)) for m in methods),
        solution,
    ]
    bench.say("simulating")
    comparison = compare(*solutions, seed=bench.seed)
    multipliers = find_multipliers(solutions, bench)
    calibrations = {"baseline": solution}
    if not bench.quick:  # the external habit decides whether more output is a gain at all
        plain = load("zlb", parameters={"habit": 0})
        calibrations["no habit"] = bench.solve(plain, "zlb without habit", target_error=target)
    bench.say("measuring welfare")
    effects = find_effects(calibrations, bench)
    return Document(
        "Government spending at the zero lower bound",
        _verdict(comparison, multipliers, effects),
        [
            risk_section(solution, comparison, bench),
            multipliers_section(multipliers, solutions, bench),
            welfare_section(effects),
        ],
        subtitle='Bilbiie, Monacelli and Perotti, "Is Government Spending at the Zero Lower Bound '
        'Desirable?", online appendix',
    )


def _verdict(comparison: Comparison, multipliers: Multipliers, effects: Effects) -> list[str]:
    model = comparison.model
    (spells,) = comparison.statistics["global"].spells.values()
    second, exact = (
        unit_of(model, "pi").convert(comparison["pi"][method]["stochastic_steady_state"], 1.0)
        for method in ("order2", "global")
    )
    normal, recession = (found["global"].value[-1] for found in multipliers.values())
    best = [
        f"{calibration.capitalize()}: the best rise in spending in that recession is "
        f"{found['global'].best('useful')}% if it is useful, and "
        f"{found['global'].best('wasteful')}% if it is waste."
        for (calibration, state), found in effects.items()
        if state == "deep recession"
    ]
    return [
        f"The bound binds in {spells.share:.1%} of quarters. Inflation in the stochastic steady "
        f"state is {exact:.3f}% a year, against {second:.3f}% at order 2.",
        f"The five-year multiplier is {normal:.2f} in normal times, and {recession:.2f} in a deep "
        "recession at the bound.",
        " ".join(best),
        "The calibration is this project's, because the appendix gives no numbers. These are not "
        "the article's results.",
    ]
