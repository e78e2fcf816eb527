from dataclasses import dataclass

import numpy as np
import pytest

import global_solver as gs
from global_solver.analysis.accuracy import equation_errors
from global_solver.analysis.integration import Integrator
from global_solver.analysis.screening import screened_errors

POINTS = 10_000
STATES, NOISE = np.random.default_rng(0).normal(size=(2, POINTS, 2))
FINE = 1e-5 * NOISE**3


@dataclass
class Rule:
    level: int

    @property
    def size(self):
        return self.level**3

    def at_level(self, level):
        return Rule(level)


def screen(coarse, fine=FINE):
    """The errors, and for how many points the fine rule was used."""
    used = []

    def errors_at(rule, rows):
        used.extend(rows if rule.level == 3 else [])
        return (fine if rule.level == 3 else coarse)[rows]

    return screened_errors(Rule(3), errors_at, STATES), len(used)


def test_the_largest_errors_are_the_fine_rules_at_a_tenth_of_its_points():
    errors, used = screen(0.97 * FINE)
    assert used < POINTS / 10
    for figure in (lambda x: x.max(axis=0), lambda x: np.quantile(x, 0.999, axis=0)):
        np.testing.assert_array_equal(figure(np.abs(errors)), figure(np.abs(FINE)))


def test_an_error_of_the_quadrature_in_one_equation_is_not_hidden():
    np.testing.assert_array_equal(screen(FINE + np.array([0, 1e-5]))[0], FINE)


@pytest.mark.parametrize("error", [np.nan, 0.1])
def test_nor_is_what_only_the_fine_rule_meets_from_the_outermost_state(error):
    fine = FINE.copy()
    fine[STATES[:, 1].argmin(), 0] = error
    np.testing.assert_array_equal(screen(0.97 * FINE, fine)[0], fine)


@pytest.mark.parametrize("method", ["global", "order2"])
def test_the_figures_are_those_of_the_fine_rule_everywhere(solved, method):
    solution = solved("nk") if method == "global" else gs.perturb(gs.load("nk"), order=2)
    found, equations = gs.accuracy(solution.model, solution), solution.model.equations
    full = equation_errors(Integrator(solution.rule, 3), equations, found.lags, found.shocks)
    screened, full = np.abs(found.errors), np.abs(full)
    np.testing.assert_allclose(screened.max(axis=0), full.max(axis=0), rtol=1e-6, atol=1e-13)
    np.testing.assert_allclose(screened.mean(axis=0), full.mean(axis=0), rtol=0.02, atol=1e-13)
