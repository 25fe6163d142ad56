"""Several panels in one figure, which a browser draws far faster than a figure for each."""

import math
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from fiberld_core.drawing.panel import Panel, heading
from fiberld_core.drawing.style import Trace, figure

# In pixels. Margins are fixed, because Plotly draws a figure again to fit them to its labels.
_LEFT, _AXIS_ROOM, _LINE, _USER_TITLE = 58, 42, 20, 30
# Between two columns, as a share of the width: with and without the labels of a density axis.
_WIDE_GAP, _NARROW_GAP = 0.09, 0.025


def _with_one_legend(traces: list[Trace]) -> list[Trace]:
    """Each name is listed once, and a click on it hides the curve in every panel."""
    listed: set[str] = set()
    result = []
    for trace in traces:
        name = trace["name"]
        is_listed = trace.get("showlegend", True) and name not in listed
        if is_listed:
            listed.add(name)
        result.append(trace | {"showlegend": is_listed, "legendgroup": name})
    return result


def grid_figure(
    panels: Mapping[str, Panel],
    columns: int,
    height: int,
    same_heights: bool = False,
    legend_lines: int = 1,
) -> go.Figure:
    """The panels row by row, each under its title, with one legend below them all.

    With `same_heights` they share the density axis, so that the eye can compare them. The legend
    is given room for `legend_lines`, and is left out for 0.
    """
    user_title = next(iter(panels.values())).style.title
    title_room = _LINE * (1 + max(title.count("<br>") for title in panels)) + 4
    margin = {
        "l": _LEFT,
        "t": title_room + (_USER_TITLE if user_title else 0),
        "b": _AXIS_ROOM + (_LINE * legend_lines + 8 if legend_lines else 0),
    }
    rows = math.ceil(len(panels) / columns)
    row_gap = (title_room + _AXIS_ROOM + 6) / (height - margin["t"] - margin["b"])
    column_gap = _NARROW_GAP if same_heights else _WIDE_GAP
    panel_height = (1 - row_gap * (rows - 1)) / rows
    panel_width = (1 - column_gap * (columns - 1)) / columns
    shared_top = max(panel.top for panel in panels.values()) if same_heights else None

    traces: list[Trace] = []
    layout: dict[str, Any] = {"shapes": [], "annotations": []}
    for index, (title, panel) in enumerate(panels.items()):
        row, column = divmod(index, columns)
        left, top = column * (panel_width + column_gap), 1 - row * (panel_height + row_gap)
        number = str(index + 1) if index else ""
        traces += [trace | {"xaxis": f"x{number}", "yaxis": f"y{number}"} for trace in panel.traces]

        x_axis, y_axis = panel.axes(shared_top)
        x_axis |= {"domain": [left, min(left + panel_width, 1)], "anchor": f"y{number}"}
        y_axis |= {"domain": [max(top - panel_height, 0), top], "anchor": f"x{number}"}
        if column:
            y_axis |= {"title": None, "showticklabels": not same_heights}
        if same_heights and index:
            # Zooming in on one panel zooms in on all.
            x_axis["matches"], y_axis["matches"] = "x", "y"
        for name, axis in (("xaxis", x_axis), ("yaxis", y_axis)):
            layout[name + number] = axis | {"automargin": False, "zeroline": False}

        shapes, labels = panel.drawn_marks(number)
        place = {"x": left + panel_width / 2, "y": top, "xref": "paper", "yref": "paper"}
        look = {"xanchor": "center", "yanchor": "bottom", "showarrow": False, "font": {"size": 13}}
        layout["shapes"] += shapes
        layout["annotations"] += [{"text": title} | place | look, *labels]

    if user_title:
        layout["title"] = heading(user_title)
    legend = {"orientation": "h", "traceorder": "normal", "x": 0, "xref": "container"}
    legend |= {"y": 0, "yref": "container", "yanchor": "bottom", "tracegroupgap": 0}
    return figure(
        _with_one_legend(traces),
        "",
        "",
        height=height,
        margin=margin | {"autoexpand": False},
        legend=legend,
        showlegend=legend_lines > 0,
        **layout,
    )
