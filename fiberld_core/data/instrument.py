"""Recognising rounding and a detection limit from the lengths alone."""

import math

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.data.observations import Observations
from fiberld_core.model.geometry import catch_area
from fiberld_core.model.measurement import Measurement

# Finer rounding changes nothing, unless it has produced zeros.
_FINEST_STEP = 1e-3
_UNIT = 1e-6


def detect_resolution(lengths: Array) -> float | None:
    """The widest step that separates all the recorded values."""
    lengths = lengths[np.isfinite(lengths) & (lengths >= 0) & (lengths < 1e6)]
    # The first few settle most exact data without sorting a million values.
    if len(lengths) > 20_000 and len(np.unique(lengths[:20_000])) > 19_900 and lengths.all():
        return None
    values = np.unique(lengths)
    if len(values) < 4:
        return None
    step = _decimal_step(values)
    coarser = _scale_step(values, len(lengths), step or _UNIT)
    step = coarser or step
    return step if step and (step >= _FINEST_STEP * 0.999 or values[0] == 0) else None


def _decimal_step(values: Array) -> float | None:
    for digits in range(6):
        scaled = values * 10**digits
        # The allowance covers numbers that passed through single precision.
        if (np.abs(scaled - np.rint(scaled)) <= 1e-7 * scaled + 1e-9).all():
            whole = np.rint(scaled).astype(np.int64)
            return float(np.gcd.reduce(np.diff(whole))) / 10**digits or None
    return None


def _scale_step(values: Array, count: int, written_to: float) -> float | None:
    """The step of an eyepiece scale or pixel grid, whose multiples were written with decimals."""
    gaps = np.diff(values)
    step = float(gaps.min())
    if step < 5 * written_to or len(values) < 12 or len(values) > 0.9 * count:
        return None
    step = float(gaps[gaps < 1.5 * step].mean())
    marks = np.append(0, np.cumsum(np.rint(gaps / step)))
    step, origin = np.polyfit(marks, values, 1)
    fits = np.abs(values - origin - step * marks).max() <= written_to
    return float(f"{step:.5g}") if fits else None


def beyond_core(lengths: Array, diameter: float, resolution: float | None) -> Mask:
    """Rounding may lift a length to the diameter, but not by more than half a step."""
    return lengths - (resolution or 0.0) / 2 >= diameter - (1e-9 if resolution else 0.0)


def has_detection_limit(observations: Observations, measurement: Measurement) -> bool:
    """Whether the shortest cells are missing in a way that chance cannot explain."""
    shortest, n = float(observations.lower[0]), observations.n
    if shortest <= 0:
        return False
    if not measurement.sees_every_cell:
        # Uncut fibers thin out gradually; a limit leaves the first stretch as full as the next.
        window = max(80.0, n / 20, observations.counts[:3].sum())
        if window > 0.4 * n:
            return False
        end = float(observations.quantiles(np.array([window / n]))[0])
        in_first_half = observations.count_below(np.array([(shortest + end) / 2]))[0]
        return bool(in_first_half > window * (0.25 + 1.6 / math.sqrt(window)))
    # The borer makes pieces of every length down to zero, at a rate that the geometry gives.
    radius = measurement.core_radius
    generous_length = 1.5 * observations.quantiles(np.array([0.75]))
    if n * shortest * 4 * radius / catch_area(generous_length, radius)[0] > 9:
        return True
    near, farther = observations.count_below(shortest * np.array([2.0, 3.0]))
    return bool(near >= 10 and near >= 0.45 * farther and (near >= 20 or not observations.is_exact))


def limit_below(observations: Observations) -> float:
    """The detection limit of exact lengths: a round number, if one lies just under the shortest."""
    shortest = float(observations.lower[0])
    tenth = float(observations.lower[min(10, len(observations.lower) - 1)])
    for digits in range(1, 7):
        candidate = math.floor(shortest * 10**digits) / 10**digits
        if candidate > 0 and 0 <= shortest - candidate <= 0.6 * (tenth - shortest):
            return candidate
    return shortest
