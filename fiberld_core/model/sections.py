"""The cross-section of the piece of wood, and what cutting it out does to an upright cell.

To add a shape, write its class and list it in SECTIONS and SectionKind. The command line and the
dashboard take its name and its dimensions from the class.

In the formulas, a section is one function: s(x), the width of the band in which it is at least
x high. With C(x) = ∫ₓ s, a cell of length y touches it from an area of t(y) = C(0) + s(0) y. If f
is the density of the touched cells' lengths, A(x) = ∫ₓ f/t and B(x) = ∫ₓ y f/t, then both the
density of cut pieces and their survival function have the form α(x) A(x) + β(x) B(x).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.errors import SettingsError, one_of, positive_number

# The diameters of the increment borers on the market, in mm.
COMMON_BORERS = (4.3, 5.0, 5.15, 12.0)
# A section's height in mm. A number outside this range is in another unit.
SMALLEST_SECTION, LARGEST_SECTION = 0.2, 100.0
# Measuring error blurs the cells that are cut at both faces of a strip by this share of its height.
_BLUR = 0.05


@dataclass(frozen=True)
class Dimension:
    """One size of a section, in mm.

    `keyword` is the setting that holds it, and `usual` is where a slider starts. For a dimension
    that is not required, `variant` is the section's title once it is given, if that matters.
    """

    keyword: str
    label: str
    usual: float
    required: bool = True
    variant: str = ""


RADIUS = Dimension("r", "Radius", 2.5)


class Section(ABC):
    """A shape of cross-section, with its sizes. Its fields are its `dimensions`, in order."""

    kind: ClassVar[str]  # the value of the setting `section`
    title: ClassVar[str]
    dimensions: ClassVar[tuple[Dimension, ...]] = ()

    @classmethod
    def of(cls, *sizes: Any) -> "Section":
        """The section with a user's sizes. A shape that can refuse some does so here."""
        return cls(*sizes)

    @property
    @abstractmethod
    def height(self) -> float:
        """Along the grain: no piece is longer."""

    @property
    @abstractmethod
    def half_width(self) -> float:
        """Across the grain, from the middle to either side."""

    @abstractmethod
    def half_height_at(self, across: Array) -> Array:
        """The outline, for the simulator; 0 beside the section."""

    @abstractmethod
    def band(self, length: Array) -> Array:
        """s(x): the width over which the section is at least this high."""

    @abstractmethod
    def area_above(self, length: Array) -> Array:
        """C(x): the area of the positions in which a cell of this length stays uncut."""

    @property
    @abstractmethod
    def label(self) -> str:
        """A few words for a legend, such as "5 mm"."""

    @property
    @abstractmethod
    def words(self) -> str:
        """For a sentence, such as "a round core of 5 mm diameter"."""

    @property
    @abstractmethod
    def limit_words(self) -> str:
        """For a sentence, the height that no length can exceed."""

    def narrowing(self, length: Array) -> Array:
        """−s′(x): how fast the band narrows as the length grows."""
        return np.zeros_like(length)

    def roughness(self, length: Array) -> Array:
        """The factor by which the density of pieces grows without bound near the height."""
        return np.ones_like(length)

    @property
    def kinks(self) -> tuple[float, ...]:
        """Lengths at which the density of pieces jumps."""
        return ()

    @property
    def pile(self) -> tuple[float, float] | None:
        """The measured lengths of the cells that were cut to exactly the height, if any are."""
        return None

    @cached_property
    def catch(self) -> tuple[float, float]:
        """C(0) and s(0): the section's area and its width."""
        return float(self.area_above(np.zeros(1))[0]), float(self.band(np.zeros(1))[0])

    @property
    def cuts(self) -> bool:
        return self.catch[1] > 0

    def catch_area(self, length: Array) -> Array:
        """t(y): the area of positions from which a cell touches the section: the length bias."""
        return self.catch[0] + self.catch[1] * length

    def uncut_probability(self, length: Array) -> Array:
        return self.area_above(length) / self.catch_area(length)

    def cut_density_factors(self, length: Array) -> tuple[Array, Array]:
        """α and β of the density of cut pieces, for lengths under the height."""
        narrowing = self.narrowing(length)
        return 2 * self.band(length) - length * narrowing, narrowing

    def survival_factors(self, length: Array) -> tuple[Array, Array]:
        """α and β of the chance that what lies in the section is longer than `length`."""
        band = self.band(length)
        return self.area_above(length) - length * band, band


