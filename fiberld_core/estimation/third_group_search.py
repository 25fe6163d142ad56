"""The search with a third group, which starts from the best fit without one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.objective import Optimum
from fiberld_core.estimation.search import Candidate, Search
from fiberld_core.estimation.soundness import Soundness, cells_of_groups, third_group_soundness
from fiberld_core.estimation.starts import Starts, completed


class ThirdGroupSearch(Search):
    tolerance, final_tolerance = 1e-3, 1e-5
    without: Candidate | None = None  # the best optimum without the third group

    def judge(self, optimum: Optimum) -> Candidate:
        theta = self.coordinates.theta(optimum.point)
        if not self.coordinates.constrained and (ordered := self._in_order(theta)) is not theta:
            optimum = self._ascend(self.coordinates.nearest(ordered), self.tolerance, 80)
            theta = optimum.point
        cells = cells_of_groups(self.objective.likelihood, self.population, theta)
        verdict = third_group_soundness(self.population, theta, cells)
        return Candidate(optimum, theta, Soundness.SOUND if self._fixed_parts else verdict)

    def _in_order(self, theta: Array) -> Array:
        """The fibers are the longest group, and the fines the shortest."""
        population, shares = self.population, self.population.shares(theta)
        places = [p for p in ("fines", population.third, "fibers") if p and shares.get(p)]
        parts = population.parts
        rising = sorted(places, key=lambda p: population.family.log_moments(theta[parts[p]])[0])
        if rising == places:
            return theta
        ordered, source = np.array(theta), dict(zip(places, rising, strict=True))
        for place, part in source.items():
            ordered[parts[place]] = theta[parts[part]]
        return population.with_shares(ordered, [shares[source.get(p, p)] for p in parts])

    def _starts_beside(self, theta: Array) -> Iterator[Array]:
        population, parts = self.population, self.population.parts
        if not population.mixed:
            yield from self.starts.with_third(theta)
            return
        pair = Starts(replace(population, third=None), self.objective.likelihood.points)
        usual = pair.split(0.15)[: parts["fibers"].start]
        yield from self.starts.with_third(np.concatenate([usual, theta[parts["fibers"]]]))
        if population.has_fines(theta):
            yield from list(self.starts.with_third(theta))[:2]
            # What passed for fines may have been the third group.
            yield np.concatenate([usual, theta[parts["fibers"]], theta[: parts["fines"].stop]])

    def run_beside(self, without: Candidate, start: Mapping[str, float]) -> None:
        self.without, coordinates = without, self.coordinates
        starts = list(self._starts_beside(without.theta))
        self.climb_from(starts if coordinates.free.any() else starts[:1])
        if start:
            self.climb([completed(coordinates, start, starts[0])])

    def polished(self, candidate: Candidate) -> Candidate:
        return self._tightened(candidate)
