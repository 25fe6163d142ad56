import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.estimation.preparation import prepare
from fiberld_core.estimation.settings import Settings
from tests.woods import WOODS, codes

SPRUCE = WOODS["spruce"]


def assert_recovers(fit, wood=SPRUCE):
    truth = wood.truth()
    assert fit.tree["fiber_mean"].estimate == pytest.approx(truth["fiber_mean"], rel=0.01)
    assert fit.tree["fiber_sd"].estimate == pytest.approx(truth["fiber_sd"], rel=0.03)


@pytest.mark.parametrize(
    ("step", "limit"),
    [(0.01, None), (0.05, None), (0.1, None), (None, 0.2), (0.01, 0.2), (0.05, 0.2), (0.1, 0.2)],
)
def test_the_default_fit_finds_the_instrument_and_recovers_the_truth(step, limit):
    fit = fl.fled(SPRUCE.simulate(400_000, resolution=step, min_length=limit))
    assert (fit.instrument.resolution, fit.instrument.min_length) == pytest.approx((step, limit))
    assert_recovers(fit)
    assert ("rounding" in codes(fit)) == bool(step)
    assert ({"detection_limit", "fines_extrapolated"} <= codes(fit)) == bool(limit)


@pytest.mark.parametrize("step", [0.01, 0.05, 0.1])
def test_zeros_that_were_dropped_count_as_a_detection_limit(step):
    lengths = SPRUCE.simulate(400_000, resolution=step)
    fit = fl.fled(lengths[lengths > 0])
    assert fit.instrument.min_length == pytest.approx(step / 2)
    assert_recovers(fit)


@pytest.mark.parametrize("given", ["auto", 0.2])
def test_a_limit_applied_after_rounding(given):
    lengths = SPRUCE.simulate(400_000, resolution=0.05)
    fit = fl.fled(lengths[lengths >= 0.2], min_length=given)
    assert fit.instrument.min_length == pytest.approx(0.175)
    assert_recovers(fit)


@pytest.mark.parametrize("name", ["lognormal", "microscopy", "microscopy, lognormal"])
def test_the_other_models_and_data_types(name):
    wood, limit = WOODS[name], 0.2 if name == "lognormal" else 1.75
    lengths = wood.simulate(200_000, resolution=0.1, min_length=limit)
    fit = fl.fled(lengths, wood.data_type, model=wood.model)
    assert fit.instrument.min_length == pytest.approx(limit)
    assert_recovers(fit, wood)


@pytest.mark.parametrize("name", WOODS)
def test_nothing_is_found_in_exact_data(name):
    for seed in range(30):
        lengths = WOODS[name].simulate([100, 500, 3000][seed % 3], seed=seed)
        instrument = prepare(lengths, Settings(WOODS[name].data_type)).instrument
        assert (instrument.min_length, instrument.resolution) == (None, None), seed


@pytest.mark.parametrize("step", [0.02, 0.1, 0.25])
@pytest.mark.parametrize("name", ["spruce", "microscopy", "microscopy, lognormal"])
def test_rounding_alone_is_not_taken_for_a_limit(name, step):
    for seed in range(20):
        lengths = WOODS[name].simulate([300, 5000][seed % 2], seed=seed, resolution=step)
        instrument = prepare(lengths, Settings(WOODS[name].data_type)).instrument
        assert (instrument.min_length, instrument.resolution) == (None, step), seed


def test_the_instrument_can_be_overridden(spruce):
    rounded = np.round(spruce[(spruce > 0.1) & (spruce < 4.9)], 1)
    assert not {"rounding", "detection_limit"} & codes(
        fl.fled(rounded, resolution=None, min_length=None)
    )
    fit = fl.fled(spruce, min_length=0.3)
    assert fit.n == (spruce >= 0.3).sum()
    assert f"{(spruce < 0.3).sum()} cells under the detection limit" in str(fit)


@pytest.mark.parametrize("first", [0, 0.2])
def test_unequal_and_open_classes(first):
    edges = np.concatenate([np.arange(first, 1, 0.1), np.arange(1, 4.1, 0.25), [np.inf]])
    counts = np.histogram(SPRUCE.simulate(400_000), edges)[0]
    fit = fl.fled(fl.LengthClasses(edges[:-1], edges[1:], counts))
    assert fit.n == counts.sum()
    assert fit.instrument.min_length == (first or None)
    assert_recovers(fit)


@pytest.mark.parametrize(
    ("classes", "words"),
    [
        (([0, 1], [1.5, 2], [3, 4]), "overlap"),
        (([0, 1], [1, 2], [3, -4]), "count"),
        (([0, 1], [1, 1], [3, 4]), "edge"),
        (([0, 1], [1, 2], [3]), "each"),
    ],
)
def test_impossible_classes_are_refused(classes, words):
    with pytest.raises(fl.DataError, match=words):
        fl.LengthClasses(*classes)


def test_raw_figures(spruce, spruce_fit):
    raw = spruce_fit.raw
    assert raw.mean == pytest.approx(spruce.mean())
    assert raw.length_weighted_mean == pytest.approx(np.average(spruce, weights=spruce))
    assert raw.weight_weighted_mean == pytest.approx(np.average(spruce, weights=spruce**2))
    assert raw.share_under_0_2_mm == pytest.approx((spruce < 0.2).mean())
