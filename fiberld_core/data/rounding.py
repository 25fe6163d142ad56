"""Recognising the step to which lengths were rounded, from the lengths alone.

Many instruments round twice: they count whole pixels, and then write the length with a few
decimals. If a pixel is wider than the last decimal, the pixel is the true step, and each written
value is moved back to the whole number of pixels that it stands for.
"""

import math

import numpy as np

from fiberld_core.arrays import Array

# In mm. Finer rounding changes no fit, unless it has produced zeros.
_FINEST_STEP = 1e-3
# Values are compared to this many decimals of a mm.
_MAX_DECIMALS = 6
_LAST_DECIMAL = 1e-6
# In mm. A larger number is no length, and would overflow the whole numbers used here.
_MAX_LENGTH = 1e6
# Fewer different values than this show no step.
_MIN_VALUES = 4
# If nearly all of the first lengths differ, the data are exact. That saves sorting a million.
_QUICK_LOOK_CELLS, _QUICK_LOOK_DISTINCT = 20_000, 19_900

# A step of at least this many written steps shows in the gaps between neighbouring values,
# if there are enough values, and enough of them are repeated.
_WIDE_STEP = 5
_MIN_VALUES_FOR_WIDE_STEP, _MAX_DISTINCT_SHARE = 12, 0.9

# In written steps. A narrower pixel skips so few values that `uneven.py` can mend them singly.
_NARROWEST_PIXEL = 1.02
# Pixels are believed if they explain several missing values, at which so many cells would
# otherwise be expected that chance (e⁻²⁰) is ruled out for every pixel size that was tried.
_MIN_MISSING_VALUES, _MIN_MISSING_CELLS = 3, 20
# How many values to either side say what to expect at a missing one.
_NEIGHBOURS = 4
# Beyond this many written steps the rounding is too fine for its pixels to matter.
_MAX_WRITTEN_STEPS = 20_000


def detect_resolution(lengths: Array, find_pixels: bool = True) -> float | None:
    """The widest step, in mm, that separates all recorded values; None for exact lengths.

    Without `find_pixels`, pixels of only a few written steps are not looked for.
    """
    lengths = lengths[np.isfinite(lengths) & (lengths >= 0) & (lengths < _MAX_LENGTH)]
    if (
        len(lengths) > _QUICK_LOOK_CELLS
        and len(np.unique(lengths[:_QUICK_LOOK_CELLS])) > _QUICK_LOOK_DISTINCT
        and lengths.all()
    ):
        return None
    values, counts = np.unique(lengths, return_counts=True)
    if len(values) < _MIN_VALUES:
        return None
    written_step = _written_step(values)
    step = _wide_step(values, len(lengths), written_step or _LAST_DECIMAL)
    if written_step and not step:
        pixel = _pixel_size(values, counts.astype(float), written_step) if find_pixels else None
        step = pixel or written_step
    return step if step and (step >= _FINEST_STEP * 0.999 or values[0] == 0) else None


def rounded_values(lengths: Array, step: float) -> tuple[Array, Array]:
    """The distinct values that lengths of this resolution stand for, and the count of each."""
    values, counts = np.unique(np.round(lengths, _MAX_DECIMALS), return_counts=True)
    values, position = np.unique(_before_writing(values, step), return_inverse=True)
    return values, np.bincount(position, counts, len(values)).astype(float)


def _before_writing(values: Array, step: float) -> Array:
    """The values on an even grid of `step`, if they left it only by being written down."""
    written_step = _written_step(values) if len(values) >= _MIN_VALUES else None
    if not written_step or step < _NARROWEST_PIXEL * written_step:
        return values
    pixels = np.rint(values / step)
    if np.abs(values - step * pixels).max() <= _half(written_step):
        return np.round(step * pixels, 12)
    # An eyepiece scale need not start at zero.
    marks = np.append(0, np.cumsum(np.rint(np.diff(values) / step)))
    on_grid = step * marks + (values - step * marks).mean()
    fits = np.diff(marks).all() and np.abs(values - on_grid).max() <= written_step
    return np.round(on_grid, 12) if fits else values


def _half(written_step: float) -> float:
    """The most by which writing moves a value, with room for the errors of arithmetic."""
    return 0.5001 * written_step


