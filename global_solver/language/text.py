"""Turning a user's file into text."""

from __future__ import annotations

from pathlib import Path

from global_solver.errors import InputError, Location


def read_text(path: Path) -> str:
    """The text of a file, with Unix line ends."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"The file cannot be read: {error}.", Location(str(path))) from None
