"""Standard output and error that cannot end a command, when a disk fills or a pipe closes."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from global_solver.errors import WriteError


class Stream:
    """Remembers a failure to write, and goes on: there may be room for the next line."""

    def __init__(self, stream: TextIO | None) -> None:
        self._missing, self._target = stream is None, stream or io.StringIO()
        self._failure: OSError | None = None

    def write(self, text: str) -> int:
        with self._forgiving() as stream:
            stream.write(text)
        if self._missing and text:
            self._failure = OSError(errno.EBADF, "it is closed")
        return len(text)

    def flush(self) -> None:
        with self._forgiving() as stream:
            stream.flush()

    def check(self, *, essential: bool) -> None:
        """Tell of what was lost, unless the reader, such as `head`, had seen enough."""
        self.flush()
        if self._failure and not isinstance(self._failure, BrokenPipeError):
            message = f"The output cannot be written: {self._failure.strerror or self._failure}."
            if essential:
                raise WriteError(message)
            print(f"warning: {message} The results are in their folder.", file=sys.stderr)

    def release(self) -> None:
        """Drop what is still unwritten, or Python would try it again and exit with status 120."""
        try:
            self._target.flush()
        except OSError:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._target.fileno())

    @contextmanager
    def _forgiving(self) -> Iterator[TextIO]:
        try:
            yield self._target
        except OSError as error:
            self._failure = error

    def __getattr__(self, name: str) -> Any:
        return getattr(self._target, name)


@contextmanager
def forgiving_streams() -> Iterator[Stream]:
    """Guard both streams for the length of a block, and give standard output."""
    _fill_closed_descriptors()
    output, log = Stream(sys.stdout), Stream(sys.stderr)
    try:
        with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, log)):
            yield output
    finally:
        output.release()
        log.release()


def _fill_closed_descriptors() -> None:
    """Or the next file to be opened would get the number of a stream, and what is printed."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
