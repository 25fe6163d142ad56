"""Variances without their bound at zero, for tests that keep to the layout of an experiment.

Where plots happen to differ less than their trees suggest, REML puts their variance at zero. A test
would then count the trees as its replicates, and show too many differences. One step of Fisher
scoring past the bound (MINQUE) gives unbiased variances instead: in a balanced experiment, those of
the analysis of variance, whose tests are exact.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.mixed_model.reml import RemlFit

# A term with more levels has so many degrees of freedom that its bound no longer matters, and its
# average information is near to the expected one.
_MOST_LEVELS = 60
_SINGULAR = 1e-8  # an eigenvalue of the variances' correlations below which some are aliased


class Unbounded(NamedTuple):
    """How the variances change without the bound, and how well they are then known."""

    step: Array
    covariance: Array


def without_bound(fit: RemlFit, terms: Collection[str]) -> Unbounded | None:
    """Frees those of `terms` that are at zero. None if none is, or if it cannot be estimated."""
    solved = fit.solved
    designs = solved.equations.designs(_MOST_LEVELS)
    freed = [at for at in designs if fit.names[at] in terms and not fit.is_free[at]]
    if not freed:
        return None
    information, score = fit.information * fit.unit**4, np.zeros(len(fit.names))
    for at, design in designs.items():
        columns = design.toarray()
        projected = solved.projected(columns)
        slopes = solved.equations.covariance_slopes(projected)
        information[at] = information[:, at] = [np.vdot(projected, slope) / 2 for slope in slopes]
        if at in freed:
            score[at] = (
                np.sum((solved.residuals @ columns) ** 2) - np.vdot(columns, projected)
            ) / 2
    estimated = np.union1d(np.flatnonzero(fit.is_free), freed)
    among = np.ix_(estimated, estimated)
    sizes = np.sqrt(np.maximum(np.diag(information[among]), _SINGULAR))
    if np.linalg.eigvalsh(information[among] / np.outer(sizes, sizes))[0] < _SINGULAR:
        return None
    covariance = np.zeros_like(information)
    covariance[among] = np.linalg.inv(information[among])
    return Unbounded(covariance @ score * fit.unit**2, covariance * fit.unit**4)
