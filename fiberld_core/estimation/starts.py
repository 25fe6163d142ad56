"""Start values for the search, made from the data. Each start is a theta.

A group is described by the mean and SD of its log length, and its shape: 0 is the lognormal, and
at about 3 the lengths end abruptly. The numbers here decide only where climbs begin. They were
chosen with the stress benchmark, which is the test of any change to them.
"""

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

# The shapes of ordinary wood, and one that ends abruptly.
_FINES_SHAPE, _FIBER_SHAPE, _ABRUPT_SHAPE = 0.4, 0.7, 3.0
# In log length. Cells this far from the fibers' mean, a factor of 1.8, are of another group.
_OTHER_GROUP_GAP = 0.6
# This share of the scattered starts keeps the shape of the fibers that were found.
_SHARE_WITH_SAME_SHAPE = 0.6
# Multiples of the inverse powers of this number fill a cube of four dimensions evenly.
_EVEN_FILLING = 1.1673039783


class Starts:
    """Makes starts for one population from the (approximated) lengths of one core."""

    def __init__(self, population: Population, points: Observations) -> None:
        self._population, self._points = population, points
        self._log_lengths = np.log(points.middles)
        self._log_typical = math.log(points.typical)

    def _log_moments(self, weights: Array) -> tuple[float, float]:
        """The weighted mean and SD of the measured log lengths."""
        weights = weights * self._points.counts + 1e-12
        mean = float(weights @ self._log_lengths / weights.sum())
        return mean, math.sqrt(weights @ (self._log_lengths - mean) ** 2 / weights.sum())

    def _mixture(self, share: float, fines: tuple[float, ...], fibers: tuple[float, ...]) -> Array:
        group = self._population.family.from_log_moments
        return np.concatenate([[share_logit(share)], group(*fines), group(*fibers)])

    def usual(self) -> list[Array]:
        """The few starts that find the best optimum of most cores."""
        if self._population.third:
            two_groups = Starts(replace(self._population, third=None), self._points)
            return list(self.with_third(two_groups.usual()[0]))
        if not self._population.mixed:
            return [self.fibers_alone(), self.fibers_alone(0.0)]
        fines, fibers = (self._log_typical - 0.3, 0.4), (self._log_typical + 0.1, 0.2)
        similar_groups = self._mixture(0.5, fines, fibers)
        return [self.split(), self.split(0.6, 1.5), self.split(0.1, 0.5), similar_groups]

    def fibers_alone(self, shape: float = _FIBER_SHAPE, some_are_cut: bool = False) -> Array:
        """One group. With `some_are_cut` the lengths include pieces, and their mean misleads."""
        mean, sd = self._log_typical, 0.5
        if not some_are_cut:
            mean, sd = self._log_moments(np.ones_like(self._log_lengths))
        return self._population.family.from_log_moments(mean, max(sd, 0.05), shape)

    def split(self, below: float = 0.25, fines_sd: float | None = None) -> Array:
        """Cells under `below` times a typical fiber's length are taken for fines."""
        is_short = (self._log_lengths < self._log_typical + math.log(below)).astype(float)
        share = float(is_short @ self._points.counts) / self._points.n
        mean, sd = self._log_moments(is_short)
        fines = (min(mean, self._log_typical - 1), fines_sd or max(sd, 0.4), _FINES_SHAPE)
        fibers = (self._log_typical + 0.1, 0.3, _FIBER_SHAPE)
        # Some of the short cells are pieces of fibers.
        return self._mixture(min(max(0.8 * share, 0.02), 0.9), fines, fibers)

    def with_third(self, theta: Array) -> Iterator[Array]:
        """The fibers of a fit without a third group, split in several ways to make one."""
        family, where = self._population.family, self._population.parts["fibers"]
        mean, sd = family.log_moments(theta[where])
        for gap, share in ((0.8, 0.1), (0.7, 0.35), (1.2, 0.1), (0.45, 0.4)):
            fibers = family.from_log_moments(mean + share * gap, max(0.7 * sd, 0.2), _FIBER_SHAPE)
            third = family.from_log_moments(mean - (1 - share) * gap, 0.25, _FIBER_SHAPE)
            yield np.concatenate([theta[: where.start], fibers, [share_logit(share)], third])

    def scattered_fines(self, fibers: Array, count: int) -> Iterator[Array]:
        """Fines of every width and shape, all over the short cells, beside these fibers."""
        family, points = self._population.family, self._points
        mean, sd = family.log_moments(fibers)
        short_cells = points.count_below(np.exp([mean - _OTHER_GROUP_GAP]))[0]
        short_share = max(short_cells, 3.0) / points.n
        for index in range(count):
            # Four numbers from 0 to 1, spread evenly and with no randomness.
            place, width, shape, choice = (0.5 + index * _EVEN_FILLING ** -np.arange(1.0, 5)) % 1
            location = math.log(points.quantiles(np.array([short_share * place]))[0] + 1e-9)
            fines = (location, 0.12 * 14**width, _ABRUPT_SHAPE * shape**1.5)
            fiber_shape = family.shape(fibers)
            if choice >= _SHARE_WITH_SAME_SHAPE:
                fiber_shape = 7 * (choice - _SHARE_WITH_SAME_SHAPE)
            share = min(short_share * (0.1 + 0.7 * width), 0.9)
            yield self._mixture(share, fines, (mean, max(sd, 0.2), fiber_shape))

    def abrupt_fines(self, theta: Array) -> Array:
        """Beside the same fibers, fines that end abruptly between the detection limit and them."""
        population, log_limit = self._population, math.log(self._points.min_length)
        mean = (log_limit + self._log_typical) / 2 - 1.2
        fines = population.family.from_log_moments(mean, 1.5, _ABRUPT_SHAPE)
        return np.concatenate([[-1.5], fines, theta[population.parts["fibers"]]])

    def short_fines(self) -> Iterator[Array]:
        """Many fines that lie mostly under the detection limit, and a few that lie right at it."""
        log_limit, fibers = (
            math.log(self._points.min_length),
            (self._log_typical, 0.3, _FIBER_SHAPE),
        )
        yield self._mixture(0.3, (log_limit - 1.2, 1.0, _FIBER_SHAPE), fibers)
        yield self._mixture(0.02, (log_limit, 0.2, 0.0), fibers)

    def very_few_fines(self, fibers: Array) -> Iterator[Array]:
        """The few shortest cells as fines that end abruptly; then a few fines of every length."""
        family, n = self._population.family, self._points.n
        for count in (1, 2, 3, 5, 8, 13, 21, 34, 55, 89):
            end = math.log(self._points.quantiles(np.array([min((count - 0.5) / n, 0.5)]))[0])
            share = min(1.5 + count / 4, n / 4) / n
            for sd in (0.8, 2.2) if family.has_shape else (0.25,):
                fines = family.from_log_moments(end - 0.8 * sd, sd, 3.1)
                yield np.concatenate([[share_logit(share)], fines, fibers])
        very_wide = family.from_log_moments(self._log_typical - 1, 3.0)
        yield np.concatenate([[share_logit(4 / n)], very_wide, fibers])


