"""The options of `estimation`. One that changes the posterior is honoured or refused."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from global_solver.errors import Location, ModelError, suggestion
from global_solver.language.estimated import split_at_commas
from global_solver.language.statements import Statement

_HONOURED = {
    "datafile",
    "first_obs",
    "nobs",
    "presample",
    "prefilter",
    "lik_init",
    "prior_trunc",
    "mh_conf_sig",
}
_START = "The filter starts from the model's own long-run distribution."
_LOGS = "Observe variables that are logs, and take logs of the data."
_SHEET = "Save the series as a CSV file, or on a sheet of their own."
# Those that change the posterior: the value that does not, and what to do about any other.
_REFUSED = {
    "nonlinear_filter_initialization": ("1", f"{_START} Remove the option."),
    "diffuse_filter": ("0", f"{_START} Write the model without unit roots."),
    "conditional_likelihood": ("0", f"{_START} Remove the option."),
    "loglinear": ("0", _LOGS),
    "logdata": ("0", _LOGS),
    "noconstant": ("0", "Observed variables include their steady state."),
    "dsge_var": (None, "There is no DSGE-VAR."),
    "endogenous_prior": ("0", "Priors do not depend on the data."),
    "heteroskedastic_filter": ("0", "Shocks keep their size."),
    "xls_sheet": (None, _SHEET),
    "xls_range": (None, _SHEET),
}
# Those of Dynare's own optimisers, samplers, filters and output, by how they begin.
_UNUSED = re.compile(
    """order$|mh_|mode_|optim$|additional_optimizer_steps|silent_optimizer|huge_number|load_|mcmc_
    |posterior_|no_posterior_|sub_draws|cova_compute|analytic|use_penalized_|taper_steps|geweke_
    |raftery_|kalman_|fast_kalman_|diffuse_kalman_tol|keep_kalman_|use_univariate_|rescale_predi
    |number_of_particles|particle_filter_|resampling|filter_|cpf_weights|proposal_|distribution_app
    |solve_algo|aim_solver|sylvester|lyapunov|dr$|dr_|qz_|k_order_solver|pruning|constant$
    |partial_information|no_init_estimation_check|nograph|graph|nodisplay|nodiagnostic|noprint
    |nodecomposition|plot_priors|tex$|dirname|conf_sig|bayesian_irf|relative_irf|irf|emas_|forecast
    |smoothe|filtered_vars|updated_covariance|moments_varendo|contemporaneous_correlation|ar$
    |conditional_variance_|selected_variables_only|consider_|stderr_multiples|diagonal_only
    |dsge_varlag""",
    re.X,
)
CHANGE_THE_POSTERIOR = (_HONOURED - {"mh_conf_sig"}) | _REFUSED.keys()


@dataclass(frozen=True)
class EstimationOptions:
    """What `estimation` says, with Dynare's defaults.

    Attributes
    ----------
    first_obs, nobs, presample
        The first row, counted from 1; the number of rows; and how many of those only start the
        filter.
    prefilter
        Whether each series loses its mean.
    lik_init
        1 starts the filter from the ergodic distribution, and 2 from a variance of 10.
    prior_trunc, interval
        The probability that each tail of a prior loses, and that of the reported intervals.
    unused
        The options that only concern Dynare's own methods and output.
    """

    datafile: str | None = None
    first_obs: int = 1
    nobs: int | None = None
    presample: int = 0
    prefilter: bool = False
    lik_init: int = 1
    prior_trunc: float = 1e-10
    interval: float = 0.9
    unused: tuple[str, ...] = ()
    location: Location | None = None


def read_options(command: Statement) -> EstimationOptions:
    """The options of an `estimation` command. Raises ModelError for one that cannot be honoured."""
    given, here, usual = _listed(command), command.location, EstimationOptions()
    for name, value in given.items():
        if name in _REFUSED and value != _REFUSED[name][0]:
            raise ModelError(f"'{name}' cannot be honoured. {_REFUSED[name][1]}", here)
        if not (name in _HONOURED or name in _REFUSED or _UNUSED.match(name)):
            hint = suggestion(name, [*_HONOURED, *_REFUSED])
            raise ModelError(f"The option '{name}' of estimation is not known.{hint}", here)

    def whole(name: str, least: int, most: float = math.inf) -> int | None:
        if (text := given.get(name)) is None:
            return None
        if not (re.fullmatch(r"[0-9]{1,9}", text) and least <= int(text) <= most):
            limits = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            raise ModelError(f"{name} must be one whole number {limits}, not {text:.60}.", here)
        return int(text)

    def share(name: str, default: float, below: float) -> float:
        text = given.get(name, repr(default))
        if not (re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) and float(text) < below):
            raise ModelError(f"{name} must be a number from 0 to {below:g}, not {text:.60}.", here)
        return float(text)

    return EstimationOptions(
        datafile=given.get("datafile", "").strip("'\"") or None,
        first_obs=whole("first_obs", 1) or usual.first_obs,
        nobs=whole("nobs", 1),
        presample=whole("presample", 0) or usual.presample,
        prefilter=bool(whole("prefilter", 0, 1)),
        lik_init=whole("lik_init", 1, 2) or usual.lik_init,
        prior_trunc=share("prior_trunc", usual.prior_trunc, 0.5),
        interval=share("mh_conf_sig", usual.interval, 1.0) or usual.interval,
        unused=tuple(name for name in given if name not in _HONOURED | _REFUSED.keys()),
        location=here,
    )


def _listed(command: Statement) -> dict[str, str]:
    """The text of each option's value: "1" if it is only named."""
    given: dict[str, str] = {}
    inside = command.text.partition("(")[2].rpartition(")")[0]
    for option in filter(None, split_at_commas(inside)):
        if not (parts := re.fullmatch(r"(\w+)\s*(?:=\s*(.+))?", option, re.S)):
            raise ModelError(f"Syntax error in the option '{option:.60}'.", command.location)
        name, value = parts[1].lower(), parts[2] or "1"
        if name in given:
            raise ModelError(f"The option '{name}' is given twice.", command.location)
        given[name] = {"true": "1", "false": "0"}.get(value.lower(), value)
    return given
