"""What is estimated, on which data. All that can be refused before the work is refused here."""

from __future__ import annotations

import hashlib
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.api.inputs.data import read_observations
from global_solver.api.inputs.presets import Preset
from global_solver.batch.run import Run
from global_solver.errors import InputError, Location, ModelError
from global_solver.estimation.observations import Observations
from global_solver.estimation.posterior.unknowns import Unknowns
from global_solver.language import read_again
from global_solver.language.estimation import Specification, derived_from, read_specification
from global_solver.language.estimation_options import EstimationOptions
from global_solver.language.parameters import NoEffect
from global_solver.language.recalibration import given_chains
from global_solver.model.measurement import STDERR, Size
from global_solver.model.model import Model
from global_solver.model.symbols import shift_of
from global_solver.release import VERSION
from global_solver.report.words.names import listed

_DATA_SUFFIXES = (".m", ".mat", ".csv", ".xls", ".xlsx")


@dataclass(frozen=True, eq=False)
class Problem:
    """All that decides the posterior.

    Attributes
    ----------
    model
        The file's, in which the derived parameters that do not follow a draw are held.
    data
        The rows that are used, presample included.
    calibrated
        The file's values of the estimated names, as far as it has any.
    """

    model: Model
    unknowns: Unknowns
    data: Observations
    options: EstimationOptions
    preset: Preset
    seed: int
    calibrated: Mapping[str, float]
    notes: tuple[str, ...]

    def model_at(self, point: np.ndarray) -> Model:
        """The model with the estimated parameters at a point."""
        return read_again(self.model, self.unknowns.named(point))

    def data_for(self, model: Model) -> Observations:
        """The data with a calibration's measurement errors, which may be estimated."""
        return replace(self.data, covariance=model.measurement.covariance)

    @property
    def identity(self) -> dict[str, Any]:
        """Plain data that tell whether a checkpoint is of this problem."""
        run = Run(self.model, self.preset, ("global",), self.seed)
        return {
            **run.problem,
            "given": dict(self.model.source.parameters),
            "the data's hash": hashlib.sha256(self.data.values.tobytes()).hexdigest()[:12],
            "the seed": self.seed,
            "the release": VERSION,
        }


def pose(model: Model, data: Any, preset: Preset, seed: int, *, derive: bool) -> Problem:
    """Read the file's estimation statements, and the data. `data` replaces its datafile."""
    model = given_chains(model, preset.chains)
    specification = read_specification(model.source)
    options, calibrated = specification.options, _calibrated(model, specification)
    if model.measurement.unmet:
        raise ModelError(model.measurement.unmet)
    if not model.measurement.observed:
        message = "The file does not say what is observed. List the variables, as in 'varobs y;'."
        raise ModelError(message, Location(model.source.file))
    unknowns = Unknowns.of(specification, calibrated)
    switching = _set_by_chains(model, unknowns)
    derived = derived_from(model.source, unknowns.starts)
    derived = {name: value for name, value in derived.items() if name not in switching}
    held = model if derive else _holding(model, derived)
    _require_effects(held, unknowns, [] if derive else list(derived))
    rows = read_observations(model, _datafile(model, options) if data is None else data)
    rows = _window(rows, options)
    derived = {n: x for n, x in derived.items() if derive or n in held.source.parameters}
    notes = (*_notes(specification, rows, list(derived), derive),)
    return Problem(held, unknowns, rows, options, preset, seed, calibrated, notes)


def _calibrated(model: Model, specification: Specification) -> dict[str, float]:
    """The model's values of the estimated names. A size of zero counts as none."""
    values = {}
    for name in (item.name for item in specification.estimated):
        if not (size := Size.named(name)):
            values[name] = model.parameters.get(name, math.nan)
            continue
        names, covariance = model.measurement.observed, model.measurement.covariance
        if size.names[0] in model.shocks:
            names, covariance = (
                model.shocks,
                model.covariance / (model.source.scale_shocks or 1) ** 2,
            )
        i, j = map(names.index, size.pair)
        scale = math.sqrt(covariance[i, i] * covariance[j, j])
        if scale:
            values[name] = math.sqrt(scale) if size.kind == STDERR else covariance[i, j] / scale
    return values


