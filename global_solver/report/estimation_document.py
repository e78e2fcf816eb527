"""The report of an estimation."""

from __future__ import annotations

from collections.abc import Sequence

from global_solver.estimation.posterior.findings import Findings
from global_solver.report.content.document import Document, Section
from global_solver.report.content.figure import Figure
from global_solver.report.content.table import Table
from global_solver.report.figures.posteriors import posterior_figure, trace_figure
from global_solver.report.tables.estimates import (
    estimates_table,
    fit_words,
    methods_table,
    refusals_table,
)
from global_solver.report.words.names import called, counted, method_label


def estimation_document(
    name: str, all_found: Sequence[Findings], history: Sequence[str | Table | Figure]
) -> Document:
    """The last of the methods leads. `history` shows the data under its solution."""
    last = all_found[-1]
    sampled = last.unknowns.have_priors
    how = "The posterior" if sampled else "The maximum of the likelihood"
    verdict = (
        f"{how} of {counted(len(last.unknowns.items), 'parameter')}, on {called(last.method)}. "
        f"The {last.fit_name} is {fit_words(last)}."
    )
    estimates: list[Table | Figure] = [estimates_table(found) for found in reversed(all_found)]
    checks: list[Table | Figure] = [refusals_table(all_found)]
    if len(all_found) > 1:
        estimates.append(methods_table(all_found))
    if sampled:
        estimates.append(posterior_figure(all_found))
        checks += [trace_figure(found) for found in reversed(all_found)]
    sections = [
        Section("Estimates", estimates),
        Section("The data under the estimate", history),
        Section("Checks", checks),
    ]
    return Document(f"Estimation of {name}", [verdict, *last.notes], sections, doubts(all_found))


def doubts(all_found: Sequence[Findings], *, only: str | None = None) -> list[str]:
    """The "faults", the "warnings" or both. Among several methods, each says whose it is."""
    return [
        f"{method_label(found.method)}: {doubt}" if len(all_found) > 1 else doubt
        for kind in ([only] if only else ["faults", "warnings"])
        for found in all_found
        for doubt in getattr(found, kind)
    ]
