"""Files that earlier releases wrote. When one fails, mend the reader: never write it again."""

import json
import shutil
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import global_solver as gs
from global_solver.approximation.regimes import RegimeGrid
from global_solver.approximation.regression import FittedGrid
from global_solver.batch.sweep_folder import Sweep
from global_solver.language import read_model
from global_solver.model.edition import Edition
from global_solver.model.model import Source
from global_solver.model.root_search import find_root
from global_solver.model.transform.discretise import with_chains
from global_solver.model.transform.rewriting import rewrite
from global_solver.model.transform.rewriting.implied import without_implied_states
from global_solver.storage.archive import archive_bytes
from global_solver.storage.solution_file import FORMAT

FROZEN = Path(__file__).parents[1] / "data" / "frozen"


def frozen(*kinds):
    return [file.name for kind in kinds for file in sorted(FROZEN.glob(f"format*_{kind}.npz"))]


def as_format_3(model, path):
    """Save first order as a release of format 3 did: with the text, and not the model."""
    gs.perturb(model, order=1).save(path)
    source = {"file": model.source.file, "text": model.source.text}
    header = {"format": 3, "method": "order1", "chains": {}, "source": source}
    with np.load(path) as archive:
        arrays = {name: archive[name] for name in archive if name.startswith("probe.")}
    path.write_bytes(archive_bytes(header | {"edition": model.source.edition}, arrays))


def test_every_format_has_a_frozen_file():
    assert frozen("order2") == [f"format{n}_order2.npz" for n in range(1, FORMAT + 1)]


@pytest.mark.parametrize("name", frozen("global", "order2"))
def test_a_solution_of_every_format_opens_with_the_same_policy(name):
    file, method = FROZEN / name, name.removesuffix(".npz").split("_")[1]
    expected = json.loads(file.with_suffix(".json").read_text())
    solution = gs.load_solution(file)
    assert (solution.method, solution.model.parameters["phi_pi"]) == (method, 2.2)
    found = solution.policy(expected["at"])
    for name, values in expected["policy"].items():
        assert found[name] == pytest.approx(values, rel=1e-9, abs=1e-12)
    assert min(found["r"]) == 1 if method == "global" else min(found["r"]) < 1


@pytest.mark.parametrize(
    "name", frozen("scattered", "rewritten", "fitted", "relative", "regimes", "wealth")
)
def test_every_kind_of_fit_opens_with_the_same_policy(name):
    file, kind = FROZEN / name, name.removesuffix(".npz").split("_")[1]
    expected, solution = json.loads(file.with_suffix(".json").read_text()), gs.load_solution(file)
    policy = solution.rule.inner
    assert {
        "scattered": policy.expectations[0].scattered,
        "rewritten": set(solution.rule.state_names) != set(solution.domain),
        "fitted": isinstance(policy.expectations[0].grid, FittedGrid),
        "regimes": isinstance(policy.expectations[0].grid, RegimeGrid),
        "wealth": bool(policy.systems[0].block.expected),
        "relative": any((system.terms.base >= 0).any() for system in policy.systems),
    }[kind]
    for name, values in expected["policy"].items():
        assert solution.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9, abs=1e-12)


@pytest.mark.filterwarnings("ignore:.*now read differently")
@pytest.mark.parametrize("name", frozen("*"))
def test_a_file_that_is_saved_again_needs_no_reader_and_no_rewriting(name, tmp_path):
    expected = json.loads((FROZEN / name).with_suffix(".json").read_text())
    first = gs.load_solution(FROZEN / name)
    first.save(tmp_path / "again.npz")
    ran = set()
    sys.setprofile(lambda frame, *_: ran.add(frame.f_code.co_name))
    try:
        again = gs.load_solution(tmp_path / "again.npz")
    finally:
        sys.setprofile(None)
    derivations = read_model, find_root, with_chains, rewrite, without_implied_states
    assert "from_plain" in ran and not ran & {function.__name__ for function in derivations}
    assert (again.model.source, again.domain) == (first.model.source, first.domain)
    for name, values in expected["policy"].items():
        assert again.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("name", frozen("chains"))
def test_a_chain_opens_with_the_same_policy_and_lasts_through_another_calibration(name):
    expected = json.loads((FROZEN / name).with_suffix(".json").read_text())
    solution = gs.load_solution(FROZEN / name)
    for name, values in expected["policy"].items():
        assert solution.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9, abs=1e-12)
    (before,), (after,) = (
        s.model.discrete_shocks for s in (solution, solution.resolve({"beta": 0.959}))
    )
    assert after.chain == before.chain


@pytest.mark.parametrize("name", frozen("tails", "settled"))
def test_bounded_risk_opens_with_its_tails(name):
    expected = json.loads((FROZEN / name).with_suffix(".json").read_text())
    solution, by_the_solver = gs.load_solution(FROZEN / name), "settled" in name
    assert solution.model.tails == (4 if by_the_solver else 3)
    assert bool(solution.record.beyond_tails) == by_the_solver
    for name, values in expected["policy"].items():
        assert solution.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9, abs=1e-12)


