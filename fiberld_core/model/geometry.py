"""What a round core does to a vertical cell. Nothing here knows a distribution.

The paper's cutting kernel separates. With t the catch area, A(x) = ∫ₓ f/t and B(x) = ∫ₓ y f/t,
both the density of cut pieces and the survival function are α(x) A(x) + β(x) B(x).
"""

import numpy as np

from fiberld_core.arrays import Array


def catch_area(length: Array, core_radius: float) -> Array:
    """t(y): the area of positions from which a cell touches the core. This is the length bias."""
    return np.pi * core_radius**2 + 2 * core_radius * length


def chord(length: Array, core_radius: float) -> Array:
    """s(x): the width of the band in which the core is at least `length` high."""
    diameter = 2 * core_radius
    return np.sqrt(np.maximum((diameter - length) * (diameter + length), 0.0))


def _sector_area(length: Array, core_radius: float) -> Array:
    return 2 * core_radius**2 * np.arctan2(chord(length, core_radius), length)


def uncut_probability(length: Array, core_radius: float) -> Array:
    lens = _sector_area(length, core_radius) - 0.5 * length * chord(length, core_radius)
    return np.maximum(lens, 0.0) / catch_area(length, core_radius)


def cut_density_factors(length: Array, core_radius: float) -> tuple[Array, Array]:
    """α and β of the density of cut pieces, for lengths under the diameter."""
    width = chord(length, core_radius)
    return (8 * core_radius**2 - 3 * length**2) / width, length / width


def survival_factors(length: Array, core_radius: float) -> tuple[Array, Array]:
    """α and β of the chance that what lies in the core is longer than `length`."""
    width = chord(length, core_radius)
    return _sector_area(length, core_radius) - 1.5 * length * width, width
