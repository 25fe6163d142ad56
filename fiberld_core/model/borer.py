"""The simulator: vertical cells placed at random, and a round borer that cuts them.

It uses plane geometry alone, never the cutting kernel, so it also tests the formulas.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Indices, Mask
from fiberld_core.errors import SettingsError, one_of, positive_number, whole_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.measurement import MEASUREMENTS
from fiberld_core.model.population import Parameters, Population

FATES = ("missed", "uncut", "cut once", "cut twice")
_LARGEST_BATCH = 500_000


@dataclass(frozen=True)
class Cells:
    """Cells around a core that is centred on the origin."""

    across: Array
    middle: Array
    length: Array
    is_fine: Mask
    core_radius: float

    @cached_property
    def half_height(self) -> Array:
        """Of the core, where each cell stands."""
        return np.sqrt(np.maximum(self.core_radius**2 - self.across**2, 0.0))

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """How far the cell sticks out of the core, below and above."""
        half = self.half_height
        return self.length / 2 - self.middle - half, self.length / 2 + self.middle - half

    @cached_property
    def length_in_core(self) -> Array:
        below, above = self._ends
        inside = self.length - np.maximum(below, 0) - np.maximum(above, 0)
        return np.where(np.abs(self.across) < self.core_radius, np.maximum(inside, 0.0), 0.0)

    @cached_property
    def fate(self) -> Indices:
        """Each cell's place in FATES."""
        below, above = self._ends
        return np.where(self.length_in_core > 0, 1 + (below > 0) + (above > 0), 0)

    def measured(self, data_type: str) -> Array:
        if MEASUREMENTS[data_type].sees_every_cell:
            return self.length_in_core[self.fate > 0]
        return self.length[(self.fate == 1) & ~self.is_fine]


def _draw_touched(
    population: Population, theta: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Mask]:
    is_fine = rng.random(count) < population.shares(theta).get("fines", 0.0)
    length = np.empty(count)
    for part, where in population.parts.items():
        chosen = is_fine == (part == "fines")
        length[chosen] = population.family.draw(theta[where], int(chosen.sum()), rng)
    return np.clip(length, 1e-300, 1e6), is_fine


def touched_cells(
    population: Population, theta: Array, count: int, core_radius: float, rng: np.random.Generator
) -> Cells:
    """Cells that touch the core, each thrown until it lands on it."""
    length, is_fine = _draw_touched(population, theta, count, rng)
    across, middle = np.empty(count), np.empty(count)
    todo = np.arange(count)
    while len(todo):
        across[todo] = rng.uniform(-core_radius, core_radius, len(todo))
        middle[todo] = rng.uniform(-1, 1, len(todo)) * (core_radius + length[todo] / 2)
        thrown = Cells(across[todo], middle[todo], length[todo], is_fine[todo], core_radius)
        todo = todo[thrown.fate == 0]
    return Cells(across, middle, length, is_fine, core_radius)


def standing_cells(
    population: Population,
    theta: Array,
    count: int,
    core_radius: float,
    patch: tuple[float, float],
    rng: np.random.Generator,
) -> Cells:
    """Cells of the tree, spread evenly over a patch of the given half-width and half-height."""
    lengths, kinds = np.empty(0), np.empty(0, dtype=bool)
    while len(lengths) < count:
        # The parameters describe touched cells; thinning the long ones gives the tree's.
        length, is_fine = _draw_touched(population, theta, 2 * count, rng)
        kept = rng.random(len(length)) * (np.pi * core_radius + 2 * length) < np.pi * core_radius
        lengths, kinds = np.append(lengths, length[kept]), np.append(kinds, is_fine[kept])
    across, middle = (rng.uniform(-half, half, count) for half in patch)
    return Cells(across, middle, lengths[:count], kinds[:count], core_radius)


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
) -> Array:
    """n simulated lengths in mm, as measured in a core of radius r.

    The instrument misses what is under `min_length`, then rounds to `resolution`.
    """
    measurement = MEASUREMENTS[one_of("data_type", data_type, MEASUREMENTS)]
    population = Population(FAMILIES[one_of("model", model, FAMILIES)], measurement.sees_fines)
    theta = population.theta_from(par)
    count, radius = whole_number("n", n, 1), positive_number("r (the core's radius)", r)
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
        lengths = touched_cells(population, theta, size, radius, rng).measured(data_type)
        batches.append(lengths[(lengths >= limit) & (lengths < 2 * radius)])
        thrown, seen = thrown + size, seen + len(batches[-1])
    lengths = np.concatenate(batches)[:count]
    if resolution:
        step = positive_number("resolution", resolution)
        lengths = np.round(np.round(lengths / step) * step, 12)
    return lengths
