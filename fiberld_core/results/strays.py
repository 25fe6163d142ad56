"""A few lengths far from all others, such as typing errors, and what they do to the answer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.lengths import LengthClasses
from fiberld_core.errors import FiberLDError
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result, distribution_of
from fiberld_core.results.single_fit import fit_once

_MOST = 3
# In log length, the gap that sets a stray apart from its neighbour.
_LEAST_GAP = 0.25
# Of all sound samples, this share would hold a length as far out.
_CHANCE = 0.002


def _beyond_gap(logs: Array, order: Indices) -> Indices:
    """`order` runs inward from one end."""
    gaps = np.flatnonzero(np.abs(np.diff(logs[order[: _MOST + 1]])) > _LEAST_GAP)
    return order[: gaps[-1] + 1] if len(gaps) else order[:0]


def _suspects(fit: Result) -> Indices:
    lengths = fit.internals.lengths
    if isinstance(lengths, LengthClasses) or len(lengths) <= 2 * _MOST:
        return np.zeros(0, dtype=int)
    # An analyser's short cells are pieces and fines, and no length of theirs is surprising.
    both_ends = not fit.settings.measurement.sees_pieces
    logs = np.log(np.maximum(lengths, 1e-9))
    ends = []
    for sign in (-1, 1) if both_ends else (-1,):
        outer = np.argpartition(sign * logs, _MOST)[: _MOST + 1]
        ends.append(_beyond_gap(logs, outer[np.argsort(sign * logs[outer])]))
    return np.sort(np.concatenate(ends))


def _are_unlikely(values: Array, without: Result) -> np.ndarray:
    distribution = distribution_of(without)
    least = np.full(len(values), distribution.min_length)
    above = distribution.observed(values, np.full(len(values), np.inf))
    below = distribution.observed(least, np.maximum(values, least + 1e-9))
    return without.n * np.minimum(above, below) < _CHANCE


def place_words(word: str, numbers: Sequence[int]) -> str:
    return f"({word}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))})"


def has_suspects(fit: Result) -> bool:
    return bool(len(_suspects(fit)))


def with_strays(fit: Result) -> Result:
    lengths, settings = fit.internals.lengths, fit.settings
    places = _suspects(fit)
    if isinstance(lengths, LengthClasses) or not len(places):
        return fit
    plain = settings.but(method="ML", optimizer="auto")
    while len(places):
        try:
            without = fit_once(np.delete(lengths, places), plain)
        except FiberLDError:
            return fit
        unlikely = _are_unlikely(lengths[places], without)
        if unlikely.all():
            return _noted(fit, without, lengths[places], places)
        places = places[unlikely]
    return fit


def _noted(fit: Result, without: Result, values: Array, places: Indices) -> Result:
    pairs = [(fit.tree[name], without.tree[name]) for name in ("fiber_mean", "fiber_sd")]
    if without.status == "failed" or not any(
        abs((own.estimate or 0) - other.estimate) > max(other.se, 0.01 * other.estimate)
        for own, other in pairs
        if other.estimate and other.se
    ):
        return fit
    found = note(
        "stray_length",
        lengths=" and ".join(f"{value:g}" for value in values),
        place=place_words("position", (places + 1).tolist()),
        mean=pairs[0][1].estimate,
        sd=pairs[1][1].estimate,
    )
    internals = replace(fit.internals, strays=tuple(places.tolist()))
    return replace(fit, notes=(found, *fit.notes), internals=internals)
