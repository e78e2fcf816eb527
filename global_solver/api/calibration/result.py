"""What a calibration found, or how near it came."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from global_solver.api.calibration.question import Question
from global_solver.api.calibration.trials import Trial
from global_solver.api.solution import Solution
from global_solver.api.values import Values
from global_solver.errors import ConvergenceError
from global_solver.estimation.matching import Nearest, Obstacle
from global_solver.estimation.simulated_moments import FitTest
from global_solver.report.content.table import Table
from global_solver.report.output.page import table_to_html
from global_solver.report.tables.calibration import calibration_table
from global_solver.report.words.names import listed


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """Parameters that match statistics to their targets. It prints as a table.

    Attributes
    ----------
    parameters, standard_errors
        By name. The errors are the simulation's and, with data, those of the data's sample too.
    targets, achieved, noise
        By statistic. `noise` is the standard error of the gap between the two.
    solution
        The solution at these parameters.
    fit
        With data and more statistics than parameters, Hansen's J test; otherwise None.
    """

    parameters: Values
    standard_errors: Values
    targets: Values
    achieved: Values
    noise: Values
    solution: Solution
    fit: FitTest | None

    def __repr__(self) -> str:
        return f"<Calibration of {self.solution.model.name}: {in_words(self.parameters)}>"

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        return table_to_html(self.table())

    def table(self) -> Table:
        """What it prints as."""
        return calibration_table(
            self.solution.model.name,
            {name: (x, self.standard_errors[name]) for name, x in self.parameters.items()},
            {text: (x, self.noise[text], self.targets[text]) for text, x in self.achieved.items()},
            self.fit,
        )


def in_words(values: dict[str, float]) -> str:
    """Numbers by name, within a sentence."""
    return ", ".join(f"{name} = {value:.7g}" for name, value in values.items())


def at_bounds(question: Question, parameters: np.ndarray) -> list[str]:
    """A sentence for each parameter that is at one of its bounds."""
    return [
        f"{name} is at its {side} bound, {bound:g}."
        for side, bounds in (("lower", question.lower), ("upper", question.upper))
        for name, value, bound in zip(question.names, parameters, bounds, strict=True)
        if np.isclose(value, bound, rtol=1e-12, atol=0)
    ]


def not_reached(question: Question, nearest: Nearest[Trial]) -> ConvergenceError:
    """The error that says how near a search came, and what stood in its way."""
    return _failure(question, nearest.point, _reason(question, nearest))


def unconfirmed(question: Question, point: Trial, obstacle: Obstacle) -> ConvergenceError:
    """The same for a point that other nodes gave, and at which a full solve fails."""
    reason = (
        f"Those figures are from another solve's nodes, and the full solve there fails. {obstacle}"
    )
    return _failure(question, point, reason)


def _failure(question: Question, point: Trial, reason: str) -> ConvergenceError:
    parameters = question.named(point.parameters)
    achieved = dict(zip(question.texts, point.statistics.tolist(), strict=True))
    targets = dict(zip(question.texts, question.targets.tolist(), strict=True))
    goal = "The targets were not reached" if question.is_exact else "No best fit was found"
    lines = [
        f"{goal}. The search came nearest at {in_words(parameters)}:",
        *(
            f"  {text} = {achieved[text]:.6g}, for a target of {x:.6g}"
            for text, x in targets.items()
        ),
        reason,
    ]
    details = {"parameters": parameters, "achieved": achieved, "targets": targets}
    return ConvergenceError("\n".join(lines), {"kind": "unreached", "reason": reason, **details})


def _reason(question: Question, nearest: Nearest[Trial]) -> str:
    if obstacle := nearest.obstacle:
        return f"It could not go on to {in_words(question.named(obstacle.parameters))}. {obstacle}"
    if bounded := at_bounds(question, nearest.point.parameters):
        return " ".join(bounded)
    if not nearest.settled:
        return "It was still moving after its last step. Start it from there to go on."
    assert nearest.slopes
    moved = nearest.slopes.matrix != 0
    if idle := [text for text, row in zip(question.texts, moved, strict=True) if not row.any()]:
        return f"No free parameter moves {listed(idle)} there."
    if idle := [
        name for name, column in zip(question.names, moved.T, strict=True) if not column.any()
    ]:
        return f"No target responds to {listed(idle)} there."
    return (
        "No small move of the free parameters brings the statistics nearer. Another start, or "
        "other parameters, may reach them."
    )
