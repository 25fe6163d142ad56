"""The shape of the sample of wood, and what it does to a vertical cell.

A section is one function: s(x), the width of the band in which it is at least x high. With
C(x) = ∫ₓ s, the catch area is t(y) = C(0) + s(0) y. With A(x) = ∫ₓ f/t and B(x) = ∫ₓ y f/t, both
the density of cut pieces and the survival function are α(x) A(x) + β(x) B(x).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.errors import SettingsError, one_of, positive_number

SECTIONS = ("core", "strip", "block")
COMMON_BORERS = (4.3, 5.0, 5.15, 12.0)
# Measuring error blurs the cells that are cut at both faces of a strip by this share of its height.
_BLUR = 0.05


class Section(ABC):
    @property
    @abstractmethod
    def height(self) -> float:
        """Along the grain: no piece is longer."""

    @property
    @abstractmethod
    def half_width(self) -> float: ...

    @abstractmethod
    def half_height_at(self, across: Array) -> Array:
        """The outline, for the simulator; 0 beside the section."""

    @abstractmethod
    def band(self, length: Array) -> Array:
        """s(x)"""

    @abstractmethod
    def area_above(self, length: Array) -> Array:
        """C(x)"""

    @property
    @abstractmethod
    def label(self) -> str: ...

    @property
    @abstractmethod
    def words(self) -> str: ...

    @property
    @abstractmethod
    def limit_words(self) -> str: ...

    def narrowing(self, length: Array) -> Array:
        """−s′(x)"""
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
        """C(0) and s(0)"""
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
    """`width` is what is left across the grain, once both sides are trimmed."""

    radius: float
    width: float | None = None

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
        return 1.0 * (length < self.height)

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
    """So large that no cell is cut, and none is caught more often than another."""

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
        return 1.0 * (length < self.height)

    @property
    def label(self) -> str:
        return "Block"

    @property
    def words(self) -> str:
        return "a block so large that cutting can be ignored"

    @property
    def limit_words(self) -> str:
        return f"the limit of {self.height:g} mm for cells of wood"


def section_of(kind: object, r: float, width: object = None, height: object = None) -> Section:
    """From the public arguments."""
    one_of("section", kind, SECTIONS)
    across = None if width is None else positive_number("width", width)
    if height is not None and kind != "strip":
        raise SettingsError(f"height is for a strip, not a {kind}. Leave it out, or choose strip.")
    if kind == "block":
        if across:
            raise SettingsError("A block has no width that matters. Leave width out.")
        return Block()
    if kind == "core":
        if across and across > 2 * r:
            raise SettingsError(
                f"A core of {2 * r:g} mm cannot be trimmed to a width of {across:g} mm. Give a "
                "width under the diameter, or leave it out."
            )
        return RoundCore(r, None if across == 2 * r else across)
    if height is None:
        raise SettingsError("A strip needs its height along the grain. Give it in mm.")
    along = positive_number("height", height)
    if not 0.2 <= along <= 100:
        raise SettingsError(
            f"A strip's height must be from 0.2 to 100 mm, not {along:g}. Or choose a block."
        )
    return Strip(along, across)
