"""Chains as part of a model: their laws, the steady state that they leave, and bad input."""

import numpy as np
import pytest

import global_solver as gs

P = [[0.9, 0.1], [0.4, 0.6]]
TEXT = """
var y z level; varexo e d; parameters a sd p half; a = 0.5; sd = 0.01; p = 0.9; half = a/2;
model; z = 0.5*z(-1) + e; y = a*y(+1) + half*z + d + 1; level = y - steady_state(y); end;
shocks; var e; stderr sd; end;
"""


@pytest.mark.parametrize(
    ("transition", "shares"),
    [
        (P, [0.8, 0.2]),
        ([[0, 1], [1, 0]], [0.5, 0.5]),
        ([[0.5, 0.5], [0, 1]], [0, 1]),
        ([[1 - 1e-9, 1e-9], [3e-9, 1 - 3e-9]], [0.75, 0.25]),
    ],
)
def test_the_stationary_law(transition, shares):
    assert gs.MarkovChain([0, 1], transition).stationary == pytest.approx(shares)


def test_the_steady_state_moves_only_if_the_chain_is_all_to_one_side_of_it(model_file):
    around = gs.load(model_file(TEXT), chains={"d": gs.MarkovChain([-1, 2], P)})
    assert around.steady_state["y"] == pytest.approx(2)
    beyond = gs.load(model_file(TEXT), chains={"d": gs.MarkovChain([10, 20], P)})
    # STEADY_STATE is still the file's.
    assert beyond.steady_state == pytest.approx({"y": 26, "z": 0, "level": 24})


def test_an_index_that_is_only_compared_leaves_the_steady_state_of_initval(model_file):
    text = "var y; varexo s; model; y = 1 - 0.1*(s == 1) + 0.1*(s == 3); end;"
    chain = gs.MarkovChain([1, 2, 3], np.tile([0.6, 0.2, 0.2], (3, 1)))
    assert gs.load(model_file(text), chains={"s": chain}).steady_state["y"] == 1


def test_a_chain_may_have_200_states(model_file):
    values = np.linspace(-1, 1, 200)
    chain = gs.MarkovChain({"d": values}, 0.5 * np.eye(200) + 0.5 / 200)
    (discrete,) = gs.load(model_file(TEXT), chains={"s": chain}).discrete_shocks
    assert discrete.targets["d(0)"] == pytest.approx(values)
    with pytest.raises(gs.InputError, match="from 2 to 200 values, not 201"):
        gs.MarkovChain(np.arange(201), np.eye(201))


def test_a_file_of_chains_has_formulas_that_follow_the_parameters(model_file, tmp_path):
    file = tmp_path / "chains.toml"
    file.write_text(
        '[chains.s]\nstates = ["low", "high"]\nvalues.d = ["-sd", 1]\n'
        'transition = [["p", "1 - p"], [0.4, 0.6]]\n'
    )
    model = gs.load(model_file(TEXT), chains=file, parameters={"p": 0.7, "sd": 0.5})
    (discrete,) = model.discrete_shocks
    assert discrete.chain.transition[0] == pytest.approx([0.7, 0.3])
    assert (discrete.labels, discrete.targets["d(0)"].tolist()) == (("low", "high"), [-0.5, 1])


@pytest.mark.parametrize(
    ("chains", "message"),
    [
        (lambda: {"s": gs.MarkovChain({"d": [0, 1], "a": [0.1]}, P)}, "d has 2, a has 1"),
        (lambda: {"s": gs.MarkovChain({"dd": [0, 1]}, P)}, "not in the model.*Did you mean"),
        (lambda: {"y": gs.MarkovChain({"d": [0, 1]}, P)}, "a name of its own"),
        (lambda: {"s": gs.MarkovChain({"y": [0, 1]}, P)}, "equation of its own"),
        (lambda: {"s": gs.MarkovChain({"sd": [0.1, 0.2]}, P)}, "shocks block depends"),
        (lambda: {"d": gs.MarkovChain([0, 1], P, states=["a", "a"])}, "2 different names"),
        (lambda: {"d": gs.MarkovChain([0, None], P)}, "finite numbers or formulas"),
        (lambda: {"d": gs.MarkovChain([0, 1], [["pp", 0], P[1]])}, "chain 'd'.*'pp' is unknown"),
        (lambda: {"d": gs.MarkovChain([0, 1], [["p", 0], P[1]])}, "row 1 sums to 0.9"),
        (lambda: {"a": gs.MarkovChain([0, 0.1], [["half", "1-half"], P[1]])}, "itself switches"),
        (lambda: {"a": gs.Rouwenhorst(3)}, "no process"),
        (lambda: {"d": gs.MarkovChain([0, 1], P), "s": gs.MarkovChain({"d": [0, 1]}, P)}, "two"),
        (lambda: {"d": [0, 1]}, "must be a MarkovChain"),
    ],
)
def test_a_bad_chain_is_refused_with_its_cause(model_file, chains, message):
    with pytest.raises(gs.InputError, match=message):
        gs.load(model_file(TEXT), chains=chains())
