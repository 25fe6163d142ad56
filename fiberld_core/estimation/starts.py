"""Start values from the data."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.model.families import Family
from fiberld_core.model.population import Population, share_logit

# Shapes of fines and fibers in ordinary wood.
_USUAL_SHAPES = (0.4, 0.7)


class Starts:
    def __init__(self, population: Population, points: Observations) -> None:
        self._population, self._points = population, points
        self._u = np.log(points.middles)
        self._long = math.log(points.typical)

    def _moments(self, weights: Array) -> tuple[float, float]:
        weights = weights * self._points.counts + 1e-12
        mean = float(weights @ self._u / weights.sum())
        return mean, math.sqrt(weights @ (self._u - mean) ** 2 / weights.sum())

    def _mixture(self, share: float, fines: tuple[float, ...], fibers: tuple[float, ...]) -> Array:
        component = self._population.family.from_log_moments
        return np.concatenate([[share_logit(share)], component(*fines), component(*fibers)])

    def fibers_alone(self, shape: float = _USUAL_SHAPES[1], cut: bool = False) -> Array:
        mean, sd = (self._long, 0.5) if cut else self._moments(np.ones_like(self._u))
        return self._population.family.from_log_moments(mean, max(sd, 0.05), shape)

    def split(self, below: float, fines_sd: float | None = None) -> Array:
        """Cells under `below` times a typical fiber's length are taken for fines."""
        short = 1.0 * (self._u < self._long + math.log(below))
        share = float(short @ self._points.counts) / self._points.n
        mean, sd = self._moments(short)
        fines = (min(mean, self._long - 1), fines_sd or max(sd, 0.4), _USUAL_SHAPES[0])
        fibers = (self._long + 0.1, 0.3, _USUAL_SHAPES[1])
        return self._mixture(min(max(0.8 * share, 0.02), 0.9), fines, fibers)

    def _twins(self) -> Array:
        return self._mixture(0.5, (self._long - 0.3, 0.4), (self._long + 0.1, 0.2))

    def usual(self) -> list[Array]:
        if self._population.third:
            pair = Starts(replace(self._population, third=None), self._points)
            return list(self.with_third(pair.usual()[0]))
        if not self._population.mixed:
            return [self.fibers_alone(), self.fibers_alone(0.0)]
        return [self.split(0.25), self.split(0.6, 1.5), self.split(0.1, 0.5), self._twins()]

    def with_third(self, theta: Array) -> Iterator[Array]:
        """A third group at several places under the fibers of a fit without one."""
        component, where = (
            self._population.family.from_log_moments,
            self._population.parts["fibers"],
        )
        mean, sd = self._population.family.log_moments(theta[where])
        for gap, share in ((0.8, 0.1), (0.7, 0.35), (1.2, 0.1), (0.45, 0.4)):
            fibers = component(mean + share * gap, max(0.7 * sd, 0.2), _USUAL_SHAPES[1])
            third = component(mean - (1 - share) * gap, 0.25, _USUAL_SHAPES[1])
            yield np.concatenate([theta[: where.start], fibers, [share_logit(share)], third])

    def scattered(self, fibers: Array, count: int) -> Iterator[Array]:
        """Fines of every width at many places in the data, beside fibers like those found."""
        mean, sd = self._population.family.log_moments(fibers)
        own_shape = self._population.family.shape(fibers)
        short = max(self._points.count_below(np.exp([mean - 0.6]))[0], 3.0) / self._points.n
        for index in range(count):
            # An additive recurrence fills the cube evenly, with no randomness.
            place, width, shape, other = (0.5 + index * 1.1673039783 ** -np.arange(1.0, 5)) % 1
            location = math.log(self._points.quantiles(np.array([short * place]))[0] + 1e-9)
            fines = (location, 0.12 * 14**width, 3.0 * shape**1.5)
            fiber_shape = own_shape if other < 0.6 else 7 * (other - 0.6)
            share = min(short * (0.1 + 0.7 * width), 0.9)
            yield self._mixture(share, fines, (mean, max(sd, 0.2), fiber_shape))

    def abrupt_fines(self, theta: Array) -> Iterator[Array]:
        """Beside the same fibers, fines that end abruptly among the cells that were seen."""
        population, limit = self._population, math.log(self._points.min_length)
        fines = population.family.from_log_moments((limit + self._long) / 2 - 1.2, 1.5, 3.0)
        yield np.concatenate([[-1.5], fines, theta[population.parts["fibers"]]])

    def handfuls(self, fibers: Array) -> Iterator[Array]:
        """The few shortest cells as fines that end abruptly, and a thin layer under all cells."""
        family, n = self._population.family, self._points.n
        for count in (1, 2, 3, 5, 8, 13, 21, 34, 55, 89):
            end = math.log(self._points.quantiles(np.array([min((count - 0.5) / n, 0.5)]))[0])
            for sd in (0.8, 2.2) if family.has_shape else (0.25,):
                fines = family.from_log_moments(end - 0.8 * sd, sd, 3.1)
                yield np.concatenate(
                    [[share_logit(min(1.5 + count / 4, n / 4) / n)], fines, fibers]
                )
        thin = family.from_log_moments(self._long - 1, 3.0)
        yield np.concatenate([[share_logit(4 / n)], thin, fibers])


