"""The difference between two cores of a trial."""

import math

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results.estimates import Z_95, Estimate


def difference(first: Analysis, second: Analysis) -> Estimate:
    """The first mean fiber length less the second. The two fits' errors are independent."""
    one, other = first.fit.tree["fiber_mean"], second.fit.tree["fiber_mean"]
    if one.estimate is None or other.estimate is None:
        return Estimate()
    gap = one.estimate - other.estimate
    if one.se is None or other.se is None:
        return Estimate(gap)
    se = math.hypot(one.se, other.se)
    return Estimate(gap, se, gap - Z_95 * se, gap + Z_95 * se)
