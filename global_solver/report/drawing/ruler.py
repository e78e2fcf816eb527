"""A fixed axis that looks like matplotlib's own, at a fraction of its cost.

Matplotlib makes five artists for each tick, and chooses, formats and measures the ticks several
times for each drawing. A ruler moves a single tick along the axis.
"""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, YAxis
from matplotlib.backend_bases import RendererBase


class Ruler(Artist):
    """The major ticks, the grid and the label of an axis at the left or the bottom.

    `marks` has the text at each place.
    """

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.set_zorder(axis.get_zorder())
        places = list(axis.get_majorticklocs())
        texts = axis.get_major_formatter().format_ticks(places)
        low, high = sorted(axis.get_view_interval())
        slack = 1e-10 * (high - low)
        self.marks = {
            place: text
            for place, text in zip(places, texts, strict=True)
            if low - slack <= place <= high + slack
        }
        self.axis, self.tick = axis, axis.majorTicks[0]

    def draw(self, renderer: RendererBase) -> None:
        axis, tick, upright = self.axis, self.tick, isinstance(self.axis, YAxis)
        # The label keeps clear of the ticks, unless it was placed in the axes' own coordinates.
        floating = axis.label.get_text() and axis.label.get_transform() is not axis.axes.transAxes
        boxes = [axis.axes.bbox]
        for place, text in self.marks.items():
            tick.update_position(place)
            tick.label1.set_text(text)
            tick.gridline.draw(renderer)
            tick.label1.draw(renderer)
            if floating:
                boxes.append(tick.label1.get_window_extent(renderer))
        places = np.array([list(self.marks), np.zeros(len(self.marks))])
        tick.tick1line.set_data(places[::-1] if upright else places)
        tick.tick1line.draw(renderer)
        pad = renderer.points_to_pixels(axis.labelpad)
        if floating and upright:
            axis.label.set_x(min(box.x0 for box in boxes) - pad)
        elif floating:
            axis.label.set_y(min(box.y0 for box in boxes) - pad)
        axis.label.draw(renderer)
