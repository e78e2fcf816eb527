"""A calibrated model in canonical form."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import FrozenInstanceError, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn, TypeAlias, TypedDict

import numpy as np

from global_solver.errors import Location
from global_solver.model.canonical import Auxiliary, canonical_form
from global_solver.model.chain import Chains, DiscreteShock
from global_solver.model.constraints import Constraint, find_constraints
from global_solver.model.edition import Edition
from global_solver.model.equation import Equation, Regime
from global_solver.model.expectations import separate
from global_solver.model.measurement import Measurement
from global_solver.model.overview import overview_html
from global_solver.model.read_only import READ_ONLY, ReadOnlyDict, frozen
from global_solver.model.requests import Requests
from global_solver.model.steady_state import constant_values
from global_solver.model.symbols import Expr, at_steady_state, dated, dates
from global_solver.model.tape import evaluate

# From the parameters to the steady state, and to any parameters that it pins down.
SteadyStateFunction: TypeAlias = Callable[[dict[str, float]], Mapping[str, float]]


class DynareValues(TypedDict):
    """What a run of Dynare left in `file`. A parameter that had no value is left out."""

    file: str
    parameters: dict[str, float]
    steady_state: dict[str, float]
    shock_means: dict[str, float]
    covariance: list[list[float]]  # in the order of `shock_means`


class Derivation(NamedTuple):
    """MATLAB code that gave some `values`, with the parameters that it `reads`."""

    values: tuple[str, ...]
    reads: tuple[str, ...]
    sees_steady_state: bool


@dataclass(frozen=True)
class Source:
    """All that is needed to read a model again: its text and the user's changes to it.

    `includes` holds the text of each file that is included or loaded, under its name there.
    `steady_state` is what the user's `function` returned. No copy or file keeps the function.
    `edition` is given only for a text that was stored alone, and is now read differently.
    `scale_shocks` multiplies the standard deviation of every shock.
    `tails` bounds risk at that many standard deviations; see `model/tails.py`.
    `chains` are as the user gave them, with their formulas.
    `derivations` says where those of the values from `dynare` came from that the text lacks.
    """

    file: str
    text: str
    parameters: Mapping[str, float] = field(default_factory=dict)
    defines: Mapping[str, str] = field(default_factory=dict)
    includes: Mapping[str, str] = field(default_factory=dict)
    steady_state: Mapping[str, float] | None = None
    edition: Edition | None = None
    scale_shocks: float = 1.0
    dynare: DynareValues | None = None
    tails: float | None = None
    derivations: tuple[Derivation, ...] | None = None
    chains: Chains = field(default_factory=dict)
    function: SteadyStateFunction | None = field(
        default=None, compare=False, metadata={"transient": True}
    )

    def __post_init__(self) -> None:
        for name in ("parameters", "defines", "includes", "steady_state", "chains"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, ReadOnlyDict(values))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "function": None}


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """The equations E f(x(+1), x, x(-1), e) = 0, their calibration and their steady state.

    Attributes
    ----------
    variables, shocks
        The names that the user declared.
    parameters, steady_state
        Values by name.
    covariance
        Of the shocks, which are normal with mean zero.
    equations
        The user's, followed by one for each of `auxiliaries`.
    auxiliaries
        The variables added to remove long leads and lags, with their steady states.
    attributes
        For each name, the options of its declaration, such as `long_name` and `display`.
    discrete_shocks
        The shocks that keep a variable on a Markov chain, and so are not normal.
    notes
        What the reader skipped in the file, and its other remarks.
    doubts
        Warnings about the model, such as what a global solution leaves out of it.
    no_steady_state
        None, or why no deterministic steady state was found. `steady_state` then holds the
        file's guess, from which the global solver starts, and the local methods do not apply.
    requests
        What the file asks to see: its list of variables, its filter and its scenario.
    measurement
        The observed variables, and their measurement errors.
    """

    name: str
    source: Source
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: Mapping[str, float]
    steady_state: Mapping[str, float]
    covariance: np.ndarray
    equations: tuple[Equation, ...]
    auxiliaries: Mapping[Auxiliary, float]
    attributes: Mapping[str, Mapping[str, str]]
    discrete_shocks: tuple[DiscreteShock, ...] = ()
    notes: tuple[str, ...] = ()
    no_steady_state: str | None = None
    requests: Requests = field(default_factory=Requests)
    doubts: tuple[str, ...] = ()
    measurement: Measurement = field(default_factory=Measurement)

    def __post_init__(self) -> None:
        attributes = {name: ReadOnlyDict(options) for name, options in self.attributes.items()}
        object.__setattr__(self, "attributes", attributes)
        for name in ("parameters", "steady_state", "auxiliaries", "attributes"):
            object.__setattr__(self, name, ReadOnlyDict(getattr(self, name)))
        object.__setattr__(self, "covariance", frozen(np.array(self.covariance)))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is built anew, so that it is read-only too, and carries nothing cached."""
        return type(self), tuple(getattr(self, item.name) for item in fields(self))

    @classmethod
    def from_equations(
        cls,
        equations: Sequence[Equation],
        *,
        name: str,
        source: Source,
        steady_state: Mapping[str, float],
        shocks: Sequence[str],
        parameters: Mapping[str, float],
        covariance: np.ndarray,
        attributes: Mapping[str, Mapping[str, str]],
    ) -> Model:
        """A model from equations with any leads and lags; `steady_state` orders the variables."""
        constants = constant_values(parameters, steady_state, shocks)
        canonical, auxiliaries = canonical_form(
            equations, shocks, lambda expr: evaluate(at_steady_state(expr), constants)
        )
        return cls(
            name=name,
            source=source,
            variables=tuple(steady_state),
            shocks=tuple(shocks),
            parameters=dict(parameters),
            steady_state=dict(steady_state),
            covariance=covariance,
            equations=tuple(canonical),
            auxiliaries=auxiliaries,
            attributes=attributes,
        )

    def __repr__(self) -> str:
        return f"<Model {self.name}: {len(self.variables)} variables, {len(self.shocks)} shocks>"

    def _repr_html_(self) -> str:
        columns = {
            "guess" if self.no_steady_state else "steady state": self.steady_state,
            "shock's s.d.": dict(zip(self.shocks, np.sqrt(np.diag(self.covariance)), strict=True)),
            "parameter's value": self.parameters,
        }
        facts = {"States": self.states, "Constraints": [c.name for c in self.constraints]}
        return overview_html(self.name, columns, self.attributes, facts)

    @property
    def location(self) -> Location:
        """Where the equations begin."""
        return self.equations[0].location

    @property
    def tails(self) -> float | None:
        """The standard deviations at which risk is bounded, or None if it is not."""
        return self.source.tails

    @property
    def has_normal_shocks(self) -> bool:
        """Whether all shocks are normal and unbounded, as perturbation's formulas assume."""
        return not (self.discrete_shocks or self.tails)

    def with_tails(self, tails: float | None) -> Model:
        """The same economy with another bound on its risk. What is cached holds for both."""
        if tails == self.tails:
            return self
        other = replace(self)
        vars(other).update(vars(self), source=replace(self.source, tails=tails))
        return other

    @cached_property
    def all_variables(self) -> tuple[str, ...]:
        """Declared variables, then auxiliary ones: the order of every array of values."""
        return self.variables + tuple(auxiliary.name for auxiliary in self.auxiliaries)

    @cached_property
    def steady_values(self) -> np.ndarray:
        """The deterministic steady state of `all_variables`, or the guess if there is none."""
        return frozen(np.array([*self.steady_state.values(), *self.auxiliaries.values()]))

    @cached_property
    def states(self) -> tuple[str, ...]:
        """The variables that tomorrow depends on: the order of every array of lags."""
        needed = {discrete.state for discrete in self.discrete_shocks}
        for equation in self.equations:
            needed |= {name for name, date in dates(equation.residual) if date < 0}
            for tomorrow in self.expectation_terms(equation):
                needed |= {name for name, date in dates(tomorrow) if date == 0}
        return tuple(name for name in self.all_variables if name in needed)

    @cached_property
    def state_index(self) -> np.ndarray:
        """The position of each state in `all_variables`."""
        return np.array([self.all_variables.index(name) for name in self.states], dtype=np.int64)

    @cached_property
    def lag_names(self) -> tuple[str, ...]:
        """Each state as it enters a policy, such as `c(-1)` or `pi(-2)`."""
        special = {auxiliary.name: auxiliary.lag_name for auxiliary in self.auxiliaries}
        return tuple(special.get(name, f"{name}(-1)") for name in self.states)

    @cached_property
    def constants(self) -> dict[Expr, float]:
        """The value of every parameter and steady-state symbol."""
        steady_state = dict(zip(self.all_variables, self.steady_values, strict=True))
        return constant_values(self.parameters, steady_state, self.shocks)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The occasionally binding constraints."""
        return find_constraints(self.equations, self.steady_value)

    @cached_property
    def shock_loadings(self) -> np.ndarray:
        """L with L L' = covariance and a column for each independent source of normal risk."""
        remainder, columns = self.covariance.copy(), []
        for discrete in self.discrete_shocks:
            remainder[self.shocks.index(discrete.shock)] = 0.0
        for k in range(len(remainder)):  # Cholesky, passing over shocks that earlier ones fix
            if remainder[k, k] > 1e-12 * self.covariance[k, k]:
                columns.append(remainder[:, k] / np.sqrt(remainder[k, k]))
                remainder -= np.outer(columns[-1], columns[-1])
        return np.array(columns).reshape(len(columns), len(self.shocks)).T

    def steady_value(self, expr: Expr) -> float:
        """The value of an expression in the deterministic steady state."""
        return evaluate(at_steady_state(expr), self.constants)

    def expectation_terms(self, equation: Equation) -> list[Expr]:
        """The functions of tomorrow whose expectations an equation needs."""
        sides: list[Equation | Regime] = [equation, *([equation.regime] if equation.regime else [])]
        pairs = (p for side in sides for p in separate(side.lhs - side.rhs, self.steady_value))
        terms = {tomorrow for _, tomorrow in pairs if tomorrow != 1}
        return sorted(terms, key=lambda term: (dates(term), str(term)))

    def bind(
        self,
        today: np.ndarray,
        lags: np.ndarray,
        shocks: np.ndarray,
        tomorrow: np.ndarray | None = None,
    ) -> dict[Expr, np.ndarray | float]:
        """Values by symbol, for a Tape, from arrays whose last axis runs over names."""
        values: dict[Expr, np.ndarray | float] = dict(self.constants)
        groups = [(self.all_variables, 0, today), (self.states, -1, lags), (self.shocks, 0, shocks)]
        if tomorrow is not None:
            groups.append((self.all_variables, 1, tomorrow))
        for names, date, array in groups:
            values.update({dated(name, date): array[..., i] for i, name in enumerate(names)})
        return values

    @cached_property
    def steady_point(self) -> dict[Expr, np.ndarray | float]:
        """The value of every symbol in the deterministic steady state."""
        x = self.steady_values
        return self.bind(x, x[self.state_index], np.zeros(len(self.shocks)), x)


def _refuse_assignment(model: Model, name: str, value: object) -> NoReturn:
    raise FrozenInstanceError(f"'{name}' cannot be assigned. {READ_ONLY}")


Model.__setattr__ = _refuse_assignment  # type: ignore[assignment]  # a dataclass allows no own one
