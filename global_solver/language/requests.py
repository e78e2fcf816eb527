"""Reading what a file asks to see. What cannot be read never costs the model."""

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
from global_solver.language.statements import MATLAB, Statement, fragment
from global_solver.language.switches import option_value, switches_on
from global_solver.language.workspace import NoValue, Workspace
from global_solver.model.requests import MOST_SMOOTHING, Requests, Surprise

_WITH_MOMENTS = ("stoch_simul", "ramsey_policy", "discretionary_policy")
_OTHER_FILTERS = ("one_sided_hp_filter", "bandpass", "bandpass_filter")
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
        """Take what a statement asks for, and say whether it was honoured."""
        if statement.kind == MATLAB:
            return not self._has_moments and self._read_options(statement)
        if statement.kind in _WITH_MOMENTS and not self._has_moments:
            self._has_moments = True
            return self._read_variables(statement) | self._read_options(statement)
        if self._has_scenario:
            return False
        if statement.kind in ("occbin_setup", "occbin_solver"):
            self._has_scenario = statement.kind == "occbin_solver"
            if periods := _PERIODS.search(statement.text):
                self._found = replace(self._found, periods=min(int(periods[1]), SCENARIO_PERIODS))
            return bool(self.requests.surprises)
        if statement.kind == "shocks" and _SURPRISE.match(statement.text):
            self._read_surprises(statement)
            return not re.search(r"\b(?:var|corr)\b", _PATH.sub("", statement.text), re.I)
        return False

    def _read_variables(self, command: Statement) -> bool:
        """Take the list that follows a command, and say whether there is one."""
        listed = command.text[len(command.kind) :].rpartition(")")[2]
        known = self._workspace.outline.names(VARIABLE)
        names = dict.fromkeys(re.findall(r"\w+", listed))
        for name in [name for name in names if name not in known][:1]:
            remark = f"{command.kind} lists '{name}', which is not a variable."
            self._notes.add(remark + suggestion(name, known), command.location)
        self._found = replace(self._found, variables=tuple(n for n in names if n in known))
        return bool(self._found.variables)

    def _read_options(self, statement: Statement) -> bool:
        """Take the options that decide which moments are shown, and say whether there are any."""
        for name in _OTHER_FILTERS:
            if switches_on(statement, name):
                self._cannot_report(f"{name} cannot be honoured. Use hp_filter", statement)
        in_logs, given = (option_value(statement, name) for name in ("loglinear", "hp_filter"))
        if in_logs:
            self._found = replace(self._found, loglinear=switches_on(statement, "loglinear"))
        if given:
            smoothing = math.nan
            with suppress(ModelError):
                smoothing = self._number(given, statement)
            if 0 <= smoothing <= MOST_SMOOTHING:
                self._found = replace(self._found, hp_filter=smoothing or None)
            else:
                fault = f"hp_filter is not a number from 0 to {MOST_SMOOTHING:.0e}. Give it one"
                self._cannot_report(fault, statement)
        return bool(in_logs or given)

    def _cannot_report(self, fault: str, statement: Statement) -> None:
        remark = f"{fault}, or remove it: until then, `run` and `sweep` refuse the file."
        self._notes.add(remark, statement.location)
        self._found = replace(self._found, unmet=f"{statement.location}: {fault}, or remove it.")

    def _read_surprises(self, block: Statement) -> None:
        if re.search(r"\boverwrite\b", block.text.partition(";")[0], re.I):
            self._found, self._whole = replace(self._found, surprises=()), True
        try:
            entries = self.entries(block)
        except ModelError as error:
            self._whole = False
            reason = str(error).removeprefix(f"{error.location}: ")
            self._notes.add(f"shocks(surprise) gives no scenario. {reason}", block.location)
        else:
            self._found = replace(self._found, surprises=(*self._found.surprises, *entries))

    def entries(self, block: Statement) -> list[Surprise]:
        """The values that a shocks block gives by period. Raises ModelError for an unknown one."""
        return [entry for path in _PATH.findall(block.text) for entry in self._path(block, *path)]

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
