"""How the fibers on a microscope slide are picked for measuring, and which lengths that favours.

Fibers are taken to lie straight, at random places and angles. A long fiber then crosses a line
more often than a short one, and lies wholly inside a picture less often.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.errors import SettingsError, positive_number
from fiberld_core.model.keywords import Picking

PICKINGS = {"all": "Every fiber, or a random choice", "line": "Those that cross a line"}
# A picture's sides in mm. A number outside this range is in pixels, µm or metres.
_SMALLEST_SIDE, _LARGEST_SIDE = 0.1, 200.0


@dataclass(frozen=True)
class Slide:
    """A rule for picking fibers. `frame` is the picture's width and height in mm, if it has one."""

    picking: Picking = "all"
    frame: tuple[float, float] | None = None

    @property
    def longest(self) -> float:
        """The length that just fits into the picture, along its diagonal."""
        return math.hypot(*self.frame) if self.frame else math.inf

    @property
    def kinks(self) -> tuple[float, ...]:
        """The lengths at which `weight` is not smooth."""
        return (*self.frame, self.longest) if self.frame else ()

    @property
    def label(self) -> str:
        """The rule in a few words."""
        rules = ["across a line"] if self.picking == "line" else []
        if self.frame:
            rules.append("in a {:g} × {:g} mm picture".format(*self.frame))
        return f"fibers picked {' '.join(rules) or 'at random'}"

    @property
    def words(self) -> str:
        """The fibers that were measured, as part of a sentence."""
        rules = ["cross a line"] if self.picking == "line" else []
        if self.frame:
            rules.append("lie wholly inside a picture of {:g} × {:g} mm".format(*self.frame))
        return f"the fibers that {' and '.join(rules)}" if rules else "all uncut fibers"

    def weight(self, length: Array) -> Array:
        """The chance that a fiber is picked, up to a constant factor."""
        weight = length if self.picking == "line" else np.ones_like(length)
        return weight * _chance_inside(length, *self.frame) if self.frame else weight


def _chance_inside(length: Array, width: float, height: float) -> Array:
    """The chance that a fiber whose middle is in the picture has both ends in it.

    At the angle θ that is (1 − a cos θ)(1 − b sin θ), with a = length / width and
    b = length / height. It is averaged over a right angle, and is 0 where the fiber does not fit.
    """
    a, b = length / width, length / height

    def antiderivative(angle: Array) -> Array:
        return angle - a * np.sin(angle) + b * np.cos(angle) + a * b * np.sin(angle) ** 2 / 2

    flattest = np.arccos(1 / np.maximum(a, 1))
    steepest = np.maximum(np.arcsin(1 / np.maximum(b, 1)), flattest)
    return np.maximum(antiderivative(steepest) - antiderivative(flattest), 0.0) * 2 / np.pi


def checked_frame(name: str, value: Any) -> tuple[float, float]:
    """A picture's width and height, from any pair of numbers."""
    try:
        width, height = value
    except (TypeError, ValueError):
        raise SettingsError(
            f"{name} must be the picture's width and height in mm, such as (7, 5), not {value!r}."
        ) from None
    sides = positive_number(f"{name} (width)", width), positive_number(f"{name} (height)", height)
    if min(sides) < _SMALLEST_SIDE or max(sides) > _LARGEST_SIDE:
        raise SettingsError(
            f"The picture's sides ({name}) must be from {_SMALLEST_SIDE:g} to {_LARGEST_SIDE:g} mm "
            f"on the slide, not {sides[0]:g} × {sides[1]:g}. Convert pixels or µm to mm."
        )
    return sides
