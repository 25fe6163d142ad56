"""The paper's nine density functions.

`x` is a length in mm or an array of them, `r` the core's radius in mm, and `par` the parameters
in the paper's order or by name. dx is the core scale, dy the uncut-core scale, dw the tree.
"""

import numpy as np
from numpy.typing import ArrayLike

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError, one_of, positive_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.measurement import MEASUREMENTS
from fiberld_core.model.population import Parameters, Population
from fiberld_core.model.scales import Distribution
from fiberld_core.model.sections import RoundCore


def _density(
    x: ArrayLike,
    par: Parameters,
    r: float,
    model: str,
    scale: str,
    mixed: bool = False,
    data_type: str = "ofa",
) -> Array:
    population = Population(FAMILIES[one_of("model", model, FAMILIES)], mixed)
    measurement = MEASUREMENTS[data_type](RoundCore(positive_number("r (the core's radius)", r)))
    try:
        lengths = np.asarray(x, dtype=float)
    except (TypeError, ValueError):
        raise DataError("x must be a length in mm, or an array of lengths.") from None
    distribution = Distribution(population, population.theta_from(par), measurement)
    return distribution.density(lengths.ravel(), scale).reshape(lengths.shape)[()]


def dx_fibers(x: ArrayLike, par: Parameters, r: float, model: str = "ggamma") -> Array:
    """Fibers (or fines) as an analyser sees them, cut or not."""
    return _density(x, par, r, model, "core")


def dy_fibers(x: ArrayLike, par: Parameters, model: str = "ggamma") -> Array:
    """The full lengths of the fibers (or fines) that touch the core."""
    return _density(x, par, 1.0, model, "uncut.core")


def dw_fibers(x: ArrayLike, par: Parameters, r: float, model: str = "ggamma") -> Array:
    """Fibers (or fines) in the standing tree."""
    return _density(x, par, r, model, "tree")


def dx_fibers_micro(x: ArrayLike, par: Parameters, r: float, model: str = "ggamma") -> Array:
    """The uncut fibers that are measured under a microscope."""
    return _density(x, par, r, model, "core", data_type="microscopy")


def dy_fibers_micro(x: ArrayLike, par: Parameters, model: str = "ggamma") -> Array:
    """The same as `dy_fibers`: this scale does not depend on the instrument."""
    return dy_fibers(x, par, model)


def dw_fibers_micro(x: ArrayLike, par: Parameters, r: float, model: str = "ggamma") -> Array:
    """The same as `dw_fibers`: this scale does not depend on the instrument."""
    return dw_fibers(x, par, r, model)


def dx_mixture(x: ArrayLike, par: Parameters, r: float, model: str = "ggamma") -> Array:
    """All cells as an analyser sees them, cut or not."""
    return _density(x, par, r, model, "core", mixed=True)


def dy_mixture(x: ArrayLike, par: Parameters, model: str = "ggamma") -> Array:
    """The full lengths of all cells that touch the core."""
    return _density(x, par, 1.0, model, "uncut.core", mixed=True)


def dw_mixture(x: ArrayLike, par: Parameters, r: float, model: str = "ggamma") -> Array:
    """All cells in the standing tree."""
    return _density(x, par, r, model, "tree", mixed=True)
