"""The optional floor on the policy rate in search and two_sector."""

import pytest

import global_solver as gs
from global_solver.api.methods import piecewise


@pytest.mark.parametrize("name", ["search", "two_sector"])
def test_the_floor_is_off_by_default(name):
    assert not gs.load(name).constraints
    assert len(gs.load(name, defines={"ZLB": 1}).constraints) == 1


def test_the_floor_holds_in_two_sector():
    model = gs.load("two_sector", defines={"ZLB": 1}, parameters={"sd_s": 0.004, "sd_f": 0.004})
    rates = gs.solve(model, target_error=-4).simulate(20_000)["R"]
    assert rates.min() == 1 > gs.perturb(model, order=1).simulate(20_000)["R"].min()


def test_search_has_no_path_that_touches_the_floor_even_without_risk():
    model = gs.load("search", defines={"ZLB": 1})
    just_above, just_below = gs.perturb(model, order=1).policy({"e_b": [0.055, 0.06]})["R"]
    assert just_below < 1 < just_above
    assert piecewise(model).policy({"e_b": 0.055})["R"] == pytest.approx(just_above)
    with pytest.raises(gs.ConvergenceError):
        piecewise(model).policy({"e_b": 0.06})
