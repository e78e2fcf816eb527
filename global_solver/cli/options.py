"""The options that say which model to read."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from global_solver.errors import InputError

if TYPE_CHECKING:
    from global_solver.model.model import Model


def add_model_options(parser: argparse.ArgumentParser, *, dynare: bool = True) -> None:
    """MODEL and the options that change it. A command may have a --dynare of its own."""
    parser.add_argument(
        "model", metavar="MODEL", help="a built-in name, or the path of a .mod file"
    )
    for flag, what in (("--set", "a parameter"), ("--define", "a macro variable")):
        parser.add_argument(
            flag, action="append", default=[], metavar="NAME=VALUE", help=f"set {what}; repeatable"
        )
    parser.add_argument(
        "--scale-shocks",
        default="1",
        metavar="X",
        help="multiply the s.d. of every normal shock: 0.01 if they are in percent",
    )
    parser.add_argument(
        "--tails",
        default="inf",
        metavar="K",
        help="bound risk: innovations and exogenous processes stay within K standard deviations",
    )
    parser.add_argument(
        "--chains",
        metavar="FILE.toml",
        help="Markov chains that set shocks, exogenous variables or parameters",
    )
    if dynare:
        parser.add_argument(
            "--dynare",
            metavar="FILE_results.mat",
            help="take the parameters, steady state and covariance that Dynare computed",
        )


def load_model(
    arguments: argparse.Namespace,
    *,
    dynare: bool = True,
    loader: Callable[..., Model] | None = None,
) -> Model:
    """The model that those options describe. What the reader skipped is told, unless --quiet."""
    from global_solver.api.loading import lack_of_risk, load
    from global_solver.cli.console import show, warn

    given = assignments("--set", arguments.set)
    model = (loader or load)(
        arguments.model,
        parameters={name: number(f"--set {name}", value) for name, value in given.items()},
        defines=assignments("--define", arguments.define),
        scale_shocks=number("--scale-shocks", arguments.scale_shocks),
        tails=number("--tails", arguments.tails),
        chains=arguments.chains,
        dynare=arguments.dynare if dynare else None,
    )
    if model.notes and not getattr(arguments, "quiet", False):
        show("\n".join(model.notes))
    if message := lack_of_risk(model):
        warn(message)
    return model


def assignments(flag: str, texts: list[str]) -> dict[str, str]:
    """The two sides of each NAME=VALUE of an option that is repeated."""
    values: dict[str, str] = {}
    for name, value in (assignment(flag, text) for text in texts):
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} gives '{name}' two values: {values[name]} and {value}.")
    return values


def assignment(flag: str, text: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(f"{flag} takes NAME=VALUE, not '{text}'.")
    return name, value


def number(what: str, text: str) -> float:
    """A number that a user typed."""
    try:
        return float(text)
    except ValueError:
        hint = f" Use a decimal point: {text.replace(',', '.')}" if text.count(",") == 1 else ""
        raise InputError(f"{what}: '{text}' is not a number.{hint}") from None
