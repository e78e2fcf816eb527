import numpy as np
import pytest

import global_solver as gs
from global_solver.studies.present_values import present_values

TEXT = """
    var z welfare; varexo e;
    model;
      z = 0.8*z(-1) + e;
      welfare = -exp(z) + 0.95*welfare(+1);
    end;
    initval; welfare = -20; end;
    shocks; var e; stderr 0.05; end;
"""


def test_the_correction_removes_most_of_a_rough_solutions_error(model_file):
    t = np.arange(2000)
    exact = -(0.95**t) @ np.exp(0.05**2 * (1 - 0.64**t) / (1 - 0.64) / 2)
    rough = gs.perturb(gs.load(model_file(TEXT)), order=1)
    error = rough.policy({})["welfare"] - exact
    assert error > 0.05
    assert present_values(rough, "welfare")[0] == pytest.approx(exact, abs=0.1 * error)
