"""The decision rule in the _results.mat file that Dynare writes after `stoch_simul`."""

from __future__ import annotations

import pickle
import subprocess
import sys
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.errors import InputError, Location
from global_solver.solvers.perturbation.taylor import Taylor

# Types of auxiliary variables, as numbered in M_.aux_vars.
_LAG_OF_VARIABLE, _LEAD_OF_SHOCK, _LAG_OF_SHOCK = 1, 2, 3
_STRUCTURES = ("M_", "oo_", "options_")
# One damaged byte can crash SciPy's reader, so it runs in a process of its own.
_READER = """
import io, pickle, sys
from scipy.io import loadmat
file = io.BytesIO(sys.stdin.buffer.read())
pickle.dump(loadmat(file, variable_names=sys.argv[1:], simplify_cells=True), sys.stdout.buffer)
"""


@dataclass(frozen=True, eq=False)
class DynareResults:
    """Arrays follow Dynare's variables as declared, with its auxiliary ones last.

    Attributes
    ----------
    logged
        For each of those, whether the option `loglinear` has put it in logs.
    """

    order: int
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    lag_names: tuple[str, ...]
    parameters: dict[str, float]
    covariance: np.ndarray
    logged: np.ndarray
    taylor: Taylor


def read_results(path: Path) -> DynareResults:
    """The rule of order 1, 2 or 3 in a file."""
    here = Location(str(path))
    model, output, options = _structures(path, here)
    try:
        rule = output.get("dr")
        if not isinstance(rule, dict) or "ghu" not in rule:
            raise InputError(
                "There is no decision rule here. Did stoch_simul run and succeed?", here
            )
        if options["order"] not in (1, 2, 3):
            raise InputError(f"Orders 1 to 3 can be read, not {options['order']:g}.", here)
        if options.get("block") or model.get("exo_det_nbr"):
            raise InputError(
                "Results with the option block or with varexo_det cannot be read.", here
            )
        return _results(model, rule, options, here)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        message = f"These results are incomplete or damaged ({type(error).__name__}: {error})."
        raise InputError(message, here) from None


def _structures(path: Path, here: Location) -> list[dict[str, Any]]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.", here) from None
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("This is MATLAB's format 7.3. Save it again with -v7.", here)
    command = [sys.executable, "-P", "-c", _READER, *_STRUCTURES]
    reading = subprocess.run(command, input=content, capture_output=True, check=False)
    if reading.returncode:
        raise InputError("This is not a MATLAB file, or it is damaged.", here)
    found = pickle.loads(reading.stdout)
    if missing := [name for name in _STRUCTURES if not isinstance(found.get(name), dict)]:
        raise InputError(f"This is not Dynare's _results.mat: it has no {missing[0]}.", here)
    return [found[name] for name in _STRUCTURES]


def _results(
    model: dict[str, Any], rule: dict[str, Any], options: dict[str, Any], here: Location
) -> DynareResults:
    names, shocks = _names(model["endo_names"]), _names(model["exo_names"])
    rows = np.ravel(rule["order_var"]).astype(int) - 1  # the rule has its own order of variables
    states = rows[int(model["nstatic"]) :][: int(model["nspred"])]
    found = model.get("aux_vars", [])
    auxiliaries = {
        int(a["endo_index"]) - 1: a for a in ([found] if isinstance(found, dict) else found)
    }
    of_shocks = [k for k, a in auxiliaries.items() if a["type"] in (_LEAD_OF_SHOCK, _LAG_OF_SHOCK)]
    logged = ~np.isin(range(len(names)), of_shocks) & bool(options.get("loglinear"))
    steady = np.array(rule["ys"], dtype=float).reshape(len(names))
    if not options.get("logged_steady_state"):
        steady[logged] = np.log(steady[logged])
    coefficients = _Coefficients(rule, np.argsort(rows), len(states), len(shocks))
    order = int(options["order"])
    return DynareResults(
        order=order,
        variables=names[: int(model["orig_endo_nbr"])],
        shocks=shocks,
        lag_names=tuple(_lag_name(k, auxiliaries.get(k), names, shocks, here) for k in states),
        parameters=dict(
            zip(_names(model["param_names"]), np.ravel(model["params"]).tolist(), strict=True)
        ),
        covariance=np.reshape(model["Sigma_e"], (len(shocks), len(shocks))).astype(float),
        logged=logged,
        taylor=Taylor(steady, states, *coefficients.up_to(order)),
    )


def _names(cells: Any) -> tuple[str, ...]:
    return tuple(str(name).strip() for name in np.ravel(cells))


def _lag_name(
    k: int,
    auxiliary: dict[str, Any] | None,
    names: tuple[str, ...],
    shocks: tuple[str, ...],
    here: Location,
) -> str:
    if auxiliary is None:
        return f"{names[k]}(-1)"
    if auxiliary["type"] not in (_LAG_OF_VARIABLE, _LAG_OF_SHOCK):
        raise InputError(
            f"The rule depends on {names[k]}, which is no lag of the model's own variables.", here
        )
    originals = names if auxiliary["type"] == _LAG_OF_VARIABLE else shocks
    return f"{originals[int(auxiliary['orig_index']) - 1]}({int(auxiliary['orig_lead_lag']) - 1})"


@dataclass(frozen=True)
class _Coefficients:
    """Dynare keeps a matrix for each mix of lags (x) and shocks (u), such as ghxxu."""

    rule: dict[str, Any]
    rows: np.ndarray
    states: int
    shocks: int

    def up_to(self, order: int) -> list[np.ndarray]:
        """The arguments of `Taylor`, from its slope on."""
        terms = [self._tensor(1)]
        if order >= 2:
            terms += [self._tensor(2), self._block("", "s2")]
        if order >= 3:
            terms += [self._tensor(3), self._tensor(1, "ss")]
        return terms

    def _tensor(self, degree: int, suffix: str = "") -> np.ndarray:
        tensor = np.zeros((len(self.rows), *[self.states + self.shocks] * degree))
        spans = {"x": slice(self.states), "u": slice(self.states, None)}
        for count in range(degree + 1):
            kinds = "x" * count + "u" * (degree - count)
            block = self._block(kinds, suffix)
            for axes in permutations(range(degree)):
                place = [spans[kinds[axis]] for axis in axes]
                tensor[:, *place] = block.transpose(0, *(axis + 1 for axis in axes))
        return tensor

    def _block(self, kinds: str, suffix: str) -> np.ndarray:
        shape = len(self.rows), *(self.states if kind == "x" else self.shocks for kind in kinds)
        if 0 in shape:
            return np.zeros(shape)
        return np.array(self.rule[f"gh{kinds}{suffix}"], dtype=float).reshape(shape)[self.rows]
