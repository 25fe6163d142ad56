"""The simulator: upright cells at random places, which are cut, broken, picked and measured.

It uses plane geometry alone, never the cutting kernel, so it also tests the formulas.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Indices, Mask
from fiberld_core.errors import SettingsError, one_of, positive_number, whole_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.keywords import DataType, ModelName, Picking, ThirdGroup
from fiberld_core.model.measurement import MEASUREMENTS, checked_breakage
from fiberld_core.model.population import Parameters, Population, third_part
from fiberld_core.model.sections import Section, SectionKind, section_of
from fiberld_core.model.slide import PICKINGS, Slide, checked_frame

FATES = ("missed", "uncut", "cut once", "cut twice")
_LARGEST_BATCH = 500_000  # cells at a time, which bounds the memory
# After this many cells, the simulation gives up if so few of them could be measured.
_THROWS_BEFORE_GIVING_UP, _MOST_THROWS_PER_LENGTH = 1_000_000, 2000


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
        """Half the section's height, at the place where each cell stands."""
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
        """The lengths that reach this instrument: all pieces, or only the uncut fibers."""
        if MEASUREMENTS[data_type].sees_pieces:
            return self.length_in_core[self.fate > 0]
        return self.length[(self.fate == 1) & ~self.is_fine]


def broken(lengths: Array, rate: float, data_type: str, rng: np.random.Generator) -> Array:
    """The lengths left after random breaks. A microscope passes over broken cells."""
    if not rate:
        return lengths
    breaks = rng.poisson(rate * lengths)
    if not MEASUREMENTS[data_type].sees_pieces:
        return lengths[breaks == 0]
    cell = np.repeat(np.arange(len(lengths)), breaks + 1)
    # Exponential gaps, scaled to a cell's length, are those between uniform points on it.
    gaps = rng.exponential(size=len(cell))
    return rng.permutation(lengths[cell] * gaps / np.bincount(cell, gaps)[cell])


def picked(lengths: Array, slide: Slide, rng: np.random.Generator) -> Array:
    """The fibers that the slide's rule picks, once each has fallen at a random place and angle."""
    if slide.picking == "line" and len(lengths):
        # No fiber reaches the line from further away than half its length.
        distance = rng.uniform(0, lengths.max() / 2, len(lengths))
        lengths = lengths[distance < lengths / 2 * np.sin(rng.uniform(0, np.pi, len(lengths)))]
    if slide.frame:
        half_sides, angle = np.array(slide.frame)[:, None] / 2, rng.uniform(0, np.pi, len(lengths))
        middle = rng.uniform(-1, 1, (2, len(lengths))) * half_sides
        reach = lengths / 2 * np.abs([np.cos(angle), np.sin(angle)])
        lengths = lengths[(np.abs(middle) + reach < half_sides).all(axis=0)]
    return lengths


def _draw_touched(
    population: Population, theta: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Mask]:
    """The full lengths of cells that touch the section, and which of them are fines."""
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
    data_type: DataType = "ofa",
    model: ModelName = "ggamma",
    seed: int = 0,
    *,
    min_length: float | None = None,
    resolution: float | None = None,
    section: SectionKind = "core",
    width: float | None = None,
    height: float | None = None,
    breakage: float = 0.0,
    third_group: ThirdGroup | None = None,
    picking: Picking = "all",
    frame: tuple[float, float] | None = None,
) -> Array:
    """Simulate the lengths that an instrument would measure in an increment core.

    Parameters
    ----------
    par : sequence of float, or dict by name
        The parameters of the cells that touch the core. For an analyser they are ``eps, b_fines,
        d_fines, k_fines, b_fibers, d_fibers, k_fibers``, or with the lognormal model ``eps,
        mu_fines, sigma_fines, mu_fibers, sigma_fibers``. For a microscope, give only the fibers'.
        A third group adds its share, and then its own parameters. `fled` says what each means.
    n : int
        The number of lengths to give.
    r : float, default 2.5
        The core's radius in mm: 2.5 for a 5 mm borer.
    data_type : {"ofa", "microscopy"}, default "ofa"
        An optical fiber analyser measures all cells, cut or not. A microscope gives uncut fibers.
    model : {"ggamma", "lognorm"}, default "ggamma"
        The family of each group's lengths: generalized gamma or lognormal.
    seed : int, default 0
        Fixes the random numbers.
    min_length : float, optional
        The detection limit in mm. Shorter cells are missed.
    resolution : float, optional
        The step in mm to which the lengths are rounded, after the detection limit.
    section : {"core", "strip", "block"}, default "core"
        The shape of the piece of wood. A block is so large that no cell is cut.
    width : float, optional
        What is left across the grain of a core that is trimmed at both sides, in mm.
    height : float, optional
        A strip's size along the grain, in mm.
    breakage : float, default 0
        Breaks made in the laboratory, per mm of cell.
    third_group : {"vessels", "short_fibers"}, optional
        A further group of cells, between the fines and the fibers in length.
    picking : {"all", "line"}, default "all"
        For microscopy: with "line", only fibers that cross a line on the slide are measured.
    frame : (float, float), optional
        For microscopy: a picture's width and height in mm. Only fibers wholly inside are measured.

    Returns
    -------
    numpy.ndarray
        The `n` measured lengths, in mm.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> spruce = (0.32, 0.001, 0.2757, 5.022, 2.4, 3.3, 1.5)
    >>> lengths = fl.simulate(spruce, 3000, min_length=0.2, resolution=0.01)
    >>> len(lengths), float(lengths.min())
    (3000, 0.2)
    """
    measurement = MEASUREMENTS[one_of("data_type", data_type, MEASUREMENTS)]
    family = FAMILIES[one_of("model", model, FAMILIES)]
    population = Population(family, measurement.sees_fines, third_part(third_group))
    theta = population.theta_from(par)
    count, radius = whole_number("n", n, 1), positive_number("r (the core's radius)", r)
    shape = section_of(section, {"r": radius, "width": width, "height": height})
    rate = checked_breakage("breakage", breakage)
    one_of("picking", picking, PICKINGS)
    slide = Slide(picking, None if frame is None else checked_frame("frame", frame))
    if measurement.sees_pieces and slide != Slide():
        raise SettingsError(
            "picking and frame apply only where data_type is microscopy. Leave them out, or "
            "change data_type."
        )
    longest = shape.pile[1] if shape.pile else shape.height
    limit = positive_number("min_length", min_length) if min_length else 0.0
    rng = np.random.default_rng(whole_number("seed", seed))
    batches: list[Array] = []
    thrown = seen = 0
    while seen < count:
        if thrown > _THROWS_BEFORE_GIVING_UP and seen < thrown / _MOST_THROWS_PER_LENGTH:
            raise SettingsError(
                "Almost no cell with these parameters can be measured in this core. Use shorter "
                "fibers, a larger r or frame, or a smaller min_length."
            )
        size = min(int((count - seen) * (thrown + 1) / (seen + 1)) + 16, _LARGEST_BATCH)
        lengths = touched_cells(population, theta, size, shape, rng).measured(data_type)
        lengths = broken(lengths, rate, data_type, rng)
        lengths = picked(lengths[(lengths >= limit) & (lengths < longest)], slide, rng)
        batches.append(lengths)
        thrown, seen = thrown + size, seen + len(lengths)
    lengths = np.concatenate(batches)[:count]
    if resolution:
        step = positive_number("resolution", resolution)
        lengths = np.round(np.round(lengths / step) * step, 12)
    return lengths
