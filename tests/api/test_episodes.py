"""Episodes at a bound, against the normal distribution."""

import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs
from global_solver.analysis.episodes import episode_starts, typical_episode
from global_solver.analysis.horizon import Windowed
from global_solver.analysis.simulation import Sample
from global_solver.api.measures import episodes

# x is independent over time, so the periods of an episode are truncated normals.
INDEPENDENT = """
    var x y cap; varexo e;
    model; x = e; [name='3 floor'] y = max(x, -1); cap = min(x, 50); end;
    shocks; var e; stderr 1; end;
"""


@pytest.fixture
def model(model_file):
    return gs.load(model_file(INDEPENDENT))


def test_an_episode_is_conditional_on_the_start_of_a_spell(model):
    found, p = gs.piecewise(model).episodes("3 floor", 2, 1, band=0.5, periods=1000), norm.cdf(-1)
    assert found.periods.tolist() == [-2, -1, 0, 1] == found.to_pandas().index.tolist()
    assert found.count == pytest.approx(64_000 * p * (1 - p), rel=0.03)
    for share, paths in ((0.25, found.lower), (0.5, found), (0.75, found.upper)):
        expected = norm.ppf([share, p + share * (1 - p), share * p, share])
        np.testing.assert_allclose(paths["x"], expected, atol=0.05)
    assert found.mean["x"][2] == pytest.approx(-norm.pdf(1) / p, abs=0.02)
    assert found.lower["y"][2] == pytest.approx(-1)


def test_the_plot_sets_methods_side_by_side(model):
    solution, linear = gs.piecewise(model), gs.perturb(model, 1)
    figure = solution.plot_episodes("floor", variables="y", against=linear, before=0, periods=300)
    at_start = [line.get_ydata()[0] for line in figure.axes[0].lines[1:]]
    assert at_start == pytest.approx([norm.ppf(norm.cdf(-1) / 2), -1], abs=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Name one of the constraints: '3 floor', 'equation 3'"),
        ({"constraint": "flor"}, "Did you mean '3 floor'"),
        ({"constraint": "cap = 50"}, "No spell at the bound cap = 50 starts in 6,400 periods"),
        ({"constraint": "floor", "before": -1}, "before must"),
        ({"constraint": "floor", "after": 10**9}, "Shorten them"),
    ],
)
def test_a_bad_request_names_its_cause(model, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.perturb(model, 1).episodes(periods=100, **options)


def rare(model_file, bound):
    return gs.perturb(gs.load(model_file(INDEPENDENT.replace("-1", str(bound)))), 1)


def test_a_rare_episode_is_sought_until_there_are_enough(model_file):
    """128,000 periods hold four."""
    found, p = rare(model_file, -4).episodes("floor", 1, 1), norm.cdf(-4)
    assert found.count >= 100
    for share, paths in ((0.1, found.lower), (0.5, found), (0.9, found.upper)):
        assert paths["x"][1] == pytest.approx(norm.ppf(share * p), abs=0.15)
        assert paths["x"][2] == pytest.approx(norm.ppf(share), abs=0.4)


def test_a_handful_of_spells_is_refused(model_file, monkeypatch):
    monkeypatch.setattr(episodes, "_MOST_SEARCHED", 10)
    with pytest.raises(gs.InputError, match=r"found \d+ spells .* needs 100"):
        rare(model_file, -4).episodes("floor")


def test_a_comparison_has_no_episode_from_a_handful(model_file):
    found = gs.compare(rare(model_file, -3.6)).statistics["order1"]
    assert 10 < sum(found.spells["3 floor"].lengths) < 100 and not found.episodes


def test_many_spells_on_a_few_paths_are_not_enough(model):
    values = np.zeros((2000, 64, 3))
    values[::4, :3, 0] = -2
    sample = Sample(np.zeros((2000, 64, 0)), np.zeros((2000, 64, 1)), values)
    assert typical_episode(gs.perturb(model, 1).rule, sample, "3 floor") is None
    values[::4, :, 0] = -2
    assert typical_episode(gs.perturb(model, 1).rule, sample, "3 floor").count == 64 * 495


def test_no_episode_spans_two_windows(model):
    values = np.zeros((200, 64, 3))
    values[[50, 100, 105], :, 0] = -2
    sample = Windowed(np.zeros((200, 64, 0)), np.zeros((200, 64, 1)), values, 2)
    dates, _ = episode_starts(gs.perturb(model, 1).rule, sample, "3 floor", 8, 12)
    assert set(dates) == {50}
