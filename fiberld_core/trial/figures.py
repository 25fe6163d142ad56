"""Figures of a trial."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fiberld_core.drawing.style import (
    BLUE,
    GREY,
    MEAN_AXIS,
    ORANGE,
    figure,
    guide,
    plain,
    translucent,
)
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.fit_figures import fibers_figure
from fiberld_core.results.estimates import Estimate
from fiberld_core.trial.contrasts import Group
from fiberld_core.trial.outcomes import Trial

_MOST_NAMES = 50
_STATUS_MARKS = {"ok": (BLUE, "circle"), "caution": (ORANGE, "diamond")}


def _marker_size(count: int) -> int:
    return 9 if count <= _MOST_NAMES else 6 if count <= 500 else 3


def _cores(trial: Trial, x: np.ndarray) -> list[dict]:
    """Each point's customdata is its place in `trial.ranked`."""
    ranked, traces = trial.ranked, []
    for status, (color, symbol) in _STATUS_MARKS.items():
        own = [place for place, analysis in enumerate(ranked) if analysis.fit.status == status]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": status,
                "x": x[own].tolist(),
                "y": [ranked[place].fit.tree["fiber_mean"].estimate for place in own],
                "text": [plain(ranked[place].core.name) for place in own],
                "customdata": own,
                "marker": {"color": color, "symbol": symbol, "size": _marker_size(len(ranked))},
                "hovertemplate": "%{text}<br>%{y:.3f} mm<extra></extra>",
            }
        )
    return traces


def _intervals(means: Sequence[Estimate]) -> dict:
    x = [at for place in range(1, len(means) + 1) for at in (place, place, None)]
    y = [end for mean in means for end in (mean.lower, mean.upper, None)]
    few = len(means) <= 500
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "95 % interval",
        "x": x,
        "y": y,
        "line": {"color": translucent(GREY, 0.9 if few else 0.4), "width": 1.5 if few else 0.5},
        "hoverinfo": "skip",
    }


def _ranked_axes(names: Sequence[str], means: Sequence[Estimate]) -> dict:
    """Names while they fit. One wild interval must not squeeze all the others."""
    x_axis: dict = {"range": [0.5 - len(names) / 200, len(names) * 1.005 + 0.5], "showgrid": False}
    if len(names) <= _MOST_NAMES:
        ticks = [plain(name if len(name) <= 30 else f"{name[:29]}…") for name in names]
        x_axis |= {"tickvals": list(range(1, len(names) + 1)), "ticktext": ticks}
    centres = [mean.estimate for mean in means if mean.estimate is not None] or [0.0]
    widths = [own.upper - own.lower for own in means if own.upper and own.lower is not None]
    room = 0.75 * float(np.quantile(widths or [0.1], 0.75)) + 0.05 * np.ptp(centres)
    return {"xaxis": x_axis, "yaxis": {"range": [min(centres) - room, max(centres) + room]}}


def ranking_figure(trial: Trial) -> go.Figure:
    means = [analysis.fit.tree["fiber_mean"] for analysis in trial.ranked]
    traces = [_intervals(means), *_cores(trial, np.arange(1, len(means) + 1))]
    axes = _ranked_axes([analysis.core.name for analysis in trial.ranked], means)
    return figure(traces, "Cores, from the longest fibers down", MEAN_AXIS, height=440, **axes)


def correction_figure(trial: Trial) -> go.Figure:
    raw = np.array([analysis.fit.raw.mean for analysis in trial.ranked])
    ends = [raw.min(), raw.max()]
    traces = [*_cores(trial, raw), guide(ends, ends, "No correction")]
    return figure(traces, "Raw mean of the measured lengths (mm)", MEAN_AXIS, height=440)


def densities_figure(analyses: Sequence[Analysis]) -> go.Figure:
    return fibers_figure({analysis.core.name: analysis.fit for analysis in analyses})


def groups_figure(groups: Sequence[Group], trait: str) -> go.Figure:
    means, size = [group.mean for group in groups], _marker_size(len(groups))
    points = {"type": "scatter", "mode": "markers"}
    cores = points | {
        "name": "One core",
        "x": [place + 0.15 for place, group in enumerate(groups, 1) for _ in group.means],
        "y": [mean for group in groups for mean in group.means],
        "marker": {"color": translucent(ORANGE, 0.6), "size": max(size - 3, 2)},
        "hoverinfo": "skip",
    }
    centres = points | {
        "name": "Mean of the cores",
        "x": list(range(1, len(groups) + 1)),
        "y": [mean.estimate for mean in means],
        "text": [f"{plain(group.name)}: {len(group.means)} cores" for group in groups],
        "marker": {"color": BLUE, "size": size + 2, "symbol": "square"},
        "hovertemplate": "%{text}<br>%{y:.3f} mm<extra></extra>",
    }
    x_axis = _ranked_axes([group.name for group in groups], means)["xaxis"]
    traces = [_intervals(means), cores, centres]
    label = trait if len(groups) <= _MOST_NAMES else f"{trait}, from the longest fibers down"
    return figure(traces, plain(label), MEAN_AXIS, height=440, xaxis=x_axis)
