"""Statistics of the cells in the standing tree, with their gradients.

Gradients come from the complex step: each integral carries its analytic derivatives as a tiny
imaginary part, one row a parameter, so every formula is written once.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from fiberld_core.arrays import Array
from fiberld_core.model.geometry import catch_area
from fiberld_core.model.population import Population
from fiberld_core.model.quadrature import panel_rule

Carried = NDArray[np.complexfloating[Any, Any]]
_STEP = 1e-30
_ORDER = 6
MOMENTS = ("mean", "sd", "skewness", "kurtosis")
PERCENTILES = {
    "fiber_p10": 0.1,
    "fiber_p25": 0.25,
    "fiber_median": 0.5,
    "fiber_p75": 0.75,
    "fiber_p90": 0.9,
}


class Statistic(NamedTuple):
    value: float
    gradient: Array


def _split(carried: Carried) -> Statistic:
    return Statistic(float(carried[0].real), carried.imag / _STEP)


class StandingCells:
    """One component with the length bias taken out."""

    def __init__(
        self,
        population: Population,
        theta: Array,
        part: str,
        core_radius: float,
        tail_limit: float | None = None,
    ) -> None:
        self._family, self._where = population.family, population.parts[part]
        self._theta, self._core_radius = theta, core_radius
        breaks = self._family.breaks(theta[self._where], power=3)
        self._breaks = np.minimum(breaks, math.log(tail_limit) if tail_limit else 150.0)
        self._length, self._mass = self._integrand(self._breaks)
        # The catch area of a cell of mean length: Property 1 of the paper.
        self.mean_area = 1 / self._mass.sum(axis=1)
        self.mean = (self.mean_area - np.pi * core_radius**2) / (2 * core_radius)

    def _integrand(self, breaks: Array) -> tuple[Array, Carried]:
        u, weights = (part.ravel() for part in panel_rule(breaks, _ORDER))
        density, score, _ = self._family.derivatives(u, self._theta[self._where])
        carried: Carried = np.ones((len(self._theta), len(u)), dtype=complex)
        carried.imag[self._where] = _STEP * score
        length = np.exp(u)
        return length, carried * (density * weights / catch_area(length, self._core_radius))

    def raw_moment(self, power: int) -> Carried:
        return self.mean_area * (self._mass * self._length**power).sum(axis=1)

    def moments(self) -> dict[str, Carried]:
        mean = self.mean
        second, third, fourth = (self.raw_moment(power) for power in (2, 3, 4))
        variance = second - mean**2
        sd = np.sqrt(variance) if variance[0].real > 0 else variance * np.nan
        skewness = (third - 3 * mean * second + 2 * mean**3) / sd**3
        kurtosis = (fourth - 4 * mean * third + 6 * mean**2 * variance + 3 * mean**4) / variance**2
        return dict(zip(MOMENTS, (mean, sd, skewness, kurtosis), strict=True))

    def quantile(self, probability: float) -> Carried:
        panels = self._mass.reshape(len(self._theta), -1, _ORDER).sum(axis=2)
        below = np.cumsum(panels, axis=1) - panels
        target = probability / self.mean_area
        panel = int(np.searchsorted(below[0].real, target[0].real)) - 1
        left, right = self._breaks[panel : panel + 2]
        missing = target - below[:, panel]
        u = left + (right - left) * missing[0].real / panels[0, panel].real
        for _ in range(3):
            reached = self._integrand(np.array([left, u]))[1].sum(axis=1)
            density = np.exp(self._family.log_density(np.array(u), self._theta[self._where]))
            carried = u + (missing - reached) * catch_area(np.exp(u), self._core_radius) / density
            u = carried[0].real
        return np.exp(carried)

    def weight_beyond(self, length: float) -> dict[str, float]:
        """For each moment, the part of it that cells longer than `length` supply."""
        deviation = np.abs(self._length - self.mean[0].real)
        terms = (self._length, deviation**2, deviation**3, deviation**4)
        mass, far = self._mass[0].real, self._length > length
        return {
            name: float((mass * term)[far].sum() / (mass * term).sum())
            for name, term in zip(MOMENTS, terms, strict=True)
        }

    def mean_statistic(self) -> Statistic:
        return _split(self.mean)


def tree_statistics(
    population: Population, theta: Array, core_radius: float, tail_limit: float | None = None
) -> dict[str, Statistic]:
    """Every statistic that these parameters define; those of absent fines are left out."""
    with np.errstate(all="ignore"):
        fibers = StandingCells(population, theta, "fibers", core_radius, tail_limit)
        found = {f"fiber_{name}": value for name, value in fibers.moments().items()}
        found["fiber_length_weighted_mean"] = fibers.raw_moment(2) / fibers.mean
        if np.isfinite(fibers.mean[0]):
            found |= {name: fibers.quantile(level) for name, level in PERCENTILES.items()}
        if population.has_fines(theta):
            fines = StandingCells(population, theta, "fines", core_radius, tail_limit)
            found |= {f"fine_{name}": value for name, value in fines.moments().items()}
            eps = np.full(len(theta), expit(theta[0]), dtype=complex)
            eps[0] += 1j * _STEP * expit(theta[0]) * expit(-theta[0])
            touched = eps / fines.mean_area
            share = touched / (touched + (1 - eps) / fibers.mean_area)
            found["fines_share"] = share
            found["cell_mean"] = share * fines.mean + (1 - share) * fibers.mean
        elif population.mixed:
            found |= {"fines_share": np.zeros_like(fibers.mean), "cell_mean": fibers.mean}
    return {name: _split(value) for name, value in found.items()}


def tree_values(population: Population, theta: Array, core_radius: float) -> dict[str, float]:
    statistics = tree_statistics(population, theta, core_radius)
    return {name: statistic.value for name, statistic in statistics.items()}
