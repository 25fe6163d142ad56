"""Statistics of the cells in the standing tree, with their gradients.

Gradients come from the complex step: each integral carries its analytic derivatives as a tiny
imaginary part, one row a parameter, so every formula is written once.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberld_core.arrays import Array
from fiberld_core.model.population import Population
from fiberld_core.model.quadrature import panel_rule
from fiberld_core.model.sections import Section

# A number with its gradient: one complex entry for each parameter, all with the same real part.
WithGradient = NDArray[np.complexfloating[Any, Any]]
# So small that its square vanishes, which makes the derivatives exact.
_STEP = 1e-30
# Quadrature nodes in each panel.
_ORDER = 6
MOMENTS = ("mean", "sd", "skewness", "kurtosis")
THIRD_PREFIXES = {"vessels": "vessel", "short": "short_fiber"}
PERCENTILES = {
    "fiber_p10": 0.1,
    "fiber_p25": 0.25,
    "fiber_median": 0.5,
    "fiber_p75": 0.75,
    "fiber_p90": 0.9,
}


class Statistic(NamedTuple):
    """A number, and its gradient by theta."""

    value: float
    gradient: Array


def _as_statistic(number: WithGradient) -> Statistic:
    return Statistic(float(number[0].real), number.imag / _STEP)


def _share_with_gradient(population: Population, theta: Array, part: str) -> WithGradient:
    share = np.full(len(theta), population.shares(theta)[part], dtype=complex)
    for index, share_score in population.share_scores(theta, part).items():
        share[index] *= 1 + 1j * _STEP * share_score
    return share


class StandingCells:
    """One group of cells, or several together, as they stand in the tree: without length bias."""

    def __init__(
        self,
        population: Population,
        theta: Array,
        part: str | tuple[str, ...],
        section: Section,
        tail_limit: float | None = None,
    ) -> None:
        parts = [part] if isinstance(part, str) else part
        self._family, self._theta, self._section = population.family, theta, section
        shares: list[Any] = [np.ones(len(theta), dtype=complex)]
        if len(parts) > 1:
            shares = [_share_with_gradient(population, theta, name) for name in parts]
        self._groups = [
            (population.parts[name], share / sum(shares))
            for name, share in zip(parts, shares, strict=True)
        ]
        breaks = [self._family.breaks(theta[where], power=3) for where, _ in self._groups]
        end = math.log(tail_limit) if tail_limit else 150.0
        self._breaks = np.minimum(np.sort(np.concatenate(breaks)), end)
        self._length, self._mass = self._integrand(self._breaks)
        # The catch area of a cell of mean length: Property 1 of the paper.
        self.mean_area = 1 / self._mass.sum(axis=1)
        area, width = section.catch
        self.mean: Any = (self.mean_area - area) / width if width else self.raw_moment(1)

    def _density(self, u: Array) -> WithGradient:
        """The density of log length, divided by the catch area that makes long cells likelier."""
        total: WithGradient = np.zeros((len(self._theta), len(u)), dtype=complex)
        for where, share in self._groups:
            density, score, _ = self._family.derivatives(u, self._theta[where])
            number: WithGradient = np.ones_like(total)
            number.imag[where] = _STEP * score
            total += number * share[:, None] * density
        return total / self._section.catch_area(np.exp(u))

    def _integrand(self, breaks: Array) -> tuple[Array, WithGradient]:
        u, weights = (part.ravel() for part in panel_rule(breaks, _ORDER))
        return np.exp(u), self._density(u) * weights

    def raw_moment(self, power: int) -> WithGradient:
        return self.mean_area * (self._mass * self._length**power).sum(axis=1)

    def moments(self) -> dict[str, WithGradient]:
        mean = self.mean
        second, third, fourth = (self.raw_moment(power) for power in (2, 3, 4))
        variance = second - mean**2
        sd = np.sqrt(variance) if variance[0].real > 0 else variance * np.nan
        skewness = (third - 3 * mean * second + 2 * mean**3) / sd**3
        kurtosis = (fourth - 4 * mean * third + 6 * mean**2 * variance + 3 * mean**4) / variance**2
        return dict(zip(MOMENTS, (mean, sd, skewness, kurtosis), strict=True))

    def quantile(self, probability: float) -> WithGradient:
        """The length under which this share of the cells lie, by Newton's method in its panel."""
        panels = self._mass.reshape(len(self._theta), -1, _ORDER).sum(axis=2)
        below = np.cumsum(panels, axis=1) - panels
        target = probability / self.mean_area
        panel = int(np.searchsorted(below[0].real, target[0].real)) - 1
        left, right = self._breaks[panel : panel + 2]
        missing = target - below[:, panel]
        u = left + (right - left) * missing[0].real / panels[0, panel].real
        for _ in range(3):
            reached = self._integrand(np.array([left, u]))[1].sum(axis=1)
            number = u + (missing - reached) / self._density(np.array([u]))[0, 0].real
            u = number[0].real
        return np.exp(number)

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
        return _as_statistic(self.mean)


def standing_fibers(
    population: Population, theta: Array, section: Section, tail_limit: float | None = None
) -> StandingCells:
    """All that counts as fibers."""
    return StandingCells(population, theta, population.fiber_parts, section, tail_limit)


def _other_cells(
    population: Population, theta: Array, section: Section, tail_limit: float | None
) -> dict[str, WithGradient]:
    """The statistics of the fines, of a third group, and of all cells."""
    groups = {
        part: StandingCells(population, theta, part, section, tail_limit)
        for part in population.parts
        if population.shares(theta)[part]
    }
    numbers = {
        part: _share_with_gradient(population, theta, part) / cells.mean_area
        for part, cells in groups.items()
    }
    shares = {part: number / sum(numbers.values()) for part, number in numbers.items()}
    found: dict[str, WithGradient] = {}
    if "fines" in groups:
        found |= {f"fine_{name}": value for name, value in groups["fines"].moments().items()}
    if population.mixed:
        found["fines_share"] = shares.get("fines", np.zeros(len(theta), dtype=complex))
        found["cell_mean"] = np.sum(
            [shares[part] * cells.mean for part, cells in groups.items()], axis=0
        )
    if (third := population.third) and third in groups:
        moments, prefix = groups[third].moments(), THIRD_PREFIXES[third]
        found |= {f"{prefix}_{name}": moments[name] for name in ("mean", "sd")}
        found[f"{prefix}_share"] = shares[third]
    return found


def tree_statistics(
    population: Population, theta: Array, section: Section, tail_limit: float | None = None
) -> dict[str, Statistic]:
    """Every statistic that these parameters define; those of absent fines are left out."""
    with np.errstate(all="ignore"):
        fibers = standing_fibers(population, theta, section, tail_limit)
        found = {f"fiber_{name}": value for name, value in fibers.moments().items()}
        found["fiber_length_weighted_mean"] = fibers.raw_moment(2) / fibers.mean
        if np.isfinite(fibers.mean[0]):
            found |= {name: fibers.quantile(level) for name, level in PERCENTILES.items()}
        if len(population.parts) > 1:
            found |= _other_cells(population, theta, section, tail_limit)
    return {name: _as_statistic(value) for name, value in found.items()}


def tree_values(population: Population, theta: Array, section: Section) -> dict[str, float]:
    """The statistics of the standing tree, without their gradients."""
    statistics = tree_statistics(population, theta, section)
    return {name: statistic.value for name, statistic in statistics.items()}
