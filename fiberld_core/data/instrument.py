"""Recognising a detection limit from the lengths alone, and lengths that cannot be right.

The borer cuts cells into pieces of every length down to zero, at a rate that follows from its
shape. Where an analyser reports far fewer short pieces than that, it has missed them.
"""

import math

import numpy as np
from scipy.special import pdtr

from fiberld_core.arrays import Array, Mask
from fiberld_core.data.observations import Observations
from fiberld_core.model.measurement import Measurement
from fiberld_core.model.sections import Section

# A sharp limit.
# So many pieces are expected under the shortest length that chance (e⁻⁹) cannot have left none.
_MIN_MISSING_PIECES = 9
# Whole cells thin out toward zero. A limit instead leaves about as many cells between one and two
# times the shortest length as between two and three times. Exact lengths need more cells to tell.
_MIN_SHARE_NEAR_LIMIT = 0.45
_MIN_CELLS_NEAR_LIMIT, _MIN_EXACT_CELLS_NEAR_LIMIT = 10, 20
# Where nothing is cut, an abrupt start is judged on this many of the shortest cells, which must be
# no more than this share of all.
_MIN_START_CELLS, _MAX_START_SHARE = 80.0, 0.4
# Cells under this share of a typical fiber's length count as fines.
_FINES_BELOW = 0.4
# With this many fines, a limit shows as ten of them within 30 % of the shortest.
_MIN_FINES, _CROWDED_CELLS, _CROWDED_WITHIN = 15, 10, 1.3

# Detection that fades in.
# Short pieces are counted under these shares of a typical fiber's length. They are lacking if even
# a part of the least rate would give so few only with this chance.
_SHORT_PIECE_ENDS = (0.01, 0.02, 0.04, 0.07, 0.1, 0.15)
_PART_OF_LEAST_RATE, _LACK_BY_CHANCE = 0.6, 1e-4
# The histogram is scanned, up to this many mm, with a window of at least this many mm.
_LONGEST_FADING, _NARROWEST_WINDOW = 0.5, 0.04
_MIN_WINDOWS = 4
# It climbs if it starts under this share of its peak, and this many standard errors under it.
_MAX_START_OF_PEAK, _MIN_CLIMB_IN_SE = 0.6, 4
# The limit is a multiple of 1/20 mm, and at most this share of a typical fiber's length.
_LIMITS_PER_MM, _MAX_LIMIT_SHARE = 20, 0.45


def too_long(lengths: Array, measurement: Measurement, resolution: float | None) -> Mask:
    """Which lengths cannot have come from this section.

    Rounding may lift a length to the section's height, but not by more than half a step.
    """
    longest = measurement.pile[1] if measurement.pile else measurement.longest
    return lengths - (resolution or 0.0) / 2 >= longest - (1e-9 if resolution else 0.0)


def has_detection_limit(observations: Observations, measurement: Measurement) -> bool:
    """Whether the shortest cells are missing in a way that chance cannot explain."""
    shortest = float(observations.lower[0])
    if shortest <= 0:
        return False
    if not measurement.sees_pieces:
        return _starts_abruptly(observations, in_logs=False)
    if not measurement.section.cuts:
        return _starts_abruptly(observations, in_logs=True) or _fines_start_abruptly(observations)
    missing_pieces = observations.n * shortest * _pieces_per_mm(observations, measurement.section)
    if missing_pieces > _MIN_MISSING_PIECES:
        return True
    under_double, under_triple = observations.count_below(shortest * np.array([2.0, 3.0]))
    enough = _MIN_EXACT_CELLS_NEAR_LIMIT if observations.is_exact else _MIN_CELLS_NEAR_LIMIT
    return bool(under_double >= enough and under_double >= _MIN_SHARE_NEAR_LIMIT * under_triple)


