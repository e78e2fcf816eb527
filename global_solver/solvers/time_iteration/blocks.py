"""A model as the solver takes it: rewritten, split into blocks, and scaled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from global_solver.model.model import Model
from global_solver.model.transform.chain_axes import has_memory, with_fewest_chain_states
from global_solver.model.transform.rewriting import Rewriting, rewrite
from global_solver.model.transform.rewriting.implied import without_implied_states
from global_solver.model.transform.structure import Block
from global_solver.model.transform.wealth import in_wealth
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.today.scaling import (
    Logs,
    Scaling,
    TermScaling,
    scalings_in,
    term_scaling,
    variable_scaling,
)
from global_solver.solvers.time_iteration.today.static_system import StaticSystem
from global_solver.solvers.time_iteration.today.wealth_system import WealthSystem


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
    Wealth becomes the state only if the settings allow `any_states`.
    """

    given: Start
    kept: tuple[str, ...] = ()
    stored: BlockForm | None = None
    any_states: bool = True
    as_in_format_3: bool = False

    @cached_property
    def form(self) -> BlockForm:
        """What a saved solution stores."""
        if self.stored:
            return self.stored
        given, kept, declared = self.given, set(self.kept), self.given.structure.core.states
        rewriting = rewrite(given.model, given.structure, kept)
        start = self._starts[rewriting.model] = self._start_of(rewriting.model)
        model, blocks = start.model, start.structure.blocks
        blocks = tuple(without_implied_states(model, block, kept) for block in blocks)
        if not self.as_in_format_3:
            if self.any_states and (found := in_wealth(model, blocks)):
                rewriting, blocks = replace(rewriting, model=found[0]), found[1]
            blocks = tuple(with_fewest_chain_states(rewriting.model, block) for block in blocks)
        return BlockForm(rewriting, blocks, declared)

    @property
    def rewriting(self) -> Rewriting:
        return self.form.rewriting

    @cached_property
    def start(self) -> Start:
        """Of the rewritten model."""
        model = self.rewriting.model
        return self._starts.get(model) or self._start_of(model)

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.form.blocks

    @property
    def declared_states(self) -> tuple[str, ...]:
        """The core's states as the file spells it."""
        return self.form.declared_states

    @property
    def informed(self) -> bool:
        """Whether first order is a guide. It is none to functions of wealth."""
        return self.start.informed and not self.blocks[0].expected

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
        same_memory = _memories(given.model) == _memories(self.given.model)
        if given.model.equations != self.given.model.equations or not same_memory:
            return Blocks(given, self.kept, any_states=bool(self.blocks[0].expected))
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
            self._systems[k, trusted] = block_system(rule, block, variables, terms)
        return self._systems[k, trusted]

    def system_in(self, k: int, logs: Logs) -> StaticSystem:
        """Block k, with the logs that were chosen for another calibration or in another job."""
        if (k, logs) not in self._systems:
            rule, block = self.start.rule, self.blocks[k]
            self._systems[k, logs] = block_system(rule, block, *scalings_in(logs, rule, block))
        return self._systems[k, logs]

    def _start_of(self, model: Model) -> Start:
        return self.given if model is self.given.model else Start.of(model)

    @cached_property
    def _starts(self) -> dict[Model, Start]:
        return {}

    def _scaling(self, trusted: bool) -> Scaling:
        made = (system.variables for (_, same), system in self._systems.items() if same == trusted)
        return next(made, None) or variable_scaling(
            self.start.rule, self.blocks[0], trusted=trusted
        )

    @cached_property
    def _systems(self) -> dict[tuple[int, bool | Logs], StaticSystem]:
        return {}


def block_system(
    first: FirstOrder, block: Block, variables: Scaling, terms: TermScaling
) -> StaticSystem:
    """A block, compiled for the operator that its states call for."""
    return (WealthSystem if block.expected else StaticSystem)(first, block, variables, terms)


def _memories(model: Model) -> list[bool]:
    return [has_memory(discrete.chain) for discrete in model.discrete_shocks]
