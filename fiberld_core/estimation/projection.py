"""Replacing any number of cells by about a hundred weighted points.

The log-density is smooth in log length, so within a narrow panel a sum over cells equals the
Gauss rule of those cells. That rule has positive weights, which an optimizer cannot exploit.
"""

import numpy as np

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.observations import EDGE_TOLERANCE, Observations
from fiberld_core.model.sections import Section

# The points that replace the cells of one panel.
_NODES = 4
# At a fineness of 1, so few different lengths are not worth replacing.
_FEW_LENGTHS = 25 * _NODES


def project(observations: Observations, section: Section, fineness: int) -> Observations:
    """A few weighted lengths, over which any smooth function sums as it does over the cells."""
    widths = observations.upper - observations.lower
    width = float(widths[len(widths) // 2])
    # Classes of another width, or against either end of the core, stay as they are.
    regular = (np.abs(widths - width) < EDGE_TOLERANCE) & (observations.lower > 0)
    regular &= observations.upper < section.height - 3 * width
    for kink in section.kinks:
        regular &= np.abs(observations.middles - kink) > width
    lengths, counts = observations.middles[regular], observations.counts[regular]
    if len(lengths) <= _FEW_LENGTHS * fineness:
        return observations
    u = np.log(lengths)
    # Panels are narrow where cells are dense, and never wide in length or in log length.
    panel_position = 11 * np.cumsum(counts) / counts.sum() + 1.1 * u + 5 * lengths / lengths[-1]
    panel_position += np.searchsorted(section.kinks, lengths)
    starts = np.flatnonzero(np.diff(np.floor(panel_position * fineness), prepend=-np.inf))
    sizes = np.diff(starts, append=len(u))
    crowded = sizes > _NODES
    replaced = np.repeat(crowded, sizes)
    nodes, weights = _gauss_rules(u[replaced], counts[replaced], sizes[crowded])
    kept = ~regular
    kept[regular] = ~replaced
    rest, middles = observations.only(kept), np.exp(nodes)
    lower = np.append(rest.lower, middles - width / 2)
    upper = np.append(rest.upper, middles + width / 2)
    order = np.argsort(lower)
    counts = np.append(rest.counts, weights)[order]
    return Observations(lower[order], upper[order], counts, observations.min_length)


def _gauss_rules(u: Array, counts: Array, sizes: Indices) -> tuple[Array, Array]:
    """The nodes and weights of every panel's rule, by Stieltjes' recurrence and Golub-Welsch."""
    if not len(sizes):
        return u, counts
    starts = np.cumsum(sizes) - sizes
    left = u[starts]
    span = np.maximum(u[starts + sizes - 1] - left, 1e-300)
    t = (u - np.repeat(left, sizes)) / np.repeat(span, sizes)
    totals = np.add.reduceat(counts, starts)
    jacobi = np.zeros((len(sizes), _NODES, _NODES))
    previous, current = np.zeros_like(t), np.sqrt(counts / np.repeat(totals, sizes))
    for degree in range(_NODES):
        following = t * current - previous
        jacobi[:, degree, degree] = centre = np.add.reduceat(following * current, starts)
        if degree + 1 < _NODES:
            following -= np.repeat(centre, sizes) * current
            norm = np.maximum(np.sqrt(np.add.reduceat(following**2, starts)), 1e-12)
            jacobi[:, degree + 1, degree] = norm
            scale = np.repeat(norm, sizes)
            previous, current = current * scale, following / scale
    roots, vectors = np.linalg.eigh(jacobi)
    nodes = left[:, None] + span[:, None] * np.clip(roots, 0, 1)
    return nodes.ravel(), (totals[:, None] * vectors[:, 0] ** 2).ravel()
