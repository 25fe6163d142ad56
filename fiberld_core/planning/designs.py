"""How precise a study will be, from the expected information."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy.special import ndtri

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.families import SHAPE_LIMITS
from fiberld_core.model.keywords import DataType
from fiberld_core.model.scales import Distribution
from fiberld_core.model.sections import Section
from fiberld_core.model.wood import Wood
from fiberld_core.results.estimates import Z_95
from fiberld_core.results.verdict import ENOUGH_CELLS, LEAST_UNCUT

# Length classes so many and so narrow hold all the information of exact lengths.
_CLASSES = 600
# A class that is less likely than this adds nothing but rounding error.
_LEAST_CHANCE = 1e-12
_MOST_CELLS = 2_000_000_000
# Evenly spaced quantiles of the standard normal distribution.
_NORMAL = ndtri((np.arange(4000) + 0.5) / 4000)


@dataclass(frozen=True)
class ShapeError:
    """What not knowing the fines' shape adds to the error of the mean fiber length.

    Under a detection limit that shape is all but unknown, yet a fit cannot leave its range. The
    information alone would let it, and would overstate the error.
    """

    effect: float = 0.0  # on the mean, of an error of 1 in the shape
    spread: float = 0.0  # the shape's standard error from one cell
    shape: float = 0.0

    def standard_error(self, cells: float) -> float:
        fitted = np.clip(self.shape + self.spread / math.sqrt(cells) * _NORMAL, *SHAPE_LIMITS)
        return abs(self.effect) * float(fitted.std())


@dataclass(frozen=True)
class Design:
    """One borer with one instrument. `spread` is the rest of one cell's standard error."""

    section: Section
    data_type: str
    spread: float
    shape_error: ShapeError
    uncut_share: float

    def standard_error(self, cells: float) -> float:
        return math.hypot(self.spread / math.sqrt(cells), self.shape_error.standard_error(cells))

    def margin(self, cells: float) -> float:
        """Half the width of the 95 % interval of the mean fiber length, in mm."""
        return Z_95 * self.standard_error(cells)

    def cells_needed(self, margin: float) -> int:
        """To reach this margin, but never fewer than a fit needs for a trustworthy interval."""
        counts = range(ENOUGH_CELLS[self.data_type], _MOST_CELLS)
        return counts.start + bisect_left(counts, True, key=lambda n: self.margin(n) <= margin)

    @property
    def core_too_narrow(self) -> bool:
        return self.uncut_share < LEAST_UNCUT


def _scores(distribution: Distribution, resolution: float | None) -> Array:
    """A root of one cell's information, by class: the instrument's own, or very narrow ones."""
    longest, least = distribution.measurement.longest, distribution.min_length
    edges = np.append(np.geomspace(1e-6, longest, _CLASSES), np.linspace(0, longest, _CLASSES))
    if resolution and resolution > longest / (10 * _CLASSES):
        edges = np.arange(-resolution / 2, longest + resolution, resolution)
    if pile := distribution.measurement.pile:
        edges = np.append(edges[edges < pile[0]], longest)
    edges = np.unique(np.clip(edges, least, longest))
    chances, gradient = distribution.observed_with_gradient(edges[:-1], edges[1:])
    return gradient[chances > _LEAST_CHANCE] / np.sqrt(chances[chances > _LEAST_CHANCE, None])


def design_for(settings: Settings, theta: Array, instrument: Instrument) -> Design:
    """The design of these settings, for the generalized gamma with the true parameters theta."""
    population, limit = settings.population, instrument.min_length or 0.0
    distribution = Distribution(population, theta, settings.measurement, limit)
    scores = _scores(distribution, instrument.resolution)
    slope, shape_error = distribution.standing_fibers().mean_statistic().gradient, ShapeError()
    if population.has_fines(theta):
        at = population.parts["fines"].stop - 1
        shape_scores = scores[:, at]
        scores, slope = np.delete(scores, at, axis=1), np.delete(slope, at)
        # How the other parameters make up for a wrong shape, and what they cannot hide.
        compensation = np.linalg.lstsq(scores, shape_scores, rcond=1e-10)[0]
        unexplained = max(float(np.linalg.norm(shape_scores - scores @ compensation)), 1e-12)
        shape_error = ShapeError(float(slope @ compensation), 1 / unexplained, float(theta[at]))
    # The shortest w with scoresᵀ w = slope has the standard error as its length.
    spread = float(np.linalg.norm(np.linalg.lstsq(scores.T, slope, rcond=1e-10)[0]))
    uncut = distribution.uncut_share_of_fibers()
    return Design(settings.geometry, settings.data_type, spread, shape_error, uncut)


def plan(wood: Wood, settings: Settings, instrument: Instrument) -> Design:
    """The design of these settings, for a wood given in plain quantities."""
    return design_for(settings, wood.theta(settings.population, settings.geometry), instrument)


def compare_designs(wood: Wood, chosen: Settings, analyser: Instrument) -> list[Design]:
    """The chosen section and the usual cores, with the analyser and with an exact microscope."""
    sections = {each.geometry: each for each in (Settings(), Settings(r=6), chosen)}
    return [
        plan(wood, settings.but(data_type=kind), analyser if kind == "ofa" else Instrument())
        for kind in get_args(DataType)
        for settings in sorted(sections.values(), key=lambda each: each.geometry.height)
    ]
