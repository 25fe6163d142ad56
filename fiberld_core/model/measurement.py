"""Measurements, as linear maps from the density of log length to what is observed.

One map gives densities at exact lengths and probabilities of length classes alike, and carries
derivatives along, so fines and fibers, rounding and detection limits share every formula.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from scipy import sparse

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import SettingsError, finite_number
from fiberld_core.model.quadrature import TailGrid, spanning_breaks, tail_offsets
from fiberld_core.model.sections import Section
from fiberld_core.model.slide import Slide

# Coefficient, row, and place in [density, first running integral, second running integral].
Entries = list[tuple[Array, Indices, Indices]]


class Observer:
    """A measurement as a matrix, for densities of log length that are given at the nodes `u`.

    Each row of the result is a density at one length, or the probability of one class.
    """

    def __init__(self, u: Array, kernels: Array, entries: Entries, rows: int) -> None:
        self.u = u
        self._kernels = kernels
        values, row, column = (np.concatenate(part) for part in zip(*entries, strict=True))
        shape = (rows, (1 + len(kernels)) * len(u))
        self._matrix = sparse.csr_array((values, (row, column)), shape=shape)
        self._transposed = self._matrix.T

    def apply(self, densities: Array) -> Array:
        """One column of results for each row of `densities`."""
        stack = np.empty((1 + len(self._kernels), len(self.u), len(densities)))
        stack[0] = densities.T
        np.cumsum(self._kernels[:, None] * densities, axis=2, out=stack[1:].transpose(0, 2, 1))
        return self._matrix @ stack.reshape(-1, len(densities))

    def of(self, density: Array) -> Array:
        """The results for one density."""
        return self.apply(density[None])[:, 0]

    def pull_back(self, row_weights: Array) -> Array:
        """Node weights w such that w · density = row_weights · of(density)."""
        spread = (self._transposed @ row_weights).reshape(-1, len(self.u))
        below = np.cumsum(spread[1:, ::-1], axis=1)[:, ::-1]
        return spread[0] + (below * self._kernels).sum(axis=0)


@dataclass(frozen=True)
class Measurement(ABC):
    """How the cells that touch a section become recorded lengths.

    `tail_limit` is the length at which integrals end, `breakage` the number of breaks per mm of
    cell in the laboratory, and `slide` the rule by which a microscope's fibers were picked.
    """

    section: Section
    tail_limit: float | None = None
    breakage: float = 0.0
    slide: Slide = field(default_factory=Slide)

    label: ClassVar[str]
    sees_fines: ClassVar[bool]
    sees_pieces: ClassVar[bool]

    @property
    def longest(self) -> float:
        """The length that no cell or piece in the section exceeds."""
        return self.section.height

    @property
    def pile(self) -> tuple[float, float] | None:
        """The range of measured lengths in which pieces cut at both ends pile up, if any."""
        return self.section.pile if self.sees_pieces else None

    @property
    def sees_every_cell(self) -> bool:
        """Whether each touched cell gives one length, so that densities need no normalising."""
        return self.sees_pieces and not self.breakage

    def _unbroken(self, length: Array) -> Array:
        return np.exp(-self.breakage * length)

    def _whole(self, length: Array) -> Array:
        """The chance that a cell is neither cut nor broken."""
        return self.section.uncut_probability(length) * self._unbroken(length)

    def observer(
        self, lower: Array, upper: Array, fineness: int = 1, extra_breaks: Array | None = None
    ) -> Observer:
        """The observer of these rows: a density where lower == upper, else a class's probability.

        A higher `fineness` is more exact and slower. `extra_breaks` are log lengths at which the
        panels of the quadrature must meet.
        """
        upper = np.minimum(upper, self.longest)
        lower = np.minimum(lower, upper)
        with np.errstate(divide="ignore"):
            log_lower, log_upper = np.log(lower), np.log(upper)
        top = math.log(self.longest)
        inside = np.concatenate([log_lower, log_upper[lower < upper], [top]])
        kinks = [kink for kink in (*self.section.kinks, *self.slide.kinks) if kink < self.longest]
        inside = np.append(inside, np.log(kinks))
        breaks = [
            spanning_breaks(inside[np.isfinite(inside)], fineness),
            self._far_breaks(fineness),
        ]
        if not lower.all():
            breaks.append(breaks[0][0] - 2 * tail_offsets(fineness))
        if extra_breaks is not None:
            breaks.append(np.clip(extra_breaks, min(map(np.min, breaks)), breaks[1].max()))
        grid = TailGrid.over(np.unique(np.concatenate(breaks)))
        low, high = grid.node_at(log_lower), grid.node_at(log_upper)
        point = np.flatnonzero((lower == upper) & (lower > 0) & (lower < self.longest))
        span = np.flatnonzero(lower < upper)
        kernels = self._kernels(np.exp(grid.u)) * grid.weights
        entries: Entries = [(self._whole(lower[point]) / lower[point], point, low[point])]
        entries += self._cut_entries(lower[point], point, low[point], len(grid.u))
        entries += self._class_entries(
            (lower[span], upper[span]), span, (low[span], high[span]), kernels
        )
        return Observer(grid.u, self._running(kernels), entries, len(lower))

    @abstractmethod
    def singular_factor(self, length: Array) -> Array:
        """The factor of the density that is rough near the height; it has no parameters."""

    @abstractmethod
    def _far_breaks(self, fineness: int) -> Array:
        """The edges of the quadrature's panels among the longest cells, in log length."""

    @abstractmethod
    def _kernels(self, length: Array) -> Array:
        """The functions of length by which the density is multiplied under the integrals."""

    @abstractmethod
    def _running(self, kernels: Array) -> Array:
        """The kernels that are needed as running integrals."""

    @abstractmethod
    def _cut_entries(self, length: Array, rows: Indices, node: Indices, size: int) -> Entries:
        """What cut and broken pieces add to the density at these lengths."""

    @abstractmethod
    def _class_entries(
        self,
        edges: tuple[Array, Array],
        rows: Indices,
        nodes: tuple[Indices, Indices],
        kernels: Array,
    ) -> Entries:
        """The probabilities of the classes between these edges."""


