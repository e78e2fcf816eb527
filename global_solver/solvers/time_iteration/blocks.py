"""A model as the solver takes it: rewritten, split into blocks, and scaled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from global_solver.model.transform.rewriting import Rewriting, rewrite
from global_solver.model.transform.rewriting.implied import without_implied_states
from global_solver.model.transform.structure import Block
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.today.scaling import (
    Logs,
    Scaling,
    scalings_in,
    term_scaling,
    variable_scaling,
)
from global_solver.solvers.time_iteration.today.static_system import StaticSystem


@dataclass(frozen=True, eq=False)
class BlockForm:
    """The rewritten model, its blocks, and the core's states as the file spells it."""

    rewriting: Rewriting
    blocks: tuple[Block, ...]
    declared_states: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Blocks:
    """The blocks of the `given` model. The states that are `kept` each stay an axis.

    A saved solution hands in the form that it has `stored`, which is then not derived again.
    """

    given: Start
    kept: tuple[str, ...] = ()
    stored: BlockForm | None = None

    @cached_property
    def rewriting(self) -> Rewriting:
        if self.stored:
            return self.stored.rewriting
        return rewrite(self.given.model, self.given.structure, set(self.kept))

    @cached_property
    def start(self) -> Start:
        """Of the rewritten model."""
        model = self.rewriting.model
        return self.given if model is self.given.model else Start.of(model)

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        if self.stored:
            return self.stored.blocks
        model, blocks = self.start.model, self.start.structure.blocks
        return tuple(without_implied_states(model, block, set(self.kept)) for block in blocks)

    @property
    def declared_states(self) -> tuple[str, ...]:
        """The core's states as the file spells it."""
        return self.stored.declared_states if self.stored else self.given.structure.core.states

    @property
    def form(self) -> BlockForm:
        """What a saved solution stores."""
        return BlockForm(self.rewriting, self.blocks, self.declared_states)

    @property
    def looking_ahead(self) -> list[int]:
        """The positions of the blocks that have expectations."""
        return [k for k, block in enumerate(self.blocks) if block.terms]

    def axes(self, k: int) -> int:
        """The number of block k's states that are not on a Markov chain."""
        chains = {discrete.state for discrete in self.given.model.discrete_shocks}
        return len(set(self.blocks[k].states) - chains)

    def recalibrated(self, given: Start) -> Blocks:
        """The blocks of another calibration. Their form is derived again only if it must be."""
        if given.model.equations != self.given.model.equations:
            return Blocks(given, self.kept)
        form = replace(self.form, rewriting=self.rewriting.recalibrated(given.model))
        return Blocks(given, self.kept, form)

    def with_tails(self, tails: float | None) -> Blocks:
        """The same blocks, in an economy with another bound on its risk."""
        if tails == self.given.model.tails:
            return self
        return self.recalibrated(replace(self.given, model=self.given.model.with_tails(tails)))

    def system(self, k: int, *, trusted: bool) -> StaticSystem:
        """Block k. If first order is `trusted`, more of it is in logs."""
        if (k, trusted) not in self._systems:
            rule, block, variables = self.start.rule, self.blocks[k], self._scaling(trusted)
            terms = term_scaling(rule, variables, block, trusted=trusted)
            self._systems[k, trusted] = StaticSystem(rule, block, variables, terms)
        return self._systems[k, trusted]

    def system_in(self, k: int, logs: Logs) -> StaticSystem:
        """Block k, with the logs that were chosen for another calibration or in another job."""
        if (k, logs) not in self._systems:
            rule, block = self.start.rule, self.blocks[k]
            self._systems[k, logs] = StaticSystem(rule, block, *scalings_in(logs, rule, block))
        return self._systems[k, logs]

    def _scaling(self, trusted: bool) -> Scaling:
        made = (system.variables for (_, same), system in self._systems.items() if same == trusted)
        return next(made, None) or variable_scaling(
            self.start.rule, self.blocks[0], trusted=trusted
        )

    @cached_property
    def _systems(self) -> dict[tuple[int, bool | Logs], StaticSystem]:
        return {}
