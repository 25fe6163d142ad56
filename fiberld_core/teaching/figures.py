"""The virtual borer, the four populations, the means of the guided path, and the explorer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fiberld_core.arrays import Array, Mask
from fiberld_core.drawing.curves import curves, reach
from fiberld_core.drawing.grid import grid_figure
from fiberld_core.drawing.histogram import Histogram
from fiberld_core.drawing.panel import Mark, Panel
from fiberld_core.drawing.scales import SCALE_STEPS, scales_figure
from fiberld_core.drawing.section import outline
from fiberld_core.drawing.style import (
    BLUE,
    BROWN,
    GREEN,
    GREY,
    ORANGE,
    RED,
    PlotStyle,
    Trace,
    figure,
    translucent,
)
from fiberld_core.model.borer import Cells
from fiberld_core.model.scales import Distribution
from fiberld_core.teaching.lesson import MEAN_LABELS, Effect, Lesson, Stage

_BINS = 45
_HEIGHT = 440
TRUE_MEAN, FITTED_MEAN = "Fibers in the tree: the truth", "Fibers in the tree, by the fit"


def _upright_lines(
    name: str, across: Array, bottom: Array, top: Array, color: str, width: float
) -> Trace:
    gaps = np.full(len(across), np.nan)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": np.column_stack([across, across, gaps]).ravel(),
        "y": np.column_stack([bottom, top, gaps]).ravel(),
        "line": {"color": color, "width": width},
        "hoverinfo": "skip",
    }


def _symbols(name: str, x: Array, y: Array, marker: Mapping[str, Any]) -> Trace:
    trace = {"type": "scatter", "mode": "markers", "name": name, "hoverinfo": "skip"}
    return trace | {"x": x, "y": y, "marker": marker}


def _cell_traces(cells: Cells, effect: Effect) -> list[Trace]:
    """The cells with the effects up to this one. What is measured is strong, and the rest pale."""
    bottom, top = cells.middle - cells.length / 2, cells.middle + cells.length / 2
    drawn = ~cells.is_fine | (effect == "fines")
    touched, missed = drawn & (cells.fate > 0), drawn & (cells.fate == 0)
    fibers = touched & ~cells.is_fine

    def whole(name: str, chosen: Mask, color: str, width: float) -> Trace:
        return _upright_lines(name, cells.across[chosen], bottom[chosen], top[chosen], color, width)

    traces = [whole("Missed", missed, translucent(GREY, 0.4), 2)]
    if effect == "length bias":
        return [*traces, whole("Touched by the core", fibers, BLUE, 3)]

    across, edge = cells.across, cells.half_height
    low, high = np.maximum(bottom, -edge), np.minimum(top, edge)

    def inside(name: str, chosen: Mask, color: str) -> Trace:
        return _upright_lines(name, across[chosen], low[chosen], high[chosen], color, 3)

    cut_below, cut_above = touched & (bottom < -edge), touched & (top > edge)
    cuts = np.r_[across[cut_below], across[cut_above]], np.r_[-edge[cut_below], edge[cut_above]]
    traces += [
        whole("Lost", touched, translucent(BLUE, 0.3), 2),
        inside("Fiber", fibers, BLUE),
        _symbols("Cut", *cuts, {"symbol": "x-thin-open", "size": 7, "color": RED}),
    ]
    if effect == "fines":
        fines = touched & cells.is_fine
        ring = {"symbol": "circle-open", "size": 9, "color": ORANGE, "line": {"width": 1.5}}
        traces.append(inside("Fine", fines, ORANGE) | {"showlegend": False})
        traces.append(_symbols("Fine", across[fines], (low + high)[fines] / 2, ring))
    return traces


def borer_figure(lesson: Lesson, effect: Effect = "fines", height: int = _HEIGHT) -> go.Figure:
    """The core among the standing cells, seen end on, with the effects up to `effect`."""
    corners = outline(lesson.section, lesson.view)
    path = "L".join(f"{x:.4f},{y:.4f}" for x, y in zip(*corners, strict=True))
    look = {"line": {"color": BROWN, "width": 2.5}, "fillcolor": translucent(BROWN, 0.1)}
    axis = {"range": [-lesson.view, lesson.view], "showgrid": False, "constrain": "domain"}
    axis |= {"automargin": False, "fixedrange": True}
    return figure(
        _cell_traces(lesson.scene, effect),
        "Across the stem (mm)",
        "",
        height=height,
        margin={"l": 52, "t": 48, "b": 50, "autoexpand": False},
        shapes=[{"type": "path", "path": f"M{path}Z", "layer": "below"} | look],
        xaxis=axis,
        yaxis=axis | {"scaleanchor": "x", "title": {"text": "Along the stem (mm)", "standoff": 4}},
    )


def _stage_panel(stage: Stage, lesson: Lesson) -> Panel:
    panel = Panel(PlotStyle(line_width=2), lesson.longest_shown)
    edges = np.linspace(0, lesson.longest_shown, _BINS + 1)
    counts = np.histogram(stage.lengths, edges)[0].astype(float)
    panel.add_histogram(Histogram(edges, counts, max(len(stage.lengths), 1)))
    parts = curves(stage.distribution, panel.lengths, stage.scale)
    if "all" in parts:
        panel.add_curve(parts["all"], "Formula", GREEN, has_spike=True)
    else:
        panel.add_curve(parts["fibers"], "Formula", BLUE)
    truth = lesson.wood.fiber_mean
    panel.marks.append(Mark(truth, f"true fiber <br>mean {truth:.2f}", BLUE))
    return panel


def _stage_title(stage: Stage) -> str:
    cells = "with fines" if stage.distribution.population.mixed else "fibers only"
    mean = f"mean {stage.lengths.mean():.2f} mm, {cells}" if len(stage.lengths) else "none"
    return f"<b>{stage.title}</b><br>{mean}"


def populations_figure(lesson: Lesson, stacked: bool = False) -> go.Figure:
    """The four populations, as simulated and by formula: two by two, or `stacked` for a phone."""
    panels = {_stage_title(stage): _stage_panel(stage, lesson) for stage in lesson.stages()}
    columns, height = (1, 2 * _HEIGHT) if stacked else (2, _HEIGHT)
    return grid_figure(panels, columns, height, legend_lines=0)


def means_figure(truth: float, means: Mapping[Effect, float], fitted: float | None) -> go.Figure:
    """Bars of the true mean, of the plain averages so far, and of the fit's answer if given."""
    bars = {TRUE_MEAN: (truth, BLUE)}
    bars |= {MEAN_LABELS[effect]: (mean, GREY) for effect, mean in means.items()}
    if fitted is not None:
        bars[FITTED_MEAN] = (fitted, BLUE)
    lengths, colors = zip(*bars.values(), strict=True)
    places = list(range(len(bars)))
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "x": lengths,
        "marker": {"color": colors},
        "width": 0.4,
        "hoverinfo": "skip",
    }
    # Above the bars, where a long label has room on a phone too.
    look = {"x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    labels = [
        {"text": f"<b>{length:.2f} mm</b>  {label}", "y": place - 0.18} | look
        for place, label, length in zip(places, bars, lengths, strict=True)
    ]
    true_line = {"type": "line", "x0": truth, "x1": truth, "y0": 0, "y1": 1, "yref": "paper"}
    return figure(
        [trace],
        "Mean length (mm)",
        "",
        height=300,
        margin={"t": 6},
        showlegend=False,
        annotations=labels,
        shapes=[true_line | {"line": {"color": BLUE, "width": 1.5, "dash": "dot"}}],
        xaxis={"range": [0, 1.1 * max(1.15 * truth, *lengths)]},
        # Room for every bar from the first step on, so that none of them moves.
        yaxis={"range": [len(MEAN_LABELS) + 1.4, -0.8], "visible": False},
    )


def explorer_figure(
    distribution: Distribution, style: PlotStyle, stacked: bool = False
) -> go.Figure:
    """Any distribution on the three scales, as the Fit page draws a fitted one."""
    panels = {scale: Panel(style, reach(distribution)) for scale in SCALE_STEPS}
    for scale, panel in panels.items():
        panel.add_parts(curves(distribution, panel.lengths, scale))
    return scales_figure(panels, stacked)
