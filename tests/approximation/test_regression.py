"""Polynomials by least squares, against NumPy's and against functions that are known."""

import numpy as np
import pytest
from numpy.polynomial import polynomial

from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.regression import FittedGrid, best_degrees


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_fit_is_weighted_least_squares(rng):
    nodes, weights, at = rng.uniform(-1, 1, (40, 1)), rng.uniform(0.1, 2, 40), np.linspace(-1, 1, 9)
    grid = FittedGrid(nodes, weights, np.arange(4)[:, None], np.ones(1))
    expected = polynomial.polyfit(nodes[:, 0], np.abs(nodes[:, 0]), 3, w=weights)
    found = interpolate(grid.fit(np.abs(nodes)), at[:, None])[:, 0]
    assert found == pytest.approx(polynomial.polyval(at, expected))


def test_the_degrees_go_where_the_function_bends(rng):
    def function(x):
        return np.column_stack([np.exp(x[:, 0]) * (1 + x[:, 1]), x[:, 4]])

    nodes, others = rng.uniform(-1, 1, (2, 300, 5))
    degrees = best_degrees(nodes, np.ones(300), function(nodes), 40)
    fit = FittedGrid(nodes, np.ones(300), degrees, np.ones(5)).fit(function(nodes))
    assert len(degrees) <= 40  # a complete cubic has 56 terms, and misses by 1e-2
    assert np.abs(interpolate(fit, others) - function(others)).max() < 1e-4


def test_a_lone_far_node_does_not_get_a_term_of_its_own(rng):
    nodes = np.append(rng.uniform(-1, -0.5, 60), 0.2)[:, None]
    values = np.sin(8 * nodes)
    grid = FittedGrid(nodes, np.ones(61), best_degrees(nodes, np.ones(61), values, 20), np.ones(1))
    say = interpolate(grid.fit(np.eye(61)[:, -1:]), nodes[-1:])
    assert 0 < say[0, 0] < 0.95
