"""The simulator: vertical cells placed at random, a section that cuts them, and broken sticks.

It uses plane geometry alone, never the cutting kernel, so it also tests the formulas.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Indices, Mask
from fiberld_core.errors import SettingsError, one_of, positive_number, whole_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.measurement import MEASUREMENTS, checked_breakage
from fiberld_core.model.population import Parameters, Population, third_part
from fiberld_core.model.sections import Section, section_of

FATES = ("missed", "uncut", "cut once", "cut twice")
_LARGEST_BATCH = 500_000


@dataclass(frozen=True)
class Cells:
    """Cells around a section that is centred on the origin."""

    across: Array
    middle: Array
    length: Array
    is_fine: Mask
    section: Section

    @cached_property
    def half_height(self) -> Array:
        """Of the core, where each cell stands."""
        return self.section.half_height_at(self.across)

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """How far the cell sticks out of the core, below and above."""
        half = self.half_height
        return self.length / 2 - self.middle - half, self.length / 2 + self.middle - half

    @cached_property
    def length_in_core(self) -> Array:
        below, above = self._ends
        inside = self.length - np.maximum(below, 0) - np.maximum(above, 0)
        return np.where(self.half_height > 0, np.maximum(inside, 0.0), 0.0)

    @cached_property
    def fate(self) -> Indices:
        """Each cell's place in FATES."""
        below, above = self._ends
        return np.where(self.length_in_core > 0, 1 + (below > 0) + (above > 0), 0)

    def measured(self, data_type: str) -> Array:
        if MEASUREMENTS[data_type].sees_pieces:
            return self.length_in_core[self.fate > 0]
        return self.length[(self.fate == 1) & ~self.is_fine]


def broken(lengths: Array, rate: float, data_type: str, rng: np.random.Generator) -> Array:
    """Breaks fall at random along the cells. A microscope then passes over those that they hit."""
    if not rate:
        return lengths
    breaks = rng.poisson(rate * lengths)
    if not MEASUREMENTS[data_type].sees_pieces:
        return lengths[breaks == 0]
    cell = np.repeat(np.arange(len(lengths)), breaks + 1)
    # Exponential gaps, scaled to a cell's length, are those between uniform points on it.
    gaps = rng.exponential(size=len(cell))
    return rng.permutation(lengths[cell] * gaps / np.bincount(cell, gaps)[cell])


def _draw_touched(
    population: Population, theta: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Mask]:
    reached = np.cumsum(list(population.shares(theta).values()))[:-1]
    group = np.searchsorted(reached, rng.random(count), "right")
    length = np.empty(count)
    for index, where in enumerate(population.parts.values()):
        chosen = group == index
        length[chosen] = population.family.draw(theta[where], int(chosen.sum()), rng)
    return np.clip(length, 1e-300, 1e6), (group == 0) & population.mixed


def touched_cells(
    population: Population, theta: Array, count: int, section: Section, rng: np.random.Generator
) -> Cells:
    """Cells that touch the section, each thrown until it lands on it."""
    length, is_fine = _draw_touched(population, theta, count, rng)
    across, middle = np.zeros(count), np.zeros(count)
    todo = np.arange(count if section.cuts else 0)
    while len(todo):
        across[todo] = rng.uniform(-section.half_width, section.half_width, len(todo))
        middle[todo] = rng.uniform(-1, 1, len(todo)) * (section.height + length[todo]) / 2
        thrown = Cells(across[todo], middle[todo], length[todo], is_fine[todo], section)
        todo = todo[thrown.fate == 0]
    return Cells(across, middle, length, is_fine, section)


def standing_cells(
    population: Population,
    theta: Array,
    count: int,
    section: Section,
    patch: tuple[float, float],
    rng: np.random.Generator,
) -> Cells:
    """Cells of the tree, spread evenly over a patch of the given half-width and half-height."""
    lengths, kinds = np.empty(0), np.empty(0, dtype=bool)
    while len(lengths) < count:
        # The parameters describe touched cells; thinning the long ones gives the tree's.
        length, is_fine = _draw_touched(population, theta, 2 * count, rng)
        kept = rng.random(len(length)) * section.catch_area(length) < section.catch[0]
        lengths, kinds = np.append(lengths, length[kept]), np.append(kinds, is_fine[kept])
    across, middle = (rng.uniform(-half, half, count) for half in patch)
    return Cells(across, middle, lengths[:count], kinds[:count], section)


def simulate(
    par: Parameters,
    n: int,
    r: float = 2.5,
    data_type: str = "ofa",
    model: str = "ggamma",
    seed: int = 0,
    *,
    min_length: float | None = None,
    resolution: float | None = None,
    section: str = "core",
    width: float | None = None,
    height: float | None = None,
    breakage: float = 0.0,
    third_group: str | None = None,
) -> Array:
    """n simulated lengths in mm, as measured in a core of radius r.

    The instrument misses what is under `min_length`, then rounds to `resolution`.
    """
    measurement = MEASUREMENTS[one_of("data_type", data_type, MEASUREMENTS)]
    family = FAMILIES[one_of("model", model, FAMILIES)]
    population = Population(family, measurement.sees_fines, third_part(third_group))
    theta = population.theta_from(par)
    count, radius = whole_number("n", n, 1), positive_number("r (the core's radius)", r)
    shape, rate = section_of(section, radius, width, height), checked_breakage(breakage)
    longest = (shape.pile or [shape.height])[-1]
    limit = positive_number("min_length", min_length) if min_length else 0.0
    rng = np.random.default_rng(whole_number("seed", seed))
    batches: list[Array] = []
    thrown = seen = 0
    while seen < count:
        if thrown > 1e6 and seen < thrown / 2000:
            raise SettingsError(
                "Almost no cell with these parameters can be measured in this core. "
                "Use shorter fibers, a larger r or a smaller min_length."
            )
        size = min(int((count - seen) * (thrown + 1) / (seen + 1)) + 16, _LARGEST_BATCH)
        lengths = touched_cells(population, theta, size, shape, rng).measured(data_type)
        lengths = broken(lengths, rate, data_type, rng)
        batches.append(lengths[(lengths >= limit) & (lengths < longest)])
        thrown, seen = thrown + size, seen + len(batches[-1])
    lengths = np.concatenate(batches)[:count]
    if resolution:
        step = positive_number("resolution", resolution)
        lengths = np.round(np.round(lengths / step) * step, 12)
    return lengths
