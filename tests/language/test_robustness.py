"""Whatever the text, reading ends in a Model or a gs.Error. FUZZ_ROUNDS lengthens the search."""

import math
import os
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import global_solver as gs
from global_solver.language import read_model
from global_solver.model.model import Source

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 300))
SEED_FILES = [
    """@#define names = ["a", "b"]
    @#define f(x) = x + 1
    @#for n in names when n != "c"
    var y_@{n} $y$ (long_name='y');
    @#endfor
    varexo e u; parameters rho s;
    predetermined_variables y_b;
    half = 1/2;
    if half > 0
    rho = half^@{f(1)};
    end
    set_param_value('s', sqrt(rho))
    model(linear); # g = max(y_a(-2), -1);
    @#if length(names) == 2
    [name='a', mcp='y_a > -3'] y_a = rho*g + e(-1);
    @#else
    y_a;
    @#endif
    y_b(+1) = EXPECTATION(-1)(normcdf(y_a(+2))) + u; end;
    initval; y_a = 0; end;
    shocks; var e; stderr s; var u = 1; corr e, u = 0.5; end; steady; stoch_simul(order=1) y_a;""",
    """var x mu z; varexo e; parameters low; low = -1;
    model; mu = x - e; z = log(2 + x) ⟂ -5 < z < 5;
    [name='a', relax='c'] mu = 0; [name='a', bind='c'] x = low; end;
    occbin_constraints; name 'c'; bind x < low; relax mu < 0; end;
    steady_state_model; x = 0; mu = x; z = log(2); end;
    verbatim; m = [1 2]'; end;""",
    """var p x; varexo u; parameters b; b = 0.99;
    model; p = b*p(+1) + x/5 + u; end; planner_objective p^2 + x^2;
    ramsey_model(instruments=(x), planner_discount=b); ramsey_constraints; x > -1; end;""",
    """// --+ options: -Dn=2 exclude_eqs=[w] nostrict +--
    var y w level lam; varexo e; parameters a b; a = norminv(0.7) + @{n}; b = mod(y, 2);
    model; y = a + 0.5*y(-1) + w + e - lam; [name='w'] w = y; level = level(-1) + y - 5;
    min(lam, 9 - y) = 0; end; # Octave's
    initval; y = 5; end; resid; steady(nocheck); b = y;
    #{
    a = 1;
    #}
    set_shock_stderr_value('e', b); change_type(parameters) b;""",
]
TOKEN = re.compile(r"@#\w+|[\w.]+|\s+|.")
ODDITIES = ["0", "-1", "1e999", "1e-320", "inf", "nan", "(1/0)", "log(-1)", "9^9", "\n", "'", "é"]


def reads(text):
    try:
        return isinstance(read_model(Source("m.mod", text)), gs.Model)
    except gs.Error:
        return False


@pytest.mark.parametrize("text", SEED_FILES, ids=["macros", "constraints", "planner", "carried"])
def test_mutated_files(text):
    assert reads(text)
    generator, original = random.Random(0), TOKEN.findall(text)
    pool = TOKEN.findall("".join(SEED_FILES)) + 10 * ODDITIES
    outcomes = set()
    for _ in range(ROUNDS):
        tokens = list(original)
        for _ in range(generator.choice([1, 1, 2, 3])):
            at = generator.randrange(len(tokens))
            removed, added = generator.choice([(1, 0), (0, 1), (1, 1), (1, 1), (4, 0)])
            tokens[at : at + removed] = generator.sample(pool, added)
        outcomes.add(reads("".join(tokens)))
    assert outcomes == {True, False}


def expressions(leaves, templates):
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: st.builds(str.format, st.sampled_from(templates), inner, inner),
        max_leaves=8,
    )


