"""Going through a file in order, up to the first command that would solve the model."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from lark import Tree

from global_solver.errors import InputError, Location, ModelError, suggestion
from global_solver.language import keywords
from global_solver.language.matlab import Matlab
from global_solver.language.notes import Notes
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, Outline
from global_solver.language.requests import RequestReader
from global_solver.language.shocks import Shocks
from global_solver.language.statements import ASSIGNMENT, MATLAB, Statement
from global_solver.language.syntax import options
from global_solver.language.workspace import NoValue, Number, Value, Workspace
from global_solver.model.edition import Edition
from global_solver.model.planner import DISCOUNT

_FIELD = re.compile(r"\b[A-Za-z_]\w*\.[A-Za-z]\w*")
_SOLVES_IN_MATLAB = re.compile(r"= ?stoch_simul ?\(")


class Calibration:
    """The parameters, shocks and initial values that a file has set when it solves its model."""

    def __init__(self, outline: Outline, given: Mapping[str, float], folder: Path | None) -> None:
        _check_names(outline, given)
        self.outline = outline
        self.workspace = Workspace(outline, given)
        self.notes = Notes(outline.file)
        self.matlab = Matlab(self.workspace, folder, self.notes)
        self.shocks = Shocks(self.workspace)
        self.asked = RequestReader(self.workspace, self.notes)
        self.initial: dict[str, Value] = {}
        self._closed_forms = outline.find("steady_state_model")
        self._shocks_at_rest = dict.fromkeys(outline.names(SHOCK), Number(0.0))
        self._run()

    def closed_form(self, known: Mapping[str, float]) -> dict[str, Value]:
        """What steady_state_model assigns, when it starts from some variables' values."""
        start = self._shocks_at_rest | self.initial | {name: Number(x) for name, x in known.items()}
        assigned: dict[str, Value] = {}
        for block in self._closed_forms:
            for name, tree in (item.children for item in block.tree.children[1:]):
                if self.outline.kinds.get(name) == SHOCK:
                    self.outline.require(name, (VARIABLE, PARAMETER), block.locate(name))
                if name not in self.workspace.given:
                    assigned[str(name)] = self.workspace.attempt(block, tree, assigned, start)
        return assigned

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
        remaining = iter(self.outline.statements)
        planners = self.outline.find(*keywords.PLANNERS)
        for statement in remaining:
            if statement in planners[:1] and self.outline.edition >= Edition.ASSIGNMENTS:
                self._set_discount(statement)
            self._carry_out(statement)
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
            if not self.matlab.follow(statement.text, statement.location):
                self.notes.skip(statement)
        elif (
            statement.kind in keywords.STRUCTURE
            or self.matlab.runs is False
            or (self.matlab.runs and self.asked.read(statement))
        ):
            return
        elif statement.kind == ASSIGNMENT:
            self._assign(statement)
        elif statement.kind in keywords.CALIBRATION:
            self._read_block(statement)
        else:
            self.notes.skip(statement)
            if statement.kind in keywords.STEADY_STATE_COMMANDS:
                self.adopt_parameters(self.closed_form({}))

    def _set_discount(self, command: Statement) -> None:
        """Dynare takes planner_discount as an assignment to a parameter, where it stands."""
        tree = options(command.tree.children[0]).get("planner_discount")
        if isinstance(tree, Tree) and tree.data != "list":
            self.workspace.set_parameter(DISCOUNT, self.workspace.attempt(command, tree))
        elif command.kind == "discretionary_policy" and tree is None:
            self.workspace.set_parameter(DISCOUNT, Number(1.0))

    def _assign(self, statement: Statement) -> None:
        name, here = re.split(r"\W", statement.text, maxsplit=1)[0], statement.location
        if self.outline.kinds[name] != PARAMETER:
            raise ModelError(
                f"'{name}' is a {self.outline.kinds[name]}, so it cannot be assigned here. An "
                "equation belongs in the model block; a value in initval or steady_state_model.",
                here,
            )
        if field := _FIELD.search(statement.text):
            value: Value = NoValue(f"'{field[0]}' is a MATLAB field, which is not read.", here)
        else:
            value = self.workspace.attempt(statement, statement.tree.children[1])
        value = self.matlab.unless_uncertain(name, value, here)
        self.workspace.set_parameter(name, value)
        self.workspace.set_scalar(name, value)

    def _read_block(self, block: Statement) -> None:
        if self.matlab.runs is None:
            message = f"This {block.kind} block is inside a MATLAB loop or condition"
            raise ModelError(f"{message} that cannot be followed. Move it out.", block.location)
        if block.kind == "shocks":
            for what in sorted(self.shocks.read(block)):
                self.notes.skip(block, what)
            return
        if block.kind == "endval":
            self.notes.add("The steady state is the one that endval leads to.", block.location)
        for name, tree in (item.children for item in block.tree.children[1:]):
            self.outline.require(name, (VARIABLE, SHOCK), block.locate(name))
            unset: dict[str, Value] = dict.fromkeys(self._unset(tree), Number(0.0))
            self.initial[str(name)] = self.workspace.attempt(block, tree, self.initial, unset)

    def _unset(self, tree: Tree) -> list[str]:
        """The variables and shocks in an expression, which are zero until initval sets them."""
        names = (str(node.children[0]) for node in tree.find_data("name"))
        return [name for name in names if self.outline.kinds.get(name) in (VARIABLE, SHOCK)]

    def _note_declarations(self) -> None:
        for statement in self.outline.find("var"):
            if "log" in options(statement.tree.children[0]):
                self.notes.add(
                    "var(log) is skipped: perturbation is in levels.", statement.location
                )
        if silent := [s for s in self.outline.names(SHOCK) if (s, s) not in self.shocks.entries]:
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
