"""A wood described by means and shares instead of parameters, for teaching and planning."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from fiberld_core.arrays import Array
from fiberld_core.errors import SettingsError, finite_number, positive_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.population import Population, share_logit
from fiberld_core.model.sections import Section
from fiberld_core.model.tree import StandingCells

# The shapes, and the fines' relative spread, are those of the paper's simulated spruce.
_FIBER_SHAPE, _FINE_SHAPE, _FINE_VARIATION = 0.82, 0.45, 1.7


@dataclass(frozen=True)
class Wood:
    """Lengths in mm, and the share of fines by number, in the standing tree."""

    fiber_mean: float = 2.5
    fiber_sd: float = 0.65
    fines_share: float = 0.35
    fine_mean: float = 0.25

    def __post_init__(self) -> None:
        for name in ("fiber_mean", "fiber_sd", "fine_mean"):
            positive_number(name, getattr(self, name))
        if not 0 <= finite_number("fines_share", self.fines_share) < 1:
            raise SettingsError(f"fines_share must lie from 0 to under 1, not {self.fines_share}.")

    def theta(self, population: Population, section: Section) -> Array:
        """The parameters of the cells that this section touches."""
        family = population.family
        single = Population(family, mixed=False)
        fibers = _group_theta(single, self.fiber_mean, self.fiber_sd, _FIBER_SHAPE, section)
        if not population.mixed:
            return fibers
        fine_sd = _FINE_VARIATION * self.fine_mean
        fines = _group_theta(single, self.fine_mean, fine_sd, _FINE_SHAPE, section)
        shares = np.array([self.fines_share, 1 - self.fines_share])
        touched = shares * section.catch_area(np.array([self.fine_mean, self.fiber_mean]))
        return np.concatenate([[share_logit(touched[0] / touched.sum())], fines, fibers])


def _group_theta(
    single: Population, mean: float, sd: float, shape: float, section: Section
) -> Array:
    """The parameters of one group of cells that has this mean and SD in the standing tree."""

    def theta(logs: Array) -> Array:
        return single.family.from_log_moments(logs[0], math.exp(logs[1]), shape)

    def mismatch(logs: Array) -> Array:
        moments = StandingCells(single, theta(logs), "fibers", section).moments()
        return np.log([moments["mean"][0].real / mean, moments["sd"][0].real / sd])

    # The search starts from the lognormal of that mean and SD.
    variance = math.log1p((sd / mean) ** 2)
    start = [math.log(mean) - variance / 2, math.log(variance) / 2]
    return theta(least_squares(mismatch, start, method="lm", xtol=1e-10).x)


MIXED_WOOD = Population(FAMILIES["ggamma"], mixed=True)
# Illustrative, not measurements of any species.
PRESETS = {"Softwood": Wood(2.5, 0.65, 0.35, 0.25), "Hardwood": Wood(1.0, 0.25, 0.45, 0.1)}
