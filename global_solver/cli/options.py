"""The options that say which model to read."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from global_solver.errors import InputError

if TYPE_CHECKING:
    from global_solver.model.model import Model


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """MODEL, --set and --define."""
    parser.add_argument(
        "model", metavar="MODEL", help="a built-in name, or the path of a .mod file"
    )
    for flag, what in (("--set", "a parameter"), ("--define", "a macro variable")):
        parser.add_argument(
            flag, action="append", default=[], metavar="NAME=VALUE", help=f"set {what}; repeatable"
        )


def load_model(arguments: argparse.Namespace) -> Model:
    """The model that those options describe. What the reader skipped is told, unless --quiet."""
    from global_solver.api.loading import load
    from global_solver.cli.console import show

    given = dict(assignment("--set", text) for text in arguments.set)
    model = load(
        arguments.model,
        parameters={name: number(f"--set {name}", value) for name, value in given.items()},
        defines=dict(assignment("--define", text) for text in arguments.define),
    )
    if model.notes and not getattr(arguments, "quiet", False):
        show("\n".join(model.notes))
    return model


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
