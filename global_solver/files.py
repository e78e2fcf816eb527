"""Writing a file so that readers see the old one or the new one, never a part."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from global_solver.errors import InputError


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` by `content`, making its folder if need be."""
    draft = path.parent / f".{path.name}.{os.urandom(6).hex()}.draft"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
