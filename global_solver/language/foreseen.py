"""A file's own deterministic experiment: its `endval`, and the shocks that it gives by period."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from global_solver.errors import ModelError
from global_solver.language.statements import Statement
from global_solver.language.syntax import options
from global_solver.language.workspace import Value
from global_solver.model.requests import Surprise

_RELATIVE = re.compile(r";\s*(?:add|multiply)\b", re.I)


class Foreseen:
    """Gathers what a file announces. What cannot be read never costs the model.

    Attributes
    ----------
    entries
        The values of shocks by period, of which a later one overrides.
    before
        The values of the variables and shocks when an endval block came, or None without one.
    obstacle
        Why the experiment cannot be followed, if it cannot.
    """

    def __init__(self, read: Callable[[Statement], list[Surprise]]) -> None:
        self._read = read
        self.entries: list[Surprise] = []
        self.before: dict[str, Value] | None = None
        self.obstacle: str | None = None

    def read_shocks(self, block: Statement) -> bool:
        """Take in the paths of a shocks block, and say whether they are followed."""
        given = options(block.tree.children[0]).keys()
        if "surprise" in given:
            return False
        if "overwrite" in given:
            self.entries, self.obstacle = [], None
        if given - {"overwrite"} or _RELATIVE.search(block.text):
            self.obstacle = f"{block.location}: learnt_in, add and multiply are not read."
            return False
        try:
            self.entries += self._read(block)
        except ModelError as error:
            self.obstacle = str(error)
            return False
        return True

    def note_endval(self, values: Mapping[str, Value], *, known: bool) -> None:
        """Keep the `values` that hold before the first endval block, if they are `known`."""
        if self.before is None:
            self.before = dict(values)
            if not known:
                self.obstacle = "The steady state before endval was not found."
