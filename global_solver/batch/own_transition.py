"""A run's transition: the file's own endval and deterministic shocks, with risk and without."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

import numpy as np

from global_solver.analysis.scenarios import AFTERMATH
from global_solver.api.path_files import path_csv
from global_solver.api.solution import Solution
from global_solver.api.transition import Transition, transition
from global_solver.api.values import Values
from global_solver.errors import AccuracyWarning, Error
from global_solver.language.own_experiment import Experiment, own_experiment
from global_solver.report.figures.transition import WITH_RISK, WITHOUT_RISK
from global_solver.solvers.local import local

# The path without risk is closed after so many burn-ins, each of which shrinks a gap a hundredfold.
_BURN_INS = 4


@dataclass(frozen=True, eq=False)
class OwnTransition:
    """The `paths` (periods, variables) that were found, by their label, and what went wrong."""

    variables: tuple[str, ...] = ()
    paths: dict[str, np.ndarray] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def csv(self) -> str:
        """A column for each variable with risk, and then one for each without."""
        endings = {WITH_RISK: "", WITHOUT_RISK: f" {WITHOUT_RISK}"}
        return path_csv(
            {
                name + endings[label]: column
                for label, path in self.paths.items()
                for name, column in Values.of(self.variables, path).items()
            }
        )


def own_transition(solution: Solution | None) -> OwnTransition:
    """Follow the experiment of a global solution's file. A failure is only a warning of the run."""
    if solution is None:
        return OwnTransition()
    model, paths, failures = solution.model, {}, []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        try:
            if experiment := own_experiment(model):
                start = Values.of(model.lag_names, experiment.lags)
                shocks = Values.of(model.shocks, experiment.shocks)
                way = transition(solution, shocks, start=dict(start))
                periods = len(experiment.shocks) - 1 + AFTERMATH
                paths[WITH_RISK] = np.transpose([*way.simulate(periods, shocks={}).values()])
                paths[WITHOUT_RISK] = _without_risk(way, experiment, periods)
        except Error as error:
            fact = "is only given with risk" if paths else "was not followed"
            failures.append(f"The file's deterministic experiment {fact}. {error}")
    doubts = [str(own.message) for own in caught if issubclass(own.category, AccuracyWarning)]
    return OwnTransition(model.variables, paths, (*doubts, *failures))


def _without_risk(way: Transition, experiment: Experiment, periods: int) -> np.ndarray:
    from global_solver.solvers.transition.foresight import foresight_path

    model = way.final.model
    horizon = periods + _BURN_INS * local(model).burn_in
    shocks = np.pad(experiment.shocks, ((0, horizon - len(experiment.shocks)), (0, 0)))
    guess = way.rule.simulate(experiment.lags[None], np.zeros_like(shocks)[:, None])[:, 0]
    return foresight_path(model, experiment.lags, shocks, guess)[:periods, : len(model.variables)]
