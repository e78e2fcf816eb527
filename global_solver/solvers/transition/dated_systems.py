"""The final economy's compiled blocks, with the constants of other periods."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from global_solver.kernels.codegen import generate_source
from global_solver.model.announcement import Announcement, Date, with_values
from global_solver.model.model import Model
from global_solver.model.symbols import shift
from global_solver.model.tape import Tape
from global_solver.model.transform.rewriting import Rewriting
from global_solver.model.transform.structure import Block
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import EXACT, StaticSystem


class _Form(NamedTuple):
    """What a block has in every period. `terms` is None unless a changing parameter is in them."""

    block: Block
    constants: Tape
    terms: Tape | None

    @classmethod
    def of(cls, system: StaticSystem, announced: Announcement) -> _Form:
        block, terms = system.block, [shift(term, -1) for term in system.block.terms]
        return cls(
            replace(block, equations=announced.with_known_parts(block.equations)),
            Tape(generate_source(system.model, block).constants),
            Tape(terms) if announced.enters(terms) else None,
        )


class DatedSystem(StaticSystem):
    """A block in one period. It keeps the final economy's kernels and scalings."""

    def __init__(self, final: StaticSystem, form: _Form, model: Model, known: np.ndarray) -> None:
        vars(self).update(vars(final))
        self.model, self.block, self._known = model, form.block, known
        self._system = self._system._replace(constants=form.constants(model.constants))
        self._terms, self._yesterday = form.terms, model

    def seen_from(self, yesterday: Model) -> DatedSystem:
        """The same, but its terms have the parameters of the equations that expect them."""
        other = copy.copy(self)
        other._yesterday = yesterday
        return other

    def solve(
        self,
        expectations: Expectations,
        values: np.ndarray,
        lags: np.ndarray,
        shocks: np.ndarray,
        tolerance: float = EXACT,
    ) -> np.ndarray:
        terms = super().solve(expectations, values, lags, shocks + self._known, tolerance)
        if self._terms is None or self._yesterday is self.model:
            return terms
        before = lags if len(values) == 1 else values[-2][:, self.model.state_index]
        return self._terms(self._yesterday.bind(values[-1], before, shocks[-1])).T.copy()


@dataclass(frozen=True, eq=False)
class Period:
    """The economy of one period, as the solver takes it."""

    blocks: Blocks
    systems: tuple[DatedSystem, ...]


def periods_of(announced: Announcement, final: GlobalRule) -> list[Period]:
    """One for each announced period, and then one for the final economy."""
    rewriting, systems = final.rewriting, final.inner.systems
    given = announced.opened(final.model)
    own = announced.opened(final.inner.model) if rewriting.model is not rewriting.given else given
    forms = [_Form.of(system, announced) for system in systems]

    def period(date: Date) -> Period:
        values = announced.constants(date), date.covariance
        as_given = with_values(given, *values)
        model = as_given if own is given else with_values(own, *values)
        form = replace(final.blocks.form, rewriting=Rewriting(as_given, model, rewriting.exact))
        pairs = zip(systems, forms, strict=True)
        dated = tuple(DatedSystem(*pair, model, date.shocks) for pair in pairs)
        return Period(replace(final.blocks, stored=form), dated)

    dates = [*announced.dates, announced.last]
    distinct = {date: period(date) for date in dict.fromkeys(dates)}
    return [distinct[date] for date in dates]
