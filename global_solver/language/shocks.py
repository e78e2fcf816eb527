"""The covariance matrices that the shocks blocks build up, of shocks and of measurement errors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from lark import Tree

from global_solver.errors import InputError, Location, ModelError
from global_solver.language.outline import SHOCK, VARIABLE
from global_solver.language.statements import Statement
from global_solver.language.syntax import options
from global_solver.language.workspace import NoValue, Number, Value, Workspace
from global_solver.model.measurement import CORR, STDERR, Size

# A correlation matrix may have an eigenvalue this far below zero from rounding.
_ROUNDING = 1e-10

Pair = tuple[str, str]


class Indefinite(ModelError):
    """The covariances are too large for the variances."""


class Covariances:
    """The entries of a covariance matrix so far, by their sorted pair of names.

    The user's `sizes` outrank them, and keep the correlations that the file states.
    """

    def __init__(self, workspace: Workspace, what: str, sizes: Mapping[Size, float]) -> None:
        self._workspace, self._what = workspace, what
        self._sd = {size.names[0]: x for size, x in sizes.items() if size.kind == STDERR}
        self._given = {size.pair: x for size, x in sizes.items() if size.kind == CORR}
        self._stated: dict[Pair, float] = {}
        self._location: Location | None = None
        self.entries: dict[Pair, Value] = {}

    @property
    def names(self) -> set[str]:
        """The names that have an entry."""
        return {name for pair in (*self.entries, *self._given) for name in pair} | self._sd.keys()

    def has_variance(self, name: str) -> bool:
        """Whether the file or the user has given one."""
        return (name, name) in self.entries or name in self._sd

    def read(self, block: Statement, item: Tree, variables: dict[str, Value]) -> None:
        """Take in one line of a shocks block, which may read `variables`."""
        self._location = block.location
        try:
            self.entries[pair_in(item)] = self._entry(block, item, variables)
        except NoValue as failure:
            self.entries[pair_in(item)] = failure

    def matrix(self, names: Sequence[str]) -> np.ndarray:
        """The covariance matrix of `names`."""
        index = {name: i for i, name in enumerate(names)}
        matrix = np.zeros((len(index), len(index)))
        for (first, second), value in self._resized().items():
            matrix[index[first], index[second]] = matrix[index[second], index[first]] = value
        sd = np.sqrt(np.diag(matrix))
        scale = np.where(sd > 0, sd, 1.0)
        with np.errstate(all="ignore"):
            correlation = matrix / scale / scale[:, None]
        if (
            matrix[sd == 0].any()
            or not np.isfinite(correlation).all()
            or np.linalg.eigvalsh(correlation).min(initial=0) < -_ROUNDING
        ):
            raise Indefinite(
                f"The covariance matrix of the {self._what} is not positive semi-definite: "
                "the covariances are too large for the variances.",
                self._location,
            )
        return matrix

    def _resized(self) -> dict[Pair, float]:
        """The entries, with the user's standard deviations and correlations."""
        values = {(name, name): sd * sd for name, sd in self._sd.items()}
        correlations = dict(self._given)
        for pair in [p for p in self.entries if p not in values and p not in correlations]:
            if not self._sd.keys() & pair:
                values[pair] = self._known(pair).value
            elif self._known(pair).value and pair not in self._stated:
                raise InputError(
                    f"The file gives the covariance of {pair[0]} and {pair[1]}, which cannot stay "
                    "as it is while a standard deviation changes. Give it as 'corr'.",
                    self._location,
                )
            else:
                correlations[pair] = self._stated.get(pair, 0.0)
        for pair, correlation in correlations.items():
            first, second = (values.get((name, name), 0.0) for name in pair)
            values[pair] = correlation * first**0.5 * second**0.5
        return values

    def _known(self, pair: Pair) -> Number:
        entry = self.entries.get(pair, Number(0.0))
        if isinstance(entry, NoValue):
            raise entry
        return entry

    def _entry(self, block: Statement, item: Tree, variables: dict[str, Value]) -> Number:
        size = self._workspace.evaluate(block, item.children[-1], variables)
        pair, here = pair_in(item), block.locate(item)
        self._stated.pop(pair, None)
        if item.data == "correlation":
            if abs(size.value) > 1 or pair[0] == pair[1]:
                message = f"A correlation links two shocks and lies in [-1, 1]; {size.value:g}"
                raise ModelError(f"{message} is given for {pair[0]} and {pair[1]}.", here)
            self._stated[pair] = size.value
            first, second = (self._known((name, name)) for name in pair)
            value = size.value * first.value**0.5 * second.value**0.5
            return Number(value, size.depends_on | first.depends_on | second.depends_on)
        value = size.value * size.value if item.data == "stderr" else size.value
        if pair[0] == pair[1] and not 0 <= value < np.inf:
            raise ModelError(f"The variance of '{pair[0]}' cannot be {value:g}.", here)
        return Number(value, size.depends_on)


class Shocks(Covariances):
    """The covariances of the shocks. Lines about variables go to `errors`."""

    def __init__(self, workspace: Workspace, sizes: Mapping[Size, float]) -> None:
        kinds = workspace.outline.kinds
        own = {size: x for size, x in sizes.items() if kinds[size.names[0]] == SHOCK}
        super().__init__(workspace, "shocks", own)
        others = {size: x for size, x in sizes.items() if size not in own}
        self.errors = Covariances(workspace, "measurement errors", others)

    def read_block(self, block: Statement, variables: dict[str, Value]) -> set[str]:
        """Take in a shocks block, which may read `variables`, and name what was skipped in it."""
        if overwrites(block):
            self.entries.clear()
            self.errors.entries.clear()
        skipped = set()
        for item in lines_of(block):
            names = item.children if item.data == "path" else item.children[:-1]
            for name in names:
                self._workspace.outline.require(name, (SHOCK, VARIABLE), block.locate(name))
            if item.data == "path":
                skipped.add("deterministic shocks")
            elif any(self._workspace.outline.kinds[name] == VARIABLE for name in names):
                self.read_error(block, item, variables)
            else:
                self.read(block, item, variables)
        return skipped

    def read_error(self, block: Statement, item: Tree, variables: dict[str, Value]) -> None:
        """Take in a measurement error. A fault in it is kept, since the model does not need it."""
        try:
            self.errors.read(block, item, variables)
        except ModelError as fault:
            reason = str(fault).removeprefix(f"{fault.location}: ")
            self.errors.entries[pair_in(item)] = NoValue(reason, fault.location)

    def set_stderr(self, name: str, size: Value) -> None:
        """Change one variance, and no covariance, as set_shock_stderr_value does."""
        variance = (
            replace(size, value=size.value * size.value) if isinstance(size, Number) else size
        )
        self.entries[name, name] = variance

    def covariance(self) -> np.ndarray:
        """The matrix, in the order of declaration."""
        return self.matrix(self._workspace.outline.names(SHOCK))


def overwrites(block: Statement) -> bool:
    """Whether a shocks block starts afresh."""
    return options(block.tree.children[0]).keys() == {"overwrite"}


def lines_of(block: Statement) -> list[Tree]:
    """The lines of a shocks block. Correlations come last, as in Dynare: they need variances."""
    items = [item for item in block.tree.children[1:] if item.data != "skew"]  # vetted to be zero
    return sorted(items, key=lambda item: item.data == "correlation")


def pair_in(item: Tree) -> Pair:
    """The sorted pair of names whose entry a line of a shocks block gives."""
    names = item.children[:-1]
    return str(min(names)), str(max(names))
