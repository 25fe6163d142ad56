"""The paper's nine density functions.

dx is the core scale, dy the uncut-core scale, and dw the standing tree.
"""

import numpy as np
from numpy.typing import ArrayLike

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError, one_of, positive_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.keywords import ModelName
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


def dx_fibers(x: ArrayLike, par: Parameters, r: float, model: ModelName = "ggamma") -> Array:
    """The density of fibers (or fines) as an analyser measures them, cut or not.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: b, d and k for the generalized gamma, or mu and
        sigma for the lognormal. They describe the cells that touch the core, at full length.
    r : float
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.9, 0.25]
    >>> fl.dx_fibers([1.5, 2.5], par, r=2.5, model="lognorm").round(3)
    array([0.367, 0.274])
    """
    return _density(x, par, r, model, "core")


def dy_fibers(x: ArrayLike, par: Parameters, model: ModelName = "ggamma") -> Array:
    """The density of the full lengths of the fibers (or fines) that touch the core.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: b, d and k for the generalized gamma, or mu and
        sigma for the lognormal. They describe the cells that touch the core, at full length.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.9, 0.25]
    >>> fl.dy_fibers([1.5, 2.5], par, model="lognorm").round(3)
    array([0.15 , 0.637])
    """
    return _density(x, par, 1.0, model, "uncut.core")


def dw_fibers(x: ArrayLike, par: Parameters, r: float, model: ModelName = "ggamma") -> Array:
    """The density of the lengths of fibers (or fines) in the standing tree.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: b, d and k for the generalized gamma, or mu and
        sigma for the lognormal. They describe the cells that touch the core, at full length.
    r : float
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.9, 0.25]
    >>> fl.dw_fibers([1.5, 2.5], par, r=2.5, model="lognorm").round(3)
    array([0.177, 0.635])
    """
    return _density(x, par, r, model, "tree")


def dx_fibers_micro(x: ArrayLike, par: Parameters, r: float, model: ModelName = "ggamma") -> Array:
    """The density of the uncut fibers that are measured under a microscope.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: b, d and k for the generalized gamma, or mu and
        sigma for the lognormal. They describe the cells that touch the core, at full length.
    r : float
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.9, 0.25]
    >>> fl.dx_fibers_micro([1.5, 2.5], par, r=2.5, model="lognorm").round(3)
    array([0.275, 0.616])
    """
    return _density(x, par, r, model, "core", data_type="microscopy")


def dy_fibers_micro(x: ArrayLike, par: Parameters, model: ModelName = "ggamma") -> Array:
    """The same as `dy_fibers`: the uncut-core scale does not depend on the instrument.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: b, d and k for the generalized gamma, or mu and
        sigma for the lognormal. They describe the cells that touch the core, at full length.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.9, 0.25]
    >>> fl.dy_fibers_micro([1.5, 2.5], par, model="lognorm").round(3)
    array([0.15 , 0.637])
    """
    return dy_fibers(x, par, model)


def dw_fibers_micro(x: ArrayLike, par: Parameters, r: float, model: ModelName = "ggamma") -> Array:
    """The same as `dw_fibers`: the standing tree does not depend on the instrument.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: b, d and k for the generalized gamma, or mu and
        sigma for the lognormal. They describe the cells that touch the core, at full length.
    r : float
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.9, 0.25]
    >>> fl.dw_fibers_micro([1.5, 2.5], par, r=2.5, model="lognorm").round(3)
    array([0.177, 0.635])
    """
    return dw_fibers(x, par, r, model)


def dx_mixture(x: ArrayLike, par: Parameters, r: float, model: ModelName = "ggamma") -> Array:
    """The density of fines and fibers together as an analyser measures them, cut or not.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: eps (the share of fines), then those of the
        fines, then those of the fibers. Each group has b, d and k for the generalized gamma, or mu
        and sigma for the lognormal. They describe the cells that touch the core, at full length.
    r : float
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.3, -1.8, 1.0, 0.9, 0.25]
    >>> fl.dx_mixture([1.5, 2.5], par, r=2.5, model="lognorm").round(3)
    array([0.261, 0.193])
    """
    return _density(x, par, r, model, "core", mixed=True)


def dy_mixture(x: ArrayLike, par: Parameters, model: ModelName = "ggamma") -> Array:
    """The density of the full lengths of all fines and fibers that touch the core.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: eps (the share of fines), then those of the
        fines, then those of the fibers. Each group has b, d and k for the generalized gamma, or mu
        and sigma for the lognormal. They describe the cells that touch the core, at full length.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.3, -1.8, 1.0, 0.9, 0.25]
    >>> fl.dy_mixture([1.5, 2.5], par, model="lognorm").round(3)
    array([0.112, 0.447])
    """
    return _density(x, par, 1.0, model, "uncut.core", mixed=True)


def dw_mixture(x: ArrayLike, par: Parameters, r: float, model: ModelName = "ggamma") -> Array:
    """The density of the lengths of fines and fibers together in the standing tree.

    Parameters
    ----------
    x : float or array_like
        Lengths in mm.
    par : mapping or sequence of float
        The parameters, by name or in this order: eps (the share of fines), then those of the
        fines, then those of the fibers. Each group has b, d and k for the generalized gamma, or mu
        and sigma for the lognormal. They describe the cells that touch the core, at full length.
    r : float
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}
        The generalized gamma, or the lognormal.

    Returns
    -------
    float or ndarray
        The density per mm at each length.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> par = [0.3, -1.8, 1.0, 0.9, 0.25]
    >>> fl.dw_mixture([1.5, 2.5], par, r=2.5, model="lognorm").round(3)
    array([0.114, 0.384])
    """
    return _density(x, par, r, model, "tree", mixed=True)
