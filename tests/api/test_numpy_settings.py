import numpy as np
import pytest

import global_solver as gs


def test_settings_take_numpys_numbers_and_arrays():
    given = gs.GridSettings(
        nodes=np.int64(100), rotate=np.False_, bounds={"k": np.array([0.1, 0.3])}
    ).aiming_at(np.int64(-5))
    assert given == gs.GridSettings(nodes=100, rotate=False, bounds={"k": (0.1, 0.3)}).aiming_at(-5)
    assert gs.GridSettings(kind="spline", points=np.array([5, 6])).points == (5, 6)


def test_progress_must_be_a_function():
    with pytest.raises(gs.InputError, match="progress must be a function"):
        gs.solve(gs.load("growth"), progress=True)
