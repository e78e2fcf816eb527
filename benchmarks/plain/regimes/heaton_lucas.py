"""models/heaton_lucas.mod, in the first agent's share of financial wealth."""

from __future__ import annotations

import tomllib
from pathlib import Path

import numpy as np

from ..grids import Figures
from .one_state import complementary, ergodic_figures, expected, time_iteration, tomorrow

CHAIN = Path(__file__).parents[3] / "models" / "heaton_lucas.toml"


def solve(beta: float = 0.95, gam: float = 1.5, Kb: float = 0.05, fine: float = 1) -> Figures:
    chain = tomllib.loads(CHAIN.read_text(encoding="utf-8"))["chains"]["income"]
    transition = np.array(chain["transition"])
    g, d, eta = (np.array(chain["values"][name])[:, None] for name in ("g", "d", "eta"))
    grid = 0.5 + (0.5 + 0.65 * Kb) * np.sin(np.linspace(-1, 1, round(150 * fine)) * np.pi / 2)

    def equations(today: np.ndarray, later: np.ndarray) -> np.ndarray:
        c, sh, b, ps, pb, ms1, ms2, mb1, mb2 = today[:9]
        c_next, ps_next = (tomorrow(grid, later[k], today[9:]) for k in (0, 3))
        pay, growth = ps_next + d[:, None], g[:, None]
        ratios = c_next / c, (1 + d[:, None] - c_next) / (1 + d - c)
        one, two = (beta * (growth * ratio) ** -gam for ratio in ratios)
        return np.array(
            [
                c + ps * sh + pb * b - grid * (ps + d) - eta,
                expected(transition, one * growth * pay) / ps + ms1 - 1,
                expected(transition, two * growth * pay) / ps + ms2 - 1,
                expected(transition, one) / pb + mb1 - 1,
                expected(transition, two) / pb + mb2 - 1,
                complementary(ms1, sh / 20),
                complementary(ms2, (1 - sh) / 20),
                complementary(mb1, (b + Kb) / 20),
                complementary(mb2, (Kb - b) / 20),
                *(sh + b / growth / pay - today[9:]),
            ]
        )

    held = grid.clip(0.02, 0.98)  # the guess is a period near the end of the world
    found = time_iteration(
        equations, [eta + d * grid, held, 0, 0.14, 0.92, *[1e-3] * 4, *[held] * 8]
    )
    values = dict(zip(("c1", "sh", "b", "ps", "pb"), found, strict=False))
    return ergodic_figures(transition, grid, found[9:], values, {"debt 1": found[7]})
