"""What a file says about its estimation is honoured or refused, and never costs a solve."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import global_solver as gs
from global_solver.batch.estimation.draws import Target, evaluate
from global_solver.batch.estimation.estimate import load_with_starts, plan_estimation

MODEL = """
var y c; varexo e u; parameters a b twice;
a = 0.2; b = 0; twice = 2*a;
model; y = twice*y(-1) + e; c = b + a*y + u; end;
shocks; var e; stderr 2; var u; stderr 3; end;
varobs y c;
"""
ESTIMATED = "estimated_params; a, beta_pdf, 0.3, 0.1; end;"
MIXED = """shocks; corr e, u = 0.3; var y; stderr 0.5; var c; stderr 0.2; end;
estimated_params;
a, 0.35, beta_pdf, 0.3, 0.1; b, 0.4, weibull_pdf, 1, 0.4; stderr e, 1.1, inv_gamma_pdf, 1, inf;
stderr c, 0.6, inv_gamma2_pdf, 0.5, 0.2; corr y, c, 0.2, uniform_pdf, , , -0.5, 0.9;
end;
"""
DATA = pd.DataFrame({"y": [1.0, 2, 0, -1, 3], "c": [0.5, 1, np.nan, 2, -4]})


@pytest.fixture
def pose(model_file):
    def pose(after, data=DATA, model=MODEL, method="order1", derive=False, **options):
        loaded = load_with_starts(model_file(model + after), **options)
        choices = {"draws": None, "seed": 0, "derive": derive, "walkers": None}
        return plan_estimation(loaded, data, method, "default", **choices).problem

    return pose


def at_start(problem):
    return problem.unknowns.point(problem.unknowns.starts)


def test_every_form_of_a_line(pose):
    problem = pose(
        """estimated_params;
        a, BETA_PDF, 0.3, 0.1;
        b, max(1, 2), normal_pdf, 0, 1, , , 0.5;
        stderr e, , 0, INF, inv_gamma_pdf, 0.1, inf;
        corr e, u, 0.1, -1, 1, uniform_pdf, , , -0.5, 0.5;
        end;
        estimated_params; stderr c, gamma_pdf, twice, 0.1; end;"""
    )
    starts = {"a": 0.3, "b": 2, "stderr e": 0.1, "corr e, u": 0.1, "stderr c": 0.4}
    assert problem.unknowns.starts == starts
    model = problem.model_at(at_start(problem))
    assert model.covariance == pytest.approx(np.array([[0.01, 0.03], [0.03, 9]]))
    assert problem.data_for(model).covariance == pytest.approx(np.diag([0, 0.16]))
    assert "the bounds of stderr e and corr e, u do not confine" in " ".join(problem.notes)


def test_later_blocks_amend_the_first(pose):
    problem = pose(
        """estimated_params; twice; end;
        estimated_params(overwrite); a; b, 5; stderr e; stderr u; corr e, u; end;
        estimated_params_remove; corr u, e; end;
        estimated_params_init(use_calibration); stderr u, 7; end;
        estimated_params_bounds; a, 0, 0.5; end;
        estimation(datafile=d);
        estimated_params; twice; end;"""
    )
    assert problem.unknowns.starts == {"a": 0.2, "b": 5, "stderr e": 2, "stderr u": 7}
    assert [(x.lower, x.upper) for x in problem.unknowns.items[::2]] == [(0, 0.5), (0, math.inf)]


def test_an_estimated_parameter_needs_no_value_and_set_gives_its_start(pose):
    model = MODEL.replace("a = 0.2;", "")
    assert pose(ESTIMATED, model=model).model.parameters["twice"] == 0.6
    assert pose(ESTIMATED, parameters={"a": 0.1}).unknowns.starts == {"a": 0.1}


@pytest.mark.parametrize(
    ("derive", "twice", "note"), [(False, 0.4, "Held at the"), (True, 0.6, "Derived again")]
)
def test_derived_parameters_are_held_as_in_dynare_unless_asked(pose, derive, twice, note):
    problem = pose(ESTIMATED, derive=derive)
    assert problem.model_at(at_start(problem)).parameters["twice"] == pytest.approx(twice)
    assert any(note in text and "twice" in text for text in problem.notes)


def test_what_the_steady_state_sets_follows_the_draw(pose):
    problem = pose(f"steady_state_model; b = 10*a; y = 0; c = b; end; steady; {ESTIMATED}")
    assert problem.model_at(at_start(problem)).steady_state["c"] == pytest.approx(3)


def test_the_window_and_the_presample_give_the_conditional_density(pose):
    problem = pose(f"{ESTIMATED} estimation(first_obs=2, nobs=3, presample=1, mh_replic=5) y;")
    errors = np.array([(0 - 0.4 * 2) / 2, (-1 - 0) / 2, (2 + 0.3) / 3])
    expected = -errors @ errors / 2 - math.log(2 * 2 * 3) - 1.5 * math.log(2 * math.pi)
    assert evaluate(problem, Target("order1"), at_start(problem)).value == pytest.approx(expected)
    assert problem.notes[-1].endswith("output: mh_replic.")


@pytest.mark.parametrize(("options", "dynare"), [("presample=2", -14.814), ("lik_init=2", -22.537)])
def test_the_log_posterior_is_dynares(pose, options, dynare):
    """The figures are what Dynare 5.3 prints as the initial value of the log posterior."""
    problem = pose(MIXED + f"estimation(datafile=d, first_obs=2, {options});", DATA.fillna(0.3))
    point, unknowns = at_start(problem), problem.unknowns
    log_prior = unknowns.log_prior(point) - np.log(unknowns.slopes(point)).sum()
    found = evaluate(problem, Target("order1"), point).value + log_prior
    assert found == pytest.approx(dynare, abs=1e-4)


@pytest.mark.parametrize("option", ["lik_init=2", "prefilter=1"])
def test_options_of_first_order_are_refused_on_a_global_solution(pose, option):
    model, after = MODEL.replace("a*y +", "a*y^2 +"), f"{ESTIMATED} estimation({option});"
    assert pose(after, model=model).options.location
    with pytest.raises(gs.ModelError, match=option.partition("=")[0]):
        pose(after, model=model, method="global")


def test_prefilter_takes_the_mean_of_the_window(pose):
    problem = pose(f"{ESTIMATED} estimation(prefilter=1, first_obs=3);")
    assert problem.data.values[-1] == pytest.approx([3 - 2 / 3, -3])


def test_prior_trunc_cuts_the_tails(pose):
    text = "estimated_params; b, normal_pdf, 0, 1; end; estimation(prior_trunc=0.025);"
    assert pose(text).unknowns.items[0].support == pytest.approx((-1.95996, 1.95996), abs=1e-5)


def test_the_datafile_is_found_beside_the_model_without_its_extension(pose, tmp_path):
    savemat(tmp_path / "us.mat", DATA.to_dict("list"))
    text = f"{ESTIMATED} estimation(datafile=us);"
    assert pose(text, data=None).data.values[:, 0].tolist() == DATA["y"].tolist()
    DATA.to_csv(tmp_path / "us.csv")
    with pytest.raises(gs.InputError, match=r"could be .*us\.mat and .*us\.csv"):
        pose(text, data=None)
    with pytest.raises(gs.InputError, match="MATLAB code, which is not run"):
        pose(f"{ESTIMATED} estimation(datafile='us.m');", data=None)
    with pytest.raises(gs.InputError, match="names no data"):
        pose(ESTIMATED, data=None)


@pytest.mark.parametrize(
    ("after", "reason"),
    [
        ("", "Nothing is estimated"),
        ("estimated_params; aa, 1; end;", "Did you mean 'a'"),
        ("estimated_params; y, 1; end;", "is a variable"),
        ("estimated_params; a, 1; a, 2; end;", "twice"),
        ("estimated_params; a, 1, 2; end;", "wrong fields"),
        ("estimated_params; a, 0, 1, beta_pdf, 0.5, 0.1; end;", "wrong fields"),
        ("estimated_params; a, beta_pdf, 0.5; end;", "wrong fields"),
        ("estimated_params; a, gama_pdf, 1, 1; end;", "Did you mean 'gamma_pdf'"),
        ("estimated_params; a, 1; b, normal_pdf, 0, 1; end;", "Only one of"),
        ("estimated_params; a, 2, 0, 1; end;", "outside its range"),
        ("estimated_params; a, 0, 1, -1; end;", "not below"),
        ("estimated_params; stderr y; end;", "needs a start"),
        ("estimated_params; dsge_prior_weight, 1; end;", "DSGE-VAR"),
        ("estimated_params; stderr e, 1; end; shocks; var e, u = 1; end;", "as 'corr'"),
        ("parameters idle; idle = 1; estimated_params; idle; end;", "Estimating 'idle'"),
        ("parameters root; root = 1; b = root; estimated_params; root; end;", "--derive"),
        ("steady_state_model; b = 0; y = 0; c = 0; end; estimated_params; b; end;", "sets it"),
        (f"{ESTIMATED} estimated_params_init; b, 1; end;", "not in an estimated_params"),
        (f"{ESTIMATED} observation_trends; y (1); end;", "observation_trends"),
        (f"{ESTIMATED} moment_calibration; y, y, [0, 1]; end;", "moment_calibration"),
        (f"{ESTIMATED} b.prior(shape=normal, mean=0, stdev=1);", "b.prior"),
        (f"{ESTIMATED}\nstd(e).prior(shape=gamma, mean=1, stdev=1);\n", r"std\(e\).prior"),
        (f"{ESTIMATED}\noptions_.presample = 2;\n", "options_.presample"),
        (f"{ESTIMATED}\ndata(file=us, first_obs=1990Q1);\n", "'data'"),
        (f"{ESTIMATED} stoch_simul; b = 1; estimation;", "Move it above"),
        (f"{ESTIMATED} method_of_moments(mom_method=SMM);", "calibrate"),
        (f"{ESTIMATED} estimation(lik_init=3);", "lik_init"),
        (f"{ESTIMATED} estimation(loglinear);", "loglinear"),
        (f"{ESTIMATED} estimation(diffuse_filter);", "diffuse_filter"),
        (f"{ESTIMATED} estimation(endogenous_prior);", "endogenous_prior"),
        (f"{ESTIMATED} estimation(xls_range=B2:D9);", "xls_range"),
        (f"{ESTIMATED} estimation(first_ob=2);", "Did you mean 'first_obs'"),
        (f"{ESTIMATED} estimation(nobs=[2:4]);", "one whole number"),
        (f"{ESTIMATED} estimation(first_obs=3, nobs=4);", "rows 3 to 6, and the data have 5"),
        (f"{ESTIMATED} estimation(presample=5);", "no data after"),
        (f"b = 1; {ESTIMATED} estimation(prefilter=1);", "do not rest at zero"),
    ],
)
def test_a_file_that_cannot_be_estimated_is_refused_and_still_solves(
    pose, model_file, after, reason
):
    with pytest.raises(gs.InputError, match=reason):
        pose(after)
    assert gs.perturb(gs.load(model_file(MODEL + after)), 1).policy({"e": 1})["y"] == 1
