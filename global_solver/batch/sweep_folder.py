"""A sweep's folder: sweep.json says what is to be done, and each case's folder how far it is."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.api.inputs.orientation import check_orientation
from global_solver.api.inputs.presets import Preset
from global_solver.api.storage import load_solution
from global_solver.batch.cases import Case, parameters_of
from global_solver.batch.run import Run, first_difference, preset_record, recorded_preset
from global_solver.batch.run_folder import SUMMARY, check_writable, read_record
from global_solver.errors import Error, InputError, Location, ModelError
from global_solver.language import read_again, read_model
from global_solver.model.edition import Edition
from global_solver.model.model import Model
from global_solver.runtime.files import FolderInUse, holding, remove, write_atomically
from global_solver.runtime.ownership import check_replaceable
from global_solver.storage.archive import check_format, is_intact
from global_solver.storage.early.model_text import stored_models
from global_solver.storage.plain_data import from_plain, to_plain
from global_solver.storage.provenance import adjustments_identity, model_hash, provenance
from global_solver.storage.solution_file import FILE_NAME
from global_solver.storage.stored_model import MODEL_KINDS, same_model

FORMAT = 2
PLAN, CASES, CASE, TABLE = "sweep.json", "cases", "case.json", "sweep.csv"
FIGURES = {"pdf": "sweep.pdf", "png": "sweep.png"}
# A failure is the model's own, and would recur. A crash is the machine's, and is tried again.
SOLVED, FAILED, CRASHED, MISSING = "solved", "failed", "crashed", "missing"
# The steady states that two machines find for one model agree to this.
_SAME_READING = 1e-8


@dataclass(frozen=True, eq=False)
class Sweep:
    """Cases are numbered from 1. `model` has the values that a case leaves out.

    `steady_states` holds what the user's function gives for each case, or why it gives nothing.
    """

    folder: Path
    model: Model
    preset: Preset
    methods: tuple[str, ...]
    seed: int
    cases: tuple[Case, ...]
    steady_states: tuple[Mapping[str, float] | str, ...] = ()

    @classmethod
    def read(cls, folder: Path) -> Sweep:
        """The sweep that a folder holds. The model's file is not read again."""
        plan = read_record(folder / PLAN)
        try:
            check_format(plan["format"], FORMAT, "sweep", folder / PLAN)
            model, cases = _planned_model(plan, folder), (Case(**c) for c in plan["cases"])
            choices = recorded_preset(plan, model), tuple(plan["methods"]), plan["seed"]
            return cls(folder, model, *choices, tuple(cases), tuple(plan.get("steady_states", ())))
        except (AttributeError, LookupError, TypeError, ValueError):
            here = Location(str(folder / PLAN))
            raise InputError("This is not the plan of a sweep, or it is damaged.", here) from None

    def with_steady_states(self) -> Sweep:
        """Call the model's steady-state function for each case, since no other process can."""
        if self.model.source.function is None:
            return self
        return replace(self, steady_states=tuple(map(self._steady_state, self.cases)))

    def _steady_state(self, case: Case) -> Mapping[str, float] | str:
        try:
            return read_again(self.model, case.parameters).source.steady_state or {}
        except Error as error:
            return str(error)
        except (ArithmeticError, ValueError) as error:
            return f"The steady-state function fails: {error}."

    def establish(self) -> None:
        """Write the plan, unless the folder has it already. Refuse a folder that has another.

        Names decide no result, so the cases may have new ones.
        """
        check_writable(self.folder)
        with holding(self.folder, wait=True):
            earlier = Sweep.read(self.folder) if (self.folder / PLAN).exists() else None
            if difference := self._difference_from(earlier):
                raise InputError(
                    f"{self.folder} holds a different sweep: {difference}. "
                    "Choose another with --out."
                )
            check_replaceable(self.folder, [TABLE, *FIGURES.values()])
            states = self.steady_states or (earlier.steady_states if earlier else ())
            if earlier is None or (earlier.cases, earlier.steady_states) != (self.cases, states):
                plan = replace(earlier or self, cases=self.cases, steady_states=states)._plan
                write_atomically(self.folder / PLAN, json.dumps(plan, indent=1))

    def _difference_from(self, earlier: Sweep | None) -> str | None:
        if earlier:
            if difference := first_difference(earlier._identity, self._identity):
                return difference
            same = same_model(earlier.model, self.model, _SAME_READING)
            return None if same else "the model's file is now read differently"
        names = CASES, TABLE, *FIGURES.values(), SUMMARY
        found = [name for name in names if os.path.lexists(self.folder / name)]
        return f"it has {', '.join(found)}, but no {PLAN}" if found else None

    @property
    def numbers(self) -> range:
        return range(1, len(self.cases) + 1)

    @cached_property
    def parameters(self) -> list[str]:
        """The parameters that the cases set."""
        return parameters_of(self.cases)

    def run(self, number: int) -> Run:
        """The run of a case. Raises ModelError if its calibration has no steady state."""
        source, values = self.model.source, self.cases[number - 1].parameters
        if not self.steady_states:
            model = read_again(self.model, values)
        elif isinstance(state := self.steady_states[number - 1], str):
            raise ModelError(state)
        else:
            parameters = {**source.parameters, **values}
            model = read_model(replace(source, parameters=parameters, steady_state=state))
        check_orientation(model)
        return Run(model, self.preset, self.methods, self.seed)

    def case_folder(self, number: int) -> Path:
        """Like the folder of a run."""
        return self.folder / CASES / f"{number:0{len(str(len(self.cases)))}}"

    def state(self, number: int) -> dict[str, Any]:
        """A case's "status", and its "reason" and "started_from" where it has them."""
        state = {"status": MISSING, **read_record(self.case_folder(number) / CASE)}
        if state["status"] == SOLVED and not (
            self.summary(number).get("converged") and self._solution(number).exists()
        ):
            return {"status": MISSING}
        return state

    def forget_if_damaged(self, number: int) -> bool:
        """Make a solved case a missing one if its results are not whole, and say whether it was.

        This reads the whole solution, so a call of the sweep asks it only once.
        """
        if not self._is_damaged(number):
            return False
        with suppress(FolderInUse), holding(self.case_folder(number)):
            if self._is_damaged(number):  # another call may have mended it meanwhile
                remove(self._solution(number), self.case_folder(number) / SUMMARY)
                self.record(number, MISSING)
                return True
        return False

    def _is_damaged(self, number: int) -> bool:
        return read_record(self.case_folder(number) / CASE).get("status") == SOLVED and not (
            self.summary(number).get("converged") and is_intact(self._solution(number))
        )

    def _solution(self, number: int) -> Path:
        return self.case_folder(number) / FILE_NAME

    def summary(self, number: int) -> dict[str, Any]:
        """A case's summary.json; empty if it has none."""
        return read_record(self.case_folder(number) / SUMMARY)

    def record(self, number: int, status: str, **details: Any) -> None:
        """Write a case's state."""
        state = json.dumps({"status": status, **details}, indent=1)
        write_atomically(self.case_folder(number) / CASE, state + "\n")

    def is_done(self, number: int) -> bool:
        """Whether a case is solved, or has failed for good."""
        return self.state(number)["status"] in (SOLVED, FAILED)

    def nearest_solved(self, number: int) -> int | None:
        """The nearest solved case, with each parameter measured by its range in the sweep."""
        distance = np.linalg.norm(self._points - self._points[number - 1], axis=1)
        nearest = (int(k) + 1 for k in np.argsort(distance, kind="stable"))
        return next((n for n in nearest if n != number and self.state(n)["status"] == SOLVED), None)

    @cached_property
    def _points(self) -> np.ndarray:
        full = ({**self.model.parameters, **case.parameters} for case in self.cases)
        points = np.array([[values[name] for name in self.parameters] for values in full])
        spread = np.ptp(points, axis=0)
        return points / np.where(spread > 0, spread, 1.0)

    @property
    def _plan(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **provenance(self.model),
            **preset_record(self.preset, self.model),
            "methods": self.methods,
            "seed": self.seed,
            "cases": [asdict(case) for case in self.cases],
            "steady_states": self.steady_states,
            "stored_model": to_plain(self.model, MODEL_KINDS),
        }

    @property
    def _identity(self) -> Mapping[str, Any]:
        return {
            "model": model_hash(self.model),
            "parameters": dict(self.model.source.parameters),
            "defines": dict(self.model.source.defines),
            **adjustments_identity(self.model),
            **preset_record(self.preset, self.model),
            "the list of methods": ",".join(self.methods),
            "the seed": self.seed,
            "the number of cases": len(self.cases),
            "cases": {
                f"{key} of case {number}": value
                for number, case in enumerate(self.cases, start=1)
                for key, value in case.parameters.items()
            },
        }


def _planned_model(plan: Mapping[str, Any], folder: Path) -> Model:
    """The plan's model. An early plan has only its text, and may not name its edition.

    If the editions then disagree, a solved case tells which one it was.
    """
    if "stored_model" in plan:
        return from_plain(plan["stored_model"], MODEL_KINDS)
    models = list(stored_models(plan, sorted(Edition, reverse=True), folder / PLAN))
    if "edition" not in plan and any(model.source.edition for model in models):
        for file in sorted(folder.glob(f"{CASES}/*/{FILE_NAME}"))[:1]:
            edition = load_solution(file).model.source.edition
            return next((m for m in models if m.source.edition == edition), models[0])
    return models[0]
