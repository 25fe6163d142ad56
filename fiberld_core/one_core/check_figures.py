"""Figures that check a fit: quantiles, residuals, and how the search went."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fiberld_core.arrays import Array
from fiberld_core.drawing.style import (
    DASHES,
    GREEN,
    LENGTH_AXIS,
    VIOLET,
    PlotStyle,
    Trace,
    figure,
    guide,
    line,
)
from fiberld_core.one_core.parameters import parameter_groups
from fiberld_core.results.goodness import binned, quantile_pairs
from fiberld_core.results.optimizer_paths import OptimizerPath
from fiberld_core.results.result import Result, distribution_of, observations_of

# The colour and symbol of the chosen model, and of one to compare it with.
_MARKERS = ((GREEN, "circle"), (VIOLET, "x-thin-open"))
# A start can lie so far down that the rest of a climb would look flat. In log-likelihood.
_DEEPEST_SHOWN = 150.0
_FEWEST_STEPS_SHOWN = 10


def _points(fit: Result, place: int, x: Array, y: Array, size: int) -> Trace:
    color, symbol = _MARKERS[min(place, 1)]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": fit.settings.population.family.label,
        "x": x,
        "y": y,
        "marker": {"color": color, "symbol": symbol, "size": size},
        "hovertemplate": "%{x:.3f}, %{y:.3f}",
    }


@np.errstate(all="ignore")
def quantile_figure(fits: Sequence[Result]) -> go.Figure:
    """The Q-Q plot of fits to the same cells, of which the first is the chosen one."""
    rows = observations_of(fits[0])
    traces = [
        _points(fit, place, *quantile_pairs(rows, distribution_of(fit)), 5)
        for place, fit in enumerate(fits)
    ]
    ends = [0, max(trace["y"].max(initial=0) for trace in traces)]
    traces.append(guide(ends, ends, "Perfect match"))
    return figure(traces, "Length that the model expects (mm)", "Measured length (mm)", height=360)


@np.errstate(all="ignore")
def residual_figure(fits: Sequence[Result]) -> go.Figure:
    """Cells found less cells expected, by length. The first fit is the chosen one."""
    rows, traces = observations_of(fits[0]), []
    end = float(rows.upper[-1])
    for place, fit in enumerate(fits):
        bins = binned(rows, distribution_of(fit))[0]
        edges = np.minimum(bins.edges, end)
        traces.append(_points(fit, place, (edges[:-1] + edges[1:]) / 2, bins.residuals, 8))
    traces.append(guide([0, end, None, 0, end], [2, 2, None, -2, -2], "Range of chance"))
    return figure(traces, LENGTH_AXIS, "Residual (standard deviations)", height=360)


def trace_figure(fit: Result) -> go.Figure:
    """SEM's parameters by iteration, each in the colour of its kind of cell."""
    population, history = fit.settings.population, fit.internals.trace
    steps, traces = np.arange(len(history)), []
    for part, names in parameter_groups(population).items():
        for name, dash in zip(names, DASHES, strict=False):
            column = history[:, population.names.index(name)]
            values = [population.original_scale(name, value) for value in column]
            traces.append(line(steps, values, name, PlotStyle().color(part), 1.5, dash))
    return figure(traces, "Iteration", "Value of the parameter", height=320)


def paths_figure(paths: Sequence[OptimizerPath]) -> go.Figure:
    """The log-likelihood by step, of the chosen optimizer beside that of `auto`."""
    traces = []
    for path in paths:
        color, dash = (GREEN, "solid") if path.optimizer == "auto" else (VIOLET, "dot")
        steps = np.arange(1, len(path.loglik) + 1)
        trace = line(steps, path.loglik, path.optimizer, color, dash=dash)
        # The dot shows where it ended, also if it started at the optimum and so has no line.
        end = {"color": color, "size": np.where(steps == len(steps), 8, 0), "opacity": 1}
        trace |= {"mode": "lines+markers", "marker": end}
        traces.append(trace | {"hovertemplate": "step %{x}: %{y:,.2f}"})
    values = np.concatenate([path.loglik for path in paths])
    values = values[np.isfinite(values)]
    y_axis: dict[str, object] = {"tickformat": ",.5~f"}
    if len(values):
        # Where every path ended stays in view, however badly one of them did.
        worst_end = min(path.loglik[-1] for path in paths if np.isfinite(path.loglik[-1]))
        bottom, top = max(values.min(), worst_end - _DEEPEST_SHOWN), values.max()
        room = max(0.05 * (top - bottom), 0.05)
        y_axis["range"] = [bottom - room, top + room]
    x_axis = {"type": "log", "dtick": "D2", "tickformat": ",d", "minorloglabels": "complete"}
    last_step = max(_FEWEST_STEPS_SHOWN, *(len(path.loglik) for path in paths))
    x_range = {"range": np.log10([0.9, 1.1 * last_step])}
    layout = {"xaxis": x_axis | x_range, "yaxis": y_axis, "showlegend": True, "height": 320}
    return figure(traces, "Step", "Log-likelihood", **layout)