def _starts_abruptly(observations: Observations, in_logs: bool) -> bool:
    """Whether the shortest cells fill the first half of their range too well to be thinning out."""
    shortest, n = float(observations.lower[0]), observations.n
    start_cells = max(_MIN_START_CELLS, n / 20, observations.counts[:3].sum())
    if start_cells > _MAX_START_SHARE * n:
        return False
    end = float(observations.quantiles(np.array([start_cells / n]))[0])
    middle = math.sqrt(shortest * end) if in_logs else (shortest + end) / 2
    in_first_half = observations.count_below(np.array([middle]))[0]
    # A density that rises evenly from zero puts a quarter there; the rest allows for chance.
    return bool(in_first_half > start_cells * (0.25 + 1.6 / math.sqrt(start_cells)))


def _fines_start_abruptly(observations: Observations) -> bool:
    """The same for fines that lie far under the fibers, where a handful of cells must tell."""
    fines = observations.only(observations.lower < _FINES_BELOW * observations.typical)
    if fines.n < _MIN_FINES:
        return False
    crowd_end = fines.quantiles(np.array([_CROWDED_CELLS / fines.n]))[0]
    return bool(crowd_end < _CROWDED_WITHIN * observations.lower[0])


def _pieces_per_mm(observations: Observations, section: Section) -> float:
    """The least number of very short pieces that the borer makes, per cell and mm of length."""
    generous_length = 1.5 * observations.quantiles(np.array([0.75]))
    return float(2 * section.catch[1] / section.catch_area(generous_length)[0])


def _lacks_short_pieces(observations: Observations, section: Section) -> bool:
    ends = observations.typical * np.array(_SHORT_PIECE_ENDS)
    expected = observations.n * _pieces_per_mm(observations, section) * ends
    chances = pdtr(observations.count_below(ends), _PART_OF_LEAST_RATE * expected)
    return bool(chances.min() < _LACK_BY_CHANCE)


def limit_above_fading(observations: Observations, measurement: Measurement) -> float | None:
    """The length from which detection is complete, if it fades in; else None.

    It fades in if the borer's shortest pieces are missing, and the histogram then climbs from
    almost nothing to a peak. Under a sharp limit it starts at full height.
    """
    section, typical = measurement.section, observations.typical
    if not (
        measurement.sees_pieces and section.cuts and _lacks_short_pieces(observations, section)
    ):
        return None
    # The first class may be cut by a sharp limit, and so tells nothing.
    start = float(observations.upper[0] if observations.lower[0] > 0 else 0.0)
    width = max(_NARROWEST_WINDOW, float(np.median(observations.upper - observations.lower)))
    lefts = np.arange(start, min(_FINES_BELOW * typical, _LONGEST_FADING) - width, width / 4)
    if len(lefts) < _MIN_WINDOWS:
        return None
    counts = observations.count_below(lefts + width) - observations.count_below(lefts)
    peak, first = counts.max(), counts[0]
    half_of_pieces = 0.5 * observations.n * _pieces_per_mm(observations, section) * width
    if (
        peak < half_of_pieces
        or first > _MAX_START_OF_PEAK * peak
        or peak - first < _MIN_CLIMB_IN_SE * math.sqrt(peak + first)
    ):
        return None
    half_way = lefts[np.argmax(counts >= peak / 2)] + width / 2
    complete = math.ceil(_LIMITS_PER_MM * 2 * half_way)
    highest = math.floor(_LIMITS_PER_MM * _MAX_LIMIT_SHARE * typical)
    return min(complete, highest) / _LIMITS_PER_MM or None


def limit_of_exact_lengths(observations: Observations) -> float:
    """The shortest length, or a round number if one lies just under it."""
    shortest = float(observations.lower[0])
    tenth = float(observations.lower[min(10, len(observations.lower) - 1)])
    # The gap under the shortest cell is seldom more than six times that between its neighbours.
    widest_gap = 0.6 * (tenth - shortest)
    for decimals in range(1, 7):
        round_number = math.floor(shortest * 10**decimals) / 10**decimals
        if round_number > 0 and 0 <= shortest - round_number <= widest_gap:
            return round_number
    return shortest
