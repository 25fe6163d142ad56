"""Learning a trial's likeness from its cores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.objective import Optimum
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.together.first_guess import first_guesses
from fiberld_core.estimation.together.likeness import Evidence, Likeness
from fiberld_core.estimation.together.pooling import pooled

FEWEST_CORES = 5
_ROUNDS = 12
# What fines must add to the log-likelihood of the whole trial, where single cores hardly show any.
_GAIN_FROM_FINES = 6.0


def _alike(evidence: Sequence[Evidence], likeness: Likeness) -> list[Evidence]:
    """While the spread is too small, all cores surprise; then only the extremes are unlike."""
    surprises = [likeness.surprise(own) for own in evidence]
    excess = max(1.0, float(np.median(surprises) / chdtri(len(likeness.centre), 0.5)))
    most = excess * likeness.most_surprise
    return [own for own, surprise in zip(evidence, surprises, strict=True) if surprise <= most]


def _has_settled(before: Likeness, after: Likeness) -> bool:
    step = after.centre - before.centre
    widening = np.abs(np.log(np.diag(after.spread) / np.diag(before.spread))).max()
    return bool(step @ np.linalg.solve(after.doubt, step) < 0.1 and widening < 0.1)


def _learnt(
    likeness: Likeness, cores: Sequence[Likelihood], cancelled: Callable[[], bool]
) -> tuple[Likeness, Array] | None:
    """With the height of each core's optimum."""
    tops = {core: Optimum(likeness.start(core), -math.inf) for core in cores}
    for _ in range(_ROUNDS):
        for core in cores:
            if cancelled():
                return None
            tops[core] = likeness.climb(core, tops[core].point, 1e-3)
        points = {core: top.point for core, top in tops.items() if top.value > -math.inf}
        if len(points) < FEWEST_CORES:
            return None
        alike = _alike([likeness.evidence(*pair) for pair in points.items()], likeness)
        before, (centre, spread, doubt) = likeness, pooled(alike, likeness)
        likeness = replace(likeness, centre=centre, spread=spread, doubt=doubt, cores=len(alike))
        if _has_settled(before, likeness):
            break
    if (length := likeness.shape.length) is not None:
        stretches = [own[length] - math.log(core.points.typical) for core, own in points.items()]
        likeness = replace(likeness, stretch=float(np.median(stretches)))
    return likeness, np.array([top.value for top in tops.values()])


@np.errstate(all="ignore")
def learn_likeness(
    observed: Sequence[Observations], settings: Settings, cancelled: Callable[[], bool]
) -> Likeness | None:
    """None where there is nothing to borrow, or once cancelled."""
    if len(observed) < FEWEST_CORES or cancelled():
        return None
    cores = [Likelihood(own, settings.measurement) for own in observed]
    learnt = (_learnt(guess, cores, cancelled) for guess in first_guesses(cores, settings))
    found = list(filter(None, learnt))
    if len(found) == 2 and np.nansum(found[0][1] - found[1][1]) < _GAIN_FROM_FINES:
        return found[1][0]
    return found[0][0] if found else None
