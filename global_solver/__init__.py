"""Global solutions of nonlinear DSGE models, from unchanged Dynare files.

>>> import global_solver as gs
>>> solution = gs.solve(gs.load("nk"))
>>> round(solution.stochastic_steady_state()["pi"], 4)
1.005
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from global_solver.errors import (
    AccuracyWarning,
    ConvergenceError,
    Error,
    InputError,
    Interrupted,
    ModelError,
    StabilityError,
    SteadyStateError,
)
from global_solver.release import VERSION

if TYPE_CHECKING:
    from global_solver.api.accuracy import Accuracy
    from global_solver.api.calibration.calibrate import calibrate
    from global_solver.api.calibration.result import Calibration
    from global_solver.api.checks import accuracy, compare, den_haan_marcet
    from global_solver.api.comparison import Comparison
    from global_solver.api.dynare import load_dynare
    from global_solver.api.estimate import Estimate
    from global_solver.api.forecast import Forecast
    from global_solver.api.likelihood import Likelihood, likelihood
    from global_solver.api.loading import load
    from global_solver.api.methods import piecewise
    from global_solver.api.moments import Moments
    from global_solver.api.smoothed import Smoothed
    from global_solver.api.smoothing import smooth
    from global_solver.api.solution import Solution
    from global_solver.api.solving import perturb, solve
    from global_solver.api.statistic import Statistic
    from global_solver.api.storage import load_solution
    from global_solver.api.transition import Transition, transition
    from global_solver.api.welfare import Welfare, welfare
    from global_solver.batch.estimation.estimate import estimate
    from global_solver.batch.slurm import Slurm
    from global_solver.batch.sweep import sweep
    from global_solver.model.chain import MarkovChain, Rouwenhorst
    from global_solver.model.model import Model
    from global_solver.solvers.time_iteration.settings import GridSettings

__version__ = VERSION

__all__ = [
    "Accuracy",
    "AccuracyWarning",
    "Calibration",
    "Comparison",
    "ConvergenceError",
    "Error",
    "Estimate",
    "Forecast",
    "GridSettings",
    "InputError",
    "Interrupted",
    "Likelihood",
    "MarkovChain",
    "Model",
    "ModelError",
    "Moments",
    "Rouwenhorst",
    "Slurm",
    "Smoothed",
    "Solution",
    "StabilityError",
    "Statistic",
    "SteadyStateError",
    "Transition",
    "Welfare",
    "accuracy",
    "calibrate",
    "compare",
    "den_haan_marcet",
    "estimate",
    "likelihood",
    "load",
    "load_dynare",
    "load_solution",
    "perturb",
    "piecewise",
    "smooth",
    "solve",
    "sweep",
    "transition",
    "welfare",
]

# Imported on first use, so that `--help` does not wait for Numba.
_HOMES = {
    "Accuracy": "api.accuracy",
    "Calibration": "api.calibration.result",
    "Comparison": "api.comparison",
    "Forecast": "api.forecast",
    "Estimate": "api.estimate",
    "GridSettings": "solvers.time_iteration.settings",
    "Likelihood": "api.likelihood",
    "MarkovChain": "model.chain",
    "Model": "model.model",
    "Moments": "api.moments",
    "Rouwenhorst": "model.chain",
    "Slurm": "batch.slurm",
    "Smoothed": "api.smoothed",
    "Solution": "api.solution",
    "Statistic": "api.statistic",
    "Transition": "api.transition",
    "Welfare": "api.welfare",
    "accuracy": "api.checks",
    "calibrate": "api.calibration.calibrate",
    "compare": "api.checks",
    "den_haan_marcet": "api.checks",
    "likelihood": "api.likelihood",
    "estimate": "batch.estimation.estimate",
    "load": "api.loading",
    "load_dynare": "api.dynare",
    "load_solution": "api.storage",
    "perturb": "api.solving",
    "piecewise": "api.methods",
    "smooth": "api.smoothing",
    "solve": "api.solving",
    "sweep": "batch.sweep",
    "transition": "api.transition",
    "welfare": "api.welfare",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'global_solver' has no attribute '{name}'")
    return getattr(import_module(f"global_solver.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
