"""Lengths that were counted in pixels, and then written with a few decimals."""

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.data.observations import Instrument, observe
from fiberld_core.data.rounding import detect_resolution, rounded_values
from fiberld_core.estimation.preparation import prepare
from fiberld_core.estimation.settings import Settings
from tests.stand import HARDWOOD, PIXELS, SOFTWOOD


def written(lengths, pixel, decimals):
    """As a program prints them, which settles ties in another way than NumPy does."""
    return np.array([float(f"{count * pixel:.{decimals}f}") for count in np.rint(lengths / pixel)])


@pytest.mark.parametrize("seed", range(25))
def test_any_pixel_wider_than_the_last_decimal_is_found_and_undone(seed):
    rng = np.random.default_rng(seed)
    decimals = int(rng.choice([2, 2, 3]))
    pixel = round(10.0**-decimals * np.exp(rng.uniform(np.log(1.05), np.log(8))), decimals + 3)
    exact = SOFTWOOD.but(limit=rng.choice([0, 0.2])).lengths(5000, seed)
    lengths = written(exact, pixel, decimals)
    step = detect_resolution(lengths)
    assert step == pytest.approx(pixel, rel=1e-3)
    values, counts = rounded_values(lengths, step)
    pixels, true_counts = np.unique(np.rint(exact / pixel), return_counts=True)
    assert counts.tolist() == true_counts.tolist()
    assert values == pytest.approx(pixel * pixels, abs=0.15 * pixel)


@pytest.mark.parametrize("pixel", [0.015, 0.025, 0.035, 0.045])
def test_pixels_that_fall_halfway_between_two_decimals(pixel):
    exact = HARDWOOD.lengths(3000)
    assert detect_resolution(written(exact, pixel, 2)) == pixel
    assert detect_resolution(np.round(np.rint(exact / pixel) * pixel, 2)) == pixel


@pytest.mark.parametrize("step", [0.001, 0.01, 0.05, 0.1])
def test_plain_rounding_is_not_taken_for_pixels(step):
    for seed in range(60):
        stand = (SOFTWOOD, HARDWOOD)[seed % 2].but(step=step, microscope=seed % 4 < 2)
        lengths = stand.lengths((30, 100, 1000)[seed % 3], seed)
        assert detect_resolution(lengths) == pytest.approx(step), seed


@pytest.mark.parametrize(("pixel", "step"), PIXELS)
def test_pixels_give_no_false_caution_and_no_bias(pixel, step):
    for stand in (SOFTWOOD, HARDWOOD.but(limit=0.2)) if step < 0.1 else (SOFTWOOD,):
        # The same cells, measured exactly and in pixels, so that chance drops out.
        fit = fl.fled(stand.but(pixel=pixel, step=step).lengths(25_000))
        exact = fl.fled(stand.lengths(25_000)).tree["fiber_mean"]
        assert fit.status == "ok"
        assert fit.tree["fiber_mean"].estimate == pytest.approx(exact.estimate, abs=exact.se)


def test_a_pixel_size_that_the_user_gives_is_used_alike():
    lengths = HARDWOOD.but(pixel=0.025, step=0.01).lengths(3000)
    assert fl.fled(lengths, resolution=0.025).loglik == fl.fled(lengths).loglik


def test_sem_still_takes_lengths_in_micrometres_whatever_their_pixels():
    lengths = SOFTWOOD.but(pixel=0.0025, step=0.001).lengths(5000)
    assert prepare(lengths, Settings()).instrument.resolution == 0.0025
    assert prepare(lengths, Settings(model="lognorm", method="SEM")).ignored_step == 0.001


def test_a_saved_limit_just_under_an_edge_leaves_no_sliver_of_a_class():
    lengths = HARDWOOD.but(step=0.01).lengths(3000)
    observations = observe(lengths, Instrument(0.3045, 0.01), Settings().measurement)
    assert observations.n == (lengths > 0.305).sum()
