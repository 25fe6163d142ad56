"""The density of a population on the three scales.

"tree" is the cells of the standing tree. "uncut.core" is the cells that touch the core, at their
full lengths, among which long ones are too common. "core" is the lengths as they are measured.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.model.measurement import Measurement, Microscope, Observer, OpticalAnalyser
from fiberld_core.model.population import Population
from fiberld_core.model.tree import StandingCells, standing_fibers

SCALES = ("tree", "uncut.core", "core")
# So many lengths are evaluated at once, which bounds the memory.
_CHUNK = 20_000


@dataclass(frozen=True)
class Distribution:
    """A population with its parameters, as one measurement sees it from `min_length` up."""

    population: Population
    theta: Array
    measurement: Measurement
    min_length: float = 0.0

    @property
    def is_conditional(self) -> bool:
        """Whether densities must be divided by the chance that a cell is seen at all."""
        return self.min_length > 0 or not self.measurement.sees_every_cell

    def _observer(self, lower: Array, upper: Array) -> Observer:
        """The last row is the chance that a touched cell is seen at all."""
        return self.measurement.observer(
            np.append(lower, self.min_length),
            np.append(upper, np.inf),
            fineness=2,
            extra_breaks=self.population.breaks(self.theta),
        )

    def observed(self, lower: Array, upper: Array, part: str | None = None) -> Array:
        """Densities (where lower == upper) or class probabilities on the core scale."""
        return self._observed_parts(lower, upper, [part])[0]

    def _observed_parts(self, lower: Array, upper: Array, parts: Sequence[str | None]) -> Array:
        """As `observed`, with a row for each part. The part None is all cells."""
        result = np.empty((len(parts), len(lower)))
        for first in range(0, len(lower), _CHUNK):
            rows = slice(first, first + _CHUNK)
            observer = self._observer(lower[rows], upper[rows])
            seen = {
                part: observer.of(self.population.density(observer.u, self.theta, part))
                for part in {None, *parts}
            }
            total = max(seen[None][-1], 1e-300) if self.is_conditional else 1.0
            result[:, rows] = [seen[part][:-1] / total for part in parts]
        return np.maximum(result, 0.0)

    def observed_with_gradient(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """As `observed`, with one row of derivatives for each value."""
        observer = self._observer(lower, upper)
        stack = observer.apply(self.population.derivatives(observer.u, self.theta)[0])
        values, gradient = stack[:-1, 0], stack[:-1, 1:]
        if self.is_conditional:
            seen = max(stack[-1, 0], 1e-300)
            values = values / seen
            gradient = (gradient - values[:, None] * stack[-1, 1:]) / seen
        return np.maximum(values, 0.0), gradient

    def standing(self, part: str) -> StandingCells:
        section, tail_limit = self.measurement.section, self.measurement.tail_limit
        return StandingCells(self.population, self.theta, part, section, tail_limit)

    def standing_fibers(self) -> StandingCells:
        section, tail_limit = self.measurement.section, self.measurement.tail_limit
        return standing_fibers(self.population, self.theta, section, tail_limit)

    def _of_fibers(self, observer: Observer) -> Array:
        population, shares = self.population, self.population.shares(self.theta)
        parts = population.fiber_parts
        density = np.sum([population.density(observer.u, self.theta, p) for p in parts], axis=0)
        return observer.of(density) / sum(shares[part] for part in parts)

    def uncut_share_of_fibers(self) -> float:
        """Among the fibers that touch the core."""
        observer = Microscope(self.measurement.section).observer(np.zeros(1), np.full(1, np.inf))
        return float(self._of_fibers(observer)[0])

    def broken_share_of_fibers(self) -> float:
        """Among the fibers and pieces of fiber that reach the laboratory."""
        edges = np.linspace(0, self.measurement.longest, 401)
        observer = OpticalAnalyser(self.measurement.section).observer(edges[:-1], edges[1:])
        broken = -np.expm1(-self.measurement.breakage * (edges[:-1] + edges[1:]) / 2)
        return float(self._of_fibers(observer) @ broken)

    def shares(self, scale: str) -> dict[str, float]:
        """The share of each group among the cells of a scale."""
        shares = self.population.shares(self.theta)
        for part, share in shares.items():
            if scale == "tree" and share:
                shares[part] = share / self.standing(part).mean_area[0].real
            elif scale == "core":
                everything = np.array([self.min_length]), np.array([np.inf])
                shares[part] = self.observed(*everything, part)[0]
        total = sum(shares.values())
        return {part: float(share / total) for part, share in shares.items()}

    @cached_property
    def _cells_per_area(self) -> float:
        """What makes the density on the tree scale integrate to 1."""
        return sum(
            share / self.standing(name).mean_area[0].real
            for name, share in self.population.shares(self.theta).items()
            if share
        )

    def density(self, length: Array, scale: str, part: str | None = None) -> Array:
        """The density at any lengths, or one part's contribution to it."""
        return self.densities(length, scale, [part])[0]

    def densities(self, length: Array, scale: str, parts: Sequence[str | None]) -> Array:
        """As `density`, with a row for each part. The parts share most of the work."""
        result = np.zeros((len(parts), *np.shape(length)))
        result[:, np.isnan(length)] = np.nan
        inside = (length > 0) & np.isfinite(length)
        if scale == "core":
            inside &= (length >= self.min_length) & (length < self.measurement.longest)
            result[:, inside] = self._observed_parts(length[inside], length[inside], parts)
            return result
        values = length[inside]
        per_log_length = [self.population.density(np.log(values), self.theta, p) for p in parts]
        densities = np.array(per_log_length) / values
        if scale == "tree":
            densities /= self.measurement.section.catch_area(values) * self._cells_per_area
        result[:, inside] = densities
        return result
