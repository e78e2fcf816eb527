"""What the reader passed over, told once."""

from __future__ import annotations

import re

from global_solver.errors import Location
from global_solver.language import keywords
from global_solver.language.statements import ASSIGNMENT, MATLAB, Statement

_ESTIMATORS = ("estimation", "method_of_moments", "osr")
_SETTERS = ("set_param_value", "set_shock_stderr_value")

_ON_ESTIMATION = re.compile(
    r"\bestimat(?:ion|ed_params\w*) \([^()]*\)(?:, )?|.*: estimation is not run.*"
)


def beside_estimation(notes: tuple[str, ...]) -> tuple[str, ...]:
    """A model's notes, less those that say that its estimation is skipped."""
    left = (_ON_ESTIMATION.sub("", note).replace(", .", ".") for note in notes)
    return tuple(note for note in left if note not in ("", "Skipped: ."))


class Notes:
    """Collects skipped statements and other remarks."""

    MOST = 20  # more remarks than this would not be read

    def __init__(self, file: str) -> None:
        self._file = file
        self._skipped: dict[str, list[Location]] = {}
        self._remarks: list[str] = []

    def skip(self, statement: Statement, what: str | None = None) -> None:
        """Record that a statement, or a named part of it, was passed over."""
        name = what or ("MATLAB code" if statement.kind == MATLAB else statement.kind)
        self._skipped.setdefault(name, []).append(statement.location)

    def add(self, remark: str, location: Location | None) -> None:
        """Record a remark about a line, or about the whole file."""
        place = f"{self._place(location)}: " if location else ""
        self._remarks.append(re.sub(r"^line ", "Line ", place) + remark)

    def after_solving(self, solver: Statement, later: list[Statement]) -> None:
        """Record the statements that follow the first command that solves the model."""
        if solver.kind in _ESTIMATORS:
            self.add(f"{solver.kind} is not run; the calibrated values are used.", solver.location)
        self._after(solver, later, "first solves it")

    def after_stopping(self, stop: Statement, later: list[Statement]) -> None:
        """Record the statements that follow MATLAB's `return`."""
        self._after(stop, later, f"stops with '{stop.text}'")

    def _after(self, last: Statement, later: list[Statement], event: str) -> None:
        changes = []
        for statement in later:
            sets = statement.kind == MATLAB and statement.first_word in _SETTERS
            if sets or statement.kind in (ASSIGNMENT, keywords.LOAD, *keywords.CALIBRATION):
                changes.append(statement.location)
            elif statement.kind not in keywords.STRUCTURE | {"varobs"}:
                self.skip(statement)
        if changes:
            self.add(
                f"The model is taken as it stands here, where the file {event}. Later "
                f"changes to parameters and shocks are skipped ({self._places(changes)}).",
                last.location,
            )

    def sentences(self) -> tuple[str, ...]:
        """The list of what was skipped, then the remarks."""
        items = [f"{name} ({self._places(places)})" for name, places in self._skipped.items()]
        skipped = [f"Skipped: {', '.join(items)}."] if items else []
        return (*skipped, *dict.fromkeys(self._remarks))

    def _place(self, location: Location) -> str:
        return f"line {location.line}" if location.file == self._file else str(location)

    def _places(self, locations: list[Location]) -> str:
        others = len(set(locations)) - 1
        return self._place(locations[0]) + (f" and {others} more" if others else "")
