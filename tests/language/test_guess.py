"""A model without a deterministic steady state loads at its guess, but a typo does not."""

import pytest

import global_solver as gs
from global_solver.model.exogenous import exogenous_roots
from global_solver.solvers import perturbation

# Without risk, a stock that pays more than a bond leaves the second equation no root.
PORTFOLIO = """
var spend share x; varexo e_x e_r;
model;
# stock = 1.02*exp(0.04 + x + e_r(+1));
# total = 1.02 + share*(stock - 1.02);
spend^(-5) = 0.94*((1 - spend)*total*spend(+1))^(-5)*total;
0 = (total*spend(+1))^(-5)*(stock - 1.02);
x = 0.8*x(-1) + e_x;
end;
initval; spend = 0.03; share = 0.3; end;
shocks; var e_x; stderr 0.01; var e_r; stderr 0.16; end;
"""


def test_the_guess_stands_in_and_local_methods_refuse(model_file):
    model = gs.load(model_file(PORTFOLIO))
    assert model.steady_state == {"spend": 0.03, "share": 0.3, "x": 0}
    assert "No steady state was found" in model.no_steady_state
    assert gs.load("growth").no_steady_state is None
    with pytest.raises(gs.SteadyStateError, match="No steady state was found"):
        gs.perturb(model, order=1)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("initval;", "steady_state_model;", "steady state is wrong"),
        ("initval; spend = 0.03; share = 0.3; end;", "", "No steady state"),
        ("spend = 0.03;", "", "No steady state"),
        ("0.94*", "0.94*spend/STEADY_STATE(spend)*", r"STEADY_STATE\(spend\) needs one"),
        ("0.8*x(-1)", "1.1*x(-1)", "'x' is explosive"),
        ("0.8*x(-1)", "0.8*x(-1) + 0.3*x(-2)", "'x' is explosive"),
        ("0.8*x(-1)", "x(-1)", "'x' has a unit root"),
        ("0.8*x(-1)", "x(-1) + 0.01", "does one drift"),
    ],
)
def test_a_typo_is_still_refused(model_file, right, wrong, message):
    with pytest.raises(gs.SteadyStateError, match=message):
        gs.load(model_file(PORTFOLIO.replace(right, wrong)))


def test_roots_of_exogenous_processes(model_file):
    text = """var p a b level; varexo e; model; p = 0.5*p(+1) + level; level = exp(a);
        a = 0.5*a(-1) + 0.2*b(-1) + e; b = 0.2*a(-1) + 0.5*b(-1); end;"""
    roots = exogenous_roots(gs.load(model_file(text)))
    assert roots == pytest.approx({"a": 0.7, "b": 0.7, "level": 0})


@pytest.mark.parametrize(
    ("equations", "kind"),
    [
        ("y = max(x, 0); x = 0.5*x(-1) + e;", perturbation.OnKink),
        ("y = 2*y(+1) + x; x = 0.5*x(-1) + e;", perturbation.Indeterminate),
        ("y = 0.5*y(+1) + e; x = 1.5*x(-1) + y;", perturbation.NoStableSolution),
        ("y = max(x, 0); x = 1.5*x(-1) + e;", perturbation.ExplosiveProcess),
        ("y + x = e; 2*y + 2*x = 2*e;", perturbation.Singular),
    ],
)
def test_a_refusal_tells_its_kind(model_file, equations, kind):
    model = gs.load(model_file(f"var y x; varexo e; model; {equations} end;"))
    with pytest.raises(kind):
        perturbation.solve_first_order(model)
