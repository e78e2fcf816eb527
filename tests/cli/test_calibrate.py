import json
from pathlib import Path

import pytest

import global_solver as gs

LINEAR = ("calibrate", "nk", "--method", "order1", "--periods", 200)


def test_the_command_prints_and_saves_what_it_found(cli):
    outcome = cli(
        "calibrate", "growth", "--target", "rest(k) = 0.17", "--free", "beta", "--out", "x"
    )
    assert outcome.status == 0 and "rest(k)" in outcome.out and " gives " in outcome.err
    record = json.loads(Path("x/calibration.json").read_text())
    assert record["parameters"]["beta"] == pytest.approx(0.17**0.64 / 0.36, rel=1e-4)
    assert gs.load_solution("x").stochastic_steady_state()["k"] == pytest.approx(0.17, rel=1e-4)


def test_data_give_the_targets(cli):
    path = gs.perturb(gs.load("nk", parameters={"sd_a": 0.004}), order=1).simulate(400, seed=1)
    path.save("data.csv")
    outcome = cli(*LINEAR, "--target", "std(diff(a))", "--free", "sd_a", "--data", "data.csv")
    (row,) = (line.split() for line in outcome.out.splitlines() if "sd_a" in line)
    assert abs(float(row[1]) - 0.004) < 3 * float(row[2]) < 0.001


def test_a_target_out_of_reach_fails(cli):
    target = "frequency(a >= 0.01)=0.4"
    outcome = cli(*LINEAR, "--target", target, "--free", "sd_a=:0.005", "--quiet", "--out", "x")
    assert outcome.status == 3 and "sd_a is at its upper bound" in outcome.err
    assert not Path("x").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--target", "frequency(r <= 1)", "--free", "sd_d"), "has no number"),
        (("--target", "frequency(r <= 1)=8%", "--free", "sd_d"), "'8%' is not a number"),
        (("--target", "std(a)=1", "--free", "sd_a=0.1"), "LOWER:UPPER"),
        (("--target", "std(a)=1", "--target", "std(a)=2", "--free", "sd_a"), "twice"),
        (("--target", "std(a)=1", "--free", "sd_a", "--weight", 1, "--weight", 2), "one --weight"),
    ],
)
def test_mistakes_are_named(cli, arguments, message):
    outcome = cli(*LINEAR, *arguments)
    assert outcome.status == 2 and message in outcome.err
