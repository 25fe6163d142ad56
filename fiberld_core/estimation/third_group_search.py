"""The search with a third group, which starts from the best fit without one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.objective import Optimum
from fiberld_core.estimation.search import Candidate, Search
from fiberld_core.estimation.soundness import Soundness, cells_of_groups, third_group_soundness
from fiberld_core.estimation.starts import Starts, with_user_values


class ThirdGroupSearch(Search):
    """Is started by `run_from`, not by `run`."""

    tolerance, final_tolerance = 1e-3, 1e-5
    best_without_third: Candidate | None = None

    def run_from(self, best_without_third: Candidate, start: Mapping[str, float]) -> None:
        """Searches. The user's start values, if there are any, add one more climb."""
        self.best_without_third = best_without_third
        starts = list(self._starts_from(best_without_third.theta))
        self.climb_from(starts if self.coordinates.free.any() else starts[:1])
        if start:
            self.climb([with_user_values(self.coordinates, start, starts[0])])

    def _starts_from(self, theta: Array) -> Iterator[Array]:
        """Starts with a third group, made from a theta without one."""
        population, parts = self.population, self.population.parts
        if not population.mixed:
            yield from self.starts.with_third(theta)
            return
        two_groups = Starts(replace(population, third=None), self.objective.likelihood.points)
        short_fines, fibers = two_groups.split(0.15)[: parts["fines"].stop], theta[parts["fibers"]]
        yield from self.starts.with_third(np.concatenate([short_fines, fibers]))
        if population.has_fines(theta):
            yield from list(self.starts.with_third(theta))[:2]
            # What passed for fines may have been the third group.
            yield np.concatenate([short_fines, fibers, theta[: parts["fines"].stop]])

    def judge(self, optimum: Optimum) -> Candidate:
        theta = self.coordinates.theta(optimum.point)
        if not self.coordinates.constrained and (ordered := self._in_order(theta)) is not theta:
            # The third group's prior now applies to another group, which moves the optimum.
            optimum = self._ascend(self.coordinates.nearest(ordered), self.tolerance)
            theta = optimum.point
        if self._only_share_is_free:
            return Candidate(optimum, theta, Soundness.SOUND)
        cells = cells_of_groups(self.objective.likelihood, self.population, theta)
        return Candidate(optimum, theta, third_group_soundness(self.population, theta, cells))

    def _in_order(self, theta: Array) -> Array:
        """Theta with the fines as its shortest group and the fibers as its longest."""
        population, parts = self.population, self.population.parts
        shares = population.shares(theta)
        wanted = [
            part for part in ("fines", population.third, "fibers") if part and shares.get(part)
        ]
        actual = sorted(
            wanted, key=lambda part: population.family.log_moments(theta[parts[part]])[0]
        )
        if actual == wanted:
            return theta
        ordered, source_of = np.array(theta), dict(zip(wanted, actual, strict=True))
        for part, source in source_of.items():
            ordered[parts[part]] = theta[parts[source]]
        return population.with_shares(
            ordered, [shares[source_of.get(part, part)] for part in parts]
        )

    def polished(self, candidate: Candidate) -> Candidate:
        return self._climbed_further(candidate)
