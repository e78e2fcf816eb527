"""OccBin's constraints: conditions that switch between versions of an equation."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import symengine as se
from lark import Tree

from global_solver.errors import Location, ModelError, suggestion
from global_solver.language.statements import Statement
from global_solver.language.symbolic import Scope
from global_solver.model.equation import Equation, Regime
from global_solver.model.symbols import Expr, dated, dates, differentiable, furthest_lead
from global_solver.model.tape import evaluate


@dataclass(frozen=True)
class Version:
    """An equation, which holds where each constraint in `binds` is binding (True) or slack."""

    equation: Equation
    binds: Mapping[str, bool]


class _Switch(NamedTuple):
    gap: Expr
    relax: Expr | None


def read_regimes(tags: Mapping[str, str], location: Location) -> dict[str, bool]:
    """The constraints that an equation's bind and relax tags name."""
    bind, relax = (tags.get(key, "").replace(",", " ").split() for key in ("bind", "relax"))
    if both := set(bind) & set(relax):
        raise ModelError(f"The equation both binds and relaxes '{min(both)}'.", location)
    return dict.fromkeys(bind, True) | dict.fromkeys(relax, False)


def merge_versions(scope: Scope, groups: Sequence[Sequence[Version]]) -> list[Equation]:
    """One equation for each group of versions."""
    gaps, places = _read_constraints(scope)
    versions = [version for group in groups for version in group]
    for version in versions:
        for name in version.binds.keys() - gaps.keys():
            message = f"No occbin_constraints block defines '{name}'." + suggestion(name, gaps)
            raise ModelError(message, version.equation.location)
    for name in gaps:
        if not any(name in version.binds for version in versions):
            raise ModelError(f"No equation is tagged bind='{name}'.", places[name])
        if (gap := _decisive_gap(name, gaps[name].gap, groups, places[name])) != gaps[name].gap:
            gaps[name] = _Switch(gap, None)
    return [_merge(scope, group, gaps, outermost=True) for group in groups]


def _read_constraints(scope: Scope) -> tuple[dict[str, _Switch], dict[str, Location]]:
    """Each constraint's gap: its distance from binding less its distance from relaxing."""
    gaps, places = {}, {}
    for block in scope.outline.find("occbin_constraints"):
        for label, *items in (regime.children for regime in block.tree.children):
            name, here = str(label)[1:-1], block.locate(label)
            conditions = {item.children[0].lower(): item.children[1] for item in items}
            if name in gaps or "bind" not in conditions:
                raise ModelError(f"The constraint '{name}' needs exactly one bind condition.", here)
            bind = _distance(scope, block, conditions["bind"])
            relax = _distance(scope, block, conditions["relax"]) if "relax" in conditions else -bind
            gaps[name], places[name] = _Switch(bind - relax, relax), here
    return gaps, places


def _distance(scope: Scope, block: Statement, tree: Tree) -> Expr:
    """What is positive while a condition is false."""
    if tree.data != "comparison" or len(tree.children) != 3 or tree.children[1][0] not in "<>":
        raise ModelError("An OccBin condition must be one inequality.", block.locate(tree))
    left, symbol, right = tree.children
    distance = scope.expression(block, left) - scope.expression(block, right)
    if furthest_lead(distance):
        raise ModelError("An OccBin condition cannot depend on the future.", block.locate(tree))
    return distance if symbol[0] == "<" else -distance


def _decisive_gap(name: str, gap: Expr, groups: Sequence[Sequence[Version]], at: Location) -> Expr:
    """The gap, unless binding sets it to zero, as with `bind r <= 1` and the equation `r = 1`.

    Such conditions cannot tell when to relax. The gap is then taken at the value that the slack
    equation would give the variable, which is what OccBin's first guess does.
    """
    for group in groups:
        slack, binding = (
            [v.equation.residual for v in group if v.binds.get(name) is state]
            for state in (False, True)
        )
        for symbol in (dated(n) for n, date in dates(gap) if date == 0):
            if slack and any(_vanishes(gap, residual, symbol) for residual in binding):
                response = differentiable(slack[0]).diff(symbol)
                if response == 0 or furthest_lead(slack[0]):
                    raise ModelError(
                        f"While '{name}' binds, its conditions sit exactly on their threshold, so "
                        "they cannot tell when it relaxes. Give it a relax condition on a "
                        "multiplier or on a notional variable.",
                        at,
                    )
                return gap - differentiable(gap).diff(symbol) * slack[0] / response
    return gap


def _vanishes(gap: Expr, residual: Expr, symbol: Expr) -> bool:
    """Whether `gap` is zero wherever `residual`, which is linear in `symbol`, is."""
    slope = differentiable(residual).diff(symbol)
    if slope == 0 or symbol in slope.free_symbols:
        return False
    left = gap.xreplace({symbol: symbol - residual / slope})
    # Trying one irregular point is quicker than algebra, and as sure.
    point = {s: 1 + 1 / (i + math.pi) for i, s in enumerate(sorted(left.free_symbols, key=str))}
    return abs(evaluate(left, point)) < 1e-12


def _merge(
    scope: Scope,
    versions: Sequence[Version],
    gaps: Mapping[str, _Switch],
    *,
    outermost: bool = False,
) -> Equation:
    """Split on one constraint. A further one switches a hidden variable, the residual."""
    first = versions[0].equation
    named = [name for name in gaps if any(name in version.binds for version in versions)]
    splitting = [n for n in named if len({v.binds.get(n) for v in versions}) > 1]
    if len(versions) == 1 and not (outermost and named):
        return first
    slack, binding = (
        [v for v in versions if splitting and v.binds.get(splitting[0], state) is state]
        for state in (False, True)
    )
    if not (0 < len(slack) < len(versions) and 0 < len(binding) < len(versions)):
        raise ModelError(
            f"OccBin needs one version of {first.title} tagged bind and one tagged relax, "
            "under the same name tag.",
            first.location,
        )
    usual, other = (_flat(scope, _merge(scope, part, gaps)) for part in (slack, binding))
    gap, relax = gaps[splitting[0]]
    return replace(usual, regime=Regime(splitting[0], gap, other.lhs, other.rhs, relax))


def _flat(scope: Scope, equation: Equation) -> Equation:
    if (regime := equation.regime) is None:
        return equation
    regime = replace(regime, rhs=regime.lhs - regime.rhs)
    name = scope.hide("residual", equation.lhs - equation.rhs, equation.location, regime)
    return replace(equation, lhs=dated(name), rhs=se.S.Zero, regime=None)
