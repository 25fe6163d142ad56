"""The `auto` optimizer: Newton's method from several starts, more where the data are weak."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.estimation.seen_shares import SeenShares
from fiberld_core.estimation.soundness import (
    NARROWEST,
    Soundness,
    cells_of_groups,
    is_reversed,
    soundness,
)
from fiberld_core.estimation.starts import Starts, companions, completed, reshaped
from fiberld_core.model.families import LOGNORMAL
from fiberld_core.model.population import NO_FINES, Population, is_share
from fiberld_core.model.tree import StandingCells

# How much likelier an optimum must be to win in spite of its flaw. Chance alone splits one
# group of fibers in two for a gain of a few units.
_HANDICAP = {
    Soundness.SOUND: 0.0,
    Soundness.SIMILAR: 10.0,
    Soundness.REVERSED: 1e9,
    Soundness.COLLAPSED: 1e12,
}


@dataclass(frozen=True)
class Candidate:
    optimum: Optimum
    theta: Array
    soundness: Soundness
    outdone: bool = False  # by the lognormal

    @property
    def merit(self) -> float:
        return self.optimum.value - _HANDICAP[self.soundness] - 1e6 * self.outdone


def fibers_only(coordinates: Coordinates) -> Coordinates:
    """The same constraints, for a population without fines."""
    return coordinates.within(Population(coordinates.population.family, mixed=False))


class Search:
    """Collects the distinct optima of one objective."""

    # What is left to gain when a climb, and the final polish, may stop.
    tolerance, final_tolerance = 1e-5, 1e-8

    def __init__(self, objective: Objective) -> None:
        self.objective, self.coordinates = objective, objective.coordinates
        self.population = self.coordinates.population
        self.starts = Starts(self.population, objective.likelihood.points)
        self.found: list[Candidate] = []
        self.evaluations = 0
        self._n = objective.likelihood.observations.n
        self._fixed_parts = not self.coordinates.free[1:].any()
        self._seen_shares = None
        limited = objective.likelihood.observations.min_length > 0
        if (
            limited
            and self.population.mixed
            and not any(map(is_share, self.coordinates.constrained))
        ):
            self._seen_shares = SeenShares(objective)

    def ranked(self) -> list[Candidate]:
        return sorted(self.found, key=lambda candidate: -candidate.merit)

    def judge(self, optimum: Optimum) -> Candidate:
        theta = self.coordinates.theta(optimum.point)
        if not self.coordinates.constrained and is_reversed(self.population, theta):
            theta = self.population.swapped(theta)
            optimum = replace(optimum, point=theta)
        cells = cells_of_groups(self.objective.likelihood, self.population, theta)
        verdict = soundness(self.population, theta, cells)
        if verdict == Soundness.COLLAPSED and self._fixed_parts:
            verdict = Soundness.SOUND
        if verdict <= Soundness.SIMILAR and self._fines_are_longer_in_tree(theta):
            verdict = Soundness.REVERSED
        return Candidate(optimum, theta, verdict)

    def _fines_are_longer_in_tree(self, theta: Array) -> bool:
        """A heavy tail can lift the fines' mean over the fibers'."""
        if not self.population.has_fines(theta):
            return False
        parts, family = self.population.parts, self.population.family
        (mean, sd), (fiber_mean, _) = (family.log_moments(theta[at]) for at in parts.values())
        if mean + sd**2 / 2 < fiber_mean - 0.3:
            return False
        section = self.objective.likelihood.measurement.section
        fines, fibers = (StandingCells(self.population, theta, part, section) for part in parts)
        return bool(fines.mean[0].real >= fibers.mean[0].real)

    def _is_known(self, point: Array, value: float) -> bool:
        return any(
            -1e-4 < known.optimum.value - value < 0.3
            and np.abs(known.optimum.point - point).max() < 0.05
            for known in self.found
            if known.optimum.converged
        )

    def _is_pointless(self, point: Array, value: float) -> bool:
        if self.population.mixed and not self.coordinates.constrained:
            spreads = [point[at][1] for at in self.population.parts.values()]
            if min(spreads) < math.log(NARROWEST / 4) or point[0] < -math.log(20 * self._n):
                return True
        return self._is_known(point, value)

    def _ascend(self, point: Array, tolerance: float, budget: int, early: bool = False) -> Optimum:
        """With `early`, a climb that leads nowhere new is abandoned."""
        box, seen = (self.coordinates.lower, self.coordinates.upper), self._seen_shares
        abandon = self._is_pointless if early else None
        if seen is None or not self.population.has_fines(point):
            return ascend(self.objective.evaluate, point, *box, tolerance, budget, abandon)
        inside: list[Optimum] = []

        def leaves_box(among_seen: Array, value: float) -> bool:
            touched = seen.among_touched(among_seen)
            if touched[0] > box[1][0]:
                return True
            inside[:] = [Optimum(np.clip(touched, *box), value)]
            return early and self._is_pointless(touched, value)

        found = ascend(seen.evaluate, seen.among_seen(point), *box, tolerance, budget, leaves_box)
        last = inside[0] if inside else Optimum(point, self.objective.value(point))
        # Fines that recede out of sight altogether have no optimum, and the climb may end anywhere.
        receded = seen.among_touched(found.point)[0] > box[1][0]
        return replace(
            found, point=last.point, value=last.value, converged=found.converged or receded
        )

    def climb(self, points: Iterable[Array]) -> None:
        budget = 300 if self.coordinates.constrained else 80
        for point in points:
            optimum = self._ascend(point, self.tolerance, budget, early=True)
            self.evaluations += optimum.evaluations
            if optimum.value > -math.inf and not self._is_known(optimum.point, optimum.value):
                candidate = self.judge(optimum)
                if not self._is_known(candidate.optimum.point, optimum.value):
                    self.found.append(candidate)

    def climb_from(self, thetas: Iterable[Array]) -> None:
        self.climb(self.coordinates.nearest(theta) for theta in thetas)

    def without_fines(self, start: Array | None = None) -> Candidate:
        """The best fit of fibers alone, as a mixture whose share of fines is 0."""
        inner = Search(Objective(self.objective.likelihood, fibers_only(self.coordinates)))
        shapes = (0.0, 1.5) if self.population.family.has_shape else (0.0,)
        cold = [inner.starts.fibers_alone(shape, cut=True) for shape in shapes]
        inner.climb_from(cold if start is None else [start])
        self.evaluations += inner.evaluations
        point = self.coordinates.nearest(self.starts.split(0.25))
        point[0] = NO_FINES
        optimum = Optimum(point, -math.inf, converged=False)
        if inner.found:
            best = inner.ranked()[0].optimum
            point[self.population.parts["fibers"]] = best.point
            optimum = replace(best, point=point)
        return Candidate(optimum, self.coordinates.theta(point), Soundness.SOUND)

    def _may_lack_fines(self) -> bool:
        coordinates = self.coordinates
        least = coordinates.fixed.get("eps", coordinates.bounds.get("eps", (None,))[0])
        return self.population.mixed and not least

    def _is_clear_cut(self) -> bool:
        """Whether the best optimum so far is so sharp that no better one is to be expected."""
        ranked = self.ranked()
        if not ranked or ranked[0].soundness != Soundness.SOUND or not ranked[0].optimum.converged:
            return False
        best = ranked[0].optimum
        if any(other.optimum.value > best.value - 8 for other in ranked[1:]):
            return False
        bends = np.linalg.eigvalsh(-self.objective.evaluate(best.point).hessian)
        return bool(bends[0] > (8 if len(best.point) > 5 else 20))

    def _from_lognormal(self) -> Candidate | None:
        """The lognormal is an edge of this family, so its best optimum is a floor."""
        population = Population(LOGNORMAL, self.population.mixed)
        inner = type(self)(Objective(self.objective.likelihood, Coordinates(population)))
        inner.explore()
        self.evaluations += inner.evaluations
        shapes = [where.stop for where in population.parts.values()]
        for candidate in inner.ranked()[:2]:
            if candidate.soundness <= Soundness.SIMILAR:
                theta = np.insert(candidate.theta, shapes, 0.0)
                if population.mixed == population.has_fines(candidate.theta):
                    self.climb_from([theta])
                if not self.found or self.ranked()[0].merit < candidate.merit - 1e-3:
                    optimum = replace(candidate.optimum, point=theta)
                    self.found.append(Candidate(optimum, theta, candidate.soundness))
        return next(iter(inner.ranked()), None)

    def explore(self) -> None:
        """The search without constraints."""
        has_shape = self.population.family.has_shape
        if not self.population.mixed:
            shapes = (0.7, 2.8) if has_shape else (0.0,)
            self.climb_from(self.starts.fibers_alone(shape) for shape in shapes)
        else:
            self.climb_from(self.starts.usual())
        floor = self._from_lognormal() if has_shape else None
        if self.population.mixed and not self._is_clear_cut():
            self._widen()
        if floor:
            self._keep_above(floor)

    def _widen(self) -> None:
        family, parts = self.population.family, self.population.parts
        likelihood, effort = self.objective.likelihood, 2 if family.has_shape else 1
        alone = self.without_fines()
        self.found.append(alone)
        best = self.ranked()[0].theta
        self.climb_from(self.starts.scattered(best[parts["fibers"]], 8 * effort))
        # Where fibers alone are far worse, the fines are no small addition to them.
        if alone.optimum.value > self.ranked()[0].optimum.value - 25:
            self.climb_from(
                companions(likelihood, family, alone.theta[parts["fibers"]], 8 * effort)
            )
            if self.population.has_fines(best):
                for where in parts.values():
                    self.climb_from(companions(likelihood, family, best[where], 3 * effort))
        # Where a handful of cells decide the fines, the likelihood has many low hills.
        if alone.optimum.value > self.ranked()[0].optimum.value - 8:
            fibers = alone.theta[parts["fibers"]]
            self.climb_from(self.starts.handfuls(fibers))
            self.climb_from(companions(likelihood, family, fibers, 16 * effort)[8 * effort :])
        if family.has_shape:
            mixtures = [c for c in self.ranked() if self.population.has_fines(c.theta)]
            for candidate in mixtures[:2]:
                self.climb_from(reshaped(self.population, candidate.theta))

    def _keep_above(self, floor: Candidate) -> None:
        """A flawed lognormal optimum may have won there, and a sounder one here must match it."""
        least = floor.optimum.value - 0.02
        self.found = [replace(c, outdone=c.optimum.value < least) for c in self.found]

    def run(self, start: Mapping[str, float]) -> None:
        coordinates = self.coordinates
        if coordinates.upper[0] <= NO_FINES:
            self.found.append(self.without_fines())
        elif not coordinates.free.any():
            self.climb([coordinates.lower])
        elif coordinates.constrained:
            free = type(self)(Objective(self.objective.likelihood, Coordinates(self.population)))
            free.explore()
            self.evaluations += free.evaluations
            sound = [c for c in free.ranked() if c.soundness <= Soundness.SIMILAR]
            thetas = [
                c.theta
                for c in sound
                if self.population.has_fines(c.theta) == self.population.mixed
            ]
            self.climb_from([*thetas[:4], *self.starts.usual()])
            if self._may_lack_fines():
                self.found.append(self.without_fines())
        else:
            self.explore()
        if start and coordinates.upper[0] > NO_FINES:
            self.climb([completed(coordinates, start, self.starts.usual()[0])])

    def polished(self, candidate: Candidate) -> Candidate:
        """Converged tightly on this search's grid, unless that would spoil it."""
        if self.population.mixed and not self.population.has_fines(candidate.theta):
            return self.without_fines(candidate.theta[self.population.parts["fibers"]])
        return self._tightened(candidate)

    def _tightened(self, candidate: Candidate) -> Candidate:
        point = candidate.optimum.point
        optimum = self._ascend(point, self.final_tolerance, 300)
        self.evaluations += optimum.evaluations
        after = self.judge(optimum)
        if after.soundness > candidate.soundness:
            value = self.objective.value(point)
            return replace(candidate, optimum=replace(candidate.optimum, value=value))
        return after
