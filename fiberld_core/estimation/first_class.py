"""Where in the shortest class of rounded lengths the detection limit lies.

Take lengths to 0.05 mm that start at 0.2 mm. If the instrument missed what was under 0.2 mm and
then rounded, the first class is half full. If it rounded first, the class is full, and the limit is
really 0.175 mm. Mistaking one for the other moves the mean of hardwood fibers by 0.5 to 1 %.
"""

import numpy as np

from fiberld_core.data.observations import Observations
from fiberld_core.estimation.covariance import observed_covariance
from fiberld_core.estimation.optima import search_for
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.model.scales import Distribution

# With fewer cells in the first class, or in all others, the class is taken to be full.
_MIN_CELLS_IN_FIRST_CLASS, _MIN_OTHER_CELLS = 3, 30
# In log-likelihood. The fit only has to predict one count, so it can stop early.
_ROUGH_TOLERANCE = 0.02
# This many limits are tried across the class. Two of them are usual: its edge and its middle.
_LIMITS_TRIED = 20
_EDGE, _MIDDLE = 0, _LIMITS_TRIED // 2
# In squared standard errors. With this lead for the middle, simulated cores of either kind are
# mistaken for the other about equally seldom.
_LEAD_OF_MIDDLE = 1.0
# If the better of the two misses the count by this many standard errors, the limit is elsewhere.
_MAX_MISS = 3.0


def limit_in_first_class(observations: Observations, settings: Settings) -> float:
    """The limit, in mm, that explains how full the first class is.

    The other classes are fitted alone, and predict the first one's count for each limit.
    """
    low, high = float(observations.lower[0]), float(observations.upper[0])
    others, count = observations.above(high), observations.counts[0]
    if (
        count < _MIN_CELLS_IN_FIRST_CLASS
        or others.n < _MIN_OTHER_CELLS
        or len(others.counts) <= len(settings.population.names)
    ):
        return low
    unconstrained = settings.but(start={}, fixed={}, bounds={}, third_group=None, method="ML")
    search = search_for(objective_for(others, unconstrained))
    search.tolerance = _ROUGH_TOLERANCE
    search.climb_from(search.starts.usual()[:1])
    if not search.found:
        return low
    theta = search.found[0].theta
    limits = np.linspace(low, high, _LIMITS_TRIED + 1)[:-1]
    fitted = Distribution(unconstrained.population, theta, settings.measurement, high)
    per_other_cell, gradient = fitted.observed_with_gradient(limits, np.full(len(limits), high))
    if not per_other_cell.min() > 0:
        return low
    log_misses = np.log(others.n * per_other_cell / count)
    covariance = observed_covariance(search.objective, theta)

    def miss_in_se(index: int) -> float:
        prediction_se = covariance.standard_error(gradient[index] / per_other_cell[index]) or 0.0
        return float(abs(log_misses[index]) / np.hypot(prediction_se, count**-0.5))

    edge_is_better = miss_in_se(_MIDDLE) ** 2 - miss_in_se(_EDGE) ** 2 > _LEAD_OF_MIDDLE
    better = _EDGE if edge_is_better else _MIDDLE
    if miss_in_se(better) < _MAX_MISS:
        return float(limits[better])
    return float(np.interp(0.0, -log_misses, limits))
