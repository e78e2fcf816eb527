import json
from pathlib import Path

import pandas as pd
import pytest

import global_solver as gs

DATA = Path(__file__).parents[1] / "data" / "transition"
SPENDING = """
steady; endval; g = 0.1; end; steady;
shocks; var g; periods 1:2 3; values 0 0.2; var e; periods 2; values -0.05; end;
perfect_foresight_setup(periods=400); perfect_foresight_solver;
"""
RUN = ("--methods", "global", "--out", "out", "--quiet")


@pytest.mark.parametrize(("scale", "report"), [(0, "--no-report"), (1, "--quiet")])
def test_run_follows_endval_and_deterministic_shocks(cli, model_file, scale, report):
    file = model_file((DATA / "reform.mod").read_text() + SPENDING)
    assert cli("run", file, *RUN, "--scale-shocks", scale, report).status == 0
    found = pd.read_csv("out/transition.csv")
    dynare = pd.DataFrame(json.loads((DATA / "dynare.json").read_text())["spending"])[: len(found)]
    for name in dynare:
        assert (found[f"{name} without risk"] - dynare[name]).abs().max() < 1e-8
    saved = (found["k"] - dynare["k"]).to_numpy()
    if scale:  # risk calls for precautionary saving
        assert 1e-4 < saved[-1] < 1e-2
        assert "path without risk" in Path("out/report.html").read_text()
    else:
        assert abs(saved).max() < 1e-6


def test_an_experiment_that_is_not_read_gets_a_warning_and_no_path(cli, model_file):
    text = (DATA / "reform.mod").read_text()
    assert cli("run", model_file(text + SPENDING), *RUN, "--no-report").status == 0
    file = model_file(text + "histval; k(0) = 2; end;" + SPENDING)
    status, _, err = cli("run", file, *RUN, "--no-report")
    assert status == 0 and "was not followed" in err and "histval is not read" in err
    assert not Path("out/transition.csv").exists()


def test_news_that_leads_to_a_bound_follows_perfect_foresight_without_risk(cli, model_file):
    text = Path(gs.load("nk").source.file).read_text().partition("stoch_simul")[0]
    file = model_file(text + "shocks; var e_d; periods 3:4; values 0.006; end;")
    assert cli("run", file, *RUN, "--scale-shocks", 0, "--no-report").status == 0
    found = pd.read_csv("out/transition.csv")
    assert (found["r without risk"] < 1 + 1e-9).sum() == 5
    target = 10**gs.GridSettings.target_error  # no shock smooths the kink, so it is not beaten
    for name in ("c", "pi", "r"):
        assert (found[name] - found[f"{name} without risk"]).abs().max() < target
