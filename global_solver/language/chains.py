"""Markov chains at a file's calibration: their formulas, and the parameters that they switch."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from global_solver.errors import InputError, Location, ModelError
from global_solver.language.calibration import Calibration
from global_solver.language.outline import PARAMETER
from global_solver.language.parameters import known_parameters
from global_solver.language.statements import fragment
from global_solver.language.workspace import Number
from global_solver.model.chain import Chains, MarkovChain, Rouwenhorst
from global_solver.model.planner import DISCOUNT

# From values for some parameters, on top of the user's own, to the file's calibration with them.
Calibrate = Callable[[Mapping[str, float]], Calibration]


@dataclass(frozen=True)
class CalibratedChains:
    """Chains that hold only numbers.

    Attributes
    ----------
    chains
        One that sets parameters also sets those that the file derives from them.
    means
        The long-run mean of each parameter that the user's chains set.
    depends_on
        The parameters set by the user that went into a formula or into a state's parameters.
    """

    chains: Chains = field(default_factory=dict)
    means: Mapping[str, float] = field(default_factory=dict)
    depends_on: frozenset[str] = frozenset()

    @property
    def targets(self) -> list[str]:
        """All that the chains set."""
        return _targets(self.chains)


def _targets(chains: Chains) -> list[str]:
    sets = {name: c.sets if isinstance(c, MarkovChain) else {} for name, c in chains.items()}
    return [target for name, own in sets.items() for target in own or [name]]


def calibrate_chains(chains: Chains, calibrate: Calibrate) -> CalibratedChains:
    """Evaluate the formulas of chains, and find every parameter that switches with them."""
    if not chains:
        return CalibratedChains()
    plain = calibrate({})
    kinds, given = plain.outline.kinds, plain.workspace.given
    switching = [name for name in _targets(chains) if kinds.get(name) == PARAMETER]
    for name in switching:
        if name in given:
            raise InputError(
                f"'{name}' cannot be set, since a chain sets it. Make its value in a state a "
                "formula in another parameter, and set that."
            )
    # Any number will do, to learn which values depend on these parameters.
    known = known_parameters(plain)
    marked = calibrate({name: known.get(name, 1.0) for name in switching}) if switching else plain
    formulas = _Formulas(_settled(marked), frozenset(switching))
    found = {name: formulas.evaluated(name, chain) for name, chain in chains.items()}
    tables = {name: c for name, c in found.items() if isinstance(c, MarkovChain)}
    means = {
        name: float(chain.stationary @ values)
        for chain in tables.values()
        for name, values in chain.sets.items()
        if name in switching
    }
    derived: dict[str, str] = {}
    for name, chain in tables.items():
        if means.keys() & chain.sets.keys():
            found[name] = complete = _with_derived(name, chain, means, calibrate)
            for target in complete.sets:
                if derived.setdefault(target, name) != name:
                    raise InputError(
                        f"'{target}' switches with both '{derived[target]}' and '{name}'. Join "
                        "them into one chain, or derive it in the model block, with #."
                    )
    return CalibratedChains(found, means, frozenset(formulas.depends_on))


def _settled(calibration: Calibration) -> Calibration:
    """With the parameters that the file's steady state assigns."""
    calibration.adopt_parameters(calibration.closed_form({}))
    return calibration


class _Formulas:
    """Evaluates formulas in the parameters, which must not be among the `switching` ones."""

    def __init__(self, calibration: Calibration, switching: frozenset[str]) -> None:
        self._calibration, self._switching = calibration, switching
        self.depends_on: set[str] = set()

    def evaluated(self, name: str, chain: MarkovChain | Rouwenhorst) -> MarkovChain | Rouwenhorst:
        """A chain in numbers. One that is given for a parameter gives its values by name."""
        is_parameter = name in self._switching
        if isinstance(chain, Rouwenhorst):
            if is_parameter:
                raise InputError(f"The parameter '{name}' has no process for a Rouwenhorst chain.")
            return chain
        number = cache(self._number)

        def numbers(entries: np.ndarray) -> np.ndarray:
            values = [number(x) if isinstance(x, str) else x for x in entries.flat]
            return np.reshape(values, entries.shape)

        try:
            sets = {target: numbers(values) for target, values in chain.sets.items()}
            values, transition = numbers(chain.values), numbers(chain.transition)
            chain = MarkovChain(values, transition, chain.states, sets=sets)
        except InputError as error:
            raise type(error)(f"In the chain '{name}': {error}") from None
        if is_parameter and not sets:
            return replace(chain, values=np.arange(1, len(values) + 1), sets={name: values})
        return chain

    def _number(self, text: str) -> float:
        try:
            statement = fragment(text, Location(f'"{text:.60}"'))
            number = self._calibration.workspace.evaluate(statement, statement.tree)
        except ModelError as error:
            raise ModelError(str(error)) from None
        if names := sorted(number.depends_on & self._switching):
            raise InputError(f"\"{text:.60}\" depends on '{names[0]}', which itself switches.")
        self.depends_on |= number.depends_on
        return number.value


def _with_derived(
    name: str, chain: MarkovChain, means: Mapping[str, float], calibrate: Calibrate
) -> MarkovChain:
    """The chain, which also sets each parameter that differs between its states."""
    own = {target: values for target, values in chain.sets.items() if target in means}
    states = [
        _settled(calibrate({**means, **{target: float(x[k]) for target, x in own.items()}}))
        for k in range(len(chain.values))
    ]
    if any(
        not np.array_equal(s.shocks.covariance(), states[0].shocks.covariance()) for s in states
    ):
        raise InputError(
            f"The chain '{name}' sets a parameter on which the shocks block depends. Give the "
            "shock a standard deviation of 1, and multiply it by the parameter in the model block."
        )
    sets = dict(chain.sets)
    for target in dict.fromkeys(n for state in states for n in known_parameters(state)):
        found = [state.workspace.parameters.get(target) for state in states]
        values = np.array([x.value if isinstance(x, Number) else np.nan for x in found])
        if np.ptp(values) != 0:
            sets.setdefault(target, values)
    if DISCOUNT in sets:
        raise InputError(f"The chain '{name}' switches the planner's discount factor: it cannot.")
    return replace(chain, sets=sets)
