"""From the text of a .mod file to a Model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import symengine as se
from lark import Token, Tree

from global_solver.errors import InputError, Location, ModelError, suggestion
from global_solver.language.expressions import build_expression
from global_solver.language.macros import expand_macros
from global_solver.language.syntax import parse
from global_solver.model.equation import Equation
from global_solver.model.model import Model, Source
from global_solver.model.steady_state import (
    constant_values,
    find_steady_state,
    verify_steady_state,
)
from global_solver.model.symbols import Expr, dated, parameter
from global_solver.model.tape import evaluate

_HARMLESS_COMMANDS = ("steady", "check", "stoch_simul", "resid")


def read_model(source: Source) -> Model:
    """Read a model, calibrate it and verify its steady state."""
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines = expand_macros(source.text, source.file, source.defines)
        self.kinds: dict[str, str] = {}
        self.attributes: dict[str, dict[str, str]] = {}
        self.values: dict[str, float] = dict(source.parameters)
        self.guess: dict[str, float] = {}
        self.variances: dict[str, float] = {}
        self.equations: list[Equation] = []
        self.closed_form: Tree | None = None

    def read(self) -> Model:
        text = "\n".join(line for line, _ in self.lines)
        for statement in parse(text, "file", self.locate).children:
            getattr(self, f"_{statement.data}")(statement)
        self.check_declarations()
        shocks = self.names("varexo")
        steady_state = self.steady_state()
        return Model.from_equations(
            self.equations,
            name=Path(self.source.file).stem,
            source=self.source,
            steady_state=steady_state,
            shocks=shocks,
            parameters=self.parameters(),
            covariance=np.diag([self.variances.get(name, 0.0) for name in shocks]),
            attributes=self.attributes,
        )

    def locate(self, line: int) -> Location:
        return self.lines[min(line, len(self.lines)) - 1][1]

    def names(self, kind: str) -> list[str]:
        return [name for name in self.kinds if self.kinds[name] == kind]

    def parameters(self) -> dict[str, float]:
        return {name: self.values[name] for name in self.names("parameters") if name in self.values}

    def unknown(self, name: Token) -> ModelError:
        message = f"Unknown name '{name}'." + suggestion(name, self.kinds)
        return ModelError(message, self.locate(name.line))

    def number(self, tree: Tree, values: Mapping[str, float]) -> float:
        def resolve(name: Token, _: int | None) -> Expr:
            if name in values:
                return parameter(str(name))
            if name in self.kinds:
                raise ModelError(f"'{name}' has no value yet.", self.locate(name.line))
            raise self.unknown(name)

        expr = build_expression(tree, resolve, self.locate)
        value = evaluate(expr, {symbol: values[symbol.name] for symbol in expr.free_symbols})
        if not math.isfinite(value):
            raise ModelError("This value is not a finite number.", self.locate(tree.meta.line))
        return value

    def _declaration(self, tree: Tree) -> None:
        kind, *declared = tree.children
        for item in declared:
            name = item.children[0]
            if name in self.kinds:
                raise ModelError(f"'{name}' is declared twice.", self.locate(name.line))
            self.kinds[str(name)] = str(kind.children[0])
            self.attributes[str(name)] = _tags(item)

    def _assignment(self, tree: Tree) -> None:
        name, value = tree.children
        if self.kinds.get(name) != "parameters":
            raise self.unknown(name)
        if name not in self.source.parameters:
            self.values[str(name)] = self.number(value, self.values)

    def _command(self, tree: Tree) -> None:
        name = tree.children[0]
        if name not in _HARMLESS_COMMANDS:
            raise ModelError(f"Unknown statement '{name}'.", self.locate(name.line))

    def _model(self, tree: Tree) -> None:
        local: dict[str, Expr] = {}

        def resolve(name: Token, date: int | None) -> Expr:
            if name in local and date is None:
                return local[name]
            if name not in self.kinds:
                raise self.unknown(name)
            if self.kinds[name] == "parameters":
                return parameter(str(name))
            return dated(str(name), date or 0)

        for item in tree.children:
            head, *sides = item.children
            built = [build_expression(x, resolve, self.locate) if x else se.S.Zero for x in sides]
            if item.data == "local":
                local[str(head)] = built[0]
            else:
                name = _tags(head).get("name", f"equation {len(self.equations) + 1}")
                self.equations.append(
                    Equation(built[0], built[1], name, self.locate(sides[0].meta.line))
                )

    def _steady_state_model(self, tree: Tree) -> None:
        self.closed_form = tree

    def _initval(self, tree: Tree) -> None:
        for name, value in (item.children for item in tree.children):
            if name not in self.kinds:
                raise self.unknown(name)
            self.guess[str(name)] = self.number(value, self.values | self.guess)

    def _shocks(self, tree: Tree) -> None:
        for item in tree.children:
            name, value = item.children
            if self.kinds.get(name) != "varexo":
                raise self.unknown(name)
            size = self.number(value, self.values)
            self.variances[str(name)] = size**2 if item.data == "stderr" else size

    def check_declarations(self) -> None:
        file = Location(self.source.file)
        for name in self.source.parameters:
            if self.kinds.get(name) != "parameters":
                hint = suggestion(name, self.names("parameters"))
                raise InputError(f"The model has no parameter '{name}'.{hint}", file)
        if not self.equations:
            raise ModelError("The file has no equations.", file)
        if len(self.equations) != len(self.names("var")):
            counts = f"{len(self.equations)} equations for {len(self.names('var'))} variables"
            raise ModelError(f"The model has {counts}.", self.equations[0].location)

    def steady_state(self) -> dict[str, float]:
        for item in self.closed_form.children if self.closed_form else ():
            name, value = item.children
            if name not in self.source.parameters:
                self.values[str(name)] = self.number(value, self.values)
        for equation in self.equations:
            for symbol in equation.residual.free_symbols:
                if symbol.name in self.kinds and symbol.name not in self.values:
                    message = f"The parameter '{symbol.name}' has no value."
                    raise ModelError(message, equation.location)
        known = self.guess | self.values
        found = {name: known.get(name, 0.0) for name in self.names("var")}
        constants = constant_values(self.parameters(), found, self.names("varexo"))
        if self.closed_form is None:
            return find_steady_state(self.equations, found, constants)
        verify_steady_state(self.equations, constants, "The steady state is wrong")
        return found


def _tags(tree: Tree) -> dict[str, str]:
    pairs = (tag.children for tag in tree.find_data("tag"))
    return {str(key): str(value[0])[1:-1] if value else "" for key, *value in pairs}
