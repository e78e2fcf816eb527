"""Making a figure that nobody will edit quicker to save. It looks the same."""

from __future__ import annotations

import hashlib
import io
from functools import cache
from pathlib import Path

import matplotlib.figure
from fontTools import subset
from matplotlib.axis import Axis
from matplotlib.font_manager import findfont
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, NullFormatter

from global_solver.errors import WriteError
from global_solver.files import write_atomically
from global_solver.report.content.figure import Figure
from global_solver.report.drawing.draw import draw, rendered
from global_solver.resources import cache_folder

_LETTERS = frozenset(map(chr, range(32, 127))) | frozenset("−×…")


def svg_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    drawn = finished(draw(figure))
    return rendered(drawn, "svg"), rendered(drawn, "pdf")


def finished(drawn: matplotlib.figure.Figure) -> matplotlib.figure.Figure:
    """The same figure, with its ticks fixed and with a small copy of its font."""
    for axes in drawn.axes:
        _fix_ticks(axes.xaxis)
        _fix_ticks(axes.yaxis)
    for text in drawn.findobj(Text):
        font = text.get_fontproperties()
        if _LETTERS.issuperset(text.get_text().replace("\n", "")):
            font.set_file(_small_copy(findfont(font.copy())))  # findfont keeps it as a key
    return drawn


def _fix_ticks(axis: Axis) -> None:
    """Matplotlib would choose and format them again several times for each file."""
    places = list(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(places)
    low, high = sorted(axis.get_view_interval())
    slack = 1e-10 * (high - low)
    seen = [k for k, place in enumerate(places) if low - slack <= place <= high + slack]
    axis.set_major_locator(FixedLocator([places[k] for k in seen]))
    axis.set_major_formatter(FixedFormatter([labels[k] for k in seen]))
    axis.set_minor_formatter(NullFormatter())
    axis.get_majorticklabels()  # which gives them their texts


@cache
def _small_copy(file: str) -> Path | None:
    """A font's `_LETTERS`. Cutting the whole font down for each PDF takes as long as drawing it."""
    options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True, font_number=0)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    options.name_IDs, content = ["*"], io.BytesIO()
    with subset.load_font(file, options, lazy=True) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text="".join(_LETTERS))
        subsetter.subset(font)
        font.save(content)
    copy = (
        cache_folder().absolute()
        / f"font_{hashlib.sha256(content.getvalue()).hexdigest()[:24]}.ttf"
    )
    try:
        if not copy.is_file() or copy.read_bytes() != content.getvalue():
            write_atomically(copy, content.getvalue())
    except (OSError, WriteError):
        return None
    return copy
