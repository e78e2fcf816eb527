"""Files that earlier releases wrote. When one fails, mend the reader: never write it again."""

import json
from pathlib import Path

import pytest

import global_solver as gs
from global_solver.api.storage import FORMAT

FROZEN = Path(__file__).parents[1] / "data" / "frozen"


@pytest.mark.parametrize("method", ["global", "order2"])
@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_solution_of_every_format_opens_with_the_same_policy(number, method):
    file = FROZEN / f"format{number}_{method}.npz"
    expected = json.loads(file.with_suffix(".json").read_text())
    solution = gs.load_solution(file)
    assert (solution.method, solution.model.parameters["phi_pi"]) == (method, 2.2)
    found = solution.policy(expected["at"])
    for name, values in expected["policy"].items():
        assert found[name] == pytest.approx(values, rel=1e-9, abs=1e-12)
    assert min(found["r"]) == 1 if method == "global" else min(found["r"]) < 1
