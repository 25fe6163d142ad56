import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.data.observations import Instrument, observe
from fiberld_core.drawing.curves import bands
from fiberld_core.drawing.histogram import histogram
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core import check_figures, fit_figures
from fiberld_core.results.result import distribution_of
from fiberld_core.trial import figures as trial_figures
from tests.woods import WOODS, estimates


def trace(figure, name):
    return next(curve for curve in figure.data if curve.name == name)


@pytest.mark.parametrize("scale", ["tree", "uncut.core", "core"])
def test_the_curves_are_the_papers_densities(spruce_fit, scale):
    par = list(estimates(spruce_fit).values())
    single, mixture = {
        "tree": (fl.dw_fibers, fl.dw_mixture),
        "uncut.core": (fl.dy_fibers, fl.dy_mixture),
        "core": (fl.dx_fibers, fl.dx_mixture),
    }[scale]
    r = {} if scale == "uncut.core" else {"r": 2.5}
    for select, name, part in ((2, "Fibers", par[4:]), (3, "Fines", par[1:4])):
        curve = trace(spruce_fit.plot(select, scale), name)
        assert curve.y == pytest.approx(single(curve.x, part, **r), rel=1e-5, abs=1e-9)
    curve = trace(fit_figures.fit_figure(spruce_fit, PlotStyle(), [scale]), "All cells")
    assert curve.y == pytest.approx(mixture(curve.x, par, **r), rel=1e-5, abs=1e-9)


def test_select(spruce_fit):
    microscopy = fl.fled(WOODS["microscopy"].simulate(300), "microscopy")
    assert [len(fit.plot().layout.annotations) for fit in (spruce_fit, microscopy)] == [3, 2]
    assert "Measured" in [curve.name for curve in microscopy.plot(1).data]
    for call, words in (
        (lambda: microscopy.plot(3), "no fines"),
        (lambda: spruce_fit.plot(density_scale="wood"), "density_scale"),
        (lambda: spruce_fit.plot(colour="red"), "colors"),
        (lambda: spruce_fit.plot(x_range=(3, 1)), "range"),
        (lambda: spruce_fit.plot(bin_width=0), "bin width"),
    ):
        with pytest.raises(fl.SettingsError, match=words):
            call()


def test_the_spike_does_not_flatten_the_fiber_peak(spruce_fit):
    figure = fit_figures.fit_figure(spruce_fit, PlotStyle(), ["tree"])
    top = figure.layout.yaxis.range[1]
    assert top / 2 < trace(figure, "Fibers").y.max() < top < trace(figure, "Fines").y.max()


def test_the_style_is_applied_and_text_stays_text(spruce_fit):
    style = {"colors": {"fibers": "#112233"}, "line_width": 5, "x_range": (1, 4), "log_y": True}
    figure = spruce_fit.plot(1, title="<b>A</b>", x_label="L & co", **style)
    assert figure.layout.title.text == "&lt;b&gt;A&lt;/b&gt;"
    assert figure.layout.xaxis.title.text == "L &amp; co"
    assert (figure.layout.xaxis.range, figure.layout.yaxis.type) == ((1, 4), "log")
    assert (
        trace(figure, "Fibers").line.to_plotly_json().items()
        >= {"color": "#112233", "width": 5}.items()
    )


def test_on_a_log_axis_the_area_is_still_one(spruce_fit):
    curve = trace(spruce_fit.plot(1, log_x=True), "All cells")
    assert np.trapezoid(curve.y, np.log10(curve.x)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_bins_hold_every_cell_and_never_split_a_step(seed):
    rng = np.random.default_rng(seed)
    step, limit = [None, 0.01, 0.03, 0.1][seed % 4], [None, 0.2, 0.23][seed % 3]
    lengths = WOODS["spruce"].simulate(500, seed=seed, resolution=step, min_length=limit)
    rows = observe(lengths, Instrument(limit, step), Settings().measurement)
    bins = histogram(rows, step, rng.choice([None, 1e-9, 0.07, 0.25, 50]))
    assert bins.counts.sum() == 500
    assert len(bins.counts) <= 1002
    assert bins.heights() @ np.diff(bins.edges) == pytest.approx(1)
    for edges in (bins.edges, histogram(rows, step, log_length=True).edges) if step else ():
        marks = edges[1:-1] / step - 0.5
        assert marks == pytest.approx(np.rint(marks), abs=1e-6)


def test_bins_follow_length_classes():
    edges = np.array([0, 0.1, 0.2, 0.5, 1, 2, 3, np.inf])
    rows = observe(
        fl.LengthClasses(edges[:-1], edges[1:], range(10, 17)), Instrument(), Settings().measurement
    )
    bins = histogram(rows, None, 0.05)
    assert bins.edges == pytest.approx(np.minimum(edges, 5))
    assert bins.counts.tolist() == list(range(10, 17))


def test_no_figure_carries_the_cells():
    fit = fl.fled(WOODS["spruce"].simulate(200_000))
    for figure in (fit.plot(), check_figures.quantile_figure([fit])):
        assert len(figure.to_json()) < 150_000


@pytest.mark.parametrize("scale", ["tree", "core"])
def test_the_band_covers_the_true_density(scale):
    wood, x, covered = WOODS["microscopy, lognormal"], np.array([1.6, 2.3, 3.2]), []
    density = fl.dw_fibers_micro if scale == "tree" else fl.dx_fibers_micro
    truth = density(x, wood.par, 2.5, "lognorm")
    for seed in range(150):
        fit = fl.fled(wood.simulate(300, seed=seed), "microscopy", model="lognorm")
        lower, upper = bands(distribution_of(fit), fit.internals.covariance, x, scale)["fibers"]
        covered.append((lower < truth) & (truth < upper))
    assert 0.91 < np.mean(covered) < 0.98


def test_the_ranking_is_sorted_and_each_point_knows_its_core(trial):
    points = [
        point
        for trace in trial_figures.ranking_figure(trial).data[1:]
        for point in zip(trace.x, trace.y, trace.customdata, strict=True)
    ]
    means = [mean for _, mean, _ in sorted(points)]
    assert means == sorted(means, reverse=True)
    assert len(means) == 6
    assert all(trial.ranked[at].fit.tree["fiber_mean"].estimate == y for _, y, at in points)
