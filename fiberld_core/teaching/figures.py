"""The virtual borer, the four populations, and the density explorer."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from fiberld_core.arrays import Array
from fiberld_core.drawing.curves import curves, reach
from fiberld_core.drawing.histogram import Histogram
from fiberld_core.drawing.panel import Panel
from fiberld_core.drawing.section import outline
from fiberld_core.drawing.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    PlotStyle,
    figure,
    guide,
    translucent,
)
from fiberld_core.model.borer import FATES, Cells
from fiberld_core.model.scales import Distribution
from fiberld_core.one_core.fit_figures import add_scales
from fiberld_core.teaching.lesson import Lesson, Stage

_FATE_COLORS = (GREY, BLUE, ORANGE, PURPLE)
_BINS = 45
_TRUTH_LINE = {"color": BLUE, "width": 2, "dash": "dash"}
_STILL = {"automargin": False, "fixedrange": True, "zeroline": False}
_FRAME: dict = {"height": 470, "margin": {"l": 52, "r": 6, "t": 48, "b": 50, "autoexpand": False}}


def _segments(across: Array, bottom: Array, top: Array, color: str, width: float) -> dict:
    gaps = np.full(len(across), np.nan)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": np.column_stack([across, across, gaps]).ravel(),
        "y": np.column_stack([bottom, top, gaps]).ravel(),
        "line": {"color": color, "width": width},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _cell_traces(cells: Cells) -> list[dict]:
    """Whole cells are pale, and what the core takes of them is strong."""
    bottom, top = cells.middle - cells.length / 2, cells.middle + cells.length / 2
    traces = []
    for fate, (name, color) in enumerate(zip(FATES, _FATE_COLORS, strict=True)):
        own, pale = cells.fate == fate, translucent(color, 0.35)
        across, half = cells.across[own], cells.half_height[own]
        whole = _segments(across, bottom[own], top[own], pale, 2)
        listed = {"name": name.capitalize(), "showlegend": True}
        traces.append(whole if fate else whole | listed)
        if fate:
            ends = np.maximum(bottom[own], -half), np.minimum(top[own], half)
            traces.append(_segments(across, *ends, color, 3) | listed)
    fines = cells.is_fine
    colors = [_FATE_COLORS[fate] for fate in cells.fate[fines]]
    rings = {"symbol": "circle-open", "size": 9, "color": colors, "line": {"width": 1.3}}
    places = {"x": cells.across[fines], "y": cells.middle[fines], "hoverinfo": "skip"}
    return [
        *traces,
        {"type": "scatter", "mode": "markers", "name": "Fine", "marker": rings} | places,
    ]


def borer_figure(lesson: Lesson) -> go.Figure:
    extent, corners = [-lesson.view, lesson.view], outline(lesson.section, lesson.view)
    path = "L".join(f"{x:.4f},{y:.4f}" for x, y in zip(*corners, strict=True))
    look = {"line": {"color": GREEN, "width": 2.5}, "fillcolor": translucent(GREEN, 0.06)}
    axis = {"range": extent, "showgrid": False, "constrain": "domain"} | _STILL
    return figure(
        _cell_traces(lesson.scene),
        "Across the stem (mm)",
        "Along the stem (mm)",
        **_FRAME,
        shapes=[{"type": "path", "path": f"M{path}Z"} | look],
        xaxis=axis,
        yaxis=axis | {"scaleanchor": "x"},
    )


def _stage_panel(stage: Stage, end: float) -> Panel:
    panel = Panel(PlotStyle(line_width=2), end)
    edges = np.linspace(0, end, _BINS + 1)
    counts = np.histogram(stage.lengths, edges)[0].astype(float)
    panel.add_histogram(Histogram(edges, counts, max(len(stage.lengths), 1)))
    found = curves(stage.distribution, panel.lengths, stage.scale)
    panel.add_curve(found.get("all", found["fibers"]), "Formula", GREEN, matters=len(found) == 1)
    return panel


def populations_figure(lesson: Lesson) -> go.Figure:
    """One figure with fixed margins, which a browser redraws far faster than four."""
    traces, titles, axes, truth = [], [], {}, lesson.wood.fiber_mean
    for index, stage in enumerate(lesson.stages()):
        panel, row, column = _stage_panel(stage, lesson.longest_shown), index // 2, index % 2
        number = str(index + 1) if index else ""
        height = panel.axes()[1]["range"]
        panel.traces.append(guide([truth, truth], height) | {"line": _TRUTH_LINE})
        traces += [trace | {"xaxis": f"x{number}", "yaxis": f"y{number}"} for trace in panel.traces]
        left, top = 0.55 * column, 1 - 0.59 * row
        x_axis, y_axis = (axis | _STILL for axis in panel.axes())
        axes[f"xaxis{number}"] = x_axis | {"domain": [left, left + 0.45], "anchor": f"y{number}"}
        axes[f"yaxis{number}"] = y_axis | {"domain": [top - 0.41, top], "anchor": f"x{number}"}
        axes[f"xaxis{number}"] |= {} if row else {"title": None}
        axes[f"yaxis{number}"] |= {"title": None} if column else {}
        cells = "with fines" if stage.distribution.population.mixed else "fibers only"
        mean = f"mean {stage.lengths.mean():.2f} mm, {cells}" if len(stage.lengths) else "none"
        at = {"x": truth, "y": height[1], "xref": f"x{number}", "yref": f"y{number}"}
        look = {"xanchor": "left", "yanchor": "top", "showarrow": False, "align": "left"}
        look |= {"xshift": 10, "font_size": 11}
        titles.append({"text": f"true fiber <br>mean {truth:.2f}"} | at | look)
        place = {"x": left + 0.225, "y": top, "xref": "paper", "yref": "paper"}
        anchors = {"xanchor": "center", "yanchor": "bottom", "showarrow": False, "font_size": 12}
        titles.append({"text": f"<b>{stage.title}</b><br>{mean}"} | place | anchors)
    return figure(traces, "", "", annotations=titles, showlegend=False, **_FRAME, **axes)


def means_figure(truth: float, means: Mapping[str, float]) -> go.Figure:
    values = {"Truth": truth, **means}
    colors = [GREEN, *(BLUE if name == "Corrected" else ORANGE for name in means)]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(values),
        "x": list(values.values()),
        "text": [f"{value:.2f} mm" for value in values.values()],
        "textposition": "inside",
        "insidetextanchor": "start",
        "textfont": {"color": "#000", "size": 14},
        "marker": {"color": colors},
        "width": 0.7,
        "hoverinfo": "skip",
    }
    level = guide([truth, truth], ["Truth", list(values)[-1]])
    layout = {"height": 260, "showlegend": False, "yaxis": {"range": [4.5, -0.5]}}
    return figure([bars, level], "Mean length (mm)", "", **layout)


def explorer_figure(distribution: Distribution, style: PlotStyle) -> go.Figure:
    panel = Panel(style, reach(distribution))
    add_scales(panel, distribution)
    return panel.figure()
