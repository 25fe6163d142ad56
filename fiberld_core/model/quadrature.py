"""Gauss-Legendre grids in u = log(length).

A grid is a row of panels with a few nodes each. `breaks` are the edges of the panels, and have
nothing to do with the breakage of fibers.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fiberld_core.arrays import Array, Indices

# Nodes in each panel, and the widest panel in log length at a fineness of 1.
_ORDER = 3
_WIDEST_PANEL = 0.16


@cache
def _unit_rule(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panel_rule(breaks: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights, one row for each panel between neighbouring breaks."""
    nodes, weights = _unit_rule(order)
    widths = np.diff(breaks)[:, None]
    return breaks[:-1, None] + widths * nodes, widths * weights


def subdivide(breaks: Array, widest: float) -> Array:
    """The breaks, with each panel split evenly until none is wider than `widest`."""
    widths = np.diff(breaks)
    pieces = np.maximum(np.ceil(widths / widest), 1).astype(int)
    within = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    inner = np.repeat(breaks[:-1], pieces) + within * np.repeat(widths / pieces, pieces)
    return np.append(inner, breaks[-1])


def tail_offsets(fineness: int) -> Array:
    """Distances from the last cell that start close together and reach any tail."""
    return 0.45 * np.sinh(np.arange(1, 30 * fineness + 1) / (6 * fineness))


def spanning_breaks(points: Array, fineness: int) -> Array:
    """Panel edges that include all these points."""
    return subdivide(np.unique(points), _WIDEST_PANEL / fineness)


@dataclass(frozen=True)
class TailGrid:
    """A rule whose nodes fall, so that a running sum is the integral from there upward.

    Each break is itself a node, of weight 0.
    """

    breaks: Array
    u: Array
    weights: Array

    @classmethod
    def over(cls, breaks: Array) -> "TailGrid":
        nodes, weights = panel_rule(breaks, _ORDER)
        u = np.append(np.column_stack([breaks[:-1], nodes]), breaks[-1])
        weights = np.append(np.column_stack([np.zeros(len(nodes)), weights]), 0.0)
        return cls(breaks, u[::-1].copy(), weights[::-1].copy())

    def node_at(self, u: Array) -> Indices:
        """The node of each break in `u`; anything outside goes to the nearest end."""
        above = len(self.breaks) - 1 - np.searchsorted(self.breaks, u)
        return np.maximum(above, 0) * (_ORDER + 1)
