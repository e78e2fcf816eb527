"""--chains in the commands, on a price whose closed form is (I - 0.9 P)^-1 d."""

import json

import numpy as np
import pandas as pd
import pytest

MODEL = "var v; varexo d; parameters p; p = 0.9; model; v = d + 0.9*v(+1); end;"
CHAINS = """
[chains.times]
states = ["good", "bad"]
values.d = [1, 0]
transition = [["p", "1 - p"], [0.5, 0.5]]
"""


def exact(p):
    return np.linalg.solve(np.eye(2) - 0.9 * np.array([[p, 1 - p], [0.5, 0.5]]), [1, 0])


@pytest.fixture
def given(model_file, tmp_path):
    (tmp_path / "chains.toml").write_text(CHAINS)
    return model_file(MODEL), "--chains", "chains.toml"


def test_a_run_keeps_its_chain_for_later_paths(cli, given, tmp_path):
    status, out, _ = cli("run", *given, "--set", "p=0.8", "--out", "run", "--no-report")
    assert status == 0 and "No variance" not in out
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert summary["chains"]["times"]["transition"][0] == ["p", "1 - p"]
    assert cli("simulate", "run", "--start", "times=bad", "--periods", 1, "--out", "x.csv")[0] == 0
    assert pd.read_csv("x.csv")["v"].tolist() == pytest.approx([exact(0.8)[1]])


def test_a_sweep_moves_the_probabilities_and_knows_its_chain(cli, given, tmp_path):
    sweep = "sweep", *given, "--vary", "p=0.7,0.9", "--out", "sweep", "--jobs", 1
    assert cli(*sweep)[0] == 0
    found = pd.read_csv("sweep/sweep.csv")["global.stochastic_steady_state.v"]
    assert found.tolist() == pytest.approx([exact(0.7)[0], exact(0.9)[0]])
    (tmp_path / "chains.toml").write_text(CHAINS.replace("[1, 0]", "[2, 0]"))
    status, _, error = cli(*sweep)
    assert status == 2 and "a different sweep" in error


def test_check_shows_the_chain_and_the_verdict_on_switching(cli):
    status, out, _ = cli("check", "davig_leeper")
    assert status == 0 and "active, 80.0%" in out and "largest root is 0.8161" in out
    status, _, error = cli("check", "davig_leeper", "--set", "stay_passive=0.99")
    assert status == 2 and "indeterminacy" in error


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHAINS.replace("chains.", ""), "such as [chains.times]"),
        (CHAINS.replace("values.d", "d"), "write values.d"),
        (CHAINS.replace("transition", "transitions"), "Did you mean 'transition'"),
        (CHAINS.replace('"p"', "p"), "not valid TOML"),
        ("", "no chain here"),
    ],
)
def test_a_bad_file_is_refused_by_name(cli, given, tmp_path, text, message):
    (tmp_path / "chains.toml").write_text(text)
    status, _, error = cli("check", *given)
    assert status == 2 and "chains.toml" in error and message in " ".join(error.split())
