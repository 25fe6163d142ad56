"""The centre and spread of the cores' shapes, by EM on each core's quadratic evidence."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import lsq_linear

from fiberld_core.arrays import Array
from fiberld_core.estimation.together.likeness import Evidence, Likeness

# Before any data, shapes differ by this SD on every axis. That counts as one more core, and keeps
# a spread that the trial cannot tell from zero from being taken for zero.
USUAL_SPREAD = 0.15
# Correlations between the axes count for half at this number of cores.
_CORES_FOR_CORRELATIONS = 5
# As SDs: how far a round may move the centre where the data are silent, and how little is known.
_STRIDE, _IGNORANCE = 0.3, 3.0
_STEPS = 60


def pooled(evidence: Sequence[Evidence], likeness: Likeness) -> tuple[Array, Array, Array]:
    """The next centre and spread, and the centre's covariance."""
    centre, spread = likeness.centre, likeness.spread
    lower, upper = likeness.shape.limits
    count, unit = len(evidence), np.eye(len(centre))
    information = np.array([own.information for own in evidence])
    pulls = np.array([own.slope + own.information @ (own.at - centre) for own in evidence])
    trust = count / (count + _CORES_FOR_CORRELATIONS)
    for _ in range(_STEPS):
        damping = np.linalg.inv(unit + information @ spread)
        weights, scores = damping @ information, np.einsum("nij,nj->ni", damping, pulls)
        total = weights.sum(axis=0)
        known = np.linalg.inv(total + unit / _STRIDE**2)
        step = known @ scores.sum(axis=0)
        if ((centre + step < lower) | (centre + step > upper)).any():
            root = np.linalg.cholesky(np.linalg.inv(known)).T
            step = lsq_linear(root, root @ step, (lower - centre, upper - centre), "bvls").x
        scores -= weights @ step
        scores -= scores.mean(axis=0)
        excess = scores.T @ scores - total + (weights @ known @ weights).sum(axis=0)
        spread = count * spread + spread @ excess @ spread + USUAL_SPREAD**2 * unit
        spread = (spread + spread.T) / 2 / (count + 1) * (trust + (1 - trust) * unit)
    return centre + step, spread, np.linalg.inv(total + unit / _IGNORANCE**2)
