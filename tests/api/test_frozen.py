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


def test_format_1_keeps_its_own_states_and_blocks_when_saved_again(tmp_path):
    expected = json.loads((FROZEN / "format1_habit.json").read_text())
    first = gs.load_solution(FROZEN / "format1_habit.npz")
    first.save(tmp_path / "again.npz")
    for solution in (first, gs.load_solution(tmp_path / "again.npz")):
        assert set(solution.domain) == {"c", "k", "y", "z"}
        for name, values in expected["policy"].items():
            assert solution.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9)


def test_a_lag_that_only_a_read_out_needs_is_no_state_but_may_still_have_bounds(tmp_path):
    old = gs.load_solution(FROZEN / "format1_habit.npz")
    gs.solve(old.model, bounds={"y": (1.5, 3)}, initial=old).save(tmp_path / "new.npz")
    new = gs.load_solution(tmp_path / "new.npz")
    assert set(new.domain) == {"c", "k", "z"}
    assert new.stochastic_steady_state() == pytest.approx(
        old.stochastic_steady_state(), rel=1e-4, abs=1e-9
    )
