"""Figures of one core: its histogram, and its fitted curves on the three scales."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fiberld_core.data.observations import Observations
from fiberld_core.drawing.curves import (
    bands,
    curves_above_limit,
    reach,
    separate_curves,
    uncut_fiber_mean,
)
from fiberld_core.drawing.grid import grid_figure
from fiberld_core.drawing.histogram import bulk_end, histogram
from fiberld_core.drawing.panel import Mark, Panel
from fiberld_core.drawing.scales import SCALE_STEPS, scales_figure
from fiberld_core.drawing.style import DASHES, PART_LABELS, SERIES, VIOLET, PlotStyle, plain
from fiberld_core.errors import SettingsError, one_of
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for, start_point
from fiberld_core.model.scales import SCALES, Distribution
from fiberld_core.results.result import Result, distribution_of, observations_of
from fiberld_core.results.wording import SCALE_WORDS, millimetres

HOW_TO_READ = "Bars and curve should agree on the core scale only."
# The numbers by which the R package selects the plot of one kind of cell.
_SELECTED_PARTS = {2: "fibers", 3: "fines"}
_PAPER_PANEL_HEIGHT = 300


def _data_panel(
    rows: Observations, step: float | None, style: PlotStyle, end: float = 0.0, faint: bool = False
) -> Panel:
    shortest = float(rows.quantiles(np.array([0.003]))[0])
    panel = Panel(style, max(end, bulk_end(rows)), shortest, rows.min_length)
    panel.add_histogram(histogram(rows, step, style.bin_width, style.log_x), faint)
    return panel


def data_figure(rows: Observations, step: float | None) -> go.Figure:
    """The histogram alone. `step` is the instrument's rounding step."""
    return _data_panel(rows, step, PlotStyle()).figure(300, showlegend=False, margin={"t": 10})


def _scale_panel(
    fit: Result, rows: Observations, scale: str, style: PlotStyle, end: float = 0.0
) -> Panel:
    panel = _data_panel(rows, fit.instrument.even_step, style, end, faint=scale != "core")
    distribution, covariance = distribution_of(fit), fit.internals.covariance
    around = {}
    if style.band:
        around = bands(distribution, covariance, panel.lengths, scale, curves_above_limit)
    if scale != "core":
        # There it would only blur the bands of the parts.
        around.pop("all", None)
    panel.add_parts(curves_above_limit(distribution, panel.lengths, scale), around)
    return panel


def _mean_marks(fit: Result, scale: str, style: PlotStyle) -> list[Mark]:
    """The mean that belongs to a scale. Those of a failed fit are not to be read."""
    if scale == "core":
        return [Mark(fit.raw.mean, f"raw mean {millimetres(fit.raw.mean)}", style.color("data"))]
    mean = fit.tree["fiber_mean"].estimate
    if fit.status == "failed" or mean is None:
        return []
    if scale == "uncut.core":
        mean = uncut_fiber_mean(distribution_of(fit))
    return [Mark(mean, f"fibers {millimetres(mean)}", style.color("fibers"))]


@np.errstate(all="ignore")
def _add_start_curve(panel: Panel, rows: Observations, settings: Settings) -> None:
    """Parameters without a start value take the one that the search would give them."""
    objective = objective_for(rows, settings)
    theta = objective.coordinates.theta(start_point(objective, settings))
    start = Distribution(settings.population, theta, settings.measurement, rows.min_length)
    density = np.nan_to_num(start.density(panel.lengths, "core"), posinf=0.0)
    panel.add_overlay(density, "Start values", VIOLET, "dot")


def fit_figure(
    fit: Result, style: PlotStyle, scales: Sequence[str] = (*SCALE_STEPS,), stacked: bool = False
) -> go.Figure:
    """The fit on these scales, each with its mean. Start values add their curve to the core's."""
    rows, panels = observations_of(fit), {}
    end = 0.0 if list(scales) == ["core"] else reach(distribution_of(fit))
    for scale in scales:
        panels[scale] = _scale_panel(fit, rows, scale, style, end)
        panels[scale].marks += _mean_marks(fit, scale, style)
    if fit.settings.start and "core" in panels:
        _add_start_curve(panels["core"], rows, fit.settings)
    return scales_figure(panels, stacked)


def unfitted_figure(
    prepared: Prepared, settings: Settings, style: PlotStyle, stacked: bool = False
) -> go.Figure:
    """What can be drawn before there is a fit: the histogram, and the curve of any start values."""
    rows, step = prepared.observations, prepared.instrument.even_step
    panels = {scale: _data_panel(rows, step, style, faint=scale != "core") for scale in SCALE_STEPS}
    if settings.start:
        _add_start_curve(panels["core"], rows, settings)
    return scales_figure(panels, stacked)


def fibers_figure(fits: Mapping[str, Result], height: int = 400) -> go.Figure:
    """The fibers in the tree, by several fits."""
    distributions = {name: distribution_of(fit) for name, fit in fits.items()}
    style = PlotStyle(x_label="Fiber length in the tree (mm)")
    panel = Panel(style, max(map(reach, distributions.values())))
    for index, (name, distribution) in enumerate(distributions.items()):
        density = separate_curves(distribution, panel.lengths, "tree")["fibers"]
        color, dash = SERIES[index % len(SERIES)], DASHES[index % len(DASHES)]
        panel.add_curve(density, plain(name), color, dash)
    return panel.figure(height)


def _part_panel(fit: Result, part: str, scale: str, style: PlotStyle) -> Panel:
    distribution = distribution_of(fit)
    panel = Panel(style, reach(distribution, part))
    around = {}
    if style.band:
        around = bands(
            distribution, fit.internals.covariance, panel.lengths, scale, separate_curves
        )
    density = separate_curves(distribution, panel.lengths, scale)[part]
    panel.add_parts({part: density}, {part: around[part]} if part in around else {})
    return panel


def paper_figure(
    fit: Result, select: int | None, density_scale: str, options: Mapping[str, Any]
) -> go.Figure:
    """The plots of the R package, which `Fit.plot` gives."""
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
        if part := _SELECTED_PARTS.get(number):
            title = f"{PART_LABELS[part]}, {SCALE_WORDS[scale].label.lower()} scale"
            panels[title] = _part_panel(fit, part, scale, style)
        else:
            rows = observations_of(fit)
            panels["Data and fit, core scale"] = _scale_panel(fit, rows, "core", style)
    if select is None:
        return grid_figure(panels, 1, _PAPER_PANEL_HEIGHT * len(panels))
    ((title, panel),) = panels.items()
    panel.style = replace(style, title=style.title or title)
    return panel.figure()
