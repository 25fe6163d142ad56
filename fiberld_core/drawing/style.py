"""The look that all figures share, and what a user may change of it."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import plotly.graph_objects as go

from fiberld_core.errors import SettingsError, finite_number, one_of, positive_number

# From Okabe and Ito's palette, in tones that stand out on white and on near-black.
SERIES = ("#2b8cd0", "#d98a00", "#009e73", "#cc79a7", "#d55e00", "#8a8f98")
BLUE, ORANGE, GREEN, PURPLE, _, GREY = SERIES
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
COLORS = {"fibers": BLUE, "fines": ORANGE, "third": PURPLE, "all": GREEN, "data": GREY}
PART_LABELS = {
    "fibers": "Fibers",
    "fines": "Fines",
    "third": "Third group",
    "vessels": "Vessel elements",
    "short": "Shorter fibers",
    "all": "All cells",
    "data": "Measured",
}
LENGTH_AXIS = "Length (mm)"
MEAN_AXIS = "Mean fiber length in the tree (mm)"


@dataclass(frozen=True)
class PlotStyle:
    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    colors: Mapping[str, str] = field(default_factory=dict)
    line_width: float = 2.5
    bin_width: float | None = None
    x_range: tuple[float | None, float | None] = (None, None)
    log_x: bool = False
    log_y: bool = False
    band: bool = True
    whole_spike: bool = False

    def __post_init__(self) -> None:
        positive_number("line_width", self.line_width)
        if self.bin_width is not None:
            positive_number("The bin width", self.bin_width)
        if not isinstance(self.colors, Mapping) or not isinstance(self.x_range, tuple | list):
            raise SettingsError("colors must be a dict by part, and x_range a pair of lengths.")
        for part, color in self.colors.items():
            one_of("A key of colors", part, COLORS)
            if not re.fullmatch("#[0-9a-fA-F]{6}", str(color)):
                raise SettingsError(f"The colour of {part} must be like #2b8cd0, not {color!r}.")
        ends = [finite_number("The range", end) for end in self.x_range if end is not None]
        rising = len(self.x_range) == 2 and (len(ends) < 2 or ends[0] < ends[1])
        if not rising or min(ends, default=0) < 0 or self.x_range[1] == 0:
            raise SettingsError("The range must run from a length of 0 or more to a greater one.")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "PlotStyle":
        for name in options:
            one_of("A plot option", name, [own.name for own in fields(cls)])
        return cls(**options)

    def color(self, part: str) -> str:
        key = part if part in COLORS else "third"
        return self.colors.get(key, COLORS[key])


def plain(text: object) -> str:
    """Plotly renders some HTML; this keeps a user's text as typed."""
    return html.escape(str(text), quote=False)


def translucent(color: str, opacity: float) -> str:
    red, green, blue = (int(color[at : at + 2], 16) for at in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def line(x: Any, y: Any, name: str, color: str, width: float = 2.5, dash: str = "solid") -> dict:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": name,
        "line": {"color": color, "width": width, "dash": dash},
        "hovertemplate": "%{x:.3~f}, %{y:.3~g}",
    }


def guide(x: Any, y: Any, name: str = "") -> dict:
    """A line to compare with."""
    return line(x, y, name, GREY, 1.2, "dash") | {
        "showlegend": bool(name),
        "hoverinfo": "skip",
        "hovertemplate": None,
    }


def figure(traces: list[dict], x_label: str, y_label: str, **layout: Any) -> go.Figure:
    """`layout` may add to either axis."""
    base = {
        "height": 400,
        "margin": {"l": 10, "r": 10, "t": 40, "b": 10},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "template": "none",
        # A swipe scrolls the page; zooming is in the toolbar.
        "dragmode": False,
    }
    for axis, label in (("xaxis", x_label), ("yaxis", y_label)):
        own = {"title": {"text": label, "standoff": 14}, "automargin": True, "zeroline": False}
        layout[axis] = own | layout.get(axis, {})
    return go.Figure(traces, base | layout)
