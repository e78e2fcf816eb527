"""One solution's errors, equation by equation."""

from __future__ import annotations

from collections.abc import Mapping

from global_solver.analysis.accuracy import Accuracy
from global_solver.analysis.den_haan_marcet import DenHaanMarcet
from global_solver.report.table import Table, figures


def accuracy_table(title: str, errors: Accuracy, tests: Mapping[str, DenHaanMarcet]) -> Table:
    """The errors and, if there are `tests`, the tails of each equation's."""

    def row(name: str, sizes: Mapping[str, float]) -> list[str]:
        tails = [100 * tests[name].lower, 100 * tests[name].upper] if name in tests else []
        return [name, *figures([sizes["mean"], sizes["p999"], sizes["max"], *tails], 1)]

    sections = {
        "Equations with expectations, without read-outs": [row("all together", errors.to_dict())],
        "Each equation": [row(name, sizes) for name, sizes in errors.by_equation.items()],
    }
    columns = ["", "mean", "99.9%", "max"]
    notes = [f"Errors: log10 of residual over largest term, at {errors.points:,} simulated points."]
    if tests:
        columns += ["lower tail", "upper tail"]
        notes.append(
            "Tails: % of paths in each 5% tail of the den Haan-Marcet test; near 5 if accurate."
        )
    for name, share in errors.broken_bounds.items():
        notes.append(f"The bound '{name}' is broken in {share:.2%} of periods.")
    return Table(title, columns, sections, notes=notes)


def undefined_note(errors: Accuracy) -> str:
    """What to say of the points without a value."""
    return f"At {errors.undefined:.2%} of points there is no value; each counts as an error of 1."
