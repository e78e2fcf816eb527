"""The planner's statements, on Clarida, Gali and Gertler's closed forms."""

import pytest

import global_solver as gs

BETA, KAPPA, WEIGHT = 0.99, 0.2, 0.5
ECONOMY = f"""
var pi x; varexo u; parameters beta weight; beta = {BETA}; weight = 1;
model(linear); pi = beta*pi(+1) + {KAPPA}*x + u; end;
shocks; var u = 1; end;
"""
LOSS = "planner_objective pi^2 + weight*x^2;"


def impact(model_file, command):
    model = gs.load(model_file(ECONOMY + LOSS + command), parameters={"weight": WEIGHT})
    return gs.perturb(model, order=1).policy({"u": 1.0})


@pytest.mark.parametrize(
    "command",
    [
        "ramsey_model(planner_discount=beta); stoch_simul(order=1) pi x;",
        "ramsey_policy(instruments=(x), irf=20, planner_discount=0.99, nograph) pi;",
        "ramsey_model(planner_discount=0.5); optimal_policy_discount_factor = beta; stoch_simul;",
        "ramsey_model; set_param_value('optimal_policy_discount_factor', 0.99)",
        "parameters optimal_policy_discount_factor; optimal_policy_discount_factor = 0.99;"
        " ramsey_model;",
        "parameters b; b = beta; ramsey_model(planner_discount=b); b = 0.5; stoch_simul;",
        "parameters b; ramsey_model(planner_discount=b); b = beta; stoch_simul;",
    ],
)
def test_commitment(model_file, command):
    a = WEIGHT / (WEIGHT * (1 + BETA) + KAPPA**2)
    root = (1 - (1 - 4 * BETA * a**2) ** 0.5) / (2 * a * BETA)
    assert impact(model_file, command)["pi"] == pytest.approx(root)


@pytest.mark.parametrize("name", ["b", "optimal_policy_discount_factor"])
def test_the_user_sets_the_discount(model_file, name):
    path = model_file(ECONOMY + LOSS + "parameters b; b = 0.5; ramsey_model(planner_discount=b);")
    rule = gs.perturb(gs.load(path, parameters={name: BETA, "weight": WEIGHT}), order=1)
    expected = impact(model_file, "ramsey_model(planner_discount=0.99);")
    assert rule.policy({"u": 1.0})["pi"] == pytest.approx(expected["pi"])


def test_a_static_equation_is_not_dropped_in_silence(model_file):
    text = "var k; model; [static] k = 4; [dynamic] k = k(-1) + u; end; ramsey_model;"
    assert "[static] equations are skipped" in gs.load(model_file(ECONOMY + LOSS + text)).notes[0]


def test_discretion(model_file):
    command = (
        "discretionary_policy(instruments=(x), planner_discount=beta, discretionary_tol=1e-9);"
    )
    assert impact(model_file, command)["pi"] == pytest.approx(WEIGHT / (WEIGHT + KAPPA**2))


def test_instruments_need_no_commas(model_file):
    text = """var y a b; varexo e; model; y = a + b + e; end; planner_objective y^2 + a^2 + b^2;
        ramsey_model(instruments=(a b));"""
    today = gs.perturb(gs.load(model_file(text)), order=1).policy({"e": 3.0})
    assert (today["y"], today["a"], today["b"]) == pytest.approx((1, -1, -1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ramsey_model;", "needs one planner_objective"),
        (LOSS, "1 equations for 2 variables.*ramsey_model"),
        (LOSS + "ramsey_model(instruments=(xx));", "Did you mean 'x'"),
        (LOSS + "ramsey_model(planner_discount=x);", "numbers and parameters"),
    ],
)
def test_faults(model_file, text, message):
    with pytest.raises(gs.ModelError, match=message):
        gs.load(model_file(ECONOMY + text))
