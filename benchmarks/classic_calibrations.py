"""Seeded random calibrations of the classic models, with references from the plain methods.

A figure's tolerance is the one stored for the file's own calibration, widened in proportion where
the figure is larger than it is there, and never narrowed. That of a binding share stays as it is.

A draw is kept if no figure moves by more than a third of its tolerance when the plain method's
grids grow by half. The finer figures are the reference. The solver has no say in any of this.
"""

from __future__ import annotations

import hashlib
import importlib
import json
import os
import zlib
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from classic_figures import REFERENCES, Table
from plain.grids import Figures, Unsolved

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "global_solver_classics"
FINER, SOUND = 1.5, 1 / 3
RANGES = {
    "buffer_stock": {
        "beta": (0.92, 0.96),
        "R": (1.0, 1.035),
        "gamma": (1.0, 4.0),
        "rho": (0.6, 0.95),
        "sd": (0.05, 0.2),
    },
    # kappa*(1 + eta)*(1 - omega)/omega stays below 1. Above it there are several equilibria.
    "sudden_stop": {
        "beta": (0.88, 0.94),
        "r": (0.02, 0.05),
        "gamma": (1.5, 3.0),
        "omega": (0.31, 0.36),
        "eta": (0.1, 0.3),
        "kappa": (0.27, 0.33),
        "rho": (0.4, 0.75),
        "sd": (0.025, 0.055),
    },
    "risk_sharing": {
        "beta": (0.92, 0.98),
        "gamma": (1.5, 5.0),
        "limit": (0.25, 1.0),
        "rho": (0.5, 0.9),
        "sd": (0.05, 0.12),
    },
    "labour_search": {
        "rho": (0.98, 0.992),
        "sd": (0.0025, 0.0042),
        "eta": (0.03, 0.1),
        "b": (0.93, 0.96),
        "s": (0.006, 0.01),
        "iota": (0.38, 0.6),
    },
    "long_run_risk": {
        "delta": (0.997, 0.9985),
        "gamma": (5.0, 12.0),
        "psi": (1.3, 2.0),
        "rho": (0.96, 0.985),
        "phi_x": (0.035, 0.05),
        "rho_v": (0.97, 0.99),
        "sd_v": (0.02, 0.045),
        "lever": (2.0, 3.5),
    },
    "habit_prices": {
        "g": (0.015 / 12, 0.025 / 12),
        "sd": (0.01 / 12**0.5, 0.02 / 12**0.5),
        "phi": (0.82 ** (1 / 12), 0.92 ** (1 / 12)),
        "gamma": (1.5, 3.0),
    },
    "disasters": {
        "beta": (0.94, 0.97),
        "gamma": (2.5, 5.0),
        "psi": (1.2, 2.0),
        "size": (0.15, 0.4),
        "z_bar": (-2.4, -1.9),
        "rho": (0.8, 0.93),
        "sd_z": (0.05, 0.13),
    },
    "portfolio": {
        "beta": (0.92, 0.96),
        "gamma": (3.5, 8.0),
        "rf": (1.0, 1.03),
        "premium": (0.025, 0.055),
        "rho": (0.6, 0.88),
        "sd_x": (0.005, 0.012),
        "sd_r": (0.14, 0.2),
    },
}


class Calibration(NamedTuple):
    draw: int
    parameters: dict[str, float]
    reference: Table


def calibrations(name: str, seed: int = 0) -> Iterator[Calibration]:
    """The draws whose reference is sound, without end."""
    for draw in count():
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), draw])
        parameters = {key: float(f"{rng.uniform(*ends):.5g}") for key, ends in RANGES[name].items()}
        coarse, fine = (plain_figures(name, parameters, size) for size in (1, FINER))
        if not (coarse and fine):
            continue
        reference = with_tolerances(name, fine)
        if all(
            abs(coarse[statistic][key] - value) <= SOUND * tolerance
            for statistic, figures in reference.items()
            for key, (value, tolerance) in figures.items()
        ):
            yield Calibration(draw, parameters, reference)


def with_tolerances(name: str, figures: Figures) -> Table:
    table: Table = {}
    for statistic, stored in REFERENCES[name].items():
        for key, (usual, tolerance) in stored.items():
            value = figures[statistic][key]
            scale = 1 if statistic == "binding" else max(1, abs(value / usual))
            table.setdefault(statistic, {})[key] = (value, scale * tolerance)
    return table


def plain_figures(name: str, parameters: dict[str, float], fine: float) -> Figures | None:
    """None if the method finds no solution. Kept on disk for as long as its code is the same."""
    folder = Path(__file__).parent / "plain"
    code = b"".join((folder / f"{module}.py").read_bytes() for module in (name, "grids"))
    key = hashlib.sha256(code + json.dumps([parameters, fine]).encode()).hexdigest()
    path = CACHE / f"{name}-{key[:16]}.json"
    if not path.exists():
        try:
            with np.errstate(all="ignore"):
                figures = importlib.import_module(f"plain.{name}").solve(**parameters, fine=fine)
        except (Unsolved, np.linalg.LinAlgError):
            figures = None
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(figures), encoding="utf-8")
        partial.replace(path)
    return json.loads(path.read_text(encoding="utf-8"))
