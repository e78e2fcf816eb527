"""Whole estimations, against closed forms and fine grids."""

import json
import signal
import sys
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp

import global_solver as gs

AR = """
var y; varexo e; parameters rho;
rho = 0.5;
model; y = rho*y(-1) + e; end;
varobs y;
"""
PRIORS = "estimated_params; rho, normal_pdf, 0.8, 0.3; stderr e, inv_gamma_pdf, 1, inf; end;"
Y = np.array([0.9, 1.6, 2.1, 1.2, 1.9, 2.8, 2.2, 0.7, 1.1, 0.2, -0.6, 0.1, 1.3, 1.0, 2.4])
MPIEXEC = (str(Path(sys.executable).with_name("mpiexec")), "-n", "2")


def exact_ar(rho, sd):
    first = stats.norm.logpdf(Y[0], 0, sd / np.sqrt(1 - rho**2))
    return first + sum(stats.norm.logpdf(y, rho * lag, sd) for lag, y in pairwise(Y))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ar")
    (folder / "ar.mod").write_text(AR + PRIORS + "estimation(datafile=series);")
    pd.DataFrame({"y": Y}).to_csv(folder / "series.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def posterior(files):
    return gs.estimate(files / "ar.mod", threads=1, out=files / "out")


def test_the_posterior_and_the_marginal_density_are_those_of_a_fine_grid(posterior):
    rho, sd = np.meshgrid(np.linspace(-1, 1, 801)[1:-1], np.linspace(0, 4, 801)[1:])
    prior = stats.norm.logpdf(rho, 0.8, 0.3) + np.log(2 / np.pi / sd**3) - 1 / (np.pi * sd**2)
    joint = exact_ar(rho, sd) + prior
    weights, summary = np.exp(joint - logsumexp(joint)), posterior.summary()
    for name, x in (("rho", rho), ("stderr e", sd)):
        mean = (weights * x).sum()
        spread, row = np.sqrt((weights * (x - mean) ** 2).sum()), summary.loc[name]
        assert row["mean"] == pytest.approx(mean, abs=3 * spread / np.sqrt(row["effective_draws"]))
        assert row["std"] == pytest.approx(spread, rel=0.15)
        assert weights[(row["lower"] < x) & (x < row["upper"])].sum() == pytest.approx(
            0.9, abs=0.05
        )
    value, error = posterior.log_marginal_density
    assert abs(value - logsumexp(joint) - np.log(0.0025 * 0.005)) < 3 * error < 0.1
    assert posterior.converged
    assert posterior.solution.model.parameters["rho"] == pytest.approx(
        posterior.draws["rho"].mean()
    )


def test_explosive_draws_are_refused_and_counted(posterior):
    assert posterior.draws["rho"].max() < 1
    assert posterior.refused["no unique stable solution"] > 10


def test_the_folder_holds_the_draws_the_solution_and_the_report(posterior, files, cli):
    out = files / "out"
    saved = pd.read_csv(out / "draws.csv")
    pd.testing.assert_frame_equal(saved, posterior.draws, rtol=1e-12)
    record = json.loads((out / "summary.json").read_text())
    assert record["estimates"]["global"]["refused"] == posterior.refused
    assert gs.load_solution(out).model.parameters == posterior.solution.model.parameters
    assert "stderr e & inv\\_gamma(1, inf)" in (out / "tables/posterior_global.tex").read_text()
    assert (out / "figures/priors_and_posteriors.pdf").exists()
    assert not (out / "checkpoint.npz").exists()


def test_maximum_likelihood_is_least_squares_after_a_presample(model_file):
    text = AR + "estimated_params; rho, 0, -1, 1; stderr e, 5; end; estimation(presample=1);"
    found = gs.estimate(model_file(text), {"y": Y}, threads=1)
    rho = Y[1:] @ Y[:-1] / (Y[:-1] @ Y[:-1])
    sd = np.sqrt(np.mean((Y[1:] - rho * Y[:-1]) ** 2))
    assert found.summary()["estimate"].tolist() == pytest.approx([rho, sd], rel=1e-4)
    errors = [sd / np.linalg.norm(Y[:-1]), sd / np.sqrt(2 * 14)]
    assert found.summary()["standard_error"].tolist() == pytest.approx(errors, rel=1e-2)
    assert found.log_likelihood.value == pytest.approx(-7 * (np.log(2 * np.pi * sd**2) + 1))


def test_a_maximum_at_a_bound_has_no_standard_error(model_file):
    text = AR + "estimated_params; rho, 0, -1, 0.3; stderr e, 1; end;"
    with pytest.warns(gs.AccuracyWarning, match="both sides of rho"):
        found = gs.estimate(model_file(text), {"y": Y}, threads=1)
    assert found.parameters["rho"] == pytest.approx(0.3, abs=1e-3)
    assert found.summary()["standard_error"].isna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("after", "data", "error", "reason"),
    [
        (PRIORS, Y * 100, gs.InputError, "percent against fractions"),
        (
            "rho = 2; estimated_params; rho; stderr e, 1; end;",
            Y,
            gs.StabilityError,
            "estimation's start",
        ),
        ("estimated_params; rho; end;", Y, gs.InputError, "estimation's start"),
    ],
)
def test_a_start_without_a_likelihood_says_why(model_file, after, data, error, reason):
    with pytest.raises(error, match=reason):
        gs.estimate(model_file(AR + after), {"y": data}, threads=1)


