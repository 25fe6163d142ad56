"""Comparing the cores of a trial: means of groups, and the difference between two."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.trial.outcomes import Trial


@dataclass(frozen=True)
class Group:
    name: str
    means: list[float]  # one a core

    @property
    def mean(self) -> Estimate:
        """Each core is taken for one tree; their spread holds the fits' own errors too."""
        centre, count = float(np.mean(self.means)), len(self.means)
        if count < 2:
            return Estimate(centre)
        se = float(np.std(self.means, ddof=1)) / math.sqrt(count)
        reach = float(stdtrit(count - 1, 0.975)) * se
        return Estimate(centre, se, centre - reach, centre + reach)


def groups(trial: Trial, trait: str) -> list[Group]:
    """Longest fibers first."""
    members = defaultdict(list)
    for analysis in trial.ranked:
        name = analysis.core.traits.get(trait) or "(not given)"
        members[name].append(analysis.fit.tree["fiber_mean"].estimate or math.nan)
    found = [Group(name, means) for name, means in members.items()]
    return sorted(found, key=lambda group: -np.mean(group.means))


def difference(first: Analysis, second: Analysis) -> Estimate:
    """The first mean fiber length less the second. Two cores are independent samples."""
    one, other = first.fit.tree["fiber_mean"], second.fit.tree["fiber_mean"]
    if one.estimate is None or other.estimate is None:
        return Estimate()
    gap = one.estimate - other.estimate
    if one.se is None or other.se is None:
        return Estimate(gap)
    se = math.hypot(one.se, other.se)
    return Estimate(gap, se, gap - Z_95 * se, gap + Z_95 * se)
