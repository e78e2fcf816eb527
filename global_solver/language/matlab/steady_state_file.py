"""A NAME_steadystate.m file that holds nothing but scalar arithmetic."""

from __future__ import annotations

import re
from collections.abc import Mapping

from global_solver.errors import Location, ModelError
from global_solver.language.matlab.scripts import without_comments
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, Outline
from global_solver.language.statements import matlab_fragment
from global_solver.language.workspace import (
    Array,
    NoValue,
    Number,
    Unevaluated,
    Value,
    Workspace,
)

_HEADER = re.compile(
    r"function ?\[ ?(\w+)[ ,]+(\w+)[ ,]+(\w+) ?\] ?= ?\w+ ?\( ?([\w~]+) ?, ?([\w~]+) ?, ?(\w+).*"
)
_STATEMENT = re.compile(r"(?:\[[^]]*+\]|[^;\n])+")
_ASSIGNMENT = re.compile(r"(\w+) ?(?:\( ?(\d{1,9}) ?\))? ?=(?!=) ?(.+)", re.S)
_MODELS_PARAMETERS = "M__params"


class SteadyStateFile:
    """It is followed as far as it assigns scalars and the elements of its results.

    Raises
    ------
    Unevaluated
        At the first line that does anything else.
    """

    def __init__(self, name: str, text: str, outline: Outline) -> None:
        self._name, self._outline = name, outline
        code = re.sub(r"\.\.\..*\n", " ", without_comments(text))
        self._statements = [s for found in _STATEMENT.findall(code) if (s := found.strip())]

    def assigned(self, workspace: Workspace, start: Mapping[str, Value]) -> dict[str, Value]:
        """The variables, and the parameters that it changes, from the values in `start`."""
        first, *body = self._statements or [""]
        if not (header := _HEADER.fullmatch(" ".join(first.split()))):
            raise self._refusal(first)
        result, parameters, check, guess, shocks, model = header.groups()
        scope: dict[str, Value] = {
            guess: self._column(guess, VARIABLE, start),
            shocks: self._column(shocks, SHOCK, start),
            _MODELS_PARAMETERS: self._column("M_.params", PARAMETER, workspace.parameters),
        }
        own = Workspace(Outline(self._name), {})  # a function sees none of the model's names
        for code in body[:-1] if body[-1:] in (["end"], ["endfunction"]) else body:
            try:
                self._carry_out(code.replace(f"{model}.params", _MODELS_PARAMETERS), own, scope)
            except ModelError:
                raise self._refusal(code) from None
        if not isinstance(status := scope.get(check), Number) or status.value:
            raise self._refusal(f"{check} = ...")
        changed = self._named(scope, parameters, PARAMETER).items()
        return self._named(scope, result, VARIABLE) | {
            name: value
            for name, value in changed
            if isinstance(value, Number) and value != workspace.parameters.get(name)
        }

    def _carry_out(self, code: str, own: Workspace, scope: dict[str, Value]) -> None:
        def value(text: str) -> Value:
            expression = matlab_fragment(text, Location(self._name))
            return scope.get(text.strip()) or own.evaluate(expression, expression.tree, scope)

        if not (assignment := _ASSIGNMENT.fullmatch(code)):
            raise NoValue("This is no assignment.")
        name, index, text = assignment.groups()
        if index:
            vector = scope.get(name)
            cells = vector.elements if isinstance(vector, Array) else [vector] * bool(vector)
            if not 0 < int(index) <= len(self._outline.kinds):
                raise NoValue("The index is out of range.")
            cells += [Number(0.0)] * (int(index) - len(cells))
            cells[int(index) - 1] = value(text)
            scope[name] = Array(name, [cells], None)  # type: ignore[list-item]
        elif vector_text := re.fullmatch(r"\[([^]]*)\]'?", text):
            # Within brackets, `a -b` is two elements.
            items = re.split(r"[;\n]|,(?![^()]*\))|(?<=[\w)]) +(?=[-+][^ ])", vector_text[1])
            scope[name] = Array(name, [[value(item) for item in items if item.strip()]], None)
        else:
            scope[name] = value(text)

    def _column(self, name: str, kind: str, values: Mapping[str, Value]) -> Array:
        unset = NoValue("It has no value yet.") if kind == PARAMETER else Number(0.0)
        return Array(name, [[values.get(n, unset)] for n in self._outline.names(kind)], None)

    def _named(self, scope: Mapping[str, Value], result: str, kind: str) -> dict[str, Value]:
        names, found = self._outline.names(kind), scope.get(result)
        values = found.elements if isinstance(found, Array) else [found] if found else []
        if len(values) != len(names):
            raise self._refusal(f"{result} = ...")
        return dict(zip(names, values, strict=True))

    def _refusal(self, code: str) -> Unevaluated:
        return Unevaluated(
            f"The steady state comes from {self._name}, whose MATLAB code is not run: "
            f"'{' '.join(code.split()):.60}' is beyond what can be followed.",
            Location(self._outline.file),
        )