def test_a_short_chain_fails_and_goes_on_to_the_same_draws(posterior, files, cli):
    command = ("estimate", files / "ar.mod", "--threads", 1, "--no-report", "--out", "run")
    status, _, err = cli(*command, "--draws", 50)
    assert (status, "have not mixed" in err) == (3, True)
    assert len(pd.read_csv("run/draws.csv")) == 50
    assert not json.loads(Path("run/summary.json").read_text())["converged"]
    status, _, err = cli(*command, "--seed", 1, "--resume")
    assert (status, "the seed was 0, and is now 1" in err) == (2, True)
    status, _, err = cli(*command, "--draws", 80)
    assert "resuming from" in err
    assert pd.read_csv("run/draws.csv").to_numpy() == pytest.approx(posterior.draws[:80], rel=1e-12)


def test_killed_stopped_and_shared_work_gives_the_same_draws(
    posterior, files, start, wait_for, tmp_path
):
    command = ("-m", "global_solver", "estimate", files / "ar.mod", "--no-report", "--out", "run")
    command += ("--draws", 640)
    checkpoint = tmp_path / "run/checkpoint.npz"
    killed = start(*command, "--threads", 1)
    wait_for(checkpoint.exists)
    killed.kill()
    killed.wait()
    size = checkpoint.stat().st_size
    stopped = start(*command, "--threads", 1)
    wait_for(lambda: checkpoint.stat().st_size > size)
    stopped.send_signal(signal.SIGTERM)
    _, err, status = stopped.finish()
    assert (status, "Traceback" in err) == (75, False)
    ranks = start(*command, "--resume", launcher=MPIEXEC)
    out, err, status = ranks.finish()
    assert (status, out.count("Posterior"), err.count("resuming")) == (0, 1, 1)
    found = pd.read_csv(tmp_path / "run/draws.csv")
    pd.testing.assert_frame_equal(found, posterior.draws[:640], rtol=1e-12)


def test_processes_give_the_same_draws_and_call_a_steady_state_function(
    model_file, monkeypatch, capfd
):
    monkeypatch.setattr("global_solver.batch.estimation.processes._SECONDS_TO_START", 0.0)
    text = AR.replace("rho;\n", "rho a;").replace("+ e", "+ a + e")
    model = gs.load(
        model_file(
            text + "shocks; var e = 1; end; estimated_params; rho, beta_pdf, 0.5, 0.2; end;"
        ),
        steady_state=lambda p: {"y": 1.0, "a": 1 - p["rho"]},
    )
    with warnings.catch_warnings(action="ignore", category=gs.AccuracyWarning):
        alone, shared = (gs.estimate(model, {"y": Y}, draws=40, threads=n) for n in (1, 2))
    pd.testing.assert_frame_equal(shared.draws, alone.draws, check_exact=True)
    assert "Traceback" not in capfd.readouterr().err
    assert not shared.refused.keys() - {"outside the prior"}
