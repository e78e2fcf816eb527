"""A report as plain data: a verdict in words, then sections of tables and figures."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from global_solver.report.content.figure import Band, Bars, Figure, Line, Panel, Points, Rule
from global_solver.report.content.table import Table

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Section:
    """Paragraphs, tables and figures under one heading."""

    title: str
    parts: Sequence[str | Table | Figure]


@dataclass(frozen=True, eq=False)
class Document:
    """`verdict` and `warnings` are paragraphs of plain text, with which the page opens."""

    title: str
    verdict: Sequence[str]
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    subtitle: str = ""

    @property
    def exhibits(self) -> list[Table | Figure]:
        """The tables and figures, in their order on the page."""
        parts = (part for section in self.sections for part in section.parts)
        return [part for part in parts if not isinstance(part, str)]


_KINDS = {
    kind.__name__.lower(): kind
    for kind in (Document, Section, Table, Figure, Panel, Line, Band, Bars, Points, Rule)
}


def to_json(document: Document) -> str:
    """Strict JSON, with null for a figure that does not exist."""
    return json.dumps({"format": FORMAT, "document": _stored(document)}, allow_nan=False) + "\n"


def from_json(text: str | bytes) -> Document:
    """The document that `to_json` stored. Anything else raises ValueError."""
    try:
        stored = json.loads(text)
        if stored["format"] != FORMAT:
            raise ValueError(f"it has format {stored['format']!r}, and this version reads {FORMAT}")
        document = _restored(stored["document"])
    except (LookupError, TypeError, AttributeError, json.JSONDecodeError, UnicodeError):
        document = None
    if not isinstance(document, Document):
        raise ValueError("it is damaged, or is not a report")
    return document


def _stored(value: Any) -> Any:
    if is_dataclass(value):
        named = {field.name: _stored(getattr(value, field.name)) for field in fields(value)}
        return {"kind": type(value).__name__.lower(), **named}
    if isinstance(value, Mapping):  # as pairs, since JSON does not promise the order of keys
        return {"kind": "pairs", "items": _stored(list(value.items()))}
    if hasattr(value, "__array__"):
        return _stored(np.asarray(value).tolist())
    if isinstance(value, list | tuple | range):
        return [_stored(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return [_restored(item) for item in value]
    if not isinstance(value, dict):
        return value
    named = {key: _restored(item) for key, item in value.items() if key != "kind"}
    return dict(named["items"]) if value["kind"] == "pairs" else _KINDS[value["kind"]](**named)
