"""From the text of a .mod file to a Model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from global_solver.errors import InputError, Location, ModelError
from global_solver.language import parameters, steady_state
from global_solver.language.calibration import Calibration
from global_solver.language.chains import CalibratedChains, calibrate_chains
from global_solver.language.dynare_values import calibrate_from_dynare
from global_solver.language.edits import apply_options
from global_solver.language.equations import check_square, read_equations
from global_solver.language.first_line import FirstLine
from global_solver.language.guess import require_usable_guess
from global_solver.language.macros import expand_macros
from global_solver.language.measurement import read_measurement
from global_solver.language.neighbours import Neighbours, extend, needs_matlab
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, Outline, read_outline
from global_solver.language.planner import read_planner
from global_solver.language.products import refuse_slackness_as_product
from global_solver.language.stale_values import refuse_stale_values
from global_solver.language.symbolic import Scope
from global_solver.language.vetting import vet_equations
from global_solver.language.workspace import Value
from global_solver.model.canonical import Auxiliary
from global_solver.model.edition import Edition
from global_solver.model.finite_steady_state import running_off
from global_solver.model.model import Model, Source, SteadyStateFunction
from global_solver.model.pencil import has_right_count
from global_solver.model.planner import Economy, Planner, with_optimal_policy
from global_solver.model.steady_state import (
    DYNARE_TOLERANCE,
    TOLERANCE,
    NotFound,
    slack_steady_state,
)
from global_solver.model.symbols import Expr, shift_of
from global_solver.model.transform.discretise import with_chains


def read_model(
    source: Source, *, folder: Path | None = None, function: SteadyStateFunction | None = None
) -> Model:
    """Read a model, calibrate it and verify its steady state.

    Other files are looked for only if `folder` is given. The model's own `source` holds them, and
    the steady state that `function` returned, so that it can be read again anywhere.
    """
    outline, neighbours = _outline(source, folder)
    if not outline.stored:
        vet_equations(outline)

    def calibration_with(values: Mapping[str, float]) -> tuple[Calibration, Source]:
        changed = replace(source, parameters={**source.parameters, **values})
        calibration, found = _calibration(changed, outline, neighbours, function)
        return calibration, replace(found, parameters=source.parameters)

    try:
        chains = calibrate_chains(source.chains, lambda values: calibration_with(values)[0])
        calibration, source = calibration_with(chains.means)
        calibration.note_idle_shocks(chains.targets)
        source = replace(source, includes=neighbours.kept)
        if function:
            values = function(parameters.known_parameters(calibration))
            source = replace(source, steady_state=dict(values), function=function)
        return _Reader(source, calibration, chains).vetted()
    except RecursionError:
        message = "An equation is nested too deeply for the length of its leads."
        raise ModelError(message, Location(source.file)) from None
    except ModelError as refusal:
        if needs_matlab(refusal) and not source.dynare:
            extend(refusal, neighbours.way_out())
        raise


def calibration_of(source: Source, folder: Path | None = None) -> Calibration:
    """The values that a file gives, without its equations. Some parameters may have none."""
    return _calibration(source, *_outline(source, folder), source.function)[0]


def calibrator(source: Source) -> Callable[[Mapping[str, float]], Calibration]:
    """`calibration_of` as a function of some parameters, which parses the text only once."""
    parsed = _outline(source, None)

    def calibration(values: Mapping[str, float]) -> Calibration:
        changed = replace(source, parameters={**source.parameters, **values})
        return _calibration(changed, *parsed, source.function)[0]

    return calibration


def _outline(source: Source, folder: Path | None) -> tuple[Outline, Neighbours]:
    expansion = expand_macros(source, folder)
    neighbours = Neighbours(source.file, folder, expansion.includes)
    outline = read_outline(expansion, source.file, source.edition)
    apply_options(outline, FirstLine.of(source), neighbours)
    return outline, neighbours


def _calibration(
    source: Source, outline: Outline, neighbours: Neighbours, function: SteadyStateFunction | None
) -> tuple[Calibration, Source]:
    if source.dynare:
        given = source.parameters
        calibration, derivations = calibrate_from_dynare(outline, given, neighbours, source.dynare)
        if source.derivations is None:  # later readings do not have the scripts
            source = replace(source, derivations=derivations)
        return calibration, source
    replaced = function is not None or source.steady_state is not None
    return Calibration(outline, source.parameters, neighbours, closed_forms=not replaced), source


class _Reader:
    def __init__(self, source: Source, calibration: Calibration, chains: CalibratedChains) -> None:
        self.source, self.calibration, self.outline = source, calibration, calibration.outline
        self.chains = chains
        switching = [name for name in self.outline.names(PARAMETER) if name in chains.targets]
        self.scope = Scope(self.outline, self._shock_means(), tuple(switching))
        self.equations = read_equations(self.scope)
        self.planner = read_planner(self.scope, calibration.workspace.parameters)
        self.needed = parameters.parameters_in(self.outline, self._expressions())
        shifts = [shift_of(name) for name in switching if name in self.needed]
        self.shocks = (*self.outline.names(SHOCK), *shifts)
        self._vet_chains(switching)

    def vetted(self) -> Model:
        """The model, unless it turns out to be another than the file's author means."""
        model = self._read()
        if not self.outline.stored:
            refuse_slackness_as_product(model, self.equations.dynamic)
            if self.source.dynare and self.source.parameters:
                refuse_stale_values(model)
        return with_chains(model, self.chains.chains, self.scope.means)

    def _vet_chains(self, switching: list[str]) -> None:
        if self.chains.chains and self.planner and not self.planner.commitment:
            raise ModelError(
                "A Markov chain cannot be used with discretionary_policy, whose rules are derived "
                "for the file's own processes. Write the targeting rule as an equation.",
                self.planner.location,
            )
        given = self.chains.means
        pinned = (self.source.steady_state or {}).keys() & self.outline.names(PARAMETER)
        if given and pinned:
            raise InputError(
                f"The steady-state function gives {', '.join(sorted(pinned))}, which cannot be "
                "derived again for each state of a chain. Assign it in the file."
            )
        if derived := [name for name in switching if name in self.needed and name not in given]:
            remark = f"Derived from {', '.join(given)}, these switch too: {', '.join(derived)}."
            self.calibration.notes.add(remark, self.outline.declared_at[derived[0]])

    def _read(self) -> Model:
        if self.planner:
            return self._model(self._planned_economy(self.planner))
        try:
            return self._market_model()
        except NotFound as failure:
            return self._model_at_guess(failure)

    def _model_at_guess(self, failure: NotFound) -> Model:
        guessed = self.calibration.initial.keys() & self.outline.names(VARIABLE)
        if not guessed:
            raise failure
        guess = steady_state.starting_point(self.calibration, self.scope, {})
        model = replace(self._model(self._economy(guess)), no_steady_state=str(failure))
        written = {symbol.name for expr, _ in self._expressions() for symbol in expr.free_symbols}
        require_usable_guess(model, failure, written)
        return model

    def _model(self, economy: Economy) -> Model:
        covariance = self.source.scale_shocks**2 * self.calibration.shocks.covariance()
        model = Model.from_equations(
            economy.equations,
            name=Path(self.source.file).stem,
            source=self.source,
            steady_state=economy.steady_state,
            shocks=self.shocks,
            parameters=economy.parameters,
            covariance=np.pad(covariance, (0, len(self.shocks) - len(covariance))),
            attributes=self.outline.attributes,
        )
        calibration = self.calibration
        measurement = read_measurement(self.outline, calibration.shocks, calibration.carried_out)
        model = replace(model, requests=calibration.asked.requests, measurement=measurement)
        return replace(self._hide(model), notes=self.calibration.notes.sentences())

    def _shock_means(self) -> dict[str, float]:
        values = steady_state.numbers(self.calibration.initial, self.outline.names(SHOCK))
        means = {name: mean for name, mean in values.items() if mean}
        for name, mean in means.items():
            if name in self.chains.targets:
                continue
            remark = f"'{name}' rests at {mean:g}; the shock of that name is the deviation."
            self.calibration.notes.add(remark, self.outline.declared_at[name])
        return means

    def _expressions(self) -> Iterator[tuple[Expr, Location]]:
        hidden = self.scope.hidden.values()
        for equation in (*self.equations.dynamic, *self.equations.static, *hidden):
            yield equation.residual, equation.location
        if planner := self.planner:
            limits = [x for b in planner.bounds for x in (b.lower, b.upper) if x is not None]
            for expr in (planner.objective, planner.discount, *limits):
                yield expr, planner.location

    def _calibrate(self, known: Mapping[str, float]) -> dict[str, Value] | None:
        """Settle the parameters, and give the steady state that the file or the user claims."""
        claimed = steady_state.claimed_steady_state(self.source, self.calibration, known)
        self.calibration.adopt_parameters(claimed or {})
        parameters.require_values(self.calibration, self.needed)
        if self.source.steady_state is None:  # a function may use any parameter
            in_chains = self.chains.depends_on
            parameters.require_effects(self.calibration, self.needed, claimed or {}, in_chains)
        return claimed

    def _market_model(self) -> Model:
        hidden = self.scope.hidden
        check_square(self.outline, self.equations.dynamic, list(hidden.values()))
        claimed = self._calibrate({})
        tolerance = TOLERANCE
        if self.source.dynare and not self.source.parameters:  # taken as it is, and not refined
            claimed, tolerance = claimed or self.calibration.initial, DYNARE_TOLERANCE
        found = steady_state.solve_steady_state(
            self.calibration, self.equations, self.scope, claimed, tolerance
        )
        model = self._model(self._economy(found))
        if claimed is None and self.outline.edition >= Edition.DYNARE_MEANING:
            return self._off_the_floor(model, found) or model
        return model

    def _off_the_floor(self, model: Model, found: Mapping[str, float]) -> Model | None:
        """A search may end at a floor, as in a liquidity trap, where the model is indeterminate."""
        binding = [c for c in model.constraints if model.steady_value(c.gap) < 0]
        with suppress(ModelError):  # it may have no derivatives
            if not binding or has_right_count(model):
                return None
        guess = steady_state.starting_point(self.calibration, self.scope, {})
        static = [*self.equations.static, *self.scope.hidden.values()]
        constants = self._economy(found).constants
        slack = slack_steady_state(static, guess, constants)
        if slack is None or (not self.outline.stored and running_off(static, slack, constants)):
            return None
        self.calibration.notes.add(
            f"There is another steady state, in which the constraint '{binding[0].name}' binds "
            "and the Blanchard-Kahn conditions fail. The one in which it is slack is taken.",
            binding[0].location,
        )
        return self._model(self._economy(slack))

    def _planned_economy(self, planner: Planner) -> Economy:
        if self.equations.static != self.equations.dynamic:
            remark = "With a planner, [static] equations are skipped."
            self.calibration.notes.add(remark, self.equations.static[-1].location)
        guess, hidden = steady_state.starting_values(self.calibration, {}), self.scope.hidden
        has_closed_form = self._calibrate(guess) is not None
        economy = self._economy(guess | dict.fromkeys(hidden, 0.0))
        if self.scope.sharing:
            economy = economy.updated(self.scope.hidden_values(economy.constants))
        names = [*self.outline.names(VARIABLE), *self.needed]

        def closed_form(instruments: Mapping[str, float]) -> dict[str, float]:
            known = guess | dict(instruments)
            claimed = steady_state.claimed_steady_state(self.source, self.calibration, known)
            values = dict(instruments) | steady_state.numbers(claimed or {}, names)
            return values | self.scope.hidden_values(economy.updated(values).constants)

        return with_optimal_policy(planner, economy, closed_form if has_closed_form else None)

    def _economy(self, values: Mapping[str, float]) -> Economy:
        return Economy(
            equations=(*self.equations.dynamic, *self.scope.hidden.values()),
            shocks=self.shocks,
            parameters=parameters.known_parameters(self.calibration),
            steady_state=values,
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
