"""The lines of a file, nested by their `@#if` and `@#for`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from global_solver.errors import Location, ModelError
from global_solver.language.limits import NESTING

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)")
_CONTINUATION = re.compile(r"\\\\\s*(//.*)?$")
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}


@dataclass(frozen=True)
class Line:
    """Plain text, if `directive` is None. An `@#if` holds its later branches in `branches`."""

    directive: str | None
    text: str
    location: Location
    body: list[Line] = field(default_factory=list)
    branches: list[Line] = field(default_factory=list)


def nest(text: str, file: str) -> list[Line]:
    """The outermost lines of a file."""
    top = Line(None, "", Location(file))
    unclosed = [top]
    for line in _lines(text, file):
        inner = unclosed[-1]
        latest = (inner.branches or [inner])[-1]
        if line.directive in ("elseif", "else", "endif", "endfor"):
            opener = "for" if line.directive == "endfor" else "if"
            if _CLOSERS.get(inner.directive or "") != _CLOSERS[opener]:
                raise ModelError(f"@#{line.directive} without @#{opener}.", line.location)
            if line.directive.startswith("end"):
                unclosed.pop()
            elif latest.directive == "else":
                raise ModelError(f"@#{line.directive} after @#else.", line.location)
            elif line.directive == "else" and re.match(r"\w", line.text):
                raise ModelError("@#else takes no condition. Write @#elseif.", line.location)
            else:
                inner.branches.append(line)
            continue
        latest.body.append(line)
        if line.directive in _CLOSERS:
            unclosed.append(line)
        if len(unclosed) > NESTING + 1:
            raise ModelError(f"Macros are nested beyond the limit of {NESTING}.", line.location)
    if directive := unclosed[-1].directive:
        raise ModelError(f"@#{directive} without @#{_CLOSERS[directive]}.", unclosed[-1].location)
    return top.body


def _lines(text: str, file: str) -> Iterator[Line]:
    numbered = enumerate(text.split("\n"), start=1)
    for number, line in numbered:
        if not (match := _DIRECTIVE.match(line)):
            yield Line(None, line, Location(file, number))
            continue
        parts = [match[2].strip()]
        while more := _CONTINUATION.search(parts[-1]):
            parts[-1:] = parts[-1][: more.start()], next(numbered, (0, ""))[1].strip()
        yield Line(match[1].lower(), " ".join(parts), Location(file, number))
