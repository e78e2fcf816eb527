"""Reading what a file asks to see. What cannot be read is noted, and never costs the model."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from global_solver.errors import ModelError, suggestion
from global_solver.language.limits import SCENARIO_PERIODS
from global_solver.language.notes import Notes
from global_solver.language.outline import SHOCK, VARIABLE
from global_solver.language.statements import Statement, fragment
from global_solver.language.workspace import NoValue, Workspace
from global_solver.model.requests import MOST_SMOOTHING, Requests, Surprise

_WITH_MOMENTS = ("stoch_simul", "ramsey_policy", "discretionary_policy")
_OTHER_FILTERS = re.compile(r"\b(?:one_sided_hp_filter|bandpass_filter)\b", re.I)
_HP_FILTER = re.compile(r"\bhp_filter\s*=\s*([^\s,)]+)", re.I)
_PERIODS = re.compile(r"\bsimul_periods\s*=\s*(\d{1,9})\b", re.I)
_SURPRISE = re.compile(r"shocks\s*\([^)]*\bsurprise\b", re.I)
_PATH = re.compile(r"\bvar\s+(\w+)\s*;\s*periods\b([^;]*);\s*values\b([^;]*);", re.I)
_DATES = re.compile(r"(\d{1,9})(?::(\d{1,9}))?", re.A)


class RequestReader:
    """Gathers the first command that prints moments, and the first scenario that OccBin solves."""

    def __init__(self, workspace: Workspace, notes: Notes) -> None:
        self._workspace, self._notes = workspace, notes
        self._has_moments = self._has_scenario = False
        self._whole = True
        self._found = Requests()
        self.depends_on: set[str] = set()

    @property
    def requests(self) -> Requests:
        """What was found. A scenario with an entry that cannot be read is left out whole."""
        return self._found if self._whole else replace(self._found, surprises=())

    def read(self, statement: Statement) -> bool:
        """Take what a statement asks for, and say whether there is nothing else in it."""
        if statement.kind in _WITH_MOMENTS and not self._has_moments:
            self._has_moments = True
            self._read_moments(statement)
        elif self._has_scenario:
            return False
        elif statement.kind in ("occbin_setup", "occbin_solver"):
            self._has_scenario = statement.kind == "occbin_solver"
            if periods := _PERIODS.search(statement.text):
                self._found = replace(self._found, periods=min(int(periods[1]), SCENARIO_PERIODS))
        elif statement.kind == "shocks" and _SURPRISE.match(statement.text):
            self._read_surprises(statement)
            return not re.search(r"\b(?:var|corr)\b", _PATH.sub("", statement.text), re.I)
        return False

    def _read_moments(self, command: Statement) -> None:
        options, _, listed = command.text[len(command.kind) :].rpartition(")")
        known = self._workspace.outline.names(VARIABLE)
        names = dict.fromkeys(re.findall(r"\w+", listed))
        for name in [name for name in names if name not in known][:1]:
            remark = f"{command.kind} lists '{name}', which is not a variable."
            self._notes.add(remark + suggestion(name, known), command.location)
        if other := _OTHER_FILTERS.search(options):
            self._notes.add(f"{other[0]} is skipped: moments are not filtered.", command.location)
        smoothing = math.nan
        with suppress(ModelError):
            given = _HP_FILTER.search(options)
            smoothing = self._number(given[1], command) if given else 0.0
        if not (usable := 0 <= smoothing <= MOST_SMOOTHING):
            remark = f"hp_filter is not a number from 0 to {MOST_SMOOTHING:.0e}, and is skipped."
            self._notes.add(remark, command.location)
        self._found = replace(
            self._found,
            variables=tuple(name for name in names if name in known),
            hp_filter=smoothing if usable and smoothing else None,
        )

    def _read_surprises(self, block: Statement) -> None:
        if re.search(r"\boverwrite\b", block.text.partition(";")[0], re.I):
            self._found, self._whole = replace(self._found, surprises=()), True
        try:
            entries = [s for path in _PATH.findall(block.text) for s in self._path(block, *path)]
        except ModelError as error:
            self._whole = False
            reason = str(error).removeprefix(f"{error.location}: ")
            self._notes.add(f"shocks(surprise) gives no scenario. {reason}", block.location)
        else:
            self._found = replace(self._found, surprises=(*self._found.surprises, *entries))

    def _path(self, block: Statement, shock: str, periods: str, values: str) -> Iterator[Surprise]:
        self._workspace.outline.require(shock, (SHOCK,), block.location)
        spans, sizes = _items(re.sub(r"\s*:\s*", ":", periods)), _items(values)
        if len(spans) != len(sizes):
            raise NoValue(f"The periods and the values of '{shock}' differ in number.")
        for span, size in zip(spans, sizes, strict=True):
            dates = _DATES.fullmatch(span)
            first, last = (int(dates[1]), int(dates[2] or dates[1])) if dates else (0, 0)
            if not 1 <= first <= last <= SCENARIO_PERIODS:
                raise NoValue(f"Periods run from 1 to {SCENARIO_PERIODS:,}, and '{span}' does not.")
            yield Surprise(shock, first, last, self._number(size, block))

    def _number(self, text: str, statement: Statement) -> float:
        expression = fragment(text, statement.location)
        number = self._workspace.evaluate(expression, expression.tree)
        self.depends_on |= number.depends_on
        return number.value


def _items(text: str) -> list[str]:
    """The entries of a list, which commas or spaces part unless they stand within brackets."""
    items, depth = [""], 0
    for letter in re.sub(r"([-+])\s+", r"\1", text):
        depth += (letter == "(") - (letter == ")")
        if depth or not (letter.isspace() or letter == ","):
            items[-1] += letter
        if not depth and (letter.isspace() or letter in ",)"):
            items.append("")
    return [item for item in items if item]
