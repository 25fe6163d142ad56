"""The figures of a trial's ranking."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fiberld_core.arrays import Array, Indices
from fiberld_core.drawing.style import (
    BLUE,
    GREY,
    MEAN_AXIS,
    RED,
    Trace,
    figure,
    guide,
    plain,
    translucent,
)
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.fit_figures import fibers_figure
from fiberld_core.trial.name_axis import MOST_NAMES, name_ticks
from fiberld_core.trial.outcomes import Trial

_CROWDED = 500  # with more cores, the points and intervals merge unless they are drawn finer
_STATUS_MARKS = {"ok": (BLUE, "circle"), "caution": (RED, "diamond")}
_HEIGHT = 440
# A browser takes seconds to draw thousands of points, which would only cover each other.
_BEST_DRAWN, _DRAWN_BETWEEN, _WORST_DRAWN = 200, 350, 50
MOST_DRAWN = _BEST_DRAWN + _DRAWN_BETWEEN + _WORST_DRAWN


def _marker_size(count: int) -> int:
    if count <= MOST_NAMES:
        return 9
    return 6 if count <= _CROWDED else 3


def _mean_lengths(trial: Trial) -> Array:
    """Three rows, with a column for each ranked core: the estimate, and its interval's ends."""
    means = (analysis.fit.tree["fiber_mean"] for analysis in trial.ranked)
    rows = [(mean.estimate, mean.lower, mean.upper) for mean in means]
    return np.array(rows, dtype=float).reshape(-1, 3).T


def _drawn_places(count: int) -> Indices:
    """The ranks to draw: all of a usual trial; else both ends, and an even choice between."""
    if count <= MOST_DRAWN:
        return np.arange(count)
    between = np.linspace(_BEST_DRAWN, count - _WORST_DRAWN - 1, _DRAWN_BETWEEN).astype(int)
    return np.concatenate([np.arange(_BEST_DRAWN), between, np.arange(count - _WORST_DRAWN, count)])


def thinning_words(trial: Trial) -> str:
    """Says which cores the figures leave out, if any."""
    if len(trial.ranked) <= MOST_DRAWN:
        return ""
    return (
        f"Drawn are the best {_BEST_DRAWN}, the last {_WORST_DRAWN}, and {_DRAWN_BETWEEN} of the "
        "cores between."
    )


def _core_points(trial: Trial, x: Array, y: Array) -> list[Trace]:
    """A trace for each verdict. A point's customdata is its place in `trial.ranked`."""
    ranked, traces, drawn = trial.ranked, [], _drawn_places(len(trial.ranked))
    statuses = np.array([analysis.fit.status for analysis in ranked])
    for status, (color, symbol) in _STATUS_MARKS.items():
        places = drawn[statuses[drawn] == status].tolist()
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": status,
                "x": x[places],
                "y": y[places],
                "text": np.array([plain(ranked[place].core.name) for place in places], object),
                "customdata": places,
                "marker": {"color": color, "symbol": symbol, "size": _marker_size(len(ranked))},
                "hovertemplate": "%{text}<br>%{y:.3f} mm<extra></extra>",
            }
        )
    return traces


def _intervals(ranks: Array, lower: Array, upper: Array) -> Trace:
    """One line for all intervals, broken by a gap after each."""
    gaps = np.full(len(ranks), np.nan)
    opacity, width = (0.9, 1.5) if len(ranks) <= _CROWDED else (0.4, 0.5)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "95 % interval",
        "x": np.column_stack([ranks, ranks, gaps]).ravel(),
        "y": np.column_stack([lower, upper, gaps]).ravel(),
        "line": {"color": translucent(GREY, opacity), "width": width},
        "hoverinfo": "skip",
    }


def _length_range(estimates: Array, widths: Array) -> list[float]:
    """Room for the usual intervals. One wild interval must not squeeze all the others."""
    known = widths[np.isfinite(widths)]
    usual_width = float(np.quantile(known, 0.75)) if len(known) else 0.1
    room = 0.75 * usual_width + 0.05 * float(np.ptp(estimates))
    return [float(estimates.min()) - room, float(estimates.max()) + room]


def ranking_figure(trial: Trial, height: int = _HEIGHT) -> go.Figure:
    """Each core's mean fiber length with its interval. The trial must have a ranked core."""
    estimates, lower, upper = _mean_lengths(trial)
    count = len(estimates)
    ranks = np.arange(1.0, count + 1)
    x_axis: dict[str, Any] = {"range": [0.5 - count / 200, count * 1.005 + 0.5], "showgrid": False}
    if count <= MOST_NAMES:
        x_axis |= name_ticks([analysis.core.name for analysis in trial.ranked])
    drawn = _drawn_places(count)
    return figure(
        [
            _intervals(ranks[drawn], lower[drawn], upper[drawn]),
            *_core_points(trial, ranks, estimates),
        ],
        "Cores, from the longest fibers down",
        MEAN_AXIS,
        height=height,
        xaxis=x_axis,
        yaxis={"range": _length_range(estimates, upper - lower)},
    )


def correction_figure(trial: Trial, height: int = _HEIGHT) -> go.Figure:
    """Each core's mean fiber length against the raw mean of its measured lengths."""
    raw = np.array([analysis.fit.raw.mean for analysis in trial.ranked])
    ends = [raw.min(), raw.max()]
    traces = [
        *_core_points(trial, raw, _mean_lengths(trial)[0]),
        guide(ends, ends, "No correction"),
    ]
    return figure(traces, "Raw mean of the measured lengths (mm)", MEAN_AXIS, height=height)


def densities_figure(analyses: Sequence[Analysis]) -> go.Figure:
    """The length distribution of the fibers in each of these cores' trees."""
    return fibers_figure({analysis.core.name: analysis.fit for analysis in analyses})
