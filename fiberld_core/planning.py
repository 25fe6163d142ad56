"""How precise a study will be, from the expected information."""

import math
from dataclasses import dataclass

import numpy as np

from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.measurement import MEASUREMENTS
from fiberld_core.model.scales import Distribution
from fiberld_core.model.wood import Wood
from fiberld_core.results.estimates import Z_95
from fiberld_core.results.verdict import ENOUGH_CELLS, LEAST_UNCUT

_CLASSES = 600


@dataclass(frozen=True)
class Design:
    """One borer with one instrument. `spread` is the standard error that one cell would give."""

    diameter: float
    data_type: str
    spread: float
    uncut_share: float

    def standard_error(self, cells: float) -> float:
        return self.spread / math.sqrt(cells)

    def margin(self, cells: float) -> float:
        """Half the width of the 95 % interval of the mean fiber length, in mm."""
        return Z_95 * self.standard_error(cells)

    def cells_needed(self, margin: float) -> int:
        """Never fewer than a fit needs for a trustworthy interval."""
        return max(math.ceil((self.margin(1) / margin) ** 2), ENOUGH_CELLS[self.data_type])

    @property
    def core_too_narrow(self) -> bool:
        return self.uncut_share < LEAST_UNCUT


def spread_per_cell(distribution: Distribution, resolution: float | None = None) -> float:
    """The information is summed over classes: the instrument's own, or very narrow ones."""
    diameter, least = distribution.measurement.diameter, distribution.min_length
    if resolution:
        edges = np.arange(-resolution / 2, diameter + resolution, resolution)
    else:
        edges = np.append(
            np.geomspace(1e-6, diameter, _CLASSES), np.linspace(0, diameter, _CLASSES)
        )
    edges = np.unique(np.clip(edges, least, diameter))
    chances, gradient = distribution.observed_with_gradient(edges[:-1], edges[1:])
    scores = gradient[chances > 1e-12] / np.sqrt(chances[chances > 1e-12, None])
    slope = distribution.standing("fibers").mean_statistic().gradient
    # The shortest w with scoresᵀ w = slope has the standard error as its length.
    weights = np.linalg.lstsq(scores.T, slope, rcond=1e-10)[0]
    return float(np.linalg.norm(weights))


def plan(wood: Wood, diameter: float, data_type: str, instrument: Instrument) -> Design:
    settings = Settings(data_type, diameter / 2)
    theta = wood.theta(settings.population, settings.r)
    limit = instrument.min_length or 0.0
    distribution = Distribution(settings.population, theta, settings.measurement, limit)
    spread = spread_per_cell(distribution, instrument.resolution)
    return Design(diameter, data_type, spread, distribution.uncut_share_of_fibers())


def compare_designs(wood: Wood, diameter: float, analyser: Instrument) -> list[Design]:
    """This borer and the usual ones, with the analyser and with an exact microscope."""
    return [
        plan(wood, size, data_type, analyser if data_type == "ofa" else Instrument())
        for data_type in MEASUREMENTS
        for size in sorted({5.0, 12.0, diameter})
    ]
