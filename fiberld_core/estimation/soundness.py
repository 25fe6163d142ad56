"""Which optima of a mixture can be fines and fibers at all."""

import math
from enum import IntEnum

from fiberld_core.arrays import Array
from fiberld_core.model.population import Population

# Standard deviations of log length; real cells have 0.15 and more.
NARROWEST = 0.05
_LEAST_CELLS_TIMES_WIDTH = 1.5
_LEAST_FIBERS = 5
_CLEARLY_SHORTER = math.log(2)
# Of a third group, in log length: its spread, and how far it lies under the fibers.
_WIDEST_THIRD = 0.6
_FARTHEST = {"vessels": math.log(8), "short": math.log(4)}
_LEAST_GAP = math.log(1.4)


class Soundness(IntEnum):
    SOUND = 0
    SIMILAR = 1  # two groups of much the same length
    REVERSED = 2  # only a user's constraints can keep the fines longer
    COLLAPSED = 3


def _is_collapsed(sd: float, cells: float) -> bool:
    return sd < NARROWEST or cells * sd < _LEAST_CELLS_TIMES_WIDTH


def is_reversed(population: Population, theta: Array) -> bool:
    if not population.has_fines(theta):
        return False
    fines, fibers = (population.family.log_moments(theta[at]) for at in population.parts.values())
    return fines[0] > fibers[0]


def soundness(population: Population, theta: Array, n: float) -> Soundness:
    if not population.has_fines(theta):
        return Soundness.SOUND
    family, shares = population.family, population.shares(theta)
    moments = {part: family.log_moments(theta[at]) for part, at in population.parts.items()}
    for part, (_, sd) in moments.items():
        if _is_collapsed(sd, n * shares[part]):
            return Soundness.COLLAPSED
    if n * shares["fibers"] < _LEAST_FIBERS:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments["fines"][0]
    if gap < 0:
        return Soundness.REVERSED
    return Soundness.SOUND if gap > _CLEARLY_SHORTER else Soundness.SIMILAR


def third_group_soundness(population: Population, theta: Array, n: float) -> Soundness:
    """A third group is a narrow one between the fines and the fibers."""
    shares, third = population.shares(theta), population.third or ""
    moments = {p: population.family.log_moments(theta[at]) for p, at in population.parts.items()}
    if any(_is_collapsed(moments[part][1], n * shares[part]) for part in ("fibers", third)):
        return Soundness.COLLAPSED
    if n * shares.get("fines", 0.0) > 1 and moments["fines"][1] < NARROWEST:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments[third][0]
    if gap < 0:
        return Soundness.REVERSED
    are_fines = gap > _FARTHEST[third] or moments[third][1] > _WIDEST_THIRD
    are_fibers = third == "vessels" and (gap < _LEAST_GAP or shares[third] > shares["fibers"])
    return Soundness.SIMILAR if are_fines or are_fibers else Soundness.SOUND
