"""Reading TOML files."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from global_solver.errors import InputError, Location
from global_solver.language import read_text


@contextmanager
def toml_table(path: Path) -> Iterator[dict[str, Any]]:
    """What a file holds. An InputError that is raised meanwhile names the file."""
    text = read_text(path)
    try:
        yield tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"This is not valid TOML: {error}.", Location(str(path))) from None
    except InputError as error:
        raise InputError(str(error), Location(str(path))) from None
