"""The options that say how to solve, which `run` and `sweep` share."""

from __future__ import annotations

import argparse
from pathlib import Path


def add_run_options(parser: argparse.ArgumentParser, *, methods: str, out: str) -> None:
    """`methods` and `out` describe the command's defaults."""
    parser.set_defaults(saves_results=True)
    add_grid_options(parser)
    option = parser.add_argument
    option(
        "--max-seconds",
        type=float,
        metavar="S",
        help="end the solve after this time, apart from compiling, with the best found",
    )
    option("--methods", metavar="LIST", help=f"which solutions to compare (default: {methods})")
    option("--seed", type=int, default=0, metavar="N", help="of the simulations (default: 0)")
    option("--threads", type=int, metavar="N", help="of each process (default: the CPUs granted)")
    option("--out", type=Path, metavar="DIR", help=f"where results go (default: {out})")
    option("--quiet", action="store_true", help="print only warnings and errors")


def add_grid_options(parser: argparse.ArgumentParser) -> None:
    """The grid, and its target."""
    option = parser.add_argument
    option(
        "--grid",
        default="default",
        metavar="PRESET|FILE",
        help="quick, default, fine, smolyak, chebyshev, spline, or a TOML file",
    )
    option(
        "--target-error",
        type=float,
        metavar="LOG10",
        help="refine until the mean error is this small, such as -5",
    )
