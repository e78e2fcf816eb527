"""The study command. Each study's figures are tested in tests/studies."""

import csv
from pathlib import Path

import pytest

import global_solver as gs
from global_solver.studies import STUDIES, find_study

FOLDER = Path("results/studies/search")


def test_every_study_is_listed_and_can_be_found(cli):
    text = cli("study", "--help").out
    assert all(name in text and callable(find_study(name)) for name in STUDIES)


def test_tables_now_and_figures_later(cli):
    status, out, err = cli("study", "search", "--quick", "--no-report")
    assert status == 0 and "solving" in err and "quick form" in err
    assert not (FOLDER / "report.html").exists()
    tables = sorted((FOLDER / "tables").glob("*.csv"))
    assert tables
    for table in tables:
        assert list(csv.reader(table.read_text().splitlines()))[1][-1] in out
    assert cli("report", FOLDER).status == 0
    assert list((FOLDER / "figures").glob("*.pdf")) and list((FOLDER / "tables").glob("*.tex"))


def test_a_failure_keeps_earlier_results_and_marks_them(cli, monkeypatch):
    from global_solver.report.document import Document, Section
    from global_solver.report.table import Table

    def succeed(bench):
        table = Table("Seeds", ["", "seed"], {"": [["given", str(bench.seed)]]})
        return Document("Search", ["All is well."], [Section("One", [table])])

    def fail(bench):
        raise gs.ConvergenceError("Nothing solves.")

    def study(run):
        monkeypatch.setattr("global_solver.studies.search.run", run)
        return cli("study", "search", "--seed", 7, "--quiet")

    assert study(succeed) == (0, "", "")
    assert study(fail) == (3, "", "error: Nothing solves.\n")
    assert "given,7" in (FOLDER / "tables" / "seeds.csv").read_text()
    assert "Nothing solves." in (FOLDER / "report.html").read_text()
    assert study(succeed).status == 0
    assert "All is well." in (FOLDER / "report.html").read_text()
    assert not (FOLDER / "FAILED.txt").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["serch"], "Did you mean 'search'?"),
        (["bench"], "There is no study 'bench'"),
        (["zlb", "--seed", "-1"], "--seed must be"),
        (["zlb", "--threads", "0"], "at least 1"),
        (["zlb", "--out", "taken/below"], "is not a folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, arguments, message):
    Path("taken").write_text("")
    status, _, err = cli("study", *arguments)
    assert status == 2 and message in err and "solving" not in err
