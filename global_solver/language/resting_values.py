"""The values of variables and shocks that Dynare carries from one statement to the next."""

from __future__ import annotations

from collections.abc import Mapping

from lark import Tree

from global_solver.errors import ModelError
from global_solver.language.equations import read_equations
from global_solver.language.notes import Notes
from global_solver.language.outline import SHOCK, VARIABLE
from global_solver.language.statements import Statement
from global_solver.language.symbolic import Scope
from global_solver.language.workspace import Number, Value, Workspace
from global_solver.model.finite_steady_state import finite_steady_state
from global_solver.model.steady_state import constant_values, find_steady_state


class RestingValues:
    """They are zero at first. initval sets some, and `steady` replaces those of the variables.

    The search of a `steady` is put off until something reads its result or changes its problem.
    """

    def __init__(self, workspace: Workspace, notes: Notes) -> None:
        self._workspace, self._outline, self._notes = workspace, workspace.outline, notes
        self.values: dict[str, Value] = {}
        self._due = self._unknown = False

    @property
    def are_known(self) -> bool:
        """False if the result of the last `steady` could not be found."""
        return not self._unknown

    def steady(self, assigned: Mapping[str, Value] | None, *, can_follow: bool) -> None:
        """Take in a `steady`, and what a closed form `assigned` for it."""
        self._due, self._unknown = can_follow and assigned is None, not can_follow
        if can_follow and assigned:
            self.values |= {n: assigned[n] for n in self._outline.names(VARIABLE) if n in assigned}

    def settle(self) -> None:
        """Carry out the search that is due, if one is."""
        if self._due:
            self._due = False
            try:
                self.values |= self._search()
            except ModelError:
                self._unknown = True

    def read_by(self, statement: Statement, tree: Tree, *, remark: bool) -> dict[str, Value]:
        """The variables and shocks in an expression. `remark` on those that nothing has set."""
        found = (str(node.children[0]) for node in tree.find_data("name"))
        names = [name for name in found if self._outline.kinds.get(name) in (VARIABLE, SHOCK)]
        if names:
            self.settle()
        for name in names:
            if self._unknown and self._outline.kinds[name] == VARIABLE:
                message = (
                    f"What steady would find for '{name}' is not known here; its guess is read."
                )
                self._notes.add(message, statement.location)
            elif remark and name not in self.values:
                message = f"'{name}' is read before it is set, and so is 0, as in Dynare."
                self._notes.add(message, statement.location)
        return {name: self.values.get(name, Number(0.0)) for name in names}

    def _search(self) -> dict[str, Value]:
        known = {**self._workspace.parameters, **self.values}
        numbers = {name: x.value for name, x in known.items() if isinstance(x, Number)}
        scope = Scope(self._outline, {})
        equations = [*read_equations(scope).static, *scope.hidden.values()]
        variables = self._outline.names(VARIABLE)
        guess, shocks = (
            {n: numbers.get(n, 0.0) for n in names}
            for names in (variables, self._outline.names(SHOCK))
        )
        used = {s.name for equation in equations for s in equation.residual.free_symbols}
        if (
            len(equations) != len(guess) + len(scope.hidden)
            or (used & self._outline.kinds.keys()) - numbers.keys()
        ):
            raise ModelError("The model is not complete yet.")
        constants = constant_values(numbers, guess | shocks, ())
        guess |= scope.hidden_values(constants)
        search = find_steady_state if self._outline.stored else finite_steady_state
        found = search(equations, guess, constants)
        return {name: Number(found[name]) for name in variables}
