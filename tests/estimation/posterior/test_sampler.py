"""The sampler, the search and the diagnostics, on densities whose answers are known."""

import numpy as np
import pytest
from scipy import stats

from global_solver.estimation.posterior.maximum import along_axes, climb, curvature, newton
from global_solver.estimation.posterior.mixing import (
    Mixing,
    log_marginal_density,
    shortest_intervals,
)
from global_solver.estimation.posterior.sampler import Chains, Proposal, Weighed

CENTRE = np.array([300.0, 0.002])
COVARIANCE = np.array([[25.0, 4.5e-4], [4.5e-4, 1e-8]])
SIZES = np.sqrt(np.diag(COVARIANCE))


def normal(points):
    x = points - CENTRE
    return -np.einsum("ni,ij,nj->n", x, np.linalg.inv(COVARIANCE), x) / 2


@pytest.mark.parametrize("independent", [True, False])
def test_a_noisy_density_with_an_edge_is_sampled_exactly_from_a_poor_proposal(independent):
    random = np.random.default_rng(0)

    def weigh(points):
        """Two half-normal laws of mass 1/2 each, times noise whose mean is 1."""
        noise = 0.7 * random.normal(size=len(points)) - 0.7**2 / 2
        exact = np.where((points > 0).all(axis=1), stats.norm.logpdf(points).sum(axis=1), -np.inf)
        return Weighed(points, exact + noise)

    chains, proposal = Chains(weigh(random.random((200, 2)))), Proposal(np.full(2, 0.2), np.eye(2))
    for _ in range(50):
        chains.cycle(weigh, proposal, independent, random)
    draws = chains.points[50:]
    assert draws.mean(axis=(0, 1)) == pytest.approx([stats.halfnorm.mean()] * 2, abs=0.04)
    assert draws.std(axis=(0, 1)) == pytest.approx([stats.halfnorm.std()] * 2, abs=0.04)
    mass = log_marginal_density(chains.log_weights)
    assert abs(mass.value - np.log(1 / 4)) < 3 * mass.standard_error < 0.08


def test_chains_that_stay_apart_or_stand_still_have_not_mixed():
    draws = np.random.default_rng(0).normal(size=(200, 8, 1))
    assert Mixing.of(draws).has_mixed
    assert Mixing.of(draws).effective == pytest.approx([1600], rel=0.2)
    assert not Mixing.of(draws + np.arange(8)[:, None] / 2).has_mixed
    assert not Mixing.of(draws[:1].repeat(200, axis=0)).has_mixed
    assert not Mixing.of(draws[:10]).has_mixed


def test_the_shortest_interval_of_an_exponential_law_starts_at_zero():
    draws = np.random.default_rng(0).exponential(size=(20_000, 1))
    assert shortest_intervals(draws, 0.9)[0] == pytest.approx([0, np.log(10)], abs=0.05)


def test_the_maximum_is_found_whatever_the_units_and_beside_an_edge():
    def density(points):
        return np.where(points[:, 0] > 290, normal(points), -np.inf)

    peak = climb(density, np.array([290.001, 0.003]))
    peak = curvature(density, peak, np.random.default_rng(0))
    assert (peak.point - CENTRE) / SIZES == pytest.approx([0, 0], abs=1e-2)
    assert peak.root @ peak.root.T == pytest.approx(COVARIANCE, rel=1e-4)


def test_the_maximum_of_a_noisy_density_is_found_to_a_share_of_its_width():
    random = np.random.default_rng(0)

    def density(points):
        return normal(points) + 0.1 * random.normal(size=len(points))

    peak, settled = newton(density, along_axes(normal, CENTRE + 4 * SIZES), 0.1, random)
    assert settled
    assert (peak.point - CENTRE) / SIZES == pytest.approx([0, 0], abs=0.3)
    assert np.linalg.norm(peak.root, axis=1) == pytest.approx(SIZES, rel=0.4)


def test_a_ridge_has_no_maximum():
    def ridge(points):
        return -(points.sum(axis=1) ** 2)

    assert not newton(ridge, along_axes(ridge, np.ones(2)), 0.0, np.random.default_rng(0))[1]
