import numpy as np
import pytest

import global_solver as gs
from global_solver.analysis.steady_state import stochastic_steady_state


def test_a_policy_that_drifts_for_ever_has_no_resting_point(model_file):
    model = gs.load(model_file("var x; varexo e; model; x = 0.5*x(-1) + e; end;"))

    def drifting(lags, shocks):
        return lags + 1024.0

    drifting.model = model
    with pytest.raises(gs.ConvergenceError, match="does not come to rest"):
        stochastic_steady_state(drifting, np.array([True]))
