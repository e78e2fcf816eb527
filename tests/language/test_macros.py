"""The macro processor. The expected texts are what Dynare 5.3's preprocessor gives."""

import numpy as np
import pytest

import global_solver as gs
from global_solver.language.macros import expand_macros
from global_solver.model.model import Source

EXPRESSIONS = {
    "1 + 2*3^2": "19",
    "-2^2": "-4",
    "7/2": "3.5",
    "1/3": "0.333333333333333",
    "1e-5": "1e-05",
    "1:4": "[1, 2, 3, 4]",
    "6:-2.5:0": "[6, 3.5, 1]",
    "1:N+1": "[1, 2, 3, 4]",
    "3:1": "[]",
    '"a" + "b"': "ab",
    "names[2]": "EA",
    "names[2:3]": "[EA, JP]",
    "word[2]": "b",
    "word[1:2]": "ab",
    'names - ["EA"]': "[US, JP]",
    "[1, 2] + [2]": "[1, 2, 2]",
    "[1, 2] | [2, 3]": "[1, 2, 3]",
    "[1, 2] & [2, 3]": "[2]",
    "[1, 2]*[3]": "[(1, 3), (2, 3)]",
    "[1, 2]^2": "[(1, 1), (1, 2), (2, 1), (2, 2)]",
    '"EA" in names': "true",
    "!(N == 3) || N > 2 && N != 4": "true",
    "true == 1": "false",
    "[i^2 for i in 1:N]": "[1, 4, 9]",
    "[i in 1:5 when mod(i, 2) == 0]": "[2, 4]",
    "[i + j for (i, j) in [1, 2]^2 when i != j]": "[3, 3]",
    "length(names) + sum(1:N)": "9",
    "isempty([])": "true",
    "isstring(word) && !isreal(word)": "true",
    "defined(N) && !defined(M)": "true",
    "round(2.5) + floor(-0.5) + max(1, 2)": "4",
    '(real) "2" + 1': "3",
    '(string) N + "x"': "3x",
    "(bool) 2": "true",
    "(array) (1, 2)": "[1, 2]",
    "twice(N)": "6",
    "shadowing(1)": "5",
    "[1:2]": "[[1, 2]]",
    "1:0:1": "[]",
    "5 < inf": "true",
    "[1/0, -1/0, 0^-1, 10^999, 1/(1/0)]": "[inf, -inf, inf, inf, 0]",
    "[log(0), exp(1000), floor(1/0), round(1/0), gamma(0)]": "[-inf, inf, inf, inf, inf]",
    "[x == x for x in [0/0, sqrt(-1), (-8)^0.5, mod(1, 0)]]": "[false, false, false, false]",
    "[round(0.49999999999999994), round(-1.5)]": "[0, -2]",
    "0:0.1:0.3": "[0, 0.1, 0.2]",
    "0:0.25:0.5": "[0, 0.25, 0.5]",
    "[true in [1], [1] == [true], (1, 2) in [(1, 2)]]": "[false, false, true]",
}
PREAMBLE = """@#define N = 3
@# define names = ["US", "EA", \\\\
    "JP"]  // continued
@#define word = "abc"
@#define twice(x) = 2*x
@#define plus(x) = x + N
@#define shadowing(N) = plus(1) + N
"""


def expand(text, **defines):
    return expand_macros(Source("m.mod", text, defines=defines), None).text.split()


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_expressions(expression):
    assert " ".join(expand(PREAMBLE + "@{" + expression + "}")) == EXPRESSIONS[expression]


def test_loops_nest_and_filter():
    text = """@#for c in names when c != "EA"
      @#for (i, j) in [(1, 2), (3, 4)]
        y_@{c}_@{i*j}
      @#endfor
    @#endfor"""
    assert expand(PREAMBLE + text) == ["y_US_2", "y_US_12", "y_JP_2", "y_JP_12"]


@pytest.mark.parametrize(("n", "kept"), [("1", "one"), ("2", "two"), ("3", "many")])
def test_one_branch_is_kept_and_the_user_outranks_the_file(n, kept):
    text = "@#define n = 7\n@#if n == 1\none\n@#elseif n < 3\ntwo\n@#else\nmany\n@#endif"
    assert expand(text, n=n) == [kept]


def test_a_branch_not_taken_is_not_evaluated():
    assert expand('@#ifdef x\n@{x/0}\n@#error "no"\n@#else\nfine\n@#endif') == ["fine"]


@pytest.mark.parametrize("given", ["1", "true", "True"])
def test_a_users_switch_equals_both_one_and_true(given):
    assert expand("@{a == 1} @{a == true} @{a}", a=given) == ["true", "true", "1"]