FUNCTIONS = ["log", "exp", "sqrt", "cbrt", "abs", "sign", "asin", "acosh", "tan", "erf", "normcdf"]
WILD = expressions(
    ["y", "y(+2)", "e(-1)", "p", "0", "1", "2", "0.5", "1e308", "inf", "nan", "(-1)"],
    [f"({{}}{symbol}{{}})" for symbol in ("+", "-", "*", "/", "^", "<", "==")]
    + [f"{name}({{}})" for name in (*FUNCTIONS, "steady_state", "diff", "gamma", "floor")]
    + ["max({}, {})", "min({}, {})", "EXPECTATION(-1)({})"],
)


@settings(max_examples=ROUNDS // 3, derandomize=True, deadline=None, database=None)
@given(WILD)
def test_wild_expressions_never_give_a_steady_state_that_is_not_a_number(text):
    for value, equation in ((1, text), (re.sub(r"\by(\(\+2\))?|e\(-1\)|\bp\b", "3", text), "p")):
        source = f"var y; varexo e; parameters p; p = {value}; model; y = {equation}; end;"
        try:
            assert math.isfinite(read_model(Source("m.mod", source)).steady_state["y"])
        except gs.Error:
            continue


@settings(max_examples=ROUNDS // 3, derandomize=True, deadline=None, database=None)
@given(expressions(["2", "0.5", "3", "-1.5"], ["{}+{}", "{}-{}", "{}*{}", "{}/2", "-{}", "({})^2"]))
def test_precedence_is_that_of_arithmetic(text):
    source = f"var y; parameters p; p = {text}; model; y = p; end;"
    expected = eval(text.replace("^", "**"))
    assert read_model(Source("m.mod", source)).parameters["p"] == pytest.approx(expected)


def equation(text):
    return f"var y; model; y = {text}; end;"


BEYOND_THE_LIMITS = {
    "file size": lambda: "// padding\n" * 200_000,
    "tokens": lambda: equation("1+" * 400_000 + "1"),
    "nesting": lambda: equation("exp(" * 5000 + "y" + ")" * 5000),
    "signs": lambda: equation("-" * 5000 + "1"),
    "factors": lambda: equation("*".join(f"(y + {i})" for i in range(1001))),
    "lag": lambda: equation("y(-1000000)"),
    "variables": lambda: "@#for i in 1:3000\nvar y@{i};\n@#endfor",
    "range": lambda: "@{1:1e12}",
    "loops": lambda: "@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor",
    "product": lambda: "@{(1:10)^20}",
    "doubling string": lambda: '@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor',
    "doubling array": lambda: "@#define a = [1]\n@#for i in 1:99\n@#define a = [a, a]\n@#endfor",
    "expansion": lambda: "@#for i in 1:9999\n" + "x" * 9999 + "\n@#endfor",
    "macro nesting": lambda: "@#if 1\n" * 200,
    "recursive macro": lambda: "@#define f(x) = f(x)\n@{f(1)}",
    "recursive include": lambda: '@#include "model.mod"',
}


@pytest.mark.parametrize("kind", BEYOND_THE_LIMITS)
def test_past_a_limit_a_file_is_refused(model_file, kind):
    with pytest.raises(gs.InputError, match=r"limit of|calls itself"):
        gs.load(model_file(BEYOND_THE_LIMITS[kind]()))


def test_long_sums_deep_brackets_and_huge_powers_are_within_the_limits(model_file):
    text = "(" * 2000 + "+".join(["1"] * 5000) + ")" * 2000 + " + (((y/9000)^60)^60)^999999999"
    assert gs.load(model_file(equation(text))).steady_state["y"] == pytest.approx(5000)


def test_no_text_is_run(model_file, tmp_path):
    mark = tmp_path / "mark"
    code = f"system('touch {mark}')\n!touch {mark}\n__import__('os').system('touch {mark}')\n"
    assert gs.load(model_file(code + equation("1"))).notes == (
        "Skipped: MATLAB code (line 1 and 2 more).",
    )
    assert not mark.exists()
