"""Wood as it reaches the laboratory, by plain geometry and broken sticks.

It shares no code with the product. Lengths are drawn as they stand in the tree, from other
distributions than the model's, and are then thrown at the sample.
"""

from dataclasses import dataclass, replace
from itertools import product
from math import gamma

import numpy as np

_POWER, _SHAPE = 3.0, 1.7  # fibers then have an SD of 27 % of their mean


def _fiber_like(mean, count, rng, power=_POWER):
    return (
        mean
        * rng.gamma(_SHAPE, 1, count) ** (1 / power)
        * gamma(_SHAPE)
        / gamma(_SHAPE + 1 / power)
    )


@dataclass(frozen=True)
class Stand:
    """Groups are (share of all cells, mean length in mm)."""

    fibers: tuple = ((0.65, 2.4),)
    fines: tuple = (0.35, 0.2)
    vessels: tuple = (0.0, 0.45)
    spread: float = 1.0  # about that many times the usual SD of the fibers
    # The sample: a round core, perhaps trimmed; a strip; or, with neither, a block.
    diameter: float | None = 5.0
    width: float | None = None
    height: float | None = None
    breakage: float = 0.0
    # The instrument.
    microscope: bool = False
    line: bool = False  # only the fibers that cross a line on the slide are measured
    frame: tuple | None = None  # or those wholly inside a picture of this width and height
    step: float | None = None
    limit: float = 0.0
    fading: tuple | None = None  # detection rises from none to all between these lengths
    pixel: float | None = None
    skipped: float | None = None

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def fiber_mean(self):
        return np.average([mean for _, mean in self.fibers], weights=[s for s, _ in self.fibers])

    def _standing(self, count, rng):
        groups = [*self.fibers] if self.microscope else [self.fines, self.vessels, *self.fibers]
        shares = np.array([share for share, _ in groups])
        sizes = rng.multinomial(count, shares / shares.sum())
        drawn = [
            _fiber_like(mean, size, rng, _POWER / self.spread)
            for (_, mean), size in zip(groups, sizes, strict=True)
        ]
        if not self.microscope:
            drawn[0] = rng.gamma(1.3, self.fines[1] / 1.3, sizes[0])
        return rng.permutation(np.concatenate(drawn))

    def _in_sample(self, length, rng):
        size = self.height or self.diameter
        if size is None:
            return length
        half = np.full(len(length), size / 2)
        if not self.height:
            across = rng.uniform(-0.5, 0.5, len(length)) * (self.width or size)
            half = np.sqrt(half**2 - across**2)
        middle = rng.uniform(-0.5, 0.5, len(length)) * (size + 3 * max(m for _, m in self.fibers))
        top, bottom = middle + length / 2, middle - length / 2
        if self.microscope:
            return length[(top < half) & (bottom > -half)]
        inside = np.minimum(top, half) - np.maximum(bottom, -half)
        return inside[inside > 0]

    def _snapped(self, sticks, rng):
        pieces = []
        while self.breakage and len(sticks):
            first_break = rng.exponential(1 / self.breakage, len(sticks))
            if self.microscope:
                return sticks[first_break > sticks]
            pieces.append(np.minimum(sticks, first_break))
            sticks = (sticks - first_break)[first_break < sticks]
        return rng.permutation(np.concatenate([*pieces, sticks]))

    def _picked(self, length, rng):
        """Fibers lie at random on a slide with a line every 10 mm, or tiled with pictures."""
        for rule in filter(None, [self.line and (10.0, np.inf), self.frame]):
            one_end = rng.uniform(0, 1000, (len(length), 2))
            turn = rng.uniform(0, 2 * np.pi, len(length))
            other_end = one_end + length[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
            same_tile = ((one_end + 100) // rule == (other_end + 100) // rule).all(axis=1)
            length = length[same_tile if rule is self.frame else ~same_tile]
        return length

    def _recorded(self, length, rng):
        if self.fading:
            length = length[rng.uniform(*self.fading, len(length)) < length]
        length = length[length >= self.limit]
        if self.height:
            length = length * rng.normal(1, 0.005, len(length))
        if self.pixel:
            length = np.rint(length / self.pixel) * self.pixel
        if self.skipped:
            near = np.abs(length - self.skipped) <= self.step / 2
            length = np.where(
                near, self.skipped + np.sign(length - self.skipped) * self.step, length
            )
        return np.round(np.rint(length / self.step) * self.step, 6) if self.step else length

    def lengths(self, count, seed=0):
        rng, found = np.random.default_rng([seed, count]), np.zeros(0)
        while len(found) < count:
            cut = self._in_sample(self._standing(3 * count, rng), rng)
            found = np.append(
                found, self._recorded(self._picked(self._snapped(cut, rng), rng), rng)
            )
        return found[:count]


SOFTWOOD = Stand()
HARDWOOD = Stand(fibers=((0.6, 1.0),), fines=(0.4, 0.1))
WITH_VESSELS = Stand(fibers=((0.52, 1.0),), fines=(0.4, 0.1), vessels=(0.08, 0.45))
TWO_AGES = Stand(fibers=((0.26, 1.4), (0.39, 3.0)))

# What really happened: the stand, what the user enters without knowing, and the truth.
MISHAPS = {
    "A 4.3 mm borer, entered as 5": (SOFTWOOD.but(diameter=4.3), {}, {"r": 2.15}),
    "A 5 mm core, entered as 12": (SOFTWOOD, {"r": 6}, {}),
    "A 5 mm core, trimmed to 3 mm": (SOFTWOOD.but(width=3), {}, {"width": 3}),
    "A 7 mm strip, entered as a 7 mm core": (
        SOFTWOOD.but(height=7),
        {"r": 3.5},
        {"section": "strip", "height": 7},
    ),
    "A block, entered as a 12 mm core": (
        SOFTWOOD.but(diameter=None),
        {"r": 6},
        {"section": "block"},
    ),
    "0.05 breaks per mm": (SOFTWOOD.but(breakage=0.05), {}, {"breakage": 0.05}),
    "Hardwood with 8 % vessel elements": (WITH_VESSELS, {}, {"third_group": "vessels"}),
    "Young and mature wood": (TWO_AGES, {}, {"third_group": "short_fibers"}),
    "Detection that fades in": (SOFTWOOD.but(fading=(0.1, 0.3)), {}, {"min_length": 0.3}),
}
# Sound wood, as analysers record it.
INSTRUMENTS = {
    "rounded to 0.01 mm": {"step": 0.01},
    "rounded to 0.05 mm": {"step": 0.05},
    "0.01 mm, from 0.2 mm": {"step": 0.01, "limit": 0.2},
    "0.05 mm, from 0.2 mm": {"step": 0.05, "limit": 0.2},
    "0.01 mm, fading in from 0.1 to 0.3 mm": {"step": 0.01, "fading": (0.1, 0.3)},
    "0.05 mm, fading in from 0 to 0.2 mm": {"step": 0.05, "fading": (0, 0.2)},
    "0.01 mm, from 0.2 mm, never 0.56": {"step": 0.01, "limit": 0.2, "skipped": 0.56},
    "pixels of 0.0137 mm written to 0.01, from 0.1 mm": {
        "step": 0.01,
        "limit": 0.1,
        "pixel": 0.0137,
    },
}
# The size of a pixel, and the step to which lengths are written, in mm.
PIXELS = [
    (0.025, 0.01),
    (0.0108, 0.01),
    (0.045, 0.01),
    (0.0555, 0.01),
    (0.125, 0.1),
    (0.0137, 0.001),
    (0.0065, 0.01),
    (0.04, 0.1),
]
ANALYSER_WOODS = {"softwood": SOFTWOOD, "hardwood": HARDWOOD}
# Wood, cells and rounding step of the usual user's cores, which begin at 0.2 mm.
ANALYSER_CORES = list(product(ANALYSER_WOODS, (3000, 20_000), (0.01, 0.05)))
