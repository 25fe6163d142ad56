"""A few lengths far from all others, such as typing errors, and what they do to the answer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array, Indices, Mask
from fiberld_core.data.lengths import LengthClasses
from fiberld_core.errors import FiberLDError
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result, distribution_of
from fiberld_core.results.single_fit import fit_once

# More lengths than this at one end are a group of cells, not strays.
_MAX_STRAYS = 3
# In log length, the gap that sets a stray apart from its neighbour.
_MIN_GAP = 0.25
# A length is a stray if under this share of sound cores would hold one as far out.
_STRAY_BY_CHANCE = 0.002
# Strays are named if they move the mean or SD by more than its standard error, and this share.
_MIN_EFFECT = 0.01


def with_strays(fit: Result) -> Result:
    """The fit, with a note on any stray lengths that change its answer. They stay in the fit."""
    lengths, positions = fit.internals.lengths, _suspects(fit)
    if isinstance(lengths, LengthClasses) or not len(positions):
        return fit
    settings = fit.settings.but(method="ML", optimizer="auto")
    while len(positions):
        try:
            without = fit_once(np.delete(lengths, positions), settings)
        except FiberLDError:
            return fit
        unlikely = _are_unlikely(lengths[positions], without)
        if unlikely.all():
            return _noted(fit, without, lengths[positions], positions)
        positions = positions[unlikely]
    return fit


def has_suspects(fit: Result) -> bool:
    """Whether `with_strays` has any lengths to test."""
    return bool(len(_suspects(fit)))


def place_words(word: str, numbers: Sequence[int]) -> str:
    """Where the strays are, such as "(line 41)" or "(lines 3, 8)"."""
    noun = f"{word}s" if len(numbers) > 1 else word
    return f"({noun} {', '.join(map(str, numbers))})"


def _suspects(fit: Result) -> Indices:
    """The positions of the few longest, or shortest, lengths that lie beyond a gap."""
    lengths = fit.internals.lengths
    if isinstance(lengths, LengthClasses) or len(lengths) <= 2 * _MAX_STRAYS:
        return np.zeros(0, dtype=int)
    logs = np.log(np.maximum(lengths, 1e-9))
    longest = _lowest_beyond_gap(-logs)
    # An analyser's short cells are pieces and fines, and no length of theirs is surprising.
    if fit.settings.measurement.sees_pieces:
        return np.sort(longest)
    return np.sort(np.concatenate([longest, _lowest_beyond_gap(logs)]))


def _lowest_beyond_gap(values: Array) -> Indices:
    lowest = np.argpartition(values, _MAX_STRAYS)[: _MAX_STRAYS + 1]
    lowest = lowest[np.argsort(values[lowest])]
    gaps = np.flatnonzero(np.diff(values[lowest]) > _MIN_GAP)
    return lowest[: gaps[-1] + 1] if len(gaps) else lowest[:0]


def _are_unlikely(values: Array, without: Result) -> Mask:
    """Whether each length lies too far out in a tail of the fit without them."""
    distribution = distribution_of(without)
    shortest = np.full(len(values), distribution.min_length)
    above = distribution.observed(values, np.full(len(values), np.inf))
    below = distribution.observed(shortest, np.maximum(values, shortest + 1e-9))
    return without.n * np.minimum(above, below) < _STRAY_BY_CHANCE


def _is_moved(name: str, fit: Result, without: Result) -> bool:
    estimate, se = without.tree[name].estimate, without.tree[name].se
    if not (estimate and se):
        return False
    return abs((fit.tree[name].estimate or 0) - estimate) > max(se, _MIN_EFFECT * estimate)


def _noted(fit: Result, without: Result, values: Array, positions: Indices) -> Result:
    is_moved = any(_is_moved(name, fit, without) for name in ("fiber_mean", "fiber_sd"))
    if without.status == "failed" or not is_moved:
        return fit
    stray_note = note(
        "stray_length",
        lengths=" and ".join(f"{value:g}" for value in values),
        place=place_words("position", (positions + 1).tolist()),
        mean=without.tree["fiber_mean"].estimate,
        sd=without.tree["fiber_sd"].estimate,
    )
    internals = replace(fit.internals, strays=tuple(positions.tolist()))
    return replace(fit, notes=(stray_note, *fit.notes), internals=internals)
