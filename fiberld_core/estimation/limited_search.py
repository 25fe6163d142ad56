"""The search for fines and fibers under a detection limit."""

import numpy as np

from fiberld_core.estimation.search import Search
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.estimation.starts import companions

# With fewer cells, the fibers themselves can have rival optima.
_MANY_CELLS = 1500


class LimitedSearch(Search):
    """Unseen fines are never clear-cut, but searching widely for them changes no answer."""

    tolerance, final_tolerance = 2e-3, 1e-4

    def explore(self) -> None:
        family, parts = self.population.family, self.population.parts
        floor = self._from_lognormal() if family.has_shape else None
        if not family.has_shape:
            self.climb_from([self.starts.split(0.25)])
        elif self.found and self.population.has_fines(best := self.ranked()[0].theta):
            self.climb_from(self.starts.abrupt_fines(best))
        if self._n < _MANY_CELLS or not self._has_sound_fibers():
            self.climb_from(self.starts.usual())
            self._widen()
        else:
            alone = self.without_fines(self.ranked()[0].theta[parts["fibers"]])
            self.found.append(alone)
            if alone.optimum.value > self.ranked()[0].optimum.value - 8:
                fibers = alone.theta[parts["fibers"]]
                self.climb_from(companions(self.objective.likelihood, family, fibers, 4))
        if floor:
            self._keep_above(floor)

    def _has_sound_fibers(self) -> bool:
        best = next(iter(self.ranked()), None)
        if best is None or best.soundness != Soundness.SOUND:
            return False
        where = self.population.parts["fibers"]
        bends = -self.objective.evaluate(best.optimum.point).hessian[where, where]
        return bool(np.linalg.eigvalsh(bends)[0] > 8)