def _set_by_chains(model: Model, unknowns: Unknowns) -> set[str]:
    """The parameters and shocks that follow Markov chains, of which none may be estimated."""
    targets = {name for discrete in model.discrete_shocks for name in discrete.targets}
    names = {name for name in model.parameters if f"{shift_of(name)}(0)" in targets}
    names |= {discrete.shock for discrete in model.discrete_shocks if not discrete.derived}
    for name in unknowns.names:
        if not names.isdisjoint(size.names if (size := Size.named(name)) else [name]):
            raise ModelError(
                f"'{name}' is estimated, but a Markov chain sets it. Write the chain's values as "
                "parameters, and estimate those.",
                model.location,
            )
    return names


def _holding(model: Model, derived: Mapping[str, float]) -> Model:
    """The model with these values given. Later ones come first: they may leave others idle."""
    for name in reversed(list(derived)):
        with suppress(NoEffect):
            model = read_again(model, {name: derived[name]})
    return model


def _require_effects(model: Model, unknowns: Unknowns, held: list[str]) -> None:
    """Refuse an estimated name that the model does not depend on."""
    try:
        read_again(model, unknowns.starts)
    except NoEffect as error:
        message = str(error).replace("Setting", "Estimating")
        if held:
            message += (
                f" As in Dynare, an assignment is not run again at each draw, which holds "
                f"{listed(held)}. Use a # local variable, or --derive (in Python, derive=True)."
            )
        raise ModelError(message) from None
    except ModelError:
        return  # a start that has no steady state is told with the other failures of a start


def _datafile(model: Model, options: EstimationOptions) -> Path:
    """It is looked for beside the model, where Dynare is run."""
    if not options.datafile:
        message = "The file names no data. Give them with --data FILE (in Python, data=)."
        raise InputError(message, options.location or Location(model.source.file))
    path = Path(model.source.file).parent / options.datafile.replace("\\", "/")
    if path.suffix.lower() not in _DATA_SUFFIXES and not os.path.isfile(path):
        found = [x for end in _DATA_SUFFIXES if os.path.isfile(x := f"{path}{end}")]
        if len(found) != 1:
            fault = f"could be {listed(found)}" if found else "is not there as .csv, .xlsx or .mat"
            raise InputError(f"The datafile {path} {fault}.", options.location)
        path = Path(found[0])
    if path.suffix.lower() == ".m":
        raise InputError(
            f"{path} is MATLAB code, which is not run. Run it, save the series with "
            f"save('-v7', '{path.stem}_series.mat'), and give that file with --data.",
            options.location,
        )
    return path


def _window(data: Observations, options: EstimationOptions) -> Observations:
    first, rows = options.first_obs, len(data.values)
    last = first + options.nobs - 1 if options.nobs else max(rows, first)
    if last > rows:
        message = f"first_obs and nobs ask for rows {first} to {last}, and the data have {rows}."
        raise InputError(message, options.location)
    data = data.window(slice(first - 1, last))
    if np.isnan(data.values[options.presample :]).all():
        message = f"Rows {first} to {last} hold no data after a presample of {options.presample}."
        raise InputError(message, options.location)
    if options.prefilter:
        return replace(data, values=data.values - np.ma.masked_invalid(data.values).mean(0).data)
    return data


def _notes(
    specification: Specification, data: Observations, derived: list[str], derive: bool
) -> Iterator[str]:
    options, first = specification.options, specification.options.first_obs
    used = f"The data are rows {first} to {first + len(data.values) - 1} of {listed(data.names)}"
    used += ", less their means" * options.prefilter
    yield (
        used
        + f"; the first {options.presample} only start the filter" * bool(options.presample)
        + "."
    )
    if derived and derive:
        yield f"Derived again at each draw, unlike in Dynare: {listed(derived)}."
    elif derived:
        yield (
            f"Held at the calibration, as in Dynare, although assigned from estimated parameters: "
            f"{listed(derived)}. With --derive (in Python, derive=True) they follow each draw."
        )
    items = specification.estimated
    if bounded := [
        x.name for x in items if x.prior and (x.lower > -math.inf or x.upper < math.inf)
    ]:
        yield (
            f"As in Dynare, the bounds of {listed(bounded)} do not confine the posterior. The "
            "prior's third and fourth numbers do."
        )
    if "order" in options.unused:
        yield "The option 'order' is not used: --method (in Python, method=) chooses the solution."
    if unused := [name for name in options.unused if name != "order"]:
        yield f"Not used, since they concern Dynare's own methods and output: {', '.join(unused)}."
