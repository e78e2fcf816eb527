"""Section 5.4: the quadratic loss in terms of inflation and unemployment alone."""

from __future__ import annotations

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from global_solver.report.content.table import Table, figures
from global_solver.studies.policy_losses import Case

# Log gaps in the number of job seekers: next quarter's, which today's hiring sets, and today's.
_GAPS = ("u_gap_next", "u_gap")


def gap_weights(case: Case) -> dict[str, np.ndarray]:
    """The loss's terms in tightness and in consumption, each as a quadratic form in `_GAPS`."""
    m = SimpleNamespace(**case.model.parameters, **case.model.steady_state)
    eta, rho_u = (1 - m.rho) * m.N / m.U, (1 - m.rho) * (1 - m.p)
    delta_2 = (1 - m.rho) * m.kappa * m.theta / m.alpha * (m.alpha - 1 + 1 / m.p)
    loadings = {
        "theta": np.array([-1, rho_u]) / (m.alpha * m.rho * eta),  # (20)
        "c": np.array([m.beta, -1]) * delta_2 * m.N / (eta * m.C),
    }
    weights = case.weights(printed=False)
    return {term: weights[term] * np.outer(x, x) for term, x in loadings.items()}


def loss_by_source(case: Case) -> list[float]:
    """What inflation costs, and what unemployment costs through search and through consumption."""
    moments = np.array([[case.moment(one, other) for one in _GAPS] for other in _GAPS])
    inflation = case.weights(printed=False)["pi"] * case.moment("Pi", "Pi")
    return [inflation, *(float((form * moments).sum()) for form in gap_weights(case).values())]


def unemployment_tables(cases: Sequence[Case]) -> list[Table]:
    """The weights on unemployment, and each policy's loss by its source."""
    weights = [
        [label, *figures([form[0, 0], 2 * form[0, 1], form[1, 1]], 5)]
        for label, form in zip(
            ("search", "consumption"), gap_weights(cases[0]).values(), strict=True
        )
    ]
    note = "u: the log gap in the number of job seekers. u': the same next quarter."
    losses = [[case.label, *figures(loss_by_source(case), 5)] for case in cases]
    sources = "The corrected loss, with the last two parts computed from u and u' alone."
    return [
        Table(
            "The loss in terms of unemployment",
            ["through", "u'^2", "u' x u", "u^2"],
            {"": weights},
            notes=[note],
        ),
        Table(
            "The loss by source",
            ["policy", "inflation", "search", "consumption"],
            {"": losses},
            notes=[sources],
        ),
    ]