def companions(likelihood: Likelihood, family: Family, base: Array, count: int) -> list[Array]:
    """Mixtures of `base` with whichever second component the score test favours most."""
    points, shapes = likelihood.points, (0.0, 3.0) if family.has_shape else (0.0,)
    u = np.log(points.middles)
    places = np.unique(np.append(u[:: len(u) // 60 + 1], np.linspace(u[0], u[-1] + 0.2, 30)))
    kinds = [
        family.from_log_moments(0, sd, q) for sd in (0.08, 0.15, 0.3, 0.7, 1.6) for q in shapes
    ]

    def trials(nodes: Array) -> Array:
        shifted = nodes - places[:, None]
        return np.exp(np.concatenate([family.log_density(shifted, kind) for kind in kinds]))

    others, others_seen = likelihood.at_points(trials)
    single = Population(family, mixed=False)
    own, own_seen = likelihood.at_points(lambda nodes: single.derivatives(nodes, base)[0])
    root, floor = np.sqrt(points.counts), own[:, :1] + 1e-4 * own[:, 0].min() + 1e-200
    excess = np.minimum(others / floor, 1e4) - others_seen / own_seen[0]
    scores = own[:, 1:] / floor - (own_seen[1:] / own_seen[0] if len(own_seen) > 1 else 0.0)
    excess, scores = np.nan_to_num(root[:, None] * excess), np.nan_to_num(root[:, None] * scores)
    # Only what a change of the base itself cannot explain counts.
    excess -= scores @ np.linalg.lstsq(scores, excess, rcond=1e-8)[0]
    slope, bend = np.maximum(root @ excess, 0), (excess**2).sum(axis=0) + 1e-12
    gains = (slope**2 / bend).reshape(len(kinds), -1)
    # A companion as long as the base would only split it in two.
    gains[:, np.abs(places - family.log_moments(base)[0]) < 0.6] = 0.0
    beside = np.pad(gains, ((0, 0), (1, 1)))
    peaks = np.where((gains > beside[:, :-2]) & (gains >= beside[:, 2:]), gains, 0.0)
    # The best of each kind comes first, so that narrow bumps do not crowd out the wide ones.
    peaks = (peaks + 1e6 * ((peaks > 0) & (peaks == peaks.max(axis=1, keepdims=True)))).ravel()
    mixtures = []
    for index in np.argsort(-peaks, kind="stable")[: min(count, np.count_nonzero(peaks))]:
        other = kinds[index // len(places)].copy()
        other[0] += places[index % len(places)]
        share = np.clip(slope[index] / bend[index], 3 / points.n, 0.4)
        mixtures.append(np.concatenate([[share_logit(share)], other, base]))
    return mixtures


def reshaped(population: Population, theta: Array) -> Iterator[Array]:
    """The same components with other shapes, where small samples have further optima."""
    family = population.family
    for where in population.parts.values():
        mean, sd = family.log_moments(theta[where])
        for shape, shift in ((0.3, 0.0), (3.0, -0.3), (3.0, 0.0), (3.0, 0.3)):
            other = theta.copy()
            other[where] = family.from_log_moments(mean + shift * sd, sd, shape)
            yield other


def completed(coordinates: Coordinates, start: Mapping[str, float], automatic: Array) -> Array:
    """The point with the user's start values; the others follow the automatic theta."""
    population = coordinates.population
    given = Coordinates(population, {**start, **coordinates.fixed}, coordinates.bounds)
    return coordinates.nearest(given.theta(given.nearest(automatic)))
