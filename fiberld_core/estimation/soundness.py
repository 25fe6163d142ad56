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


class Soundness(IntEnum):
    SOUND = 0
    SIMILAR = 1  # two groups of much the same length
    REVERSED = 2  # only a user's constraints can keep the fines longer
    COLLAPSED = 3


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
        if sd < NARROWEST or n * shares[part] * sd < _LEAST_CELLS_TIMES_WIDTH:
            return Soundness.COLLAPSED
    if n * shares["fibers"] < _LEAST_FIBERS:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments["fines"][0]
    if gap < 0:
        return Soundness.REVERSED
    return Soundness.SOUND if gap > _CLEARLY_SHORTER else Soundness.SIMILAR
