"""Figures of one core: its histogram, and its fitted curves on the three scales."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fiberld_core.data.observations import Observations
from fiberld_core.drawing.curves import bands, curves, own_curves, reach
from fiberld_core.drawing.histogram import bulk_end, histogram
from fiberld_core.drawing.panel import Panel
from fiberld_core.drawing.style import DASHES, PART_LABELS, PURPLE, SERIES, PlotStyle, plain
from fiberld_core.errors import SettingsError, one_of
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for, start_point
from fiberld_core.model.scales import SCALES, Distribution
from fiberld_core.results.result import Result, distribution_of, observations_of
from fiberld_core.results.wording import SCALE_WORDS

_SELECTIONS = {2: "fibers", 3: "fines"}


def _data_panel(
    rows: Observations, step: float | None, style: PlotStyle, end: float = 0.0, faint: bool = False
) -> Panel:
    shortest = float(rows.quantiles(np.array([0.003]))[0])
    panel = Panel(style, max(end, bulk_end(rows)), shortest)
    panel.add_histogram(histogram(rows, step, style.bin_width, style.log_x), faint)
    return panel


def data_figure(rows: Observations, step: float | None) -> go.Figure:
    return _data_panel(rows, step, PlotStyle()).figure(
        300, showlegend=False, margin={"t": 10, "b": 10}
    )


def _fit_panel(fit: Result, scale: str, style: PlotStyle) -> Panel:
    end = 0.0 if scale == "core" else reach(distribution_of(fit))
    return _data_panel(observations_of(fit), fit.instrument.even_step, style, end, scale != "core")


def _scale_panel(fit: Result, scale: str, style: PlotStyle) -> Panel:
    panel, distribution = _fit_panel(fit, scale, style), distribution_of(fit)
    covariance, lengths = fit.internals.covariance, panel.lengths
    around = bands(distribution, covariance, lengths, scale, own=False) if style.band else None
    panel.add_parts(curves(distribution, lengths, scale), around)
    return panel


def scale_figure(fit: Result, scale: str, style: PlotStyle) -> go.Figure:
    return _scale_panel(fit, scale, style).figure()


def add_scales(panel: Panel, distribution: Distribution) -> None:
    """All cells, on the three scales."""
    colors = [panel.style.color(name) for name in ("fibers", "fines", "all")]
    for scale, color, dash in zip(SCALES, colors, DASHES, strict=False):
        found = curves(distribution, panel.lengths, scale)
        own = found.get("all", found["fibers"])
        panel.add_curve(own, SCALE_WORDS[scale].label, color, dash, matters=len(found) == 1)


def overlay_figure(fit: Result, style: PlotStyle) -> go.Figure:
    panel = _fit_panel(fit, "tree", style)
    add_scales(panel, distribution_of(fit))
    return panel.figure()


def fibers_figure(fits: Mapping[str, Result], height: int = 400) -> go.Figure:
    """The fibers in the tree, by several fits."""
    fitted = {name: distribution_of(fit) for name, fit in fits.items()}
    style = PlotStyle(x_label="Fiber length in the tree (mm)")
    panel = Panel(style, max(map(reach, fitted.values())))
    for index, (name, distribution) in enumerate(fitted.items()):
        values = own_curves(distribution, panel.lengths, "tree")["fibers"]
        look = SERIES[index % len(SERIES)], DASHES[index % len(DASHES)]
        panel.add_curve(values, plain(name), *look, matters=True)
    return panel.figure(height)


@np.errstate(all="ignore")
def start_figure(prepared: Prepared, settings: Settings, fit: Result | None) -> go.Figure:
    """The curve that the start values give, beside the fit if there is one."""
    rows, style = prepared.observations, PlotStyle()
    objective = objective_for(rows, settings)
    theta = objective.coordinates.theta(start_point(objective, settings))
    start = Distribution(settings.population, theta, settings.measurement, rows.min_length)
    panel = _data_panel(rows, prepared.instrument.even_step, style)
    if fit:
        fitted = distribution_of(fit).density(panel.lengths, "core")
        panel.add_curve(fitted, "Fitted", style.color("all"))
    values = np.nan_to_num(start.density(panel.lengths, "core"), posinf=0.0)
    panel.add_curve(values, "Start values", PURPLE, "dash")
    return panel.figure(300)


def _part_panel(fit: Result, part: str, scale: str, style: PlotStyle) -> Panel:
    distribution = distribution_of(fit)
    panel = Panel(style, reach(distribution, part))
    around = {}
    if style.band:
        around = bands(distribution, fit.internals.covariance, panel.lengths, scale, own=True)
    values = own_curves(distribution, panel.lengths, scale)[part]
    panel.add_parts({part: values}, {key: band for key, band in around.items() if key == part})
    return panel


def paper_figure(
    fit: Result, select: int | None, density_scale: str, options: Mapping[str, Any]
) -> go.Figure:
    spelled = str(density_scale).replace("_", ".").replace("-", ".")
    scale, style = one_of("density_scale", spelled, SCALES), PlotStyle.of(options)
    has_fines = fit.settings.population.has_fines(fit.internals.theta)
    available = [1, 2, 3] if has_fines else [1, 2]
    if select is not None and select not in available:
        fines = "3 (the fines)" if has_fines else "not 3, as this fit has no fines"
        raise SettingsError(
            f"select cannot be {select!r}. Choose None, 1 (the data), 2 (the fibers), {fines}."
        )
    panels = {}
    for number in available if select is None else [select]:
        if part := _SELECTIONS.get(number):
            title = f"{PART_LABELS[part]}, {SCALE_WORDS[scale].label.lower()} scale"
            panels[title] = _part_panel(fit, part, scale, style)
        else:
            panels["Data and fit, core scale"] = _scale_panel(fit, "core", style)
    if select is None:
        return _stacked(panels, style.title)
    ((title, panel),) = panels.items()
    panel.style = replace(style, title=style.title or title)
    return panel.figure()


def _stacked(panels: Mapping[str, Panel], title: str | None) -> go.Figure:
    rows = len(panels)
    grid = make_subplots(rows, 1, subplot_titles=list(panels), vertical_spacing=0.36 / rows)
    named = set()
    for index, panel in enumerate(panels.values()):
        place = {"row": index + 1, "col": 1}
        for trace in panel.traces:
            listed = trace["name"] not in named and trace.get("showlegend", True)
            grid.add_trace(trace | {"showlegend": listed, "legendgroup": trace["name"]}, **place)
            named |= {trace["name"]} if listed else set()
        x_axis, y_axis = panel.axes()
        grid.update_xaxes(x_axis, **place).update_yaxes(y_axis, **place)
    return grid.update_layout(height=300 * rows, template="plotly_white", title=plain(title or ""))
