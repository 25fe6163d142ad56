"""The search for fines and fibers under a detection limit."""

from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.objective import Optimum
from fiberld_core.estimation.search import CLEAR_LEAD, SHARP_WITH_SHAPE, Candidate, Search
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.estimation.starts import with_second_group

# With fewer cells, the fibers themselves can have rival optima.
_MANY_CELLS = 1500
# In log length. Fines that peak less far than this under the fibers (at over 37 % of their length)
# overlap them. Where a limit hides nearly all real fines, the spare group settles there by chance,
# takes the shortest fibers, and so lengthens the mean of hardwood by about 3 %.
_MIN_GAP_BETWEEN_PEAKS = 1.0


class LimitedSearch(Search):
    """Uses few starts: unseen fines are never sharply determined, but hardly move the fibers."""

    # Along the ridge of unseen fines, tighter tolerances cost many steps and change no answer.
    tolerance, final_tolerance = 2e-3, 1e-3
    max_polished = 1

    def explore(self) -> None:
        family, fibers = self.population.family, self.population.parts["fibers"]
        best_lognormal = None
        if family.has_shape:
            best_lognormal = self._climb_from_lognormal()
            if self.found and self.population.has_fines(best := self.ranked()[0].theta):
                self.climb_from([self.starts.abrupt_fines(best)])
            if self.found and self.ranked()[0].soundness != Soundness.SOUND:
                self.climb_from(self.starts.short_fines())
        else:
            self.climb_from([self.starts.split()])
        if self._cell_count < _MANY_CELLS or not self._has_sharp_fibers():
            self.climb_from(self.starts.usual())
            self._search_widely()
        else:
            no_fines = self.without_fines(self.ranked()[0].theta[fibers])
            self.found.append(no_fines)
            if self._lead_over(no_fines) < CLEAR_LEAD:
                likelihood = self.objective.likelihood
                self.climb_from(with_second_group(likelihood, family, no_fines.theta[fibers], 4))
        if best_lognormal:
            self._demote_those_below(best_lognormal)

    def judge(self, optimum: Optimum) -> Candidate:
        candidate = super().judge(optimum)
        if candidate.soundness == Soundness.SOUND and self._fines_overlap_fibers(candidate.theta):
            return replace(candidate, soundness=Soundness.OVERLAPPING)
        return candidate

    def _fines_overlap_fibers(self, theta: Array) -> bool:
        """Only free fines with a shape can end so abruptly that they pass for short fibers."""
        population = self.population
        if self.coordinates.constrained or not population.family.has_shape:
            return False
        fines_peak, fibers_peak = (theta[where.start] for where in population.parts.values())
        return population.has_fines(theta) and fibers_peak - fines_peak < _MIN_GAP_BETWEEN_PEAKS

    def _has_sharp_fibers(self) -> bool:
        """Whether the best optimum so far is a usable one whose fibers are well determined."""
        best = next(iter(self.ranked()), None)
        if best is None or best.soundness > Soundness.OVERLAPPING:
            return False
        fibers = self.population.parts["fibers"]
        curvature = -self.objective.evaluate(best.optimum.point).hessian[fibers, fibers]
        return bool(np.linalg.eigvalsh(curvature)[0] > SHARP_WITH_SHAPE)
