"""The figure of the three scales, and the colours of all figures of one core."""

from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gammaln

import fiberld_core as fl
from fiberld_core.drawing import style
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.estimation.preparation import prepare
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core import check_figures
from fiberld_core.one_core.fit_figures import fibers_figure, fit_figure, unfitted_figure
from fiberld_core.one_core.parameters import parameter_groups
from fiberld_core.results.optimizer_paths import optimizer_paths
from tests.woods import WOODS, estimates

START = {"eps": 0.5, "b_fines": 0.1, "d_fines": 1, "k_fines": 2}
START |= {"b_fibers": 1.5, "d_fibers": 3, "k_fibers": 1}


def named(figure, name):
    return [trace for trace in figure.data if trace.name == name]


@pytest.mark.parametrize("stacked", [False, True])
def test_each_panel_has_the_papers_density_of_its_scale_on_shared_axes(spruce_fit, stacked):
    figure = fit_figure(spruce_fit, PlotStyle(), stacked=stacked)
    par = list(estimates(spruce_fit).values())
    core, uncut, tree = named(figure, "All cells")
    assert core.y == pytest.approx(fl.dx_mixture(core.x, par, 2.5), rel=1e-5, abs=1e-9)
    assert uncut.y == pytest.approx(fl.dy_mixture(uncut.x, par), rel=1e-5, abs=1e-9)
    assert tree.y == pytest.approx(fl.dw_mixture(tree.x, par, 2.5), rel=1e-5, abs=1e-9)
    for axes in (list(figure.select_xaxes()), list(figure.select_yaxes())):
        assert len(axes) == 3
        assert len({axis.range for axis in axes}) == 1
    apart = figure.select_yaxes() if stacked else figure.select_xaxes()
    ends = [end for domain in sorted(axis.domain for axis in apart) for end in domain]
    assert ends == sorted(set(ends))
    assert {band.xaxis for band in named(figure, "95 % band")} == {"x", "x2", "x3"}
    listed = sorted(trace.name for trace in figure.data if trace.showlegend)
    assert listed == ["95 % band", "All cells", "Fibers", "Fines", "Measured"]


def test_each_panel_marks_the_mean_of_its_scale(spruce, spruce_fit):
    b, d, k = list(estimates(spruce_fit).values())[4:]
    touched = b * np.exp(gammaln(k + 1 / d) - gammaln(k))
    marked = [shape.x0 for shape in fit_figure(spruce_fit, PlotStyle()).layout.shapes]
    expected = [spruce.mean(), touched, spruce_fit.tree["fiber_mean"].estimate]
    assert marked == pytest.approx(expected, rel=1e-4)


def test_start_values_are_drawn_on_the_core_panel_with_and_without_a_fit(spruce, spruce_fit):
    settings = Settings(start=START)
    fitted = fit_figure(fl.fled(spruce, start=START), PlotStyle())
    for figure in (fitted, unfitted_figure(prepare(spruce, settings), settings, PlotStyle())):
        (curve,) = named(figure, "Start values")
        assert curve.xaxis == "x"
        assert curve.y == pytest.approx(fl.dx_mixture(curve.x, START, 2.5), rel=1e-5, abs=1e-9)
    usual = fit_figure(spruce_fit, PlotStyle())
    assert not named(usual, "Start values")
    assert fitted.layout.yaxis.range == pytest.approx(usual.layout.yaxis.range, rel=1e-3)


def test_the_colour_of_the_fines_is_used_for_nothing_else(spruce, spruce_fit):
    lognormal = fl.fled(spruce[:300], model="lognorm", method="SEM", resolution=None)
    figures = [
        fit_figure(spruce_fit, PlotStyle()),
        spruce_fit.plot(),
        fibers_figure(dict.fromkeys("ABCDEFGH", spruce_fit)),
        check_figures.quantile_figure([spruce_fit, lognormal]),
        check_figures.trace_figure(lognormal),
    ]
    orange = {
        trace.name
        for figure in figures
        for trace in figure.data
        if style.ORANGE in (trace.line.color, trace.marker.color)
    }
    assert orange == {"Fines", "eps", "mu_fines", "sigma_fines"}


def test_the_paths_of_both_optimizers_end_in_view(spruce):
    fit = fl.fled(spruce, model="lognorm", optimizer="BFGS", start={"mu_fibers": -1})
    figure = check_figures.paths_figure(optimizer_paths(fit))
    assert [trace.name for trace in figure.data] == ["BFGS", "auto"]
    bottom, top = figure.layout.yaxis.range
    assert all(bottom < trace.y[-1] < top for trace in figure.data)


def test_the_figure_stays_small_however_many_cells_there_are():
    fit = fl.fled(WOODS["spruce"].simulate(100_000, resolution=0.01, min_length=0.1))
    assert len(fit_figure(fit, PlotStyle()).to_json()) < 120_000


@pytest.mark.parametrize("model", ["ggamma", "lognorm"])
@pytest.mark.parametrize("third_group", [None, "vessels", "short_fibers"])
def test_every_parameter_is_in_one_group(model, third_group):
    population = Settings(model=model, third_group=third_group).population
    grouped = [name for names in parameter_groups(population).values() for name in names]
    assert grouped == list(population.names)


def test_under_a_detection_limit_all_panels_show_the_cells_above_it():
    fit = fl.fled(WOODS["spruce"].simulate(5000, resolution=0.01, min_length=0.1))
    figure, limit = fit_figure(fit, PlotStyle()), fit.instrument.min_length
    totals = named(figure, f"All cells from {limit:.3g} mm")
    par = list(estimates(fit).values())
    densities = (
        partial(fl.dx_mixture, par=par, r=2.5),
        partial(fl.dy_mixture, par=par),
        partial(fl.dw_mixture, par=par, r=2.5),
    )
    for curve, density, end in zip(totals, densities, (5, 50, 50), strict=True):
        above = quad(density, limit, end, epsrel=1e-5)[0]
        assert curve.y == pytest.approx(density(curve.x) / above, rel=1e-3, abs=1e-9)
    # Doubt about the unseen fines does not blur the fibers.
    fibers = named(figure, "Fibers")[-1]
    (band,) = (
        trace
        for trace in named(figure, "95 % band")
        if trace.xaxis == "x3" and trace.fillcolor.startswith("rgba(43,")
    )
    assert 1 < band.y.max() / fibers.y.max() < 1.25