@dataclass(frozen=True)
class RoundCore(Section):
    """An increment core. `width` is what is left across the grain, if both sides are trimmed."""

    radius: float
    width: float | None = None

    kind = "core"
    title = "Round core"
    dimensions = (
        RADIUS,
        Dimension("width", "Trimmed to a width of", 3.0, False, "Core, trimmed at the sides"),
    )

    @classmethod
    def of(cls, *sizes: Any) -> Section:
        radius, width = sizes
        if width and width > 2 * radius:
            raise SettingsError(
                f"A core of {2 * radius:g} mm cannot be trimmed to a width of {width:g} mm. Give a "
                "width under the diameter, or leave it out."
            )
        return cls(radius, None if width == 2 * radius else width)

    @property
    def height(self) -> float:
        return 2 * self.radius

    @property
    def half_width(self) -> float:
        return self.width / 2 if self.width else self.radius

    @property
    def kinks(self) -> tuple[float, ...]:
        return (float(self._chord(np.array(self.width))),) if self.width else ()

    def _chord(self, length: Array) -> Array:
        return np.sqrt(np.maximum((self.height - length) * (self.height + length), 0.0))

    def half_height_at(self, across: Array) -> Array:
        return np.where(np.abs(across) < self.half_width, self._chord(2 * across) / 2, 0.0)

    def band(self, length: Array) -> Array:
        return np.minimum(self._chord(length), 2 * self.half_width)

    def area_above(self, length: Array) -> Array:
        curved = np.maximum(length, max(self.kinks, default=0.0))
        chord = self._chord(curved)
        lens = 2 * self.radius**2 * np.arctan2(chord, curved) - 0.5 * curved * chord
        return np.maximum(lens, 0.0) + (curved - length) * chord

    def narrowing(self, length: Array) -> Array:
        return np.where(length > max(self.kinks, default=0.0), length / self._chord(length), 0.0)

    def roughness(self, length: Array) -> Array:
        return 1 / self.band(length)

    @property
    def label(self) -> str:
        return f"{self.height:g} mm" + (f" trimmed to {self.width:g}" if self.width else "")

    @property
    def words(self) -> str:
        trimmed = f", trimmed to a width of {self.width:g} mm" if self.width else ""
        return f"a round core of {self.height:g} mm diameter{trimmed}"

    @property
    def limit_words(self) -> str:
        return f"the core's diameter of {self.height:g} mm"


@dataclass(frozen=True)
class Strip(Section):
    """A rectangle. Its width cancels from every formula, and is there to be drawn."""

    along_grain: float
    width: float | None = None

    kind = "strip"
    title = "Strip or stick"
    dimensions = (
        Dimension("height", "Height along the grain", 7.0),
        Dimension("width", "Width, which changes no result", 3.0, required=False),
    )

    @classmethod
    def of(cls, *sizes: Any) -> Section:
        height, width = sizes
        if not SMALLEST_SECTION <= height <= LARGEST_SECTION:
            raise SettingsError(
                f"A strip's height must be from {SMALLEST_SECTION:g} to {LARGEST_SECTION:g} mm, "
                f"not {height:g}. For a larger piece of wood, choose a block."
            )
        return cls(height, width)

    @property
    def height(self) -> float:
        return self.along_grain

    @property
    def half_width(self) -> float:
        return (self.width or 0.4 * self.height) / 2

    @property
    def pile(self) -> tuple[float, float]:
        return (1 - _BLUR) * self.height, (1 + _BLUR) * self.height

    def half_height_at(self, across: Array) -> Array:
        return np.where(np.abs(across) < self.half_width, self.height / 2, 0.0)

    def band(self, length: Array) -> Array:
        return np.where(length < self.height, 1.0, 0.0)

    def area_above(self, length: Array) -> Array:
        return np.maximum(self.height - length, 0.0)

    @property
    def label(self) -> str:
        return f"{self.height:g} mm strip"

    @property
    def words(self) -> str:
        return f"a strip of {self.height:g} mm along the grain"

    @property
    def limit_words(self) -> str:
        return f"the strip's height of {self.height:g} mm"


@dataclass(frozen=True)
class Block(Section):
    """A piece so large that no cell is cut, and none is caught more often than another."""

    kind = "block"
    title = "Block, or piece of a disc"

    @property
    def height(self) -> float:
        return 20.0  # beyond any cell of wood

    @property
    def half_width(self) -> float:
        return math.inf

    def half_height_at(self, across: Array) -> Array:
        return np.full_like(across, math.inf)

    def band(self, length: Array) -> Array:
        return np.zeros_like(length)

    def area_above(self, length: Array) -> Array:
        return np.where(length < self.height, 1.0, 0.0)

    @property
    def label(self) -> str:
        return "Block"

    @property
    def words(self) -> str:
        return "a block so large that cutting can be ignored"

    @property
    def limit_words(self) -> str:
        return f"the limit of {self.height:g} mm for cells of wood"


SECTIONS: dict[str, type[Section]] = {shape.kind: shape for shape in (RoundCore, Strip, Block)}
SectionKind = Literal["core", "strip", "block"]
# The keyword of each dimension, with the kinds of section that have it.
DIMENSIONS = {
    dimension.keyword: tuple(
        kind
        for kind, other in SECTIONS.items()
        if any(each.keyword == dimension.keyword for each in other.dimensions)
    )
    for shape in SECTIONS.values()
    for dimension in shape.dimensions
}


def section_of(kind: object, sizes: Mapping[str, object]) -> Section:
    """The section that the public arguments describe. `sizes` are in mm, by their keywords."""
    shape = SECTIONS[one_of("section", kind, SECTIONS)]
    for keyword, size in sizes.items():
        # r has a default, so it is there whatever the shape.
        if size is not None and keyword != RADIUS.keyword and kind not in DIMENSIONS[keyword]:
            kinds = " or ".join(DIMENSIONS[keyword])
            raise SettingsError(
                f"{keyword} is for a {kinds}, not a {kind}. Leave it out, or choose {kinds}."
            )
    checked: list[float | None] = []
    for dimension in shape.dimensions:
        size = sizes.get(dimension.keyword)
        if size is None and dimension.required:
            raise SettingsError(f"A {kind} needs its {dimension.label.lower()}. Give it in mm.")
        checked.append(None if size is None else positive_number(dimension.keyword, size))
    return shape.of(*checked)
