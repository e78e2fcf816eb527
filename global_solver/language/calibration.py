"""Going through a file in order, up to the first command that would solve the model."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from lark import Tree

from global_solver.errors import InputError, Location, ModelError, suggestion
from global_solver.language import keywords
from global_solver.language.closed_form import find_closed_form
from global_solver.language.foreseen import Foreseen
from global_solver.language.matlab.code import Matlab
from global_solver.language.matlab.data_files import saved_values
from global_solver.language.measurement import split_sizes
from global_solver.language.neighbours import NeedsMatlab, Neighbours
from global_solver.language.notes import Notes
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, Outline
from global_solver.language.requests import RequestReader
from global_solver.language.resting_values import RestingValues
from global_solver.language.shocks import Shocks
from global_solver.language.statements import ASSIGNMENT, MATLAB, Statement
from global_solver.language.syntax import options
from global_solver.language.vetting import vet_statement
from global_solver.language.workspace import Number, Unevaluated, Value, Workspace
from global_solver.model.edition import Edition
from global_solver.model.planner import DISCOUNT

_FIELD = re.compile(r"\b[A-Za-z_]\w*\.[A-Za-z]\w*")
_SOLVES_IN_MATLAB = re.compile(r"= ?stoch_simul ?\(")
# News that comes after the first period belongs to a deterministic path, and not to the model.
_LEARNT_LATER = re.compile(r"endval\s*\([^)]*\blearnt_in\s*=\s*(?!1\s*[,)])\w", re.I)
# Commands whose work is done whenever a model is read.
_HONOURED = keywords.STEADY_STATE_COMMANDS | keywords.PLANNERS | {"unit_root_vars", "varobs"}
# The options and commands after which Dynare takes a steady state on trust.
_UNCHECKED = re.compile(r"\b(?:nocheck|diffuse_filter|unit_root_vars)\b(?! ?= ?(?:0|false))")
# Before a shock's name among the given parameters, this moves the value at which the shock rests.
RISE_IN = "lasting rise in "


class Calibration:
    """The parameters, shocks and initial values that a file has set when it solves its model.

    Parameters
    ----------
    fallback, held
        Dynare's values of the parameters, as for `Workspace`. With them, whatever cannot be
        followed is passed over.
    closed_forms
        Whether the file's own computation of the steady state counts.
    """

    def __init__(
        self,
        outline: Outline,
        given: Mapping[str, float],
        neighbours: Neighbours,
        *,
        fallback: Mapping[str, float] | None = None,
        held: Collection[str] = (),
        closed_forms: bool = True,
    ) -> None:
        given, sizes = split_sizes(outline, given)
        rises = {name: given.pop(RISE_IN + name, 0.0) for name in outline.names(SHOCK)}
        _check_names(outline, given)
        self.outline, self._neighbours, self._lenient = outline, neighbours, fallback is not None
        self.workspace = workspace = Workspace(outline, given, fallback, held)
        self.notes = notes = Notes(outline.file)
        self.shocks = Shocks(workspace, sizes)
        self.matlab = Matlab(workspace, self.shocks, neighbours, notes, lenient=self._lenient)
        self.asked = RequestReader(workspace, notes)
        self.foreseen = Foreseen(self.asked.entries)
        self._resting = RestingValues(workspace, notes)
        self.initial = self._resting.values
        self._closed_form = find_closed_form(workspace, neighbours, notes) if closed_forms else None
        self._carries_on = outline.edition >= Edition.DYNARE_MEANING
        self._follows_steady = closed_forms and not outline.find(*keywords.PLANNERS)
        self.unchecked = False
        self.carried_out: list[Statement] = []
        self.leans_on_matlab = bool(outline.find("estimated_params"))
        self._run()
        for name, rise in rises.items():
            if rise and isinstance(rest := self.initial.get(name, Number(0.0)), Number):
                self.initial[name] = Number(rest.value + rise, rest.depends_on)

    @property
    def has_closed_form(self) -> bool:
        return self._closed_form is not None

    def closed_form(self, known: Mapping[str, float]) -> dict[str, Value]:
        """What the closed form assigns, when it starts from some variables' values."""
        start: dict[str, Value] = dict.fromkeys(self.outline.names(SHOCK), Number(0.0))
        start |= self.initial | {name: Number(x) for name, x in known.items()}
        return self._closed_form(start) if self._closed_form else {}

    def adopt_parameters(self, assigned: Mapping[str, Value]) -> None:
        """Keep the parameters among what a steady-state computation assigned."""
        for name, value in assigned.items():
            if self.outline.kinds.get(name) == PARAMETER:
                self.workspace.set_parameter(name, value)

    def misplaced(self, name: str) -> str:
        """Where a parameter's name was assigned, so that the line was MATLAB's and not Dynare's."""
        here, declared = self.matlab.assigned[name], self.outline.declared_at[name]
        early = here.file == declared.file and (here.line or 0) < (declared.line or 0)
        return "before it is declared" if early else "within MATLAB code"

    def _run(self) -> None:
        stochastic = self.outline.find(*keywords.STOCHASTIC_SOLVERS)
        solvers = keywords.STOCHASTIC_SOLVERS if stochastic else keywords.OTHER_SOLVERS
        if self.outline.stored:
            solvers -= {keywords.LEARNING_SOLVER}
        remaining = iter(self.outline.statements)
        planners = self.outline.find(*keywords.PLANNERS)
        for statement in remaining:
            if statement in planners[:1] and self.outline.edition >= Edition.ASSIGNMENTS:
                self._set_discount(statement)
            if self.matlab.runs is not False and not self.outline.stored:
                vet_statement(statement, self.workspace, values_known=self._lenient)
            self.carried_out.append(statement)
            try:
                self._carry_out(statement)
            except ModelError:
                if not self._lenient:
                    raise
            self.unchecked |= self._carries_on and bool(_UNCHECKED.search(statement.text))
            in_matlab = statement.kind == MATLAB and _SOLVES_IN_MATLAB.search(statement.text)
            if (statement.kind in solvers or in_matlab) and self.matlab.runs is not False:
                self.notes.after_solving(
                    statement, [s for s in remaining if not self.asked.read(s)]
                )
            elif self.matlab.stopped:
                self.notes.after_stopping(statement, list(remaining))
        self._note_stray_scalars()
        self._note_declarations()

    def _carry_out(self, statement: Statement) -> None:
        if statement.kind == MATLAB:
            if self.matlab.runs and self.asked.read(statement):
                return
            if statement.first_word == "set_param_value":
                self._resting.settle()
            if not self.matlab.follow(statement.text, statement.location):
                self.notes.skip(statement)
                self.leans_on_matlab = True
        elif (
            statement.kind in keywords.STRUCTURE
            or self.matlab.runs is False
            or (self.matlab.runs and self.asked.read(statement))
        ):
            return
        elif statement.kind == ASSIGNMENT:
            self._assign(statement)
        elif _LEARNT_LATER.match(statement.text) and not self.outline.stored:
            self.notes.skip(statement, "endval(learnt_in)")
        elif statement.kind in keywords.CALIBRATION:
            self._read_block(statement)
        elif statement.kind == keywords.LOAD:
            self._load(statement)
        else:
            self._command(statement)

    def _command(self, command: Statement) -> None:
        if command.kind not in _HONOURED:
            self.notes.skip(command)
        if command.kind == "homotopy_setup":
            raise NeedsMatlab(
                "'homotopy_setup' cannot be honoured. Assign the final values, and remove it.",
                command.location,
            )
        if command.kind in keywords.MOVE_PARAMETERS and self.outline.find("estimated_params"):
            remark = (
                f"{command.kind} may move the estimated parameters; here they stay as they are."
            )
            self.notes.add(remark, command.location)
        if command.kind in keywords.STEADY_STATE_COMMANDS:
            self._compute_steady_state(command.kind)

    def _compute_steady_state(self, kind: str) -> None:
        """`resid` keeps the parameters that a closed form sets, and `steady` the variables too.

        `check` keeps neither, so what it gives counts only where Dynare would have no value.
        """
        if kind == "resid" and not self._carries_on:
            return
        assigned = self.closed_form({})
        if kind == "check" and self._carries_on:
            assigned = {n: x for n, x in assigned.items() if n not in self.workspace.parameters}
        self.adopt_parameters(assigned)
        if kind == "steady" and self._carries_on:
            can_follow = self._follows_steady and bool(self.matlab.runs)
            self._resting.steady(assigned if self._closed_form else None, can_follow=can_follow)

    def _load(self, command: Statement) -> None:
        self._resting.settle()
        for name, number in saved_values(command, self._neighbours).items():
            value = self.matlab.unless_uncertain(name, Number(number), command.location)
            if self.outline.kinds.get(name) == PARAMETER:
                self.workspace.set_parameter(name, value)
            elif name in self.outline.kinds:
                self.initial[name] = value

    def _set_discount(self, command: Statement) -> None:
        """Dynare takes planner_discount as an assignment to a parameter, where it stands."""
        tree = options(command.tree.children[0]).get("planner_discount")
        if isinstance(tree, Tree) and tree.data != "list":
            self.workspace.set_parameter(DISCOUNT, self.workspace.attempt(command, tree))
        elif command.kind == "discretionary_policy" and tree is None:
            self.workspace.set_parameter(DISCOUNT, Number(1.0))

    def _assign(self, statement: Statement) -> None:
        name, here = statement.first_word, statement.location
        if statement in self.outline.retyped or name in self.outline.dropped:
            self.notes.add(f"'{name}' does not stay a parameter, so its value is skipped.", here)
            return
        if self.outline.kinds[name] != PARAMETER:
            raise ModelError(
                f"'{name}' is a {self.outline.kinds[name]}, so it cannot be assigned here. An "
                "equation belongs in the model block; a value in initval or steady_state_model.",
                here,
            )
        self._resting.settle()
        if field := _FIELD.search(statement.text):
            value: Value = Unevaluated(f"'{field[0]}' is a MATLAB field, which is not read.", here)
        else:
            tree = statement.tree.children[1]
            value = self.workspace.attempt(statement, tree, self._variables(statement, tree))
        value = self.matlab.unless_uncertain(name, value, here)
        self.workspace.set_parameter(name, value)
        self.workspace.set_scalar(name, value)

    def _read_block(self, block: Statement) -> None:
        if self.matlab.runs is None:
            message = f"This {block.kind} block is inside a MATLAB loop or condition"
            raise NeedsMatlab(f"{message} that cannot be followed. Move it out.", block.location)
        if block.kind == "shocks":
            skipped = self.shocks.read_block(block, self._variables(block, block.tree))
            if self.foreseen.read_shocks(block) and skipped:
                remark = "Deterministic shocks are no part of the solution; `run` follows them."
                self.notes.add(remark, block.location)
                return
            for what in sorted(skipped):
                self.notes.skip(block, what)
            return
        self._resting.settle()
        if block.kind == "endval":
            self.notes.add("The steady state is the one that endval leads to.", block.location)
            self.foreseen.note_endval(self.initial, known=self._resting.are_known)
        for name, tree in (item.children for item in block.tree.children[1:]):
            if name not in self.outline.dropped:
                self.outline.require(name, (VARIABLE, SHOCK), block.locate(name))
                variables = self._resting.read_by(block, tree, remark=False)
                self.initial[str(name)] = self.workspace.attempt(block, tree, variables)

    def _variables(self, statement: Statement, tree: Tree) -> dict[str, Value]:
        return self._resting.read_by(statement, tree, remark=True) if self._carries_on else {}

    def _note_declarations(self) -> None:
        for statement in self.outline.find("var"):
            if "log" in options(statement.tree.children[0]):
                self.notes.add(
                    "var(log) is skipped: perturbation is in levels.", statement.location
                )

    def note_idle_shocks(self, on_chains: Collection[str]) -> None:
        """Remark on the shocks that have neither a variance nor a chain."""
        normal = [name for name in self.outline.names(SHOCK) if name not in on_chains]
        if silent := [name for name in normal if not self.shocks.has_variance(name)]:
            remark = f"No variance is given for {', '.join(silent)}."
            self.notes.add(remark, self.outline.declared_at[silent[0]])

    def _note_stray_scalars(self) -> None:
        """A mistyped parameter passes for a MATLAB variable."""
        parameters = self.outline.names(PARAMETER)
        used = self.workspace.read | self.workspace.given.keys()
        unused = [(name, at) for name, at in self.matlab.assigned.items() if name not in used]
        for name, location in unused[: Notes.MOST]:
            if name in parameters:
                message = f"'{name}' is assigned {self.misplaced(name)}, which sets no parameter."
                self.notes.add(f"{message} Start a later line with it.", location)
            else:
                message = f"'{name}' is not a parameter, and the model does not use it."
                self.notes.add(message + suggestion(name, parameters), location)


def _check_names(outline: Outline, given: Mapping[str, float]) -> None:
    for name in given:
        kind = outline.kinds.get(name)
        if kind != PARAMETER:
            hint = f" It is a {kind}." if kind else suggestion(name, outline.names(PARAMETER))
            raise InputError(f"The model has no parameter '{name}'.{hint}", Location(outline.file))
