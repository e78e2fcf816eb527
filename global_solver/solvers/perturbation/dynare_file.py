"""The _results.mat file that Dynare 4.3 to 6 write: the decision rule, and the calibration."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import issparse

from global_solver.errors import InputError, Location
from global_solver.language.matlab.mat_file import read_mat
from global_solver.model.model import DynareValues
from global_solver.solvers.perturbation.taylor import Taylor

# Types of auxiliary variables, as numbered in M_.aux_vars.
_LAG_OF_VARIABLE, _LEAD_OF_SHOCK, _LAG_OF_SHOCK, _LOG_OF_VARIABLE = 1, 2, 3, 7
_STRUCTURES = ("M_", "oo_", "options_")


@dataclass(frozen=True, eq=False)
class DynareResults:
    """Arrays follow Dynare's variables as declared, with its auxiliary ones last.

    Attributes
    ----------
    logged
        For each of those, whether `loglinear` or `var(log)` has put it in logs.
    risk_in_slope
        Whether the slope includes the effect of risk, as Dynare 4 has it at order 3.
    """

    order: int
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    lag_names: tuple[str, ...]
    parameters: dict[str, float]
    covariance: np.ndarray
    logged: np.ndarray
    taylor: Taylor
    risk_in_slope: bool = False


class ResultsFile:
    """Dynare's structures M_, oo_ and options_."""

    def __init__(self, path: Path) -> None:
        self._path, self._here = path, Location(str(path))
        found = read_mat(path, *_STRUCTURES)
        if missing := [name for name in _STRUCTURES if not isinstance(found.get(name), dict)]:
            raise self._refusal(f"This is not Dynare's _results.mat: it has no {missing[0]}.")
        self._model, self._output, self._options = (found[name] for name in _STRUCTURES)
        rule = self._output.get("dr")
        self._rule: dict[str, Any] = rule if isinstance(rule, dict) else {}

    def values(self) -> DynareValues:
        """The parameters, the shocks, and the steady state of the rule or else of `steady`."""
        with self._complete():
            names, auxiliaries = self._variables, self._auxiliaries
            declared = [k for k in range(int(self._model["orig_endo_nbr"])) if k not in auxiliaries]
            means = _named(self._model.get("exo_names"), self._output.get("exo_steady_state"))
            count = len(means)
            means |= _named(
                self._model.get("exo_det_names"), self._output.get("exo_det_steady_state")
            )
            covariance = np.pad(self._covariance(count), (0, len(means) - count))
            steady = self._steady_state()
            if not all(
                np.isfinite(x).all() for x in (steady[declared], covariance, [*means.values()])
            ):
                raise self._refusal("The steady state or the covariance here is not a number.")
            return DynareValues(
                file=self._path.name,
                parameters={n: x for n, x in self._parameters.items() if math.isfinite(x)},
                steady_state={names[k]: float(steady[k]) for k in declared},
                shock_means=means,
                covariance=covariance.tolist(),
            )

    def rule(self) -> DynareResults:
        """The decision rule, of order 1, 2 or 3."""
        with self._complete():
            if "ghu" not in self._rule:
                raise self._refusal(
                    "There is no decision rule here. Did stoch_simul run and succeed?"
                )
            if self._options.get("block") or self._model.get("exo_det_nbr"):
                raise self._refusal(
                    "Results with the option block or with varexo_det cannot be read."
                )
            return self._results(self._order())

    def _order(self) -> int:
        """Dynare solves a linear model at order 1, and then puts back the order that was asked.

        Terms beyond that order may be left from an earlier command.
        """
        asked = self._options["order"]
        if not {"ghs2", "ghuu"} & self._rule.keys() or self._options.get("linear"):
            return 1
        if asked not in (1, 2, 3):
            raise self._refusal(f"Orders 1 to 3 can be read, not {asked:g}.")
        return min(int(asked), 3 if {"ghuuu", "g_3"} & self._rule.keys() else 2)

    def _results(self, order: int) -> DynareResults:
        shocks = _names(self._model["exo_names"])
        rows = np.ravel(self._rule["order_var"]).astype(int) - 1  # the rule has its own order
        counts = self._model if "nspred" in self._model else self._rule  # as before Dynare 4.4
        states = rows[int(counts["nstatic"]) :][: int(counts["nspred"])]
        steady, logged = self._steady_state(), self._in_logs()
        steady[logged] = np.log(steady[logged])
        steady[self._of_shocks()] = 0.0  # a shock is the deviation from its mean
        logs = [self._original(k)[2] for k in range(len(steady))]
        coefficients = _Coefficients(self._rule, np.argsort(rows), len(states), len(shocks))
        return DynareResults(
            order=order,
            variables=self._variables[: int(self._model["orig_endo_nbr"])],
            shocks=shocks,
            lag_names=tuple(map(self._lag_name, states)),
            parameters=self._parameters,
            covariance=self._covariance(len(shocks)),
            logged=logged | logs,
            taylor=Taylor(steady, states, *coefficients.up_to(order)),
            risk_in_slope=order == 3 and coefficients.folded,
        )

    @property
    def _variables(self) -> tuple[str, ...]:
        return _names(self._model["endo_names"])

    @property
    def _parameters(self) -> dict[str, float]:
        return _named(self._model.get("param_names"), self._model.get("params"))

    @property
    def _auxiliaries(self) -> dict[int, dict[str, Any]]:
        found = self._model.get("aux_vars", [])
        return {
            int(a["endo_index"]) - 1: a for a in ([found] if isinstance(found, dict) else found)
        }

    def _covariance(self, count: int) -> np.ndarray:
        matrix: Any = self._model["Sigma_e"] if count else []
        return _real(matrix.toarray() if issparse(matrix) else matrix).reshape(count, count)

    def _steady_state(self) -> np.ndarray:
        """In levels."""
        steady = self._rule["ys"] if "ys" in self._rule else self._output["steady_state"]
        steady = _real(steady).reshape(len(self._variables))
        if self._options.get("logged_steady_state"):
            steady[self._in_logs()] = np.exp(steady[self._in_logs()])
        return steady

    def _of_shocks(self) -> np.ndarray:
        kinds = (_LEAD_OF_SHOCK, _LAG_OF_SHOCK)
        found = [k for k, auxiliary in self._auxiliaries.items() if auxiliary["type"] in kinds]
        return np.isin(range(len(self._variables)), found)

    def _in_logs(self) -> np.ndarray:
        return ~self._of_shocks() & bool(self._options.get("loglinear"))

    def _original(self, k: int) -> tuple[str | None, int, bool]:
        """The variable or shock that a variable stands for, at which date, and whether in logs."""
        auxiliary = self._auxiliaries.get(k)
        if auxiliary is None:
            return self._variables[k], 0, False
        if auxiliary["type"] not in (_LAG_OF_VARIABLE, _LAG_OF_SHOCK, _LOG_OF_VARIABLE):
            return None, 0, False
        index = int(auxiliary["orig_index"]) - 1
        if auxiliary["type"] == _LOG_OF_VARIABLE:
            return self._variables[index], 0, True
        date = int(auxiliary["orig_lead_lag"])
        if auxiliary["type"] == _LAG_OF_SHOCK:
            return _names(self._model["exo_names"])[index], date, False
        if self._auxiliaries.get(index, {}).get("type") == _LOG_OF_VARIABLE:
            return self._original(index)[0], date, True
        return (None if index in self._auxiliaries else self._variables[index]), date, False

    def _lag_name(self, k: int) -> str:
        name, date, _ = self._original(k)
        if name is None:
            state = self._variables[k]
            raise self._refusal(
                f"The rule depends on {state}, which is no lag of the model's own variables."
            )
        return f"{name}({date - 1})"

    def _refusal(self, message: str) -> InputError:
        return InputError(message, self._here)

    @contextmanager
    def _complete(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            cause = f"{type(error).__name__}: {error}"
            raise self._refusal(f"These results are incomplete or damaged ({cause}).") from None


def _names(cells: Any) -> tuple[str, ...]:
    """Before Dynare 4.6, names are the padded rows of a matrix."""
    return tuple(filter(None, (str(name).strip() for name in np.ravel(cells))))


def _real(values: Any) -> np.ndarray:
    return np.where(np.imag(values) == 0, np.real(values), np.nan).astype(float)


def _named(cells: Any, values: Any) -> dict[str, float]:
    names = () if cells is None else _names(cells)
    return dict(zip(names, _real(values).ravel().tolist(), strict=True)) if names else {}


@dataclass(frozen=True)
class _Coefficients:
    """Dynare keeps a matrix for each mix of lags (x) and shocks (u), such as ghxxu."""

    rule: dict[str, Any]
    rows: np.ndarray
    states: int
    shocks: int

    @property
    def folded(self) -> bool:
        """Whether the third order is only in g_3, as Dynare 4 leaves it without pruning."""
        return "ghuuu" not in self.rule

    def up_to(self, order: int) -> list[np.ndarray]:
        """The arguments of `Taylor`, from its slope on."""
        terms = [self._tensor(1)]
        if order >= 2:
            terms += [self._tensor(2), self._block("", "s2")]
        if order >= 3 and self.folded:
            terms += [self._unfolded(), np.zeros_like(terms[0])]
        elif order >= 3:
            terms += [self._tensor(3), self._tensor(1, "ss")]
        return terms

    def _unfolded(self) -> np.ndarray:
        """g_3 has a column for each sorted triple of arguments, and is divided by 3!."""
        size = self.states + self.shocks
        triples = np.array(list(combinations_with_replacement(range(size), 3))).T
        columns = np.array(self.rule["g_3"], dtype=float).reshape(len(self.rows), triples.shape[1])
        tensor = np.zeros((len(self.rows), size, size, size))
        for axes in permutations(triples):
            tensor[:, *axes] = 6 * columns[self.rows]
        return tensor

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
