"""A run: one model solved by several methods, and the solutions compared."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from global_solver.api.global_solving import global_solution
from global_solver.api.inputs.arguments import whole_number
from global_solver.api.inputs.chains import chains_record, recorded_chains
from global_solver.api.inputs.presets import Preset, read_preset
from global_solver.api.measures.paths import covering_own_scenario
from global_solver.api.methods import local_solution
from global_solver.api.solution import Solution
from global_solver.errors import InputError, ModelError, suggestion
from global_solver.language.recalibration import given_chains
from global_solver.model.model import Model
from global_solver.report.words.units import shown_variables
from global_solver.solvers.local import local
from global_solver.solvers.local_methods import LOCAL_METHODS, default_methods, obstacle_to
from global_solver.solvers.solvable import solvable
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.storage.provenance import adjustments_identity, model_hash, settings_record

if TYPE_CHECKING:
    from global_solver.solvers.time_iteration.record.progress import Observer
    from global_solver.storage.saved_work import SavedWork


@dataclass(frozen=True, eq=False)
class Run:
    """All that decides a run's results. `methods` has the global one last."""

    given: Model
    preset: Preset
    methods: tuple[str, ...]
    seed: int

    @cached_property
    def model(self) -> Model:
        """As much of the given model as the methods take, with the preset's chains."""
        model = given_chains(self.given, self.preset.chains)
        return solvable(model) if "global" in self.methods else model

    @property
    def states(self) -> tuple[str, ...]:
        """The states of the core. Finding them shows whether the model is determinate."""
        return local(self.model).structure.core.states

    @property
    def problem(self) -> dict[str, Any]:
        """What decides the global solution, as plain data."""
        return {
            "model": model_hash(self.given),
            "parameters": dict(self.given.parameters),
            "defines": dict(self.given.source.defines),
            **adjustments_identity(self.given),
            **preset_record(self.preset, self.given),
        }

    @cached_property
    def local_solutions(self) -> dict[str, Solution]:
        """The solution of each method but the global one."""
        return {m: local_solution(m, self.model) for m in self.methods if m != "global"}

    def solve(
        self, progress: Observer, work: SavedWork, initial: Solution | None = None
    ) -> tuple[dict[str, Solution], list[str]]:
        """The solution of each method, and why `initial` was of no use if it was not."""
        model, settings = self.model, self.preset.settings
        found, remarks = dict(self.local_solutions), list[str]()
        if "global" in self.methods:
            solution, remarks = global_solution(model, settings, initial, progress, work)
            found["global"] = covering_own_scenario(solution)
        return found, remarks


def plan_run(
    model: Model,
    grid: str | Path | GridSettings,
    target_error: float | None,
    methods: str | Sequence[str] | None,
    seed: int,
    max_seconds: float | None = None,
) -> Run:
    """A run from a user's choices, which are refused now rather than after the work."""
    shown_variables(model)
    if model.requests.unmet:
        raise ModelError(model.requests.unmet)
    preset = read_preset(grid)
    if target_error is not None:
        preset = replace(preset, settings=preset.settings.aiming_at(target_error))
    if max_seconds is not None:
        preset = replace(preset, settings=replace(preset.settings, max_seconds=max_seconds))
    chained = given_chains(model, preset.chains)
    chosen = named_methods(default_methods(chained) if methods is None else methods)
    for method in chosen:
        if method != "global" and (reason := obstacle_to(method, chained)):
            obstacle = local(chained).start.obstacle  # callers tell the kinds of refusal apart
            raise (type(obstacle) if obstacle else ModelError)(
                f"{method} does not apply to this model. {reason} The global method needs no "
                "local solution: leave the choice of methods to the run, or ask for global alone.",
                model.location,
            )
    return Run(model, preset, chosen, whole_number("The seed", seed, 0))


def preset_record(preset: Preset, model: Model) -> dict[str, Any]:
    """A preset as plain data, with the model's own chains beside its."""
    chains = chains_record({**model.source.chains, **preset.chains})
    return {"settings": settings_record(preset.settings), "chains": chains}


def recorded_preset(record: dict[str, Any], model: Model) -> Preset:
    """The inverse of `preset_record`."""
    own = chains_record(model.source.chains)
    more = {name: chain for name, chain in record["chains"].items() if chain != own.get(name)}
    return Preset(GridSettings(**record["settings"]), recorded_chains(more))


def first_difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> str | None:
    """A phrase that says how what was recorded differs from what is asked for now, if it does."""
    for key in {**new, **old}:
        was, now = old.get(key), new.get(key)
        if was == now:
            continue
        if key == "model":
            return "the model's text was different"
        if not (isinstance(was, dict) and isinstance(now, dict)):
            return _change(key, was, now)
        for name in {**now, **was}:
            if was.get(name) != now.get(name):
                return _change(name, was.get(name), now.get(name))
    return None


def _change(name: str, was: Any, now: Any) -> str:
    was, now = ("unset" if value is None else value for value in (was, now))
    return f"{name} was {was}, and is now {now}"


def named_methods(methods: str | Sequence[str]) -> tuple[str, ...]:
    """The methods of a list, or of a text with commas, with the global one last."""
    known = [*LOCAL_METHODS, "global"]
    asked = [str(m).strip() for m in (methods.split(",") if isinstance(methods, str) else methods)]
    for method in asked or [""]:
        if method not in known:
            raise InputError(
                f"The methods are {', '.join(known)}, not '{method}'." + suggestion(method, known)
            )
    return tuple(method for method in known if method in asked)
