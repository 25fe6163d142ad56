"""The formulas of each section, and of breakage, against cells that are thrown and snapped."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import chisquare

import fiberld_core as fl
from fiberld_core.data.observations import Instrument, observe
from fiberld_core.estimation.seen_shares import SeenShares
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.model.scales import Distribution
from sample_data.make import HARDWOOD, SPRUCE

SECTIONS = [
    {},
    {"width": 3},
    {"section": "strip", "height": 4},
    {"section": "block"},
]


@pytest.mark.parametrize("section", SECTIONS[:3], ids=str)
def test_the_area_above_a_length_is_the_integral_of_the_band(section):
    shape = Settings(**section).geometry
    for length in (0.0, 1.0, 3.9, 4.5):
        ends = min(length, shape.height), shape.height
        area = quad(lambda x: shape.band(np.array(x)), *ends, points=shape.kinks or None)[0]
        assert shape.area_above(np.array(length)) == pytest.approx(area, abs=1e-6)


@pytest.mark.parametrize("breakage", [0, 0.2])
@pytest.mark.parametrize("data_type", ["ofa", "microscopy"])
@pytest.mark.parametrize("section", SECTIONS, ids=str)
def test_class_probabilities_match_thrown_cells(section, data_type, breakage):
    par = SPRUCE if data_type == "ofa" else SPRUCE[4:]
    options = {"data_type": data_type, "breakage": breakage, **section}
    lengths, settings = fl.simulate(par, 200_000, **options), Settings(**options)
    edges = np.array([0, 0.8, 1.2, 1.6, 2, 2.4, 2.8, 3.2, 3.6, np.inf])
    theta = settings.population.theta_from(par)
    fitted = Distribution(settings.population, theta, settings.measurement)
    chances = fitted.observed(edges[:-1], edges[1:])
    assert chances.sum() == pytest.approx(1, abs=2e-4)
    expected = len(lengths) * chances / chances.sum()
    assert chisquare(np.histogram(lengths, edges)[0], expected).pvalue > 1e-3
    density = fitted.density(np.array([1.5]), "core")[0]
    assert density == pytest.approx(fitted.observed(*np.array([[1.499], [1.501]]))[0] / 0.002, 1e-3)


@pytest.mark.parametrize("limit", [None, 0.2])
@pytest.mark.parametrize("section", SECTIONS, ids=str)
def test_derivatives_with_a_third_group_match_finite_differences(section, limit):
    options = {"breakage": 0.05, "third_group": "vessels", **section}
    settings, lengths = Settings(**options), fl.simulate(HARDWOOD, 500, **options)
    objective = objective_for(observe(lengths, Instrument(limit), settings.measurement), settings)
    evaluate = SeenShares(objective).evaluate if limit else objective.evaluate
    point = settings.population.theta_from(HARDWOOD)
    here = evaluate(point)
    for index, step in enumerate(1e-5 * np.eye(len(point))):
        up, down = evaluate(point + step), evaluate(point - step)
        assert here.gradient[index] == pytest.approx((up.value - down.value) / 2e-5, abs=1e-3)
        assert here.hessian[index] == pytest.approx((up.gradient - down.gradient) / 2e-5, abs=1e-2)


def test_counting_shares_among_the_seen_cells_changes_no_likelihood():
    settings = Settings()
    rows = observe(fl.simulate(SPRUCE, 500), Instrument(0.2), settings.measurement)
    objective, theta = objective_for(rows, settings), settings.population.theta_from(SPRUCE)
    seen = SeenShares(objective)
    assert seen.evaluate(seen.among_seen(theta)).value == pytest.approx(objective.value(theta))
    assert seen.among_touched(seen.among_seen(theta)) == pytest.approx(theta)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"section": "strip"}, "needs its height"),
        ({"width": 6}, "cannot be trimmed"),
        ({"height": 6}, "is for a strip"),
        ({"section": "disc"}, "Choose one of"),
        ({"breakage": -1}, "breaks per mm"),
        ({"third_group": "rays"}, "Choose one of"),
        ({"breakage": 0.1, "method": "SEM", "model": "lognorm"}, "Use the method ML"),
    ],
)
def test_an_impossible_sample_is_refused_with_its_remedy(options, words):
    with pytest.raises(fl.SettingsError, match=words):
        Settings(**options)
