"""What a smoothed history gives: bands, decompositions, counterfactuals, forecasts and files."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import global_solver as gs

# Both shocks can be read off the data. In `product` they only act together.
TEXT = """
    var a b product rate; varexo e u; parameters floor rho; floor = -1; rho = 0.5;
    model;
    a = rho*a(-1) + e; b = u; product = e*b; [name='bound'] rate = max(floor, a + b);
    end;
    shocks; var e = 1; var u = 1; end;
"""
DATES = pd.period_range("2007Q3", periods=5, freq="Q")
DATA = pd.DataFrame({"a": [0.0, 1.0, -1.5, -1.0, 0.4], "b": [0.5, -0.5, -1.0, 2.0, 0.0]}, DATES)
A, B = DATA.to_numpy().T
E = A[1:] - 0.5 * A[:-1]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.mod"
    path.write_text(TEXT)
    return path


@pytest.fixture(scope="module")
def history(file):
    return gs.smooth(gs.solve(gs.load(file)), DATA)


def test_shocks_are_recovered_with_their_dates(history):
    assert history.shocks["e"][1:] == pytest.approx(E, abs=1e-6)
    assert history.shocks.upper["u"] == pytest.approx(B, abs=1e-6)
    for table in (history, history.lower, history.shocks, history.shocks.upper, history.binding):
        assert table.to_pandas().index.equals(DATES)
    assert history.binding["bound"].tolist() == [0, 0, 1, 0, 0]


def test_the_band_of_the_first_shock_is_its_conditional_law(history):
    # Given a = 0, e has mean 0 and variance 1 - 1/var(a) = rho^2.
    assert history.shocks.upper["e"][0] == pytest.approx(0.5 * stats.norm.ppf(0.95), abs=0.08)


def test_an_interaction_is_shared_evenly_and_the_parts_add_up(history):
    parts = history.decomposition()
    assert parts["product"]["e"][1:] == pytest.approx(E * B[1:] / 2, abs=1e-6)
    assert parts["product"]["u"][1:] == pytest.approx(E * B[1:] / 2, abs=1e-6)
    for name in history:
        assert sum(parts[name].values()) + parts.rest[name] == pytest.approx(
            history[name], abs=1e-9
        )
    assert parts.to_pandas()["a", "u"].abs().max() < 1e-9


def test_order_1_is_split_as_its_responses_are(file):
    found = gs.smooth(gs.perturb(gs.load(file), order=1), DATA + 1)
    parts = found.decomposition()["rate"]
    assert parts["u"] == pytest.approx(B + 1)
    # The mean of a(-1), given a = 1, is rho.
    assert parts["initial state"] == pytest.approx(0.25 * 0.5 ** np.arange(5))


def test_a_counterfactual_keeps_the_shocks(history, file):
    free = history.counterfactual(gs.solve(gs.load(file, parameters={"floor": -100})))
    assert history["rate"][2] == pytest.approx(-1)
    assert free["rate"] == pytest.approx(A + B, abs=1e-6)
    assert free.dates.equals(DATES) and free.likelihood is None
    forgetful = history.counterfactual(gs.perturb(gs.load(file, parameters={"rho": 0})))
    assert forgetful["a"][1:] == pytest.approx(E, abs=1e-6)
    with pytest.raises(gs.InputError, match="lacks the shock 'e'"):
        history.counterfactual(gs.perturb(gs.load("nk")))


def test_a_chain_is_replayed_or_left_out(file):
    def solved(**chain):
        chains = {"memory": gs.MarkovChain(chain, [[0.8, 0.2], [0.3, 0.7]])}
        return gs.solve(gs.load(file, chains=chains))

    found = gs.smooth(solved(rho=[0.1, 0.8]), DATA)
    assert found.counterfactual(solved(rho=[0.1, 0.8]))["a"] == pytest.approx(A, abs=1e-6)
    without = found.counterfactual(gs.perturb(gs.load(file, parameters={"rho": 0}), order=1))
    assert without["a"] == pytest.approx(found.shocks["e"])
    parts = found.decomposition()
    assert sum(parts["a"].values()) + parts.rest["a"] == pytest.approx(A, abs=1e-6)


def test_forecasts_set_out_from_the_end_or_from_a_date(history):
    forecast = history.forecast(3)
    assert forecast["a"] == pytest.approx(0.4 * 0.5 ** np.arange(1, 4), abs=1e-6)
    assert list(map(str, forecast.dates)) == ["2008Q4", "2009Q1", "2009Q2"]
    earlier = history.solution.forecast(1, start=history.at("2008Q1"))
    assert earlier["a"] == pytest.approx([-0.75], abs=1e-6)


def test_the_plot_shows_the_data_by_year(history):
    (axes,) = history.plot("a", against=history).axes
    assert axes.lines[-1].get_ydata().tolist() == A.tolist()
    assert axes.lines[-1].get_xdata()[2] == 2008


def test_the_command_writes_dated_tables(history, cli, tmp_path):
    history.solution.save(tmp_path / "solution.npz")
    DATA.to_csv(tmp_path / "data.csv")
    outcome = cli("smooth", "solution.npz", "--data", "data.csv")
    assert outcome.status == 0 and "5 periods, 2007Q3 to 2008Q3" in outcome.out
    exact = stats.norm.logpdf([*E, *B]).sum() + stats.norm.logpdf(0, scale=np.sqrt(4 / 3))
    assert f"is {exact:.2f}" in outcome.out
    shocks = pd.read_csv(tmp_path / "smoothed" / "shocks.csv", index_col="date")
    assert shocks.loc["2008Q1", "e: lower"] == pytest.approx(-2.0, abs=1e-6)
    assert (tmp_path / "smoothed" / "decomposition.pdf").read_bytes().startswith(b"%PDF")
    failed = cli("smooth", "solution.npz", "--data", "data.csv", "--error", "c=0.1")
    assert failed.status == 2 and "'c' is not a variable" in failed.err