def _written_step(values: Array) -> float | None:
    """The widest decimal step, such as 0.01 or 0.05, between the values as they are written."""
    for decimals in range(_MAX_DECIMALS):
        scaled = values * 10**decimals
        # The allowance covers numbers that passed through single precision.
        if (np.abs(scaled - np.rint(scaled)) <= 1e-7 * scaled + 1e-9).all():
            whole = np.rint(scaled).astype(np.int64)
            return float(np.gcd.reduce(np.diff(whole))) / 10**decimals or None
    return None


def _wide_step(values: Array, cell_count: int, written_step: float) -> float | None:
    """The step of an eyepiece scale or pixel grid that is much wider than the written step."""
    gaps = np.diff(values)
    smallest_gap = float(gaps.min())
    if (
        smallest_gap < _WIDE_STEP * written_step
        or len(values) < _MIN_VALUES_FOR_WIDE_STEP
        or len(values) > _MAX_DISTINCT_SHARE * cell_count
    ):
        return None
    single_step = float(gaps[gaps < 1.5 * smallest_gap].mean())
    marks = np.append(0, np.cumsum(np.rint(gaps / single_step)))
    step, origin = np.polyfit(marks, values, 1)
    fits = np.abs(values - origin - step * marks).max() <= written_step
    return float(f"{step:.5g}") if fits else None


def _pixel_size(values: Array, counts: Array, written_step: float) -> float | None:
    """The widest pixel whose multiples, written to `written_step`, give all the values."""
    if values[-1] > _MAX_WRITTEN_STEPS * written_step:
        return None
    positions = np.rint((values - values[0]) / written_step).astype(int)
    # Even the narrowest pixel skips one value in about fifty, which most rounded data rule out.
    run_ends = np.flatnonzero(np.diff(positions, append=-1) != 1)
    if np.diff(run_ends, prepend=-1).max() > 1 + 1 / (_NARROWEST_PIXEL - 1):
        return None
    every_count = np.bincount(positions, counts).astype(float)
    # The mean count just before, and just after, each value.
    nearby = np.convolve(np.pad(every_count, 1), np.full(_NEIGHBOURS, 1 / _NEIGHBOURS))
    expected = np.minimum(nearby[: len(every_count)], nearby[_NEIGHBOURS + 1 :])
    if expected[every_count == 0].sum() < _MIN_MISSING_CELLS:
        return None
    sizes = map(_simplest_decimal, *_possible_pixels(values, written_step))
    # One number of pixels is always written as the same value.
    pixel = max((size for size in sizes if np.diff(np.rint(values / size)).all()), default=None)
    if pixel is None:
        return None
    every_value = values[0] + written_step * np.arange(len(every_count))
    pixels = np.rint(every_value / pixel)
    is_off_grid = np.abs(every_value - pixel * pixels) > _half(written_step)
    missing = (every_count == 0) & (is_off_grid | np.isin(pixels, pixels[positions]))
    is_sure = missing.sum() >= _MIN_MISSING_VALUES and expected[missing].sum() >= _MIN_MISSING_CELLS
    return pixel if is_sure else None


def _possible_pixels(values: Array, written_step: float) -> tuple[Array, Array]:
    """The ends of each range of pixel sizes that could have given all the values.

    Each value cuts the ranges down to the sizes that have a multiple within half a written step.
    """
    low = np.array([_NARROWEST_PIXEL * written_step])
    high = np.array([np.diff(values).min() + written_step])
    for value in values[values >= written_step / 1.5]:
        least, most = value - _half(written_step), value + _half(written_step)
        fewest_pixels = np.ceil(least / high)
        choices = np.maximum(np.floor(most / low) - fewest_pixels + 1, 0).astype(int)
        first_choice = np.cumsum(choices) - choices
        pixels = np.repeat(fewest_pixels - first_choice, choices) + np.arange(choices.sum())
        low = np.maximum(np.repeat(low, choices), least / pixels)
        high = np.minimum(np.repeat(high, choices), most / pixels)
        if not len(low):
            break
    return low, high


def _simplest_decimal(low: float, high: float) -> float:
    """The number with the fewest decimals from `low` to `high`."""
    middle = float(low + high) / 2
    candidates = (round(middle, decimals) for decimals in range(-math.floor(math.log10(high)), 12))
    return next((number for number in candidates if low <= number <= high), middle)