COUNTRIES = """
@#ifndef countries
  @#define countries = ["a"]
@#endif
@#for c in countries
  var y_@{c};
@#endfor
varexo e;
model;
@#for i in 1:length(countries)
  y_@{countries[i]} = @{i} + e;
@#endfor
end;
"""


def test_python_lists_become_arrays(model_file):
    model = gs.load(model_file(COUNTRIES), defines={"countries": ["us", "ea"]})
    assert model.steady_state == pytest.approx({"y_us": 1, "y_ea": 2})


def test_numpy_arrays_become_arrays(model_file):
    model = gs.load(model_file(COUNTRIES), defines={"countries": np.arange(7, 9)})
    assert model.steady_state == pytest.approx({"y_7": 1, "y_8": 2})


def test_a_string_of_several_lines_leaves_the_line_numbers_right(model_file):
    path = model_file("var y;\n@{settings}\nmodel; y = z; end;")
    with pytest.raises(gs.Error, match=r"model.mod:3: Unknown name 'z'"):
        gs.load(path, defines={"settings": '"a = 1;\nb = 2;\nc = 3;"'})


def test_a_bare_word_is_a_string():
    assert expand('@#if rule == "peg"\nyes\n@#endif', rule="peg") == ["yes"]


@pytest.mark.parametrize(
    "text",
    [
        "x",
        "@#define flag = 1",
        "// @#if flag",
        "@#if 0\n@{flag}\n@#endif",
        "@{[flag for flag in 1:2]}",
    ],
)
def test_a_define_without_effect_is_refused(text):
    with pytest.raises(gs.Error, match="'flag' would have no effect"):
        expand(text, flag="1")


def test_a_mistyped_define_gets_the_nearest_name():
    with pytest.raises(gs.Error, match="Did you mean 'sticky'"):
        expand("@#define sticky = 1\n@{sticky}", stiky="0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n@#if 1\n", r"m.mod:2: @#if without @#endif"),
        ("@#for i in 1:2\n@#endif", r"m.mod:2: @#endif without @#if"),
        ("@#if 1\n@#else\n@#else\n@#endif", r"m.mod:3: @#else after @#else"),
        ("@#if 0\n@#else if 1\n@#endif", "Write @#elseif"),
        ("@#if 0\n@#elseif nn\n@#endif", r"m.mod:2: .*no macro variable 'nn'"),
        ("@#defin x = 1", "Did you mean 'define'"),
        ("@{[1, 2][3]}", "index 3"),
        ('@{1 + "a"}', "does not apply to real and string"),
        ('@{1 == "a"}', "does not apply to real and string"),
        ("@{1:1/0}", "out of range"),
        ('@{sqrt("a")}', "sqrt does not apply"),
        ("x@{1", "without }"),
        ('@#error "choose " + "one"', "m.mod:1: choose one"),
        ('@#include "absent.mod"', "'absent.mod' was not found"),
    ],
)
def test_faults_name_their_line_and_cause(text, message):
    with pytest.raises(gs.Error, match=message):
        expand(text)


def test_included_files_travel_with_a_saved_solution(model_file, tmp_path):
    (tmp_path / "parts").mkdir()
    part = tmp_path / "parts" / "law.inc"
    part.write_text("model; y = @{rho}*y(-1) + e; end;", encoding="utf-16")
    text = """
        @#define rho = 0.5
        @#includepath "parts"
        var y; varexo e;
        @#include "law.inc"
        shocks; var e = 1; end;"""
    gs.perturb(gs.load(model_file(text)), order=1).save(tmp_path / "saved.npz")
    part.unlink()
    assert gs.load_solution(tmp_path / "saved.npz").policy({"y(-1)": 2})["y"] == pytest.approx(1)


def test_an_error_in_an_included_file_points_into_it(model_file):
    model_file("model;\ny = z; end;", "part")
    with pytest.raises(gs.Error, match=r"part.mod:2: Unknown name 'z'"):
        gs.load(model_file('var y;\n\n\n@#include "part.mod"'))


def test_a_stored_source_reads_no_files(model_file):
    part = model_file("var y;", "part")
    with pytest.raises(gs.Error, match="was not found"):
        expand(f'@#include "{part}"')


def test_a_division_by_zero_gives_a_bound_that_is_never_reached(model_file):
    text = "var y; varexo e; model; y = 2 + e ⟂ y < @{1/0}; end;"
    model = gs.load(model_file(text))
    assert model.steady_state == {"y": 2} and not model.constraints
