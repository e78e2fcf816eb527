"""The usual mistakes, as the command line reports them."""

import pytest

GOOD = """var y x; varexo e; parameters beta; beta = 0.5;
model;
y = beta*y(+1) + x;
x = 0.5*x(-1) + e;
end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1);
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("+ x;", "+ x", "model.mod:4: Syntax error: unexpected 'x'"),
        ("+ e;\nend;", "+ e;", "model.mod:5: Syntax error"),
        ("var y x;", "var y x", "model.mod:1: Syntax error: a ';' is missing before 'varexo'"),
        ("= 0.5;", "= 0,5;", "Write decimals with a point"),
        ("beta*y", "beta^2^2*y", "Dynare does not chain powers"),
        ("beta*y", "β*y", "only ASCII letters"),
        ("beta*y", "betta*y", "model.mod:3: Unknown name 'betta'. Did you mean 'beta'?"),
        ("beta*y(+1)", "beta(1 + y)", "Is a '*' missing?"),
        ("+ x;", "+ lg(x);", "Did you mean 'log'?"),
        ("+ x;", "+ max(x);", "max takes 2 argument(s), not 1"),
        ("var y x;", "var y x z;", "2 equations for 3 variables. No equation holds 'z'"),
        ("end;\nshocks", "x = 1;\nend;\nshocks", "3 equations for 2 variables"),
        ("beta = 0.5;", "", "model.mod:3: The parameter 'beta' has no value"),
        ("beta = 0.5;", "beta = 2;", "indeterminacy"),
        ("varexo e;", "varexo e y;", "'y' is declared twice"),
        ("model;", "/* model;", "model.mod:2: Syntax error: '/*' without '*/'"),
        (GOOD, "", "no equations"),
    ],
)
def test_one_message_and_status_2(cli, model_file, old, new, message):
    outcome = cli("check", model_file(GOOD.replace(old, new)))
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "beta=0,99"], "Use a decimal point: 0.99"),
        (["--set", "Beta=0.9"], "Did you mean 'beta'?"),
        (["--set", "beta"], "takes NAME=VALUE"),
        (["--set", "beta=0.1", "--set", "beta=0.2"], "two values"),
        (["--define", "beta=0.9"], "would have no effect"),
    ],
)
def test_bad_options(cli, model_file, arguments, message):
    outcome = cli("check", model_file(GOOD), *arguments)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


def test_skipped_commands_are_listed_once_unless_quiet(cli, model_file):
    path = model_file(GOOD)
    assert cli("check", path).out.count("stoch_simul (line 7)") == 1
    loud, quiet = (cli("run", path, "--methods", "order1", *flag) for flag in ([], ["--quiet"]))
    assert (loud.out + loud.err).count("stoch_simul (line 7)") == 1
    assert quiet == (0, "", "")


def test_a_model_without_variance_gets_a_warning(cli, model_file):
    outcome = cli("check", model_file(GOOD.replace("var e; stderr 0.01;", "")))
    assert "model.mod:3: No shock has a variance" in outcome.err


def test_a_unit_root_is_named_unless_it_is_in_a_read_out(cli, model_file):
    assert "Unit root in x" in cli("check", model_file(GOOD.replace("0.5*x", "x"))).out
    level = GOOD.replace("var y x;", "var y x p;").replace("model;", "model; p = p(-1) + y;")
    assert "Unit root in" not in cli("check", model_file(level)).out


def test_unit_shocks_are_pointed_out_in_a_nonlinear_model_only(cli, model_file):
    def doubted(size, term):
        text = GOOD.replace("0.01", size).replace("+ x;", f"+ {term};")
        return "divide them by 100" in " ".join(cli("check", model_file(text)).out.split())

    assert doubted("1", "exp(x)")
    assert not doubted("0.01", "exp(x)") and not doubted("1", "x")


def test_labels_are_not_markup(cli, model_file):
    text = GOOD.replace("y = beta*y(+1) + x;", "[name='[/red]'] y = max(-1, beta*y(+1)*0 + x);")
    assert "[/red] (line 3)" in cli("check", model_file(text)).out
