"""The tables of an estimation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from global_solver.estimation.posterior.findings import Findings
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.report.words.names import method_label


def estimates_table(found: Findings) -> Table:
    """Priors beside the posterior, or the maximum with its standard errors."""
    label, columns = method_label(found.method), found.columns
    fit = f"The {found.fit_name} is {fit_words(found)}."
    if not found.unknowns.have_priors:
        pairs = zip(found.unknowns.names, *columns.values(), strict=True)
        rows = [[name, *_to_digits_of(error, [x, error])] for name, x, error in pairs]
        heading = ["parameter", "estimate", "standard error"]
        return Table(f"Maximum likelihood, {label}", heading, {"": rows}, notes=[fit])
    rows = [
        [
            name,
            f"{shape}({prior_mean:g}, {prior_sd:g})",
            *_to_digits_of(sd, [mean, sd, lower, upper]),
            *figures([r_hat], 3),
            f"{effective:.0f}",
        ]
        for name, shape, prior_mean, prior_sd, mean, sd, lower, upper, r_hat, effective in zip(
            found.unknowns.names, *columns.values(), strict=True
        )
    ]
    heading = ["parameter", "prior", "mean", "s.d.", "lower", "upper", "R-hat", "effective"]
    note = (
        f"From {len(found.draws):,} draws. Priors show their mean and s.d. Lower and upper end the "
        f"shortest interval that holds {100 * found.interval:g}%."
    )
    return Table(f"Posterior, {label}", heading, {"": rows}, labels=2, notes=[note, fit])


def methods_table(all_found: Sequence[Findings]) -> Table:
    """Each method's estimates, and how far the last one's are from the first one's."""
    keys = ("mean", "std") if all_found[0].unknowns.have_priors else ("estimate", "standard_error")
    rows = []
    for k, name in enumerate(all_found[0].unknowns.names):
        values = [found.columns[key][k] for found in all_found for key in keys]
        change = (values[-2] - values[0]) / values[-1] if values[-1] else math.nan
        rows.append([name, *_to_digits_of(min(values[1::2]), values), *figures([change], 1)])
    labels = [method_label(found.method) for found in all_found]
    heading = ["parameter", *(x for label in labels for x in (label, "s.d.")), "change"]
    fits = "; ".join(f"{x}, {fit_words(found)}" for x, found in zip(labels, all_found, strict=True))
    notes = [
        f"The change is from {labels[0]} to {labels[-1]}, in standard deviations of the latter.",
        f"The {all_found[0].fit_name}: {fits}.",
    ]
    return Table("What the method changes", heading, {"": rows}, notes=notes)


def refusals_table(all_found: Sequence[Findings]) -> Table:
    """How many proposals each method had after its warm-up, and why some were refused."""
    causes = sorted({cause for found in all_found for cause in found.refused})
    rows = [["all proposals", *(str(found.proposals) for found in all_found)]]
    rows += [[x, *(str(found.refused.get(x, 0)) for found in all_found)] for x in causes]
    heading = ["cause", *(method_label(found.method) for found in all_found)]
    return Table(
        "Refused draws", heading, {"": rows}, notes=[] if causes else ["None was refused."]
    )


def fit_words(found: Findings) -> str:
    """The marginal density or the likelihood, with its standard error if it has one."""
    value, error = found.fit
    return f"{value:.2f} ± {never_zero(error, 2)}" if round(error, 4) else f"{value:.4f}"


def _to_digits_of(spread: float, values: Iterable[float]) -> list[str]:
    """Figures with the decimals that give their spread two digits."""
    return figures(values, max(1 - math.floor(math.log10(spread)), 0) if spread > 0 else None)
