"""Figures that check a fit: quantiles, residuals, and the trace of SEM."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fiberld_core.drawing.style import (
    BLUE,
    DASHES,
    LENGTH_AXIS,
    ORANGE,
    SERIES,
    figure,
    guide,
    line,
)
from fiberld_core.results.goodness import binned, quantile_pairs
from fiberld_core.results.result import Result, distribution_of, observations_of

_MARKS = {"ggamma": (BLUE, "circle"), "lognorm": (ORANGE, "x-thin-open")}


def _points(fit: Result, x: np.ndarray, y: np.ndarray, size: int) -> dict:
    color, symbol = _MARKS[fit.settings.model]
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
    rows = observations_of(fits[0])
    traces = [_points(fit, *quantile_pairs(rows, distribution_of(fit)), 5) for fit in fits]
    ends = [0, max(trace["y"].max(initial=0) for trace in traces)]
    traces.append(guide(ends, ends, "Perfect match"))
    return figure(traces, "Length that the model expects (mm)", "Measured length (mm)", height=360)


@np.errstate(all="ignore")
def residual_figure(fits: Sequence[Result]) -> go.Figure:
    rows, traces = observations_of(fits[0]), []
    end = float(rows.upper[-1])
    for fit in fits:
        bins = binned(rows, distribution_of(fit))[0]
        edges = np.minimum(bins.edges, end)
        traces.append(_points(fit, (edges[:-1] + edges[1:]) / 2, bins.residuals, 8))
    traces.append(guide([0, end, None, 0, end], [2, 2, None, -2, -2], "Range of chance"))
    return figure(traces, LENGTH_AXIS, "Residual (standard deviations)", height=360)


def trace_figure(fit: Result) -> go.Figure:
    population, trace = fit.settings.population, fit.internals.trace
    steps, traces = np.arange(len(trace)), []
    for index, name in enumerate(population.names):
        values = [population.original_scale(name, value) for value in trace[:, index]]
        traces.append(line(steps, values, name, SERIES[index], 1.5, DASHES[index]))
    return figure(traces, "Iteration", "Value of the parameter", height=320)
