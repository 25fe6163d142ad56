"""One panel of curves over a histogram: the picture that most pages draw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import plotly.graph_objects as go

from fiberld_core.arrays import Array
from fiberld_core.drawing.curves import curve_lengths
from fiberld_core.drawing.histogram import Histogram
from fiberld_core.drawing.style import (
    LENGTH_AXIS,
    PART_LABELS,
    PlotStyle,
    figure,
    line,
    plain,
    translucent,
)
from fiberld_core.errors import SettingsError

_PART_DASHES = {
    "fibers": "solid",
    "vessels": "dashdot",
    "short": "dashdot",
    "fines": "dash",
    "all": "dot",
}


@dataclass
class Panel:
    """Lengths run to `end` unless the style says otherwise."""

    style: PlotStyle
    end: float
    shortest: float = 0.005
    traces: list[dict] = field(default_factory=list)
    # The height that must stay in view, and the greatest of all.
    _peak: float = 0.0
    _top: float = 0.0

    def __post_init__(self) -> None:
        low, high = self.style.x_range
        self.low = low or (max(self.shortest, 1e-3) if self.style.log_x else 0.0)
        self.high = high or self.end
        if self.low >= self.high:
            raise SettingsError(
                f"The plot's range would run from {self.low:g} to {self.high:g} mm. Widen it."
            )
        self.lengths = curve_lengths(self.low, self.high, self.style.log_x)

    def _shown(self, density: Array) -> Array:
        """On a log axis, areas stay true only for the density of log length."""
        return density * self.lengths * math.log(10) if self.style.log_x else density

    def _note_heights(self, lengths: Array, heights: Array, matters: bool) -> None:
        visible = (lengths >= self.low) & (lengths <= self.high)
        past_fines = visible & (matters | (lengths > 0.15 * self.end))
        self._top = max(self._top, heights[visible].max(initial=0.0))
        self._peak = max(self._peak, heights[past_fines].max(initial=0.0))

    def add_histogram(self, bins: Histogram, faint: bool = False) -> None:
        heights, color = bins.heights(self.style.log_x), self.style.color("data")
        self._note_heights((bins.edges[:-1] + bins.edges[1:]) / 2, heights, False)
        # One outline draws faster than bars, and keeps true widths on a log axis.
        floor = np.full(len(heights), 1e-9)
        self.traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": PART_LABELS["data"],
                "x": np.repeat(bins.edges, 4)[2:-2],
                "y": np.column_stack([floor, floor + heights, floor + heights, floor]).ravel(),
                "customdata": np.repeat(bins.counts, 4),
                "fill": "tozeroy",
                "fillcolor": translucent(color, 0.26 if faint else 0.4),
                "line": {"color": translucent(color, 0.65 if faint else 0.85), "width": 0.6},
                "hovertemplate": "%{customdata:,.0f} cells in this bin<extra></extra>",
            }
        )

    def add_curve(
        self, density: Array, name: str, color: str, dash: str = "solid", matters: bool = False
    ) -> None:
        heights = self._shown(density)
        self._note_heights(self.lengths, heights, matters)
        self.traces.append(line(self.lengths, heights, name, color, self.style.line_width, dash))

    def add_parts(
        self, parts: Mapping[str, Array], bands: Mapping[str, tuple[Array, Array]] | None = None
    ) -> None:
        for part, (lower, upper) in (bands or {}).items():
            self.traces.append(
                {
                    "type": "scatter",
                    "mode": "none",
                    "name": "95 % band",
                    "legendgroup": "band",
                    "showlegend": part == "fibers",
                    "x": np.append(self.lengths, self.lengths[::-1]),
                    "y": np.append(self._shown(upper), self._shown(lower)[::-1]) + 1e-9,
                    "fill": "toself",
                    "fillcolor": translucent(self.style.color(part), 0.16),
                    "hoverinfo": "skip",
                }
            )
        for part in sorted(parts, key=list(_PART_DASHES).index):
            matters = part not in ("fines", "all") or len(parts) == 1
            color = self.style.color(part)
            self.add_curve(parts[part], PART_LABELS[part], color, _PART_DASHES[part], matters)

    @property
    def clips_spike(self) -> bool:
        style = self.style
        return not (style.whole_spike or style.log_y or style.log_x) and (
            self._top > 1.6 * self._peak > 0
        )

    def axes(self) -> tuple[dict, dict]:
        style = self.style
        top = (1.45 * self._peak if self.clips_spike else 1.15 * self._top) or 1.0
        x_ends = np.log10([self.low, self.high]) if style.log_x else [self.low, self.high]
        y_ends = math.log10(top) + np.array([-4.0, 0.2]) if style.log_y else [0, top]
        unit = "Density (per tenfold length)" if style.log_x else "Density (per mm)"
        x_axis, y_axis = (
            {"range": list(ends), "title": {"text": plain(label), "standoff": 14}}
            | ({"type": "log", "dtick": "D2" if ends[1] - ends[0] < 3 else 1} if log else {})
            for ends, label, log in (
                (x_ends, style.x_label or LENGTH_AXIS, style.log_x),
                (y_ends, style.y_label or unit, style.log_y),
            )
        )
        return x_axis, y_axis

    def figure(self, height: int = 400, **changes: object) -> go.Figure:
        x_axis, y_axis = self.axes()
        layout: dict = {"height": height, "xaxis": x_axis, "yaxis": y_axis, "showlegend": True}
        if self.clips_spike:
            words = {
                "text": "← the spike of short cells is cut off",
                "showarrow": False,
                "xanchor": "left",
            }
            place = {"xref": "paper", "yref": "paper", "x": 0.12, "y": 1, "yanchor": "top"}
            layout["annotations"] = [words | place | {"font": {"size": 11}}]
        return figure(self.traces, "", "", **(layout | _titled(self.style.title) | changes))


def _titled(title: str | None) -> dict:
    if not title:
        return {}
    heading = {"text": plain(title), "x": 0.01, "y": 0.98, "yanchor": "top", "xanchor": "left"}
    return {"title": heading, "margin": {"l": 10, "r": 10, "t": 80, "b": 10}}