def test_format_1_keeps_its_own_states_and_blocks_when_saved_again(tmp_path):
    expected = json.loads((FROZEN / "format1_habit.json").read_text())
    first = gs.load_solution(FROZEN / "format1_habit.npz")
    first.save(tmp_path / "again.npz")
    for solution in (first, gs.load_solution(tmp_path / "again.npz")):
        assert set(solution.domain) == {"c", "k", "y", "z"}
        for name, values in expected["policy"].items():
            assert solution.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9)


def test_a_lag_that_only_a_read_out_needs_is_no_longer_a_state(tmp_path):
    old = gs.load_solution(FROZEN / "format1_habit.npz")
    with pytest.raises(gs.InputError, match="'y', which is not a state"):
        gs.solve(old.model, bounds={"y": (1.5, 3)})
    with pytest.warns(gs.AccuracyWarning, match="began afresh"):
        gs.solve(old.model, initial=old).save(tmp_path / "new.npz")
    new = gs.load_solution(tmp_path / "new.npz")
    assert set(new.domain) == {"c", "k", "z"}
    assert new.stochastic_steady_state() == pytest.approx(
        old.stochastic_steady_state(), rel=1e-4, abs=1e-9
    )


def test_a_file_with_bounds_on_such_a_lag_still_opens():
    expected = json.loads((FROZEN / "format3_bounds.json").read_text())
    solution = gs.load_solution(FROZEN / "format3_bounds.npz")
    assert list(solution.settings.bounds["y"]) == [1.5, 3]
    for name, values in expected["policy"].items():
        assert solution.policy(expected["at"])[name] == pytest.approx(values, rel=1e-9, abs=1e-12)


def test_a_file_that_was_misread_opens_as_it_was_solved_and_says_so(tmp_path):
    expected = json.loads((FROZEN / "format1_misread.json").read_text())
    for file in (FROZEN / "format1_misread.npz", tmp_path / "again.npz"):
        with pytest.warns(gs.AccuracyWarning, match="misread.mod is now read differently"):
            solution = gs.load_solution(file)
        values = solution.model.parameters
        assert (values["optimal_policy_discount_factor"], values["sigma"]) == (1, 0.01)
        for name, policy in expected["policy"].items():
            assert solution.policy(expected["at"])[name] == pytest.approx(policy, rel=1e-9)
        solution.save(tmp_path / "again.npz")


def test_a_file_that_means_the_same_opens_without_a_warning():
    with warnings.catch_warnings(action="error"):
        assert gs.load_solution(FROZEN / "format1_order2.npz").model.source.edition is None


@pytest.mark.parametrize(
    ("edition", "code", "value"),
    [
        (1, "s = 0;\ns++;\na = s + 0.1;", 0.1),
        (1, "s = 0.1;\ndo\ns = 2*s;\nuntil s > 0.5\na = s;", 0.2),
        (1, "M_.params(1) += 0.1;", 0.5),
        (1, "a = @{length(0:0.1:0.3)}/10;", 0.4),
        (1, "@#if true in [1] && [true] == [1]\na = 0.2;\n@#endif", 0.2),
        (2, "s = 2^-2^2;\na = s + (0==1<2);\ns = 0==1<2;\na = a + s/2;", 0.0625),
        (2, "return\na = 0.7;", 0.7),
        (2, "[M_.params, x] = f();", 0.5),
    ],
)
def test_an_edition_keeps_its_reading(tmp_path, edition, code, value):
    text = f"var y; varexo e; parameters a; a = 0.5;\n{code}\nmodel; y = a*y(-1) + e; end;"
    model = read_model(Source("m.mod", text, edition=Edition(edition)))
    as_format_3(model, tmp_path / "solution.npz")
    with pytest.warns(gs.AccuracyWarning, match="now read differently"):
        assert gs.load_solution(tmp_path).policy({"y(-1)": 1})["y"] == pytest.approx(value)


def test_a_sweep_keeps_the_reading_of_its_solved_cases(tmp_path):
    folder = Path(shutil.copytree(FROZEN / "format1_sweep", tmp_path / "sweep"))
    plan = json.loads((folder / "sweep.json").read_text())
    plan["source"] |= {"text": (FROZEN / "misread.mod").read_text(), "parameters": {}}
    (folder / "sweep.json").write_text(json.dumps(plan))
    shutil.copy(FROZEN / "format1_misread.npz", folder / "cases" / "1" / "solution.npz")
    with pytest.warns(gs.AccuracyWarning, match="now read differently"):
        sweep = Sweep.read(folder)
        assert sweep.model.parameters["optimal_policy_discount_factor"] == 1
        today = replace(sweep.model, parameters=sweep.model.parameters | {"sigma": 0.02})
        with pytest.raises(gs.InputError, match=r"a different sweep.*now read differently"):
            replace(sweep, model=today).establish()
