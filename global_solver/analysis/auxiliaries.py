"""How to compute a model's auxiliary variables from its declared ones."""

from __future__ import annotations

from dataclasses import dataclass
from graphlib import TopologicalSorter

from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, choose, dated, dates
from global_solver.model.tape import Tape


@dataclass(frozen=True)
class Definition:
    """An auxiliary variable is the expectation of `value`, which takes `depth` nested ones.

    `needs` holds the declared variables that it rests on, directly or through others.
    """

    position: int
    equation: Equation
    value: Tape
    depth: int
    needs: frozenset[str]


def define_auxiliaries(model: Model) -> dict[str, Definition]:
    """Each after those whose values of today or tomorrow it uses."""
    # A user's equation may have an auxiliary on its left too, but the definitions come later.
    by_left_side = {equation.lhs: equation for equation in model.equations}
    equations = {a.name: by_left_side[dated(a.name)] for a in model.auxiliaries}
    uses = {name: dates(_value(equation)) for name, equation in equations.items()}
    earlier = {name: {n for n, _ in used if n in equations} for name, used in uses.items()}
    found: dict[str, Definition] = {}
    for name in TopologicalSorter(earlier).static_order():
        depth, needs = 0, {n for n, _ in uses[name] if n in model.variables}
        for other, date in uses[name]:
            depth = max(depth, date + (found[other].depth if other in found else 0))
            needs |= found[other].needs if other in found else set()
        position, equation = model.all_variables.index(name), equations[name]
        value = Tape([_value(equation)])
        found[name] = Definition(position, equation, value, depth, frozenset(needs))
    return found


def _value(equation: Equation) -> Expr:
    regime = equation.regime
    return choose(regime.gap, equation.rhs, regime.rhs) if regime else equation.rhs
