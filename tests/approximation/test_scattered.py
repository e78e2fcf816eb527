"""Scattered nodes: their spline, their choice, and their coordinates."""

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import CubicSpline, RBFInterpolator
from scipy.spatial.distance import cdist, pdist

from global_solver.approximation.coordinates import suited, whitening
from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.selection import far_apart, worst_fitted
from global_solver.approximation.warp import Warp


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def miss(points, values, rows):
    fitted = RBFInterpolator(points[rows], values[rows], kernel="cubic", degree=1)
    return np.abs(fitted(points) - values).mean()


@pytest.mark.parametrize(
    ("count", "axes", "outputs"), [(5, 2, 1), (96, 2, 4), (97, 3, 3), (250, 6, 5)]
)
def test_values_and_gradients_are_those_of_scipys_spline(rng, count, axes, outputs):
    nodes, points = rng.normal(size=(count, axes)), 2 * rng.normal(size=(37, axes))
    values = np.sin(nodes @ rng.normal(size=(axes, outputs)))
    points[0] = nodes[0]
    spline = ScatteredGrid(nodes).fit(values)
    exact = RBFInterpolator(nodes, values, kernel="cubic", degree=1)
    slopes = [(exact(points + step) - exact(points - step)) / 2e-4 for step in 1e-4 * np.eye(axes)]
    found = interpolate(spline, points, gradient=True)
    np.testing.assert_allclose(interpolate(spline, points), exact(points), atol=1e-9)
    np.testing.assert_allclose(found[:, 0], exact(points), atol=1e-9)
    np.testing.assert_allclose(found[:, 1:], np.stack(slopes, axis=1), atol=1e-6)


def test_one_axis_gives_the_natural_spline_and_straight_lines_beyond_it(rng):
    nodes, points = np.cumsum(rng.uniform(0.1, 0.5, 12)), np.linspace(-5, 10, 61)
    exact, inside = CubicSpline(nodes, np.cos(nodes), bc_type="natural"), points.clip(*nodes[::11])
    spline = ScatteredGrid(nodes[:, None]).fit(np.cos(nodes)[:, None])
    value, slope = interpolate(spline, points[:, None], gradient=True)[..., 0].T
    np.testing.assert_allclose(slope, exact(inside, 1), atol=1e-10)
    np.testing.assert_allclose(value, exact(inside) + slope * (points - inside), atol=1e-10)


def test_nodes_in_one_plane_are_refused():
    with pytest.raises(np.linalg.LinAlgError, match="one plane"):
        ScatteredGrid(np.c_[np.arange(5.0), np.zeros(5)]).fit(np.ones((5, 1)))


def test_a_warp_has_its_inverse_and_its_slope(rng):
    warp, points = Warp(np.array([1.0, 0.0]), np.array([0.3, np.inf])), rng.normal(0, 5, (50, 2))
    np.testing.assert_array_equal(warp(points)[:, 1], points[:, 1])
    np.testing.assert_allclose(warp.inverse(warp(points)), points, atol=1e-12)
    slope = (warp(points + 1e-6) - warp(points - 1e-6)) / 2e-6
    np.testing.assert_allclose(warp.slope(points), slope, rtol=1e-6)


def test_a_long_tail_is_drawn_in_and_a_normal_coordinate_is_left(rng):
    points = np.c_[rng.lognormal(size=4000), rng.normal(size=4000)]
    warp = Warp.normalising(points, np.array([0.5, 1.0]))
    assert stats.skew(points[:, 0]) > 3 and abs(stats.skew(warp(points)[:, 0])) < 0.5
    assert warp.width[1] == np.inf


def test_whitened_points_are_uncorrelated_and_can_be_mapped_back(rng):
    points = np.exp(rng.normal(size=(500, 3)) @ rng.normal(0, 0.5, (3, 3)))
    domain = whitening(Warp.normalising(points, points.std(axis=0)), points)
    at = domain.to_box(points)
    np.testing.assert_allclose(at.mean(axis=0), 0, atol=1e-10)
    np.testing.assert_allclose(np.cov(at.T), np.eye(3), atol=1e-10)
    np.testing.assert_allclose(domain.from_box(at), points, atol=1e-10)


def test_each_node_is_the_furthest_point_from_those_before(rng):
    points = rng.normal(size=(300, 3))
    rows = far_apart(points, 40)
    furthest = [cdist(points, points[rows[:k]]).min(axis=1).argmax() for k in range(1, 40)]
    assert rows[1:].tolist() == furthest


def test_an_atom_gives_one_node(rng):
    points = np.repeat(rng.normal(size=(12, 2)), 20, axis=0) + rng.normal(0, 1e-9, (240, 2))
    spread = far_apart(points, 50)
    fitted = worst_fitted(points, np.abs(points), spread[:5], 50)
    for rows in (spread, fitted):
        assert len(rows) == 12 and pdist(points[rows]).min() > 1e-3


def test_nodes_gather_at_a_kink(rng):
    points = rng.normal(size=(1500, 2))
    values = np.maximum(points[:, :1] - 0.5, 0)
    rows = worst_fitted(points, values, far_apart(points, 20), 120)
    assert len(set(rows)) == 120
    assert miss(points, values, rows) < miss(points, values, far_apart(points, 120)) / 2


def test_a_plane_needs_no_further_node(rng):
    points = rng.normal(size=(200, 2))
    assert len(worst_fitted(points, points + 1, np.arange(5), 50, negligible=1e-10)) == 5


@pytest.mark.parametrize("tune", [False, True])
def test_coordinates_face_a_ridge_and_fit_it_better(rng, tune):
    points, across = rng.normal(size=(1000, 3)), np.array([2, -1, 2]) / 3
    values = np.logaddexp(0, 4 * points @ across)[:, None]
    domain = suited(Warp.none(3), points, values, np.ones(3, dtype=bool), tune=tune)
    assert abs(np.linalg.svd(domain.matrix)[2][0] @ across) > 0.99
    plain, turned = (miss(at, values, far_apart(at, 100)) for at in (points, domain.to_box(points)))
    assert turned < plain / 3
