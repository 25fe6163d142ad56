"""The values of fitted curves, with their confidence bands."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.covariance import Covariance
from fiberld_core.model.scales import Distribution
from fiberld_core.results.estimates import Z_95

# Enough for a smooth line across a whole page.
_POINTS = 160
# The step of the finite differences that give a curve's slope in the parameters.
_NUDGE = 1e-5
# Directions with a smaller variance are those of fixed parameters.
_LEAST_VARIANCE = 1e-16
# No cell is this many times as long as the longest that can be measured.
_FAR_BEYOND = 10

Band = tuple[Array, Array]
Curves = Callable[[Distribution, Array, str], dict[str, Array]]


def reach(distribution: Distribution, part: str = "fibers") -> float:
    """A length that few cells of this part exceed."""
    population = distribution.population
    mean, sd = population.family.log_moments(distribution.theta[population.parts[part]])
    with np.errstate(all="ignore"):
        lengths = np.exp(mean + sd * np.linspace(-4, 4, 200))
        mass = np.cumsum(lengths * distribution.density(lengths, "uncut.core", part))
    level = 0.998 if part == "fibers" else 0.95
    end = lengths[np.searchsorted(mass, level * mass[-1])] if mass[-1] > 0 else np.exp(mean)
    return float(np.clip(end, 0.05, 4 * distribution.measurement.longest))


def curve_lengths(low: float, high: float, log_length: bool = False) -> Array:
    """The lengths at which a curve is drawn."""
    if log_length:
        return np.geomspace(low, high, _POINTS)
    # Closer together at the short end, where the fines rise steeply.
    return low + (high - low) * np.linspace(0.01, 1, _POINTS) ** 1.5


def curves(distribution: Distribution, lengths: Array, scale: str) -> dict[str, Array]:
    """Each part's contribution, and their sum as "all". The fibers include the shorter ones."""
    shares = distribution.population.shares(distribution.theta)
    present = [part for part, share in shares.items() if share]
    parts = sorted(present, key=lambda part: part != "fibers")
    with np.errstate(all="ignore"):
        densities = np.nan_to_num(distribution.densities(lengths, scale, parts), posinf=0.0)
    found = dict(zip(parts, densities, strict=True))
    if len(found) == 1:
        return found
    fibers = found["fibers"] + found.get("short", 0.0)
    return {"all": np.sum(list(found.values()), axis=0), **found, "fibers": fibers}


def curves_above_limit(distribution: Distribution, lengths: Array, scale: str) -> dict[str, Array]:
    """As `curves`, but among the cells that are longer than the detection limit, on every scale.

    The data say little of how many cells lie under the limit. As shares of all cells, the
    curves would carry that doubt, and the well-known shape of the fibers would look unknown.
    """
    found, limit = curves(distribution, lengths, scale), distribution.min_length
    if not limit or scale == "core":
        return found
    grid = np.geomspace(limit, _FAR_BEYOND * distribution.measurement.longest, 600)
    with np.errstate(all="ignore"):
        per_log_length = np.nan_to_num(grid * distribution.density(grid, scale), posinf=0.0)
    share = max(float(np.trapezoid(per_log_length, np.log(grid))), 1e-300)
    return {part: np.where(lengths < limit, 0.0, values / share) for part, values in found.items()}


def separate_curves(distribution: Distribution, lengths: Array, scale: str) -> dict[str, Array]:
    """Each part as a density by itself, with an area of 1."""
    with np.errstate(all="ignore"):
        shares = distribution.shares(scale)
    shares["fibers"] += shares.get("short", 0.0)
    found = curves(distribution, lengths, scale)
    return {part: values / (shares.get(part) or 1.0) for part, values in found.items()}


def uncut_fiber_mean(distribution: Distribution) -> float:
    """The mean full length of the fibers that touch the core."""
    lengths = np.linspace(0, 3 * reach(distribution), 1500)
    density = curves(distribution, lengths, "uncut.core")["fibers"]
    return float(lengths @ density / max(density.sum(), 1e-300))


def bands(
    distribution: Distribution,
    covariance: Covariance,
    lengths: Array,
    scale: str,
    values: Curves = curves,
) -> dict[str, Band]:
    """Pointwise 95 % bands around the curves that `values` gives.

    They come from the delta method, on the root scale so that they stay positive.
    """
    centre = values(distribution, lengths, scale)
    variances = {part: np.zeros(len(lengths)) for part in centre}
    sizes, axes = np.linalg.eigh(np.nan_to_num(covariance.matrix))
    for size, axis in zip(sizes, axes.T, strict=True):
        if size > _LEAST_VARIANCE:
            moved = replace(distribution, theta=distribution.theta + _NUDGE * axis)
            for part, nudged in values(moved, lengths, scale).items():
                variances[part] += size * ((np.sqrt(nudged) - np.sqrt(centre[part])) / _NUDGE) ** 2
    margins = {
        part: Z_95 * np.sqrt(variance) for part, variance in variances.items() if variance.any()
    }
    roots = {part: np.sqrt(centre[part]) for part in margins}
    return {
        part: (np.maximum(roots[part] - margin, 0) ** 2, (roots[part] + margin) ** 2)
        for part, margin in margins.items()
    }
