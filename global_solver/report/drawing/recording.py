"""Laying a figure out once for several vector files, by recording what it tells a renderer."""

from __future__ import annotations

from copy import copy
from functools import lru_cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# SVG and PDF both measure in points.
_POINTS_PER_INCH = 72
# A report has a few hundred distinct texts.
_REMEMBERED = 1024

Call = tuple[str, GraphicsContextBase, tuple[Any, ...]]


def recorded(drawn: Figure) -> Figure:
    """A figure that repeats this one's strokes and texts. It serves for vector formats alone."""
    drawn.set_dpi(_POINTS_PER_INCH)
    drawn.draw(recorder := _Recorder())
    again = type(drawn)(figsize=tuple(drawn.get_size_inches()), frameon=False)
    again.set_layout_engine("none")
    again.add_artist(_Replay(recorder.calls))
    return again


class _Recorder(RendererBase):
    """Matplotlib reduces collections to these calls. It changes their arguments afterwards."""

    def __init__(self) -> None:
        super().__init__()
        self.calls: list[Call] = []

    def flipy(self) -> bool:
        return False

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        self.calls.append(("draw_path", copy(gc), (path, transform.frozen(), rgbFace)))

    def draw_markers(
        self,
        gc: Any,
        marker_path: Any,
        marker_trans: Any,
        path: Any,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        marker = marker_path, marker_trans.frozen()
        self.calls.append(("draw_markers", copy(gc), (*marker, path, trans.frozen(), rgbFace)))

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        self.calls.append(("draw_text", copy(gc), (x, y, s, prop, angle, ismath)))

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        return _measure(s, prop.copy(), ismath)


_measure = lru_cache(_REMEMBERED)(text_to_path.get_text_width_height_descent)


class _Replay(Artist):
    def __init__(self, calls: list[Call]) -> None:
        super().__init__()
        self._calls = calls

    def draw(self, renderer: RendererBase) -> None:
        height = renderer.get_canvas_width_height()[1]
        for name, style, arguments in self._calls:
            if name == "draw_text" and renderer.flipy():
                arguments = (arguments[0], height - arguments[1], *arguments[2:])
            context = renderer.new_gc()
            context.copy_properties(style)
            getattr(renderer, name)(context, *arguments)
            context.restore()
