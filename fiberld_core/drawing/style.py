"""The look that all figures share, and what a user may change of it."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import plotly.graph_objects as go

from fiberld_core.errors import SettingsError, finite_number, one_of, positive_number

# A colour has one meaning in every figure. The tones stand out on white and on near-black, and
# the first six follow Okabe and Ito's palette for readers who are colour-blind.
BLUE = "#2b8cd0"  # fibers, and their mean length
ORANGE = "#d98a00"  # fines
GREEN = "#009e73"  # what the model gives for all cells
PURPLE = "#cc79a7"  # a third group of cells
RED = "#e0483c"  # a cut, or a caution
GREY = "#8a8f98"  # measured data, and guide lines
VIOLET = "#8b6fe0"  # something to compare with: start values, another model or optimizer
BROWN = "#a67c52"  # the outline of the wood that was sampled
# For the fibers of several fits or groups, so without the colours of other cells.
SERIES = (BLUE, VIOLET, RED, BROWN, "#1aa7b8", "#8c9a1c")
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
# In pixels. The toolbar stands upright in the right margin, where it covers nothing.
TOOLBAR_MARGIN = 38

Trace = dict[str, Any]


@dataclass(frozen=True)
class PlotStyle:
    """What a user may change of a plot of densities. None leaves the choice to the plot."""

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
        """From keywords, with a clear error for one that does not exist."""
        for name in options:
            one_of("A plot option", name, [option.name for option in fields(cls)])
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


def line(x: Any, y: Any, name: str, color: str, width: float = 2.5, dash: str = "solid") -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": name,
        "line": {"color": color, "width": width, "dash": dash},
        "hovertemplate": "%{x:.3~f}, %{y:.3~g}",
    }


def guide(x: Any, y: Any, name: str = "") -> Trace:
    """A line to compare with."""
    return line(x, y, name, GREY, 1.2, "dash") | {
        "showlegend": bool(name),
        "hoverinfo": "skip",
        "hovertemplate": None,
    }


def figure(traces: list[Trace], x_label: str, y_label: str, **layout: Any) -> go.Figure:
    """A figure in the shared look. `layout` may add to either axis, and to the margin."""
    base = {
        "height": 400,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "modebar": {"orientation": "v"},
        "template": "none",
        # A swipe scrolls the page; zooming is in the toolbar.
        "dragmode": False,
    }
    layout["margin"] = {"l": 10, "r": TOOLBAR_MARGIN, "t": 40, "b": 10} | layout.get("margin", {})
    for axis, label in (("xaxis", x_label), ("yaxis", y_label)):
        usual = {"title": {"text": label, "standoff": 14}, "automargin": True, "zeroline": False}
        layout[axis] = usual | layout.get(axis, {})
    return go.Figure(traces, base | layout)
