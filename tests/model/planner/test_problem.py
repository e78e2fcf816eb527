import json

import pytest

import global_solver as gs

TEXT = """
    var pi x u; varexo e; parameters weight unset;
    weight = 0.25;
    model(linear);
      pi = 0.99*pi(+1) + 0.1*x + u;
      u = 0.5*u(-1) + e;
    end;
    shocks; var e; stderr 0.01; end;
    planner_objective pi^2 + weight*x^2;
    ramsey_model(planner_discount=0.99, instruments=(x));
"""


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("+ e;", "+ e; x = -pi;", "nothing to choose"),
        (
            "ramsey_model(planner_discount=0.99, instruments=(x))",
            "discretionary_policy(instruments=(x, pi))",
            r"needs 1 instrument\(s\), not 2",
        ),
        ("instruments=(x)", "instruments=(weight)", "'weight'"),
        ("planner_discount=0.99", "planner_discount=1.2", "planner_discount must be"),
        ("weight*x^2", "unset*x^2", "'unset' has no value"),
        ("weight*x^2", "x(+1)^2", "cannot look ahead"),
        ("pi^2 + weight*x^2", "u^2", "no effect"),
        ("pi = 0.99*pi(+1) + 0.1*x + u", "u = 0", "singular"),
        ("var pi x u;", "parameters MULT_1; MULT_1 = 1; var pi x u;", "needed for a multiplier"),
        ("pi = 0.99", "[mcp='x > -1'] pi = 0.99", "ramsey_constraints"),
        ("(x));", "(x)); ramsey_constraints; u > -1; end;", "cannot move 'u'"),
    ],
)
def test_an_ill_posed_problem_names_its_fault(old, new, complaint, model_file):
    with pytest.raises(gs.Error, match=complaint):
        gs.load(model_file(TEXT.replace(old, new)))


def test_a_planners_model_is_run_saved_and_read_again(cli, model_file, tmp_path):
    path = model_file(TEXT)
    assert cli("run", path, "--out", "out", "--quiet").status == 0
    solutions = json.loads((tmp_path / "out" / "summary.json").read_text())["solutions"]
    assert solutions["global"]["std"] == pytest.approx(solutions["order1"]["std"], rel=1e-6)
    solution = gs.solve(gs.load(path))
    solution.save(tmp_path / "saved.npz")
    point = {"MULT_1(-1)": 0.01, "e": 0.01}
    again = gs.load_solution(tmp_path / "saved.npz")
    assert again.policy(point)["x"] == pytest.approx(solution.policy(point)["x"], rel=1e-12)
