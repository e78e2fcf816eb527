"""From the text of a .mod file to a Model."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from global_solver.errors import InputError, Location, ModelError, suggestion
from global_solver.language import steady_state as steady
from global_solver.language.calibration import Calibration
from global_solver.language.equations import Equations, check_square, read_equations
from global_solver.language.macros import expand_macros
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, read_outline
from global_solver.language.planner import read_planner
from global_solver.language.symbolic import Scope
from global_solver.language.workspace import Number, Value
from global_solver.model.canonical import Auxiliary
from global_solver.model.model import Model, Source
from global_solver.model.planner import Economy, Planner, with_optimal_policy
from global_solver.model.symbols import Expr

# From the parameters to the steady state, and to any parameters that it pins down.
SteadyStateFunction: TypeAlias = Callable[[dict[str, float]], Mapping[str, float]]


def read_model(
    source: Source, *, folder: Path | None = None, steady_state: SteadyStateFunction | None = None
) -> Model:
    """Read a model, calibrate it and verify its steady state.

    Other files are looked for only if `folder` is given. The model's own `source` holds them, and
    the result of `steady_state`, so that it can be read again anywhere.
    """
    expansion = expand_macros(source, folder)
    outline = read_outline(expansion, source.file)
    calibration = Calibration(outline, source.parameters, folder)
    source = replace(source, includes=expansion.includes)
    if steady_state:
        values = steady_state(steady.known_parameters(calibration))
        source = replace(source, steady_state=dict(values))
    elif folder and source.steady_state is None:
        _refuse_external_steady_state(source, folder)
    return _Reader(source, calibration).read()


def _refuse_external_steady_state(source: Source, folder: Path) -> None:
    for ending in ("_steadystate.m", "_steadystate2.m"):
        name = Path(source.file).stem + ending
        if os.path.isfile(folder / name):
            raise ModelError(
                f"The steady state comes from {name}, and MATLAB code is not run. Put its formulas "
                "in a steady_state_model block, or a guess in initval, and move that file away; "
                "or pass a Python function, with gs.load(..., steady_state=function).",
                Location(source.file),
            )


class _Reader:
    def __init__(self, source: Source, calibration: Calibration) -> None:
        self.source, self.calibration, self.outline = source, calibration, calibration.outline
        self.shocks = self.outline.names(SHOCK)
        means = steady.numbers(calibration.initial, self.shocks)
        self.scope = Scope(self.outline, {name: mean for name, mean in means.items() if mean})

    def read(self) -> Model:
        equations = read_equations(self.scope)
        planner = read_planner(self.scope)
        hidden = list(self.scope.hidden.values())
        if planner is None:
            check_square(self.outline, equations.dynamic, hidden)
        claimed = self._claimed_steady_state()
        needed = self._parameters_in_use(equations, planner)
        if planner is None:
            self.calibration.adopt_parameters(claimed or {})
            steady.require_parameters(self.calibration, needed)
        self._check_effects(needed, claimed or {})
        covariance = self.calibration.shocks.covariance()
        economy = (
            self._planned(equations, planner, needed)
            if planner
            else self._market(equations, claimed)
        )
        model = Model.from_equations(
            economy.equations,
            name=Path(self.source.file).stem,
            source=self.source,
            steady_state=economy.steady_state,
            shocks=self.shocks,
            parameters=economy.parameters,
            covariance=covariance,
            attributes=self.outline.attributes,
        )
        return replace(self._hide(model), notes=self.calibration.notes.sentences())

    def _claimed_steady_state(self) -> dict[str, Value] | None:
        """What the user's function or steady_state_model assigns; None if there is neither."""
        if self.source.steady_state is None:
            has_block = self.outline.find("steady_state_model")
            return self.calibration.closed_form({}) if has_block else None
        for name, value in self.source.steady_state.items():
            if self.outline.kinds.get(name) not in (VARIABLE, PARAMETER):
                raise InputError(
                    f"The steady-state function returns '{name}', which is neither a variable "
                    f"nor a parameter.{suggestion(name, self.outline.kinds)}"
                )
            if self.source.parameters.get(name, value) != value:
                raise InputError(f"'{name}' cannot be set: the steady-state function changes it.")
        return {name: Number(value) for name, value in self.source.steady_state.items()}

    def _parameters_in_use(
        self, equations: Equations, planner: Planner | None
    ) -> dict[str, Location]:
        """Each parameter that the equations hold, and the first place where one does."""
        every = (*equations.dynamic, *equations.static, *self.scope.hidden.values())
        uses: list[tuple[Expr, Location]] = [(eq.residual, eq.location) for eq in every]
        if planner:
            limits = [x for b in planner.bounds for x in (b.lower, b.upper) if x is not None]
            uses += [(x, planner.location) for x in (planner.objective, planner.discount, *limits)]
        needed: dict[str, Location] = {}
        for expr, location in uses:
            for name in sorted(symbol.name for symbol in expr.free_symbols):
                if name in self.outline.kinds:
                    needed.setdefault(name, location)
        return needed

    def _check_effects(self, needed: Iterable[str], claimed: Mapping[str, Value]) -> None:
        """Refuse a parameter of the user's that nothing in the model depends on."""
        if self.source.steady_state is not None:
            return  # the function may use any of them
        calibration = self.calibration
        parameters = calibration.workspace.parameters | dict(claimed)
        variables = calibration.initial | dict(claimed)
        values = [
            *(parameters.get(name) for name in needed),
            *(variables.get(name) for name in (*self.outline.names(VARIABLE), *self.shocks)),
            *calibration.shocks.entries.values(),
        ]
        if any(isinstance(value, ModelError) for value in values):
            return  # what it depends on is unknown, and its own fault is reported
        effective = calibration.matlab.conditions.union(
            *(value.depends_on for value in values if isinstance(value, Number))
        )
        for name in self.source.parameters:
            if name not in effective:
                raise InputError(
                    f"Setting '{name}' would have no effect: no equation, shock or steady state "
                    "depends on it.",
                    self.outline.declared_at[name],
                )

    def _market(self, equations: Equations, claimed: Mapping[str, Value] | None) -> Economy:
        hidden = self.scope.hidden
        found = steady.solve_steady_state(self.calibration, equations, hidden, claimed)
        return self._economy(equations, found)

    def _planned(
        self, equations: Equations, planner: Planner, needed: Mapping[str, Location]
    ) -> Economy:
        calibration = self.calibration
        names = [*self.outline.names(VARIABLE), *needed]
        guess = steady.initial_values(calibration)

        def closed_form(instruments: Mapping[str, float]) -> dict[str, float]:
            assigned = self._claimed_steady_state() if self.source.steady_state else None
            return steady.numbers(
                assigned or calibration.closed_form(guess | dict(instruments)), names
            )

        given = self.source.steady_state is not None or self.outline.find("steady_state_model")
        computed = calibration.closed_form(guess) | dict(self.source.steady_state or {})
        steady.require_parameters(
            calibration, {n: at for n, at in needed.items() if n not in computed}
        )
        economy = self._economy(equations, guess | dict.fromkeys(self.scope.hidden, 0.0))
        return with_optimal_policy(planner, economy, closed_form if given else None)

    def _economy(self, equations: Equations, steady_state: Mapping[str, float]) -> Economy:
        return Economy(
            equations=(*equations.dynamic, *self.scope.hidden.values()),
            shocks=tuple(self.shocks),
            parameters=steady.known_parameters(self.calibration),
            steady_state=steady_state,
        )

    def _hide(self, model: Model) -> Model:
        """Move the variables that the reader added from the user's to the auxiliaries."""
        hidden = self.scope.hidden
        shown = {name: x for name, x in model.steady_state.items() if name not in hidden}
        added = {
            Auxiliary(name, equation.rhs, f"{name}(-1)"): model.steady_state[name]
            for name, equation in hidden.items()
        }
        auxiliaries = {**added, **model.auxiliaries}
        return replace(model, variables=tuple(shown), steady_state=shown, auxiliaries=auxiliaries)
