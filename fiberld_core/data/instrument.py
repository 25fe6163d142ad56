"""Recognising rounding and a detection limit from the lengths alone."""

import math

import numpy as np
from scipy.special import pdtr

from fiberld_core.arrays import Array, Mask
from fiberld_core.data.observations import Observations
from fiberld_core.model.measurement import Measurement
from fiberld_core.model.sections import Section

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


def too_long(lengths: Array, measurement: Measurement, resolution: float | None) -> Mask:
    """Rounding may lift a length to the section's height, but not by more than half a step."""
    longest = measurement.pile[1] if measurement.pile else measurement.longest
    return lengths - (resolution or 0.0) / 2 >= longest - (1e-9 if resolution else 0.0)


def _starts_abruptly(observations: Observations, in_logs: bool) -> bool:
    """Whole cells thin out gradually; a limit leaves the first stretch as full as the next."""
    shortest, n = float(observations.lower[0]), observations.n
    window = max(80.0, n / 20, observations.counts[:3].sum())
    if window > 0.4 * n:
        return False
    end = float(observations.quantiles(np.array([window / n]))[0])
    middle = math.sqrt(shortest * end) if in_logs else (shortest + end) / 2
    in_first_half = observations.count_below(np.array([middle]))[0]
    return bool(in_first_half > window * (0.25 + 1.6 / math.sqrt(window)))


def _pieces_per_mm(observations: Observations, section: Section) -> float:
    """The borer makes pieces of every length down to zero, at least at this rate for each cell."""
    generous_length = 1.5 * observations.quantiles(np.array([0.75]))
    return float(2 * section.catch[1] / section.catch_area(generous_length)[0])


def has_detection_limit(observations: Observations, measurement: Measurement) -> bool:
    """Whether the shortest cells are missing in a way that chance cannot explain."""
    shortest, n = float(observations.lower[0]), observations.n
    if shortest <= 0:
        return False
    if not measurement.sees_pieces:
        return _starts_abruptly(observations, in_logs=False)
    if not measurement.section.cuts:
        # Without pieces, fines may lie far under the fibers, and a handful must tell.
        rest = observations.only(observations.lower < 0.4 * observations.typical)
        return _starts_abruptly(observations, True) or (
            rest.n >= 15 and rest.quantiles(np.array([10 / rest.n]))[0] < 1.3 * shortest
        )
    if n * shortest * _pieces_per_mm(observations, measurement.section) > 9:
        return True
    near, farther = observations.count_below(shortest * np.array([2.0, 3.0]))
    return bool(near >= 10 and near >= 0.45 * farther and (near >= 20 or not observations.is_exact))


def _lacks_short_pieces(observations: Observations, section: Section) -> bool:
    ends = observations.typical * np.array([0.01, 0.02, 0.04, 0.07, 0.1, 0.15])
    least = observations.n * _pieces_per_mm(observations, section) * ends
    return bool(pdtr(observations.count_below(ends), 0.6 * least).min() < 1e-4)


def limit_above_fading(observations: Observations, measurement: Measurement) -> float | None:
    """Where detection has become complete, if it fades in.

    It does if the borer's shortest pieces are missing, and the histogram then climbs from almost
    nothing to a peak. Under a sharp limit it starts at full height.
    """
    section, typical = measurement.section, observations.typical
    if not (
        measurement.sees_pieces and section.cuts and _lacks_short_pieces(observations, section)
    ):
        return None
    # The first class may be cut by a sharp limit, and so tells nothing.
    start = float(observations.upper[0] if observations.lower[0] > 0 else 0.0)
    width = max(0.04, float(np.median(observations.upper - observations.lower)))
    lefts = np.arange(start, min(0.4 * typical, 0.5) - width, width / 4)
    if len(lefts) < 4:
        return None
    counts = observations.count_below(lefts + width) - observations.count_below(lefts)
    peak, first = counts.max(), counts[0]
    floor = 0.5 * observations.n * _pieces_per_mm(observations, section) * width
    if peak < floor or first > 0.6 * peak or peak - first < 4 * math.sqrt(peak + first):
        return None
    half_way = lefts[np.argmax(counts >= peak / 2)] + width / 2
    return min(math.ceil(20 * 2 * half_way), math.floor(20 * 0.45 * typical)) / 20 or None


def limit_below(observations: Observations) -> float:
    """The detection limit of exact lengths: a round number, if one lies just under the shortest."""
    shortest = float(observations.lower[0])
    tenth = float(observations.lower[min(10, len(observations.lower) - 1)])
    for digits in range(1, 7):
        candidate = math.floor(shortest * 10**digits) / 10**digits
        if candidate > 0 and 0 <= shortest - candidate <= 0.6 * (tenth - shortest):
            return candidate
    return shortest
