"""One panel of curves over a histogram: the picture that most pages draw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fiberld_core.arrays import Array
from fiberld_core.drawing.curves import Band, curve_lengths
from fiberld_core.drawing.histogram import Histogram
from fiberld_core.drawing.style import (
    LENGTH_AXIS,
    PART_LABELS,
    PlotStyle,
    Trace,
    figure,
    line,
    plain,
    translucent,
)
from fiberld_core.errors import SettingsError

# In the order of drawing. The dashes tell the parts apart without their colours.
_PART_DASHES = {
    "all": "solid",
    "fibers": "solid",
    "vessels": "dashdot",
    "short": "dashdot",
    "fines": "dash",
}
# The spike of the fines lies in this first share of the length axis.
_SPIKE_WIDTH = 0.15
# A spike this many times as high as all else would flatten the fibers, so it is cut off.
_SPIKE_HEIGHT = 1.6
# A log axis of fewer powers of ten than this has room for labels at 2 and 5 too.
_FEW_DECADES = 3
# Keeps a height of 0 on a log axis.
_FLOOR = 1e-9


@dataclass(frozen=True)
class Mark:
    """An upright line at a length, such as a mean, with a label at its top."""

    length: float
    label: str
    color: str


@dataclass
class Panel:
    """Collects a histogram, curves and marks, and finds the axes that show them well.

    The length axis runs to `end` unless the style says otherwise; a log axis starts at `shortest`.
    Densities are given at `lengths`, which begin at the detection `limit`.
    """

    style: PlotStyle
    end: float
    shortest: float = 0.005
    limit: float = 0.0
    traces: list[Trace] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    _highest: float = 0.0
    _highest_past_spike: float = 0.0

    def __post_init__(self) -> None:
        low, high = self.style.x_range
        self.low = low or (max(self.shortest, 1e-3) if self.style.log_x else 0.0)
        self.high = high or self.end
        if self.low >= self.high:
            raise SettingsError(
                f"The plot's range would run from {self.low:g} to {self.high:g} mm. Widen it."
            )
        first = self.limit if self.low < self.limit < self.high else self.low
        self.lengths = curve_lengths(first, self.high, self.style.log_x)

    def _heights(self, density: Array) -> Array:
        """On a log axis, areas stay true only for the density of log length."""
        return density * self.lengths * math.log(10) if self.style.log_x else density

    def _make_room(self, lengths: Array, heights: Array, has_spike: bool) -> None:
        visible = (lengths >= self.low) & (lengths <= self.high)
        past_spike = visible & (lengths > _SPIKE_WIDTH * self.end) if has_spike else visible
        self._highest = max(self._highest, heights[visible].max(initial=0.0))
        self._highest_past_spike = max(
            self._highest_past_spike, heights[past_spike].max(initial=0.0)
        )

    def add_histogram(self, bins: Histogram, faint: bool = False) -> None:
        """`faint` is for a scale on which the curves are not meant to follow the bars."""
        heights, color = bins.heights(self.style.log_x), self.style.color("data")
        self._make_room((bins.edges[:-1] + bins.edges[1:]) / 2, heights, has_spike=True)
        # One outline draws faster than bars, and keeps true widths on a log axis.
        floor = np.full(len(heights), _FLOOR)
        corners = np.column_stack([floor, floor + heights, floor + heights, floor])
        self.traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": PART_LABELS["data"],
                "x": np.repeat(bins.edges, 4)[2:-2],
                "y": corners.ravel().astype(np.float32),
                "customdata": np.repeat(bins.counts, 4).astype(np.float32),
                "fill": "tozeroy",
                "fillcolor": translucent(color, 0.14 if faint else 0.4),
                "line": {"color": translucent(color, 0.0 if faint else 0.7), "width": 0.6},
                "hovertemplate": "%{customdata:,.0f} measured cells in this bin<extra></extra>",
            }
        )

    def add_curve(
        self, density: Array, name: str, color: str, dash: str = "solid", has_spike: bool = False
    ) -> None:
        """A curve that stays in view, but for its spike of fines if it `has_spike`."""
        self._make_room(self.lengths, self._heights(density), has_spike)
        self.add_overlay(density, name, color, dash)

    def add_overlay(self, density: Array, name: str, color: str, dash: str) -> None:
        """A curve that leaves the axes as they are, however wild it is."""
        heights = self._heights(density)
        self.traces.append(line(self.lengths, heights, name, color, self.style.line_width, dash))

    def _add_band(self, part: str, band: Band) -> None:
        lower, upper = map(self._heights, band)
        self.traces.append(
            {
                "type": "scatter",
                "mode": "none",
                "name": "95 % band",
                "legendgroup": "95 % band",
                "legendrank": 2000,
                "showlegend": part == "fibers",
                "x": np.append(self.lengths, self.lengths[::-1]).astype(np.float32),
                "y": (np.append(upper, lower[::-1]) + _FLOOR).astype(np.float32),
                "fill": "toself",
                "fillcolor": translucent(self.style.color(part), 0.22),
                "hoverinfo": "skip",
            }
        )

    def add_parts(
        self, parts: Mapping[str, Array], bands: Mapping[str, Band] | None = None
    ) -> None:
        """The curves of the kinds of cell, each in its own colour, over their bands."""
        for part, band in (bands or {}).items():
            self._add_band(part, band)
        for part in sorted(parts, key=list(_PART_DASHES).index):
            has_spike = part in ("fines", "all") and len(parts) > 1
            color = self.style.color(part)
            name = PART_LABELS[part]
            if part == "all" and self.limit:
                name += f" from {self.limit:.3g} mm"
            self.add_curve(parts[part], name, color, _PART_DASHES[part], has_spike)
            if part == "all":
                # Thinner, since it runs along the fibers' curve for most of its way.
                self.traces[-1]["line"]["width"] *= 0.7

    @property
    def clips_spike(self) -> bool:
        style = self.style
        return not (style.whole_spike or style.log_y or style.log_x) and (
            self._highest > _SPIKE_HEIGHT * self._highest_past_spike > 0
        )

    @property
    def top(self) -> float:
        """The greatest density in view."""
        return (1.35 * self._highest_past_spike if self.clips_spike else 1.2 * self._highest) or 1.0

    def axes(self, top: float | None = None) -> tuple[dict[str, Any], dict[str, Any]]:
        """The length axis and the density axis, which runs to `top` if that is given."""
        style, top = self.style, top or self.top
        left, right = np.log10([self.low, self.high]) if style.log_x else (self.low, self.high)
        bottom, top = (math.log10(top) - 4, math.log10(top) + 0.2) if style.log_y else (0, top)
        unit = "Density (per tenfold length)" if style.log_x else "Density (per mm)"
        return (
            _axis(left, right, style.x_label or LENGTH_AXIS, style.log_x),
            _axis(bottom, top, style.y_label or unit, style.log_y),
        )

    def drawn_marks(self, axis_number: str = "") -> tuple[list[dict], list[dict]]:
        """The marks in view, as Plotly's shapes and annotations."""
        shapes, labels = [], []
        place = {"xref": f"x{axis_number}", "yref": f"y{axis_number} domain"}
        for mark in self.marks:
            if self.low < mark.length < self.high:
                ends = {"x0": mark.length, "x1": mark.length, "y0": 0, "y1": 1}
                look = {"color": mark.color, "width": 1.5, "dash": "dot"}
                shapes.append({"type": "line", "line": look} | place | ends)
                # On a log axis Plotly places a shape by its value, but a label by its logarithm.
                x = math.log10(mark.length) if self.style.log_x else mark.length
                text = {"text": mark.label, "showarrow": False, "font": {"size": 12}}
                corner = {"x": x, "y": 1, "xanchor": "left", "yanchor": "top", "xshift": 2}
                labels.append(text | place | corner | {"align": "left"})
        return shapes, labels

    def figure(self, height: int = 400, **changes: object) -> go.Figure:
        """This panel alone. `changes` are made to the layout."""
        x_axis, y_axis = self.axes()
        shapes, labels = self.drawn_marks()
        if self.clips_spike:
            words = {"text": "← the spike of short cells is cut off", "font": {"size": 11}}
            place = {"xref": "paper", "yref": "paper", "x": 0.12, "y": 1}
            look = {"showarrow": False, "xanchor": "left", "yanchor": "top"}
            labels.append(words | place | look)
        layout: dict[str, Any] = {"height": height, "xaxis": x_axis, "yaxis": y_axis}
        layout |= {"showlegend": True, "shapes": shapes, "annotations": labels}
        if self.style.title:
            layout |= {"title": heading(self.style.title), "margin": {"t": 80}}
        return figure(self.traces, "", "", **(layout | changes))


def _axis(low: float, high: float, label: str, is_log: bool) -> dict[str, Any]:
    axis: dict[str, Any] = {"range": [low, high], "title": {"text": plain(label), "standoff": 8}}
    if is_log:
        axis |= {"type": "log", "dtick": "D2" if high - low < _FEW_DECADES else 1}
    return axis


def heading(title: str) -> dict[str, Any]:
    """A user's title, in the top left corner of a figure."""
    place = {"x": 0.01, "y": 1, "yanchor": "top", "xanchor": "left", "pad": {"t": 8}}
    return {"text": plain(title)} | place
