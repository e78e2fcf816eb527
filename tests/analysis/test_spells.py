import numpy as np
import pytest
from scipy.stats import norm

import global_solver as gs

COIN = """
    var x y;  varexo e;
    model;  x = e;  [name='floor'] y = max(-0.5, x);  end;
    shocks;  var e; stderr 1;  end;
"""


def test_spells_of_independent_draws_are_geometric(model_file):
    model = gs.load(model_file(COIN))
    found = gs.compare(gs.solve(model), gs.perturb(model, order=1)).statistics
    share, exact, local = norm.cdf(-0.5), found["global"], found["order1"]
    spells = exact.spells["floor"]

    assert spells.share == pytest.approx(share, abs=3 * spells.standard_error)
    assert spells.standard_error == pytest.approx(np.sqrt(share * (1 - share) / 128_000), rel=0.3)
    assert spells.mean_length == pytest.approx(1 / (1 - share), rel=0.01)
    assert (spells.broken, local.spells["floor"].broken) == pytest.approx((0, spells.share))
    mean = norm.pdf(0.5) - 0.5 * share
    assert exact.mean.value[1] == pytest.approx(mean, abs=3 * exact.mean.standard_error[1])
