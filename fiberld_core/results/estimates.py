"""Estimates with standard errors and 95 % intervals, by the delta method."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scipy.special import expit, logit

from fiberld_core.arrays import Array
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.covariance import Covariance
from fiberld_core.model.population import Population, is_share
from fiberld_core.model.tree import THIRD_PREFIXES, Statistic

# A 95 % interval reaches this many standard errors to either side.
Z_95 = 1.959963984540054

# Label and unit of each statistic of the standing tree, in the order of every table.
STATISTICS = {
    "fiber_mean": ("Mean fiber length", "mm"),
    "fiber_sd": ("SD of fiber length", "mm"),
    "fiber_skewness": ("Skewness of fiber length", ""),
    "fiber_kurtosis": ("Kurtosis of fiber length", ""),
    "fiber_length_weighted_mean": ("Length-weighted mean fiber length", "mm"),
    "fiber_p10": ("10th percentile of fiber length", "mm"),
    "fiber_p25": ("25th percentile of fiber length", "mm"),
    "fiber_median": ("Median fiber length", "mm"),
    "fiber_p75": ("75th percentile of fiber length", "mm"),
    "fiber_p90": ("90th percentile of fiber length", "mm"),
    "fine_mean": ("Mean length of fines", "mm"),
    "fine_sd": ("SD of the length of fines", "mm"),
    "fine_skewness": ("Skewness of the length of fines", ""),
    "fine_kurtosis": ("Kurtosis of the length of fines", ""),
    "fines_share": ("Share of fines", "0 to 1"),
    "cell_mean": ("Mean cell length (fibers and fines)", "mm"),
    "vessel_mean": ("Mean length of vessel elements", "mm"),
    "vessel_sd": ("SD of the length of vessel elements", "mm"),
    "vessel_share": ("Share of vessel elements", "0 to 1"),
    "short_fiber_mean": ("Mean length of the shorter fibers", "mm"),
    "short_fiber_sd": ("SD of the length of the shorter fibers", "mm"),
    "short_fiber_share": ("Share of the shorter fibers", "0 to 1"),
}
RAW_FIGURES = {
    "mean": ("Raw mean", "mm"),
    "length_weighted_mean": ("Raw length-weighted mean", "mm"),
    "weight_weighted_mean": ("Raw weight-weighted mean", "mm"),
    "share_under_0_2_mm": ("Share of measured lengths under 0.2 mm", "0 to 1"),
}


@dataclass(frozen=True)
class Estimate:
    """A number with its standard error and 95 % interval.

    A field is None where it is not defined, as is the standard error of a fixed parameter.
    """

    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


def statistics_of(population: Population) -> list[str]:
    """The names of the statistics that a fit of this population reports, in their order."""
    prefixes = ["fiber_", *(["fine", "cell_"] if population.mixed else [])]
    prefixes += [THIRD_PREFIXES[population.third]] if population.third else []
    return [name for name in STATISTICS if name.startswith(tuple(prefixes))]


def finite_or_none(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _interval(name: str, value: float, se: float) -> tuple[float, float]:
    """Symmetric on a scale that has no ends, so that it respects the statistic's range."""
    half_width = Z_95 * se
    if name.endswith("_share") and 0 < value < 1:
        half_width /= value * (1 - value)
        return expit(logit(value) - half_width), expit(logit(value) + half_width)
    least = 1.0 if name.endswith("kurtosis") else 0.0
    if name.endswith("skewness") or value <= least:
        return value - half_width, value + half_width
    factor = math.exp(min(half_width / (value - least), 300))
    return least + (value - least) / factor, least + (value - least) * factor


def tree_estimates(
    statistics: Mapping[str, Statistic], covariance: Covariance, population: Population
) -> dict[str, Estimate]:
    """The statistics of the standing tree. Those that the fit leaves undefined are empty."""
    estimates = {}
    for name in statistics_of(population):
        if name not in statistics or not math.isfinite(statistics[name].value):
            estimates[name] = Estimate()
            continue
        value, gradient = statistics[name]
        se = covariance.standard_error(gradient)
        ends = () if se is None else _interval(name, value, se)
        estimates[name] = Estimate(value, se, *map(finite_or_none, ends))
    return estimates


def parameter_estimates(
    coordinates: Coordinates, point: Array, covariance: Covariance
) -> dict[str, Estimate]:
    """The paper's parameters. Their intervals are symmetric on its log and logit scales."""
    population, theta = coordinates.population, coordinates.theta(point)
    working, jacobian = population.to_paper(theta)
    # At the lognormal edge, b, d and k run off to infinity, and have no standard errors.
    at_edge = {
        name
        for where in population.parts.values()
        if population.family.at_lognormal_edge(theta[where])
        for name in population.names[where]
    }
    estimates = {}
    for index, name in enumerate(population.names):
        bound = coordinates.bound_reached(point, index)
        value = population.original_scale(name, working[index]) if bound is None else bound
        working_se = None if name in at_edge else covariance.standard_error(jacobian[index])
        if name in coordinates.fixed:
            estimates[name] = Estimate(coordinates.fixed[name])
        elif not is_share(name) and not population.shares(theta)[name.partition("_")[2]]:
            estimates[name] = Estimate()  # its group has no cells
        elif working_se is None or not math.isfinite(value):
            estimates[name] = Estimate(finite_or_none(value))
        else:
            slope = value if population.is_positive(name) else 1.0
            slope *= 1 - value if is_share(name) else 1.0
            ends = (working[index] + sign * Z_95 * working_se for sign in (-1, 1))
            lower, upper = (finite_or_none(population.original_scale(name, end)) for end in ends)
            estimates[name] = Estimate(value, finite_or_none(slope * working_se), lower, upper)
    return estimates
