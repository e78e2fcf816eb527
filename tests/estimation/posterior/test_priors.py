"""Priors, against Dynare 5.3's densities and against their stated moments."""

import math

import numpy as np
import pytest
from scipy.integrate import trapezoid

import global_solver as gs
from global_solver.errors import Location
from global_solver.estimation.posterior.priors import prior_from
from global_solver.estimation.posterior.unknowns import Unknown
from global_solver.language.estimated import StatedPrior

NAN = math.nan


def prior(*stated):
    return prior_from(StatedPrior(*stated), "x", Location("model.mod", 3))


@pytest.mark.parametrize(
    ("stated", "at_one_half"),
    [
        (("beta", 0.7, 0.1), -0.4764206588),
        (("beta", 0, 0.3, -1, 1), -0.9535171222),
        (("gamma", 2, 0.5), -9.0254144254),
        (("gamma", 2, 0.5, 0.25), -11.6240817424),
        (("inv_gamma", 0.1, 2), -2.9908792013),
        (("inv_gamma1", 0.1, math.inf), -2.9900437450),
        (("inv_gamma", 0.01, 0.01), -9.3203075962),
        (("inv_gamma2", 0.5, 0.2), 0.7532223791),
        (("weibull", 1, 0.4), -0.6126260817),
        (("uniform", 0.5, 0.2), 0.3669845875),
        (("uniform", NAN, NAN, 0, 4), -math.log(4)),
        (("normal", 1.5, 1, 0, 2), -0.5 - math.log(2 * math.pi) / 2),
    ],
)
def test_log_densities_are_dynares(stated, at_one_half):
    assert prior(*stated).law.logpdf(0.5) == pytest.approx(at_one_half, abs=1e-7)


@pytest.mark.parametrize("shape", ["beta", "gamma", "inv_gamma", "inv_gamma2", "weibull"])
@pytest.mark.parametrize("sd", [0.003, 0.2])
def test_a_shifted_prior_has_the_stated_mean_and_standard_deviation(shape, sd):
    law = prior(shape, 0.5, sd, 0.2).law
    assert (law.mean(), law.std()) == pytest.approx((0.5, sd), rel=1e-5)


@pytest.mark.parametrize(
    ("stated", "reason"),
    [
        (("beta", 0.5, 0.5), "s.d. below 0.5"),
        (("beta", 1.5, 0.1), "between 0 and 1"),
        (("gamma", -1, 1), "between 0 and inf"),
        (("gamma", 1, math.inf), "finite s.d."),
        (("gamma", 1, 1, 0, 5), "upper end"),
        (("normal", 1, 0), "positive"),
        (("normal", NAN, 1), "finite mean"),
        (("normal", 0, 1, 2, 1), "no range"),
        (("uniform", 0.5, 0.2, 0, 1), "or its ends"),
        (("uniform", NAN, NAN, 0), "two finite ends"),
    ],
)
def test_an_impossible_prior_is_refused_with_its_line(stated, reason):
    with pytest.raises(gs.ModelError, match=f"model.mod:3: .*'x'.*{reason}"):
        prior(*stated)


@pytest.mark.parametrize(
    ("stated", "mass"),
    [
        (("beta", 0, 0.3, -1, 2), 1),
        (("gamma", 2, 0.5, 1), 1),
        (("normal", 0, 1), 1),
        (("normal", 0, 1, NAN, 0), 0.5),
    ],
)
def test_the_density_of_a_coordinate_has_the_mass_of_the_prior(stated, mass):
    law = prior(*stated)
    unknown = Unknown("x", law.mean, law.lower, law.upper, law, (law.lower, law.upper))
    z = np.linspace(-25, 25, 5001)
    assert trapezoid(np.exp(unknown.log_prior(z)), z) == pytest.approx(mass)
    assert unknown.coordinate(float(unknown.value(np.array(0.3)))) == pytest.approx(0.3)
