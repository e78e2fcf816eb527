"""From a sample or a maximum to its figures, and to whether they can be relied on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from global_solver.batch.estimation.anchors import Agreement
from global_solver.batch.estimation.draws import AFRESH, SOLVED, UNSOLVED
from global_solver.batch.estimation.maximising import Maximum
from global_solver.batch.estimation.problem import Problem
from global_solver.batch.estimation.sampling import Sample
from global_solver.estimation.posterior.findings import Findings
from global_solver.estimation.posterior.mixing import (
    ENOUGH_DRAWS,
    MOST_R_HAT,
    Mixing,
    Uncertain,
    shortest_intervals,
)
from global_solver.report.words.names import listed, percent

# Errors in the log-likelihood with this spread can move a mean by as many posterior s.d.
_DOUBTFUL_SPREAD, _WRONG_SPREAD = 0.5, 1.0
# With a larger standard error, a few weights make up the marginal density.
_FEW_WEIGHTS = 0.3
# If a larger share of the proposals is unsolved, the edge of what solves shapes the result.
_OFTEN_UNSOLVED = 0.01


def posterior_findings(problem: Problem, sample: Sample, draws: int | None) -> Findings:
    """The posterior's figures, from the last `draws` draws, or from all."""
    unknowns, interval = problem.unknowns, problem.options.interval
    traces, mixing = unknowns.values(sample.points), Mixing.of(sample.points)
    kept = traces.reshape(-1, traces.shape[-1])[-(draws or 0) :]
    lower, upper = shortest_intervals(kept, interval).T
    priors = [item.prior for item in unknowns.items if item.prior]
    columns = {
        "prior": np.array([prior.shape for prior in priors]),
        "prior_mean": np.array([prior.mean for prior in priors]),
        "prior_std": np.array([prior.sd for prior in priors]),
        "mean": kept.mean(axis=0),
        "std": kept.std(axis=0, ddof=1),
        "lower": lower,
        "upper": upper,
        "r_hat": mixing.r_hat,
        "effective_draws": mixing.effective,
    }
    said = {
        "faults": [*_unmixed(mixing, unknowns.names)],
        "warnings": [*_unsolved(sample.outcomes)],
        "notes": [*_solved_afresh(sample.outcomes)],
    }
    if sample.agreement:
        kind, message = judged_agreement(sample.agreement)
        said[kind].append(message)
    if not sample.marginal_density.standard_error < _FEW_WEIGHTS:
        said["warnings"].append("The marginal density rests on few draws, and so does its error.")
    fit, (tried, refused) = sample.marginal_density, _counts(sample.outcomes)
    remarks = {kind: tuple(messages) for kind, messages in said.items()}
    method = sample.target.method
    return Findings(
        method, unknowns, traces, kept, columns, interval, fit, tried, refused, **remarks
    )


def maximum_findings(problem: Problem, maximum: Maximum) -> Findings:
    """The maximum's figures. Standard errors pass from the coordinates by the delta method."""
    unknowns, found = problem.unknowns, maximum.found
    values = unknowns.values(found.point)
    errors = maximum.widths * unknowns.slopes(found.point)
    columns = {"estimate": values, "standard_error": np.where(maximum.settled, errors, np.nan)}
    warnings = [*_unsolved(maximum.outcomes)]
    if flat := [n for n, x in zip(unknowns.names, maximum.widths, strict=True) if math.isnan(x)]:
        warnings.append(
            f"The likelihood does not fall to both sides of {listed(flat)}: that is at a bound, or "
            "the data do not identify it. It has no standard error, and the others' hold it fixed."
        )
    unsettled = (
        "The search did not settle at a maximum. The data may not identify the parameters "
        "separately, or the maximum may lie where the model has no solution."
    )
    return Findings(
        maximum.target.method,
        unknowns,
        values[None, None],
        values[None],
        columns,
        problem.options.interval,
        Uncertain(found.value, found.standard_error),
        *_counts(maximum.outcomes),
        faults=() if maximum.settled else (unsettled,),
        warnings=tuple(warnings),
        notes=(*_solved_afresh(maximum.outcomes),),
    )


def _counts(outcomes: Mapping[str, int]) -> tuple[int, dict[str, int]]:
    refused = {cause: n for cause, n in sorted(outcomes.items()) if cause not in (SOLVED, AFRESH)}
    return sum(outcomes.values()), refused


def _unmixed(mixing: Mixing, names: list[str]) -> Iterator[str]:
    if not mixing.has_mixed:
        highest, fewest = mixing.r_hat.argmax(), mixing.effective.argmin()
        yield (
            f"The chains have not mixed: {names[highest]} has an R-hat of "
            f"{mixing.r_hat[highest]:.3f} and {names[fewest]} has {mixing.effective[fewest]:.0f} "
            f"effective draws, where below {MOST_R_HAT} and above {ENOUGH_DRAWS} are needed. Ask "
            "for more draws: in the same folder, the work so far is kept."
        )


def _unsolved(outcomes: Mapping[str, int]) -> Iterator[str]:
    if (share := outcomes.get(UNSOLVED, 0) / sum(outcomes.values())) > _OFTEN_UNSOLVED:
        yield (
            f"For {percent(100 * share)} of the proposals no global solution was found, and they "
            "were refused. The result is confined to the parameters at which one is found."
        )


def _solved_afresh(outcomes: Mapping[str, int]) -> Iterator[str]:
    if count := outcomes.get(AFRESH):
        yield f"{count:,} of the proposals needed a grid of their own, and got one."


def judged_agreement(checked: Agreement) -> tuple[str, str]:
    """What the check against full solves found, and whether among faults, warnings or notes."""
    sentences = [f"{checked.draws} of the draws were solved again in full."]
    if checked.unsolved:
        sentences.append(f"For {checked.unsolved} that found no solution.")
    if not math.isnan(checked.spread):
        sentences.append(
            f"The log-likelihoods moved by {checked.mean:.2f} on average, with a spread of "
            f"{checked.spread:.2f} beyond the filter's noise."
        )
    if checked.spread <= _DOUBTFUL_SPREAD:
        return "warnings" if checked.unsolved else "notes", " ".join(sentences)
    kind = "warnings" if checked.spread <= _WRONG_SPREAD else "faults"
    return kind, " ".join([*sentences, "Try a finer grid, such as --grid fine."])
