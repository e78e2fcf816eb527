"""Runs of models that have no first-order solution, or no deterministic steady state."""

import json
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs
from global_solver.api.reporting import run_report
from global_solver.api.summary import summarise, to_json
from global_solver.errors import ConvergenceError
from global_solver.solvers.perturbation import FirstOrder

# Without risk the premium cannot be positive. With it, share = exp(x) premium/variance.
PORTFOLIO = """
    var share (display='percent') wealth (display='level') x; varexo e u;
    model;
    0.02*exp(x) = share*u(+1)^2;
    wealth = 0.5*wealth(-1) + share;
    x = 0.5*x(-1) + e;
    end;
    initval; share = 1; wealth = 1; end;
    shocks; var e; stderr 0.1; var u; stderr 0.2; end;
"""
# y = max(x, 0) has no derivative at rest.
KINK = """
    var y p x; varexo e;
    model; y = max(x, 0); p = y + 0.5*y(+1); x = 0.6*x(-1) + e; end;
    shocks; var e; stderr 0.8; end;
"""


def test_a_function_is_checked_without_any_local_solution(model_file):
    model = gs.load(model_file(PORTFOLIO))

    def exact(given):
        x = 0.5 * given["x(-1)"] + given["e"]
        return {"x": x, "share": np.exp(x) / 2, "wealth": given["wealth(-1)"] / 2 + np.exp(x) / 2}

    assert gs.accuracy(model, exact, points=500).max < -12
    assert gs.accuracy(model, lambda given: exact(given) | {"share": 0.6}, points=500).mean > -1


def test_a_method_that_is_asked_for_by_name_is_refused_before_the_solve(cli, model_file):
    outcome = cli("run", model_file(KINK), "--methods", "global,order2", "--out", "out")
    assert outcome.status == 2 and "order2 does not apply to this model" in outcome.err
    assert "on its kink" in outcome.err and not Path("out").exists()


@pytest.mark.parametrize("fault", ["explodes", "overflows", "raises"])
@pytest.mark.filterwarnings("error")
def test_a_local_method_that_goes_wrong_costs_the_global_one_nothing(solved, fault):
    class Broken(FirstOrder):
        def simulate(self, start, shocks):
            if fault == "raises":
                raise ConvergenceError("There is no path. Try again.")
            return super().simulate(start, shocks) * (1e12 if fault == "explodes" else 1e308) * 1e3

    solution = solved("burnside")
    first = gs.perturb(solution.model, 1).rule
    broken = gs.Solution("order3", Broken(first.model, first.transition, first.impact))
    comparison = gs.compare(broken, solution)
    summary = json.loads(to_json(summarise(comparison, solution, 0.0)))
    document = run_report({"order3": broken, "global": solution}, comparison, [])
    assert not summary["warnings"] and "nan" not in " ".join(document.verdict)
    mean = next(
        line for line in str(comparison).split("Ergodic mean")[1].splitlines() if " y " in line
    )
    assert "12.48" in mean and len(mean) < 80
    assert bool(summary["notes"]) == (fault != "explodes")
    assert ("There is no path." in summary["left_out"].get("order3", "")) == (fault == "raises")
