"""Which optima of a mixture can be fines and fibers at all."""

import math
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.model.population import Population

# A group has collapsed if the SD of its log length is under this (real cells have 0.15 and more),
MIN_LOG_SD = 0.05
# or if that SD times its number of cells is, which a chance cluster of a few cells gives.
_MIN_CELLS_TIMES_SD = 1.5
# So few cells are not the fibers of a core.
_MIN_FIBERS = 5
# Gaps are in mean log length. Fines are at most half as long as fibers.
_MIN_GAP_OF_FINES = math.log(2)
# A third group that is wider than this SD, or further under the fibers, is really the fines.
_MAX_SD_OF_THIRD = 0.6
_MAX_GAP_OF_THIRD = {"vessels": math.log(8), "short": math.log(4)}
# Vessel elements that are nearer to the fibers than this are really fibers.
_MIN_GAP_OF_VESSELS = math.log(1.4)

# The number of cells in each group.
Cells = Mapping[str, float]


class Soundness(IntEnum):
    """How well an optimum can be read as fines and fibers, from best to worst."""

    SOUND = 0
    OVERLAPPING = 1  # under a detection limit, fines that reach into the fibers; gives no caution
    SIMILAR = 2  # two groups of much the same length
    REVERSED = 3  # the fines are longer than the fibers
    COLLAPSED = 4  # a group has shrunk onto a few cells


def cells_of_groups(likelihood: Likelihood, population: Population, theta: Array) -> Cells:
    """How many cells belong to each group.

    Fines that lie under a detection limit can be almost all of the cells in the core. That leaves
    the other groups as many measured cells as before, so each counts by its larger share.
    """
    shares, n = population.shares(theta), likelihood.observations.n
    if likelihood.observations.min_length and population.has_fines(theta):
        _, seen = likelihood.at_points(
            lambda u: np.array([population.density(u, theta, part) for part in shares])
        )
        among_seen = seen / max(seen.sum(), 1e-300)
        shares = dict(zip(shares, np.fmax(list(shares.values()), among_seen), strict=True))
    return {part: n * share for part, share in shares.items()}


def _log_moments(population: Population, theta: Array) -> dict[str, tuple[float, float]]:
    """The mean and SD of each group's log length."""
    family = population.family
    return {part: family.log_moments(theta[where]) for part, where in population.parts.items()}


def _is_collapsed(sd: float, cells: float) -> bool:
    return sd < MIN_LOG_SD or cells * sd < _MIN_CELLS_TIMES_SD


def is_reversed(population: Population, theta: Array) -> bool:
    """Whether the group called fines is the longer of the two."""
    if not population.has_fines(theta):
        return False
    moments = _log_moments(population, theta)
    return moments["fines"][0] > moments["fibers"][0]


def soundness(population: Population, theta: Array, cells: Cells) -> Soundness:
    """Of fines and fibers. Fibers alone are always sound."""
    if not population.has_fines(theta):
        return Soundness.SOUND
    moments = _log_moments(population, theta)
    for part, (_, sd) in moments.items():
        if _is_collapsed(sd, cells[part]):
            return Soundness.COLLAPSED
    if cells["fibers"] < _MIN_FIBERS:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments["fines"][0]
    if gap < 0:
        return Soundness.REVERSED
    return Soundness.SOUND if gap > _MIN_GAP_OF_FINES else Soundness.SIMILAR


def third_group_soundness(population: Population, theta: Array, cells: Cells) -> Soundness:
    """Of a fit with a third group, which must be a narrow one between the fines and the fibers."""
    shares, third = population.shares(theta), population.third or ""
    moments = _log_moments(population, theta)
    if any(_is_collapsed(moments[part][1], cells[part]) for part in ("fibers", third)):
        return Soundness.COLLAPSED
    if cells.get("fines", 0.0) > 1 and moments["fines"][1] < MIN_LOG_SD:
        return Soundness.COLLAPSED
    gap = moments["fibers"][0] - moments[third][0]
    if gap < 0:
        return Soundness.REVERSED
    are_fines = gap > _MAX_GAP_OF_THIRD[third] or moments[third][1] > _MAX_SD_OF_THIRD
    are_fibers = third == "vessels" and (
        gap < _MIN_GAP_OF_VESSELS or shares[third] > shares["fibers"]
    )
    return Soundness.SIMILAR if are_fines or are_fibers else Soundness.SOUND
