from itertools import combinations_with_replacement
from math import prod

import numpy as np
import pytest
from scipy.stats import norm

from global_solver.approximation.quadrature import gauss_hermite, monomial, smooth_rule, split_rule


def assert_exact_to(rule, degree):
    dimensions = rule.nodes.shape[1]
    for total in range(degree + 1):
        for factors in combinations_with_replacement(range(dimensions), total):
            powers = np.bincount(np.array(factors, dtype=int), minlength=dimensions)
            moment = prod(0 if p % 2 else prod(range(1, p, 2)) for p in powers)
            assert rule.weights @ (rule.nodes**powers).prod(axis=1) == pytest.approx(moment)


@pytest.mark.parametrize("dimensions", [2, 3, 6])
@pytest.mark.parametrize("degree", [3, 5])
def test_monomial_rules(dimensions, degree):
    assert_exact_to(monomial(dimensions, degree), degree)


def test_gauss_hermite_products():
    assert_exact_to(gauss_hermite(3, 4), 7)


@pytest.mark.parametrize("dimensions", [0, 1, 2, 5, 21])
def test_the_chosen_rule_is_always_of_degree_three(dimensions):
    rule = smooth_rule(dimensions, 7, 28)
    assert len(rule.weights) <= max(28, 2 * dimensions)
    assert_exact_to(rule, 3)


def test_a_split_rule_integrates_a_kink_that_defeats_gauss_hermite():
    cuts = np.random.default_rng(0).uniform(-3.9, 3.9, 200)
    exact = norm.pdf(cuts) - cuts * norm.sf(cuts)
    errors = []
    for where in (cuts, np.full(200, np.nan)):
        nodes, weights = split_rule(where, 8)
        payoff = np.maximum(nodes[..., 0] - cuts[:, None], 0)
        errors.append(np.abs((weights * payoff).sum(axis=1) - exact).max())
    assert errors[0] < 2e-5 < 1e-2 < errors[1]
