"""Writing files so that readers see the old ones or the new ones, never a part."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from global_solver.errors import InputError, WriteError

LOCK = ".lock"


class FolderInUse(InputError):
    """Another process holds the folder."""


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` by `content`, making its folder if need be."""
    write_together({path: content})


def write_together(
    contents: Mapping[Path, bytes | str], when_safe: Callable[[], None] = lambda: None
) -> None:
    """Replace files in the order given, and none of them until the disk has taken them all.

    `when_safe` is called between the two, to delete what the new files make stale.
    """
    drafts = {path: path.parent / f".{path.name}.{os.urandom(6).hex()}.draft" for path in contents}
    try:
        for path, content in contents.items():
            with _writing(path):
                _write(drafts[path], content)
        when_safe()
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(path)
    finally:
        remove(*drafts.values())


def remove(*paths: Path) -> None:
    """Delete those of some files that exist and can be deleted."""
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def holding(folder: Path, *, wait: bool = False) -> Iterator[None]:
    """Keep other processes of this package out of a folder, which is made if need be.

    The system frees the lock when its holder dies, so none is ever stale.
    """
    with ExitStack() as stack:
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((folder / LOCK).open("ab"))
        if _lock(lock.fileno(), folder, wait):
            remove(*folder.glob(".*.draft"))  # left by a process that was killed while writing
        yield


def _lock(descriptor: int, folder: Path, wait: bool) -> bool:
    """False where the system has no locks. Each file is still replaced whole there."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        raise FolderInUse(
            f"Another run is at work in {folder}. Wait for it, or choose another folder with --out."
        ) from None
    except OSError:
        return False
    return True


def _write(draft: Path, content: bytes | str) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("xb") as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(f"{path} cannot be written: {error.strerror or error}.") from None