class OpticalAnalyser(Measurement):
    """Measures every cell that touches the section, at the length that cutting left of it.

    Breaks at rate λ turn the survival function S into e^(−λz) [S(z) + λ I(z)], up to a constant.
    I(z) = ∫_z S is C(z) [B(z) − z A(z)], so the same two running integrals serve.
    """

    label = "OFA data (all fibers and fines in the core, cut or not)"
    sees_fines = True
    sees_pieces = True

    def singular_factor(self, length: Array) -> Array:
        return self.section.roughness(length)

    def _far_breaks(self, fineness: int) -> Array:
        breaks = math.log(self.longest) + tail_offsets(fineness)
        return np.minimum(breaks, math.log(self.tail_limit or math.inf))

    def _kernels(self, length: Array) -> Array:
        per_area = 1 / self.section.catch_area(length)
        return np.array([per_area, length * per_area])

    def _running(self, kernels: Array) -> Array:
        return kernels

    def _excess_factors(self, length: Array) -> Array:
        """α and β of I(z)."""
        area = self.section.area_above(length)
        return np.array([-length * area, area])

    def _cut_entries(self, length: Array, rows: Indices, node: Indices, size: int) -> Entries:
        factors = np.array(self.section.cut_density_factors(length))
        if rate := self.breakage:
            survival = np.array(self.section.survival_factors(length))
            factors += 2 * rate * survival + rate**2 * self._excess_factors(length)
        alpha, beta = factors * self._unbroken(length)
        return [(alpha, rows, size + node), (beta, rows, 2 * size + node)]

    def _class_entries(
        self,
        edges: tuple[Array, Array],
        rows: Indices,
        nodes: tuple[Indices, Indices],
        kernels: Array,
    ) -> Entries:
        entries: Entries = []
        size = kernels.shape[1]
        for sign, edge, node in zip((1, -1), edges, nodes, strict=True):
            factors = np.array(self.section.survival_factors(edge))
            factors += self.breakage * self._excess_factors(edge)
            alpha, beta = factors * self._unbroken(edge)
            entries += [(sign * alpha, rows, size + node), (sign * beta, rows, 2 * size + node)]
        return entries


class Microscope(Measurement):
    """Measures only fibers that are neither cut nor broken, and that the slide's rule picks."""

    label = "Microscopy data (uncut fibers in the core)"
    sees_fines = False
    sees_pieces = False

    def _whole(self, length: Array) -> Array:
        return super()._whole(length) * self.slide.weight(length)

    def singular_factor(self, length: Array) -> Array:
        return np.maximum(self._whole(length), 1e-300)

    def _far_breaks(self, fineness: int) -> Array:
        # The uncut probability ends like (diameter − y)^1.5, so panels shrink toward it.
        return math.log(self.longest) - 0.3 * np.linspace(0, 1, 10 * fineness + 1) ** 3

    def _kernels(self, length: Array) -> Array:
        return self._whole(length)[None]

    def _running(self, kernels: Array) -> Array:
        return kernels[:0]

    def _cut_entries(self, length: Array, rows: Indices, node: Indices, size: int) -> Entries:
        return []

    def _class_entries(
        self,
        edges: tuple[Array, Array],
        rows: Indices,
        nodes: tuple[Indices, Indices],
        kernels: Array,
    ) -> Entries:
        # Summed class by class: a difference of running sums would lose the far left tail.
        low, high = nodes
        sizes = low - high
        node = np.arange(sizes.sum()) + np.repeat(high - (np.cumsum(sizes) - sizes), sizes)
        return [(kernels[0, node], np.repeat(rows, sizes), node)]


MEASUREMENTS: dict[str, type[OpticalAnalyser] | type[Microscope]] = {
    "ofa": OpticalAnalyser,
    "microscopy": Microscope,
}


def checked_breakage(name: str, value: object) -> float:
    rate = finite_number(name, value)
    if not 0 <= rate <= 1:
        raise SettingsError(
            f"{name} is the number of breaks per mm of cell, from 0 to 1, not {rate:g}. At 0.05, "
            "one piece of 2 mm in ten is broken."
        )
    return rate