def with_second_group(
    likelihood: Likelihood, family: Family, first: Array, count: int
) -> list[Array]:
    """Up to `count` mixtures of the group `first` with the second groups that would help it most.

    Groups of several forms are tried at many locations, and ranked by a score test, with no climb.
    """
    points, shapes = likelihood.points, (0.0, _ABRUPT_SHAPE) if family.has_shape else (0.0,)
    u = np.log(points.middles)
    locations = np.unique(np.append(u[:: len(u) // 60 + 1], np.linspace(u[0], u[-1] + 0.2, 30)))
    widths = (0.08, 0.15, 0.3, 0.7, 1.6)
    forms = [family.from_log_moments(0, sd, shape) for sd in widths for shape in shapes]

    def densities(nodes: Array) -> Array:
        shifted = nodes - locations[:, None]
        return np.exp(np.concatenate([family.log_density(shifted, form) for form in forms]))

    score, information = _score_of_share(
        likelihood, family, first, *likelihood.at_points(densities)
    )
    gains = (score**2 / information).reshape(len(forms), -1)
    # A second group as long as the first would only split it in two.
    gains[:, np.abs(locations - family.log_moments(first)[0]) < _OTHER_GROUP_GAP] = 0.0
    padded = np.pad(gains, ((0, 0), (1, 1)))
    peaks = np.where((gains > padded[:, :-2]) & (gains >= padded[:, 2:]), gains, 0.0)
    # The best of each form comes first, so that narrow groups do not crowd out the wide ones.
    is_best_of_form = (peaks > 0) & (peaks == peaks.max(axis=1, keepdims=True))
    priority = np.where(is_best_of_form, peaks + 1e6, peaks).ravel()
    mixtures = []
    for index in np.argsort(-priority, kind="stable")[
        : min(count, int(np.count_nonzero(priority)))
    ]:
        form, location = divmod(int(index), len(locations))
        second = forms[form].copy()
        second[0] += locations[location]
        share = np.clip(score[index] / information[index], 3 / points.n, 0.4)
        mixtures.append(np.concatenate([[share_logit(share)], second, first]))
    return mixtures


def _score_of_share(
    likelihood: Likelihood, family: Family, first: Array, seconds: Array, seconds_seen: Array
) -> tuple[Array, Array]:
    """For each second group, the score and information of its share at 0.

    `seconds` has a column of densities for each, and `seconds_seen` its chance to be seen.
    """
    single = Population(family, mixed=False)
    # The first group's density, and then its derivatives.
    stack, seen = likelihood.at_points(lambda nodes: single.derivatives(nodes, first)[0])
    density = stack[:, :1] + 1e-4 * stack[:, 0].min() + 1e-200
    by_share = np.minimum(seconds / density, 1e4) - seconds_seen / seen[0]
    by_first = stack[:, 1:] / density - (seen[1:] / seen[0] if len(seen) > 1 else 0.0)
    root_counts = np.sqrt(likelihood.points.counts)
    by_share = np.nan_to_num(root_counts[:, None] * by_share)
    by_first = np.nan_to_num(root_counts[:, None] * by_first)
    # Only what a change of the first group itself cannot explain counts.
    by_share -= by_first @ np.linalg.lstsq(by_first, by_share, rcond=1e-8)[0]
    return np.maximum(root_counts @ by_share, 0), (by_share**2).sum(axis=0) + 1e-12


def with_other_shapes(population: Population, theta: Array) -> Iterator[Array]:
    """The same groups with other shapes, where cores of few cells have further optima."""
    family = population.family
    shapes_and_shifts = [(0.3, 0.0), *((_ABRUPT_SHAPE, shift) for shift in (-0.3, 0.0, 0.3))]
    for where in population.parts.values():
        mean, sd = family.log_moments(theta[where])
        for shape, shift in shapes_and_shifts:
            other = theta.copy()
            other[where] = family.from_log_moments(mean + shift * sd, sd, shape)
            yield other


def with_user_values(
    coordinates: Coordinates, start: Mapping[str, float], automatic: Array
) -> Array:
    """The point that has the user's start values, and is otherwise like the automatic theta."""
    given = Coordinates(coordinates.population, {**start, **coordinates.fixed}, coordinates.bounds)
    return coordinates.nearest(given.theta(given.nearest(automatic)))
