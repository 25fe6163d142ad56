"""Which optima of a mixture can be fines and fibers at all."""

import math
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Likelihood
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

Cells = Mapping[str, float]


class Soundness(IntEnum):
    SOUND = 0
    SIMILAR = 1  # two groups of much the same length
    REVERSED = 2  # only a user's constraints can keep the fines longer
    COLLAPSED = 3


def cells_of_groups(likelihood: Likelihood, population: Population, theta: Array) -> Cells:
    """How many cells stand behind each group.

    Fines that recede under a detection limit can take almost the whole share of the cells touched.
    That leaves the other groups as many measured cells as before.
    """
    shares, n = population.shares(theta), likelihood.observations.n
    if likelihood.observations.min_length and population.has_fines(theta):
        _, seen = likelihood.at_points(
            lambda u: np.array([population.density(u, theta, part) for part in shares])
        )
        among_seen = seen / max(seen.sum(), 1e-300)
        shares = dict(zip(shares, np.fmax(list(shares.values()), among_seen), strict=True))
    return {part: n * share for part, share in shares.items()}


def _is_collapsed(sd: float, cells: float) -> bool:
    return sd < NARROWEST or cells * sd < _LEAST_CELLS_TIMES_WIDTH


def is_reversed(population: Population, theta: Array) -> bool:
    if not population.has_fines(theta):
        return False
    fines, fibers = (population.family.log_moments(theta[at]) for at in population.parts.values())
    return fines[0] > fibers[0]


def soundness(population: Population, theta: Array, cells: Cells) -> Soundness:
    if not population.has_fines(theta):
        return Soundness.SOUND
    family = population.family
    moments = {part: family.log_moments(theta[at]) for part, at in population.parts.items()}
    for part, (_, sd) in moments.items():
        if _is_collapsed(sd, cells[part]):
            return Soundness.COLLAPSED
    if cells["fibers"] < _LEAST_FIBERS:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments["fines"][0]
    if gap < 0:
        return Soundness.REVERSED
    return Soundness.SOUND if gap > _CLEARLY_SHORTER else Soundness.SIMILAR


def third_group_soundness(population: Population, theta: Array, cells: Cells) -> Soundness:
    """A third group is a narrow one between the fines and the fibers."""
    shares, third = population.shares(theta), population.third or ""
    moments = {p: population.family.log_moments(theta[at]) for p, at in population.parts.items()}
    if any(_is_collapsed(moments[part][1], cells[part]) for part in ("fibers", third)):
        return Soundness.COLLAPSED
    if cells.get("fines", 0.0) > 1 and moments["fines"][1] < NARROWEST:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments[third][0]
    if gap < 0:
        return Soundness.REVERSED
    are_fines = gap > _FARTHEST[third] or moments[third][1] > _WIDEST_THIRD
    are_fibers = third == "vessels" and (gap < _LEAST_GAP or shares[third] > shares["fibers"])
    return Soundness.SIMILAR if are_fines or are_fibers else Soundness.SOUND
